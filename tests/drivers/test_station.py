"""The options of points and devices, seen on the wire."""

import time
from itertools import pairwise

import pytest

from coldshift_config.wiring.points import PointId
from coldshift_drivers.readings import WriteError
from support.peers.modbus import Request

LOAD, HEARTBEAT, ENABLE = PointId("load"), PointId("heartbeat"), PointId("enable")
RUN, SETPOINT, SLIDE = (PointId(role, "C1") for role in ("run", "slide_setpoint", "slide"))


class Clock:
    time_s = 0.0

    def __call__(self):
        return self.time_s


@pytest.fixture
def clock():
    return Clock()


def written(plc):
    return [write.values[0] for write in plc.writes]


def bad(readings):
    return {point for point, reading in readings.items() if reading.value is None}


@pytest.mark.parametrize(
    ("word_order", "byte_order", "words"),
    [  # 1234.5678 is 0x449A522B
        ("big", "big", (0x449A, 0x522B)),
        ("little", "big", (0x522B, 0x449A)),
        ("big", "little", (0x9A44, 0x2B52)),
        ("little", "little", (0x2B52, 0x9A44)),
    ],
)
async def test_all_four_orders_are_read_and_written(plc, connect, word_order, byte_order, words):
    layout = {"type": "float32", "word_order": word_order, "byte_order": byte_order}
    io = connect(
        {"load": {"input": 0, "unit": "kW", **layout}, "heartbeat": {"holding": 0, **layout}}
    )
    plc.input.update(enumerate(words))
    assert (await io.read())[LOAD].value == pytest.approx(1234.5678)
    await io.write(HEARTBEAT, 1234.5678)
    assert plc.writes == [Request(16, 0, 2, words)]


@pytest.mark.parametrize(
    ("load_kw", "temperature", "slide", "expected"),
    [
        (-40, 450, 1020, set()),
        (15_000, 0x10000 - 600, 0, set()),
        (3e7, 9000, 3000, {LOAD, PointId("temperature"), SLIDE}),
    ],
)
async def test_an_implausible_value_is_bad(plc, connect, load_kw, temperature, slide, expected):
    plc.set_float("input", 0, load_kw)
    plc.input[2], plc.input[10] = temperature, slide
    assert bad(await connect().read()) == expected


async def test_a_stated_range_is_in_the_points_unit_and_holds_its_ends(plc, connect):
    io = connect({"temperature": {"input": 2, "scale": 0.1, "unit": "degF", "range": [10, 50.3]}})
    plc.input[2] = 503
    assert not bad(await io.read())
    plc.input[2] = 504
    reading = (await io.read())[PointId("temperature")]
    assert reading == (None, (504,), "50.4 degF is outside the plausible range, 10 to 50.3")


async def test_a_range_may_be_in_inches_of_vacuum(plc, connect):
    io = connect({"suction_pressure": {"input": 3, "unit": "inHg vacuum", "range": [0, 20]}})
    plc.input[3] = 6
    assert (await io.read())[PointId("suction_pressure")].value == pytest.approx(81.0, abs=0.1)
    plc.input[3] = 21
    reading = (await io.read())[PointId("suction_pressure")]
    assert reading.problem == "21 inHg vacuum is outside the plausible range, 0 to 20"


async def test_invert_holds_both_ways(plc, connect):
    io = connect(
        {"enable": {"discrete": 0, "invert": True}}, c1={"run": {"coil": 10, "invert": True}}
    )
    assert (await io.read())[ENABLE].value is True
    await io.write(RUN, False)
    assert written(plc) == [1]
    assert (await io.read())[RUN].value is False


async def test_write_multiple_uses_functions_15_and_16(plc, connect):
    io = connect(device={"write_multiple": True})
    await io.write(RUN, True)
    await io.write(SETPOINT, 50)
    assert plc.writes == [Request(15, 10, 1, (1,)), Request(16, 10, 1, (500,))]


async def test_a_pause_parts_the_requests_on_the_one_connection(plc, connect):
    times_s = []
    plc.on_request = lambda _: times_s.append(time.monotonic())
    io = connect(device={"pause": "30 ms"}, max_gap=10)
    await io.read()
    await io.write(RUN, True)
    assert min(after - before for before, after in pairwise(times_s)) >= 0.029
    assert plc.connections == 1


async def test_a_refreshed_point_is_never_left_for_longer(plc, connect, clock):
    io = connect(
        c1={"run": {"holding": 11, "on": 0x47F, "off": 0x43F, "refresh": "35 s"}}, now=clock
    )
    times_s = []
    plc.on_request = lambda request: request.function == 6 and times_s.append(clock.time_s)
    for clock.time_s in range(0, 100, 10):
        await io.read()
        await io.write(RUN, True)
    assert times_s == [0, 30, 60, 90]
    clock.time_s = 1000
    await io.read()
    assert len(plc.writes) == 4


@pytest.mark.parametrize("read_back", [True, False])
async def test_a_dead_band_holds_small_moves_but_not_the_ends(plc, connect, read_back):
    point = {"holding": 10, "scale": 0.1, "dead_band": 2, "read_back": read_back}
    io = connect(c1={"slide_setpoint": point})
    for slide_pct in (50, 51, 51.9, 52.5, 99, 100, 99.5, 1, 0):
        await io.read()
        await io.write(SETPOINT, slide_pct)
    assert written(plc) == [500, 525, 990, 1000, 10, 0]


async def test_a_dead_band_does_not_hide_a_forgotten_setpoint(plc, connect):
    io = connect(c1={"slide_setpoint": {"holding": 10, "scale": 0.1, "dead_band": 2}})
    for _ in range(2):
        plc.holding[10] = 0
        await io.read()
        await io.write(SETPOINT, 50)
    assert written(plc) == [500, 500]


async def test_an_output_without_read_back_is_never_read(plc, connect):
    io = connect(c1={"run": {"coil": 10, "read_back": False}})
    for _ in range(3):
        plc.coil[10] = 0
        assert bad(await io.read()) == {RUN}
        await io.write(RUN, True)
    assert [r.function for r in plc.requests if (r.table, r.address) == ("coil", 10)] == [5]


COMMAND_WORD = {
    "run": None,
    "start": {"holding": 11, "on": 2},
    "stop": {"holding": 11, "on": 1},
    "remote": {"holding": 12, "on": 7},
}


async def test_a_lone_code_is_never_cleared_and_only_a_command_is_repeated(plc, connect):
    io = connect(c1=COMMAND_WORD)
    for role in ("start", "start", "stop", "remote", "remote"):
        assert not bad(await io.read())
        await io.write(PointId(role, "C1"), True)
        await io.write(PointId(role, "C1"), False)
    assert written(plc) == [2, 2, 1, 7]


async def test_an_old_command_in_the_word_does_not_confirm_a_lost_one(plc, connect):
    plc.holding[11] = 1
    plc.misbehave("drop", function=6)
    with pytest.raises(WriteError, match="not confirmed"):
        await connect(c1=COMMAND_WORD).write(PointId("stop", "C1"), True)


async def test_between_polls_readings_stand_and_show_later_writes(plc, connect, clock):
    io = connect(device={"poll_interval": "20 s"}, now=clock)
    await io.read()
    plc.requests.clear()
    plc.input[10], clock.time_s = 500, 10
    await io.write(RUN, True)
    readings = await io.read()
    assert (readings[RUN].value, readings[SLIDE].value) == (True, 0)
    await io.write(RUN, False)
    assert [request.values for request in plc.requests] == [(1,), (0,)]
    clock.time_s = 20
    assert (await io.read())[SLIDE].value == pytest.approx(50)


async def test_a_frozen_plc_heartbeat_makes_its_device_stale(plc, connect, clock):
    io = connect({"plc_heartbeat": {"input": 4}}, now=clock)
    plc.input[4] = 0xFFFF
    for clock.time_s in (0, 10, 20, 30):
        assert not bad(await io.read())
    clock.time_s = 40
    readings = await io.read()
    assert bad(readings) == readings.keys()
    assert "stale" in io.link_problems()["plc"]
    await io.write(PointId("in_control"), False)  # its read-back is stale too
    assert written(plc) == [0]
    plc.input[4] = 0
    assert not bad(await io.read())


async def test_a_machines_frozen_heartbeat_spares_the_rest_of_a_gateway(plc, connect, clock):
    io = connect({"plc_heartbeat": {"input": 4}}, c1={"plc_heartbeat": {"input": 13}}, now=clock)
    for clock.time_s in range(0, 50, 10):
        plc.input[4] += 1
        readings = await io.read()
    assert {point.machine for point in bad(readings)} == {"C1"}
    assert io.link_problems() == {"plc": ""}


async def test_a_muted_device_gets_no_request_and_is_no_problem(plc, connect):
    io = connect()
    await io.read()
    plc.requests.clear()
    io.mute("plc", True)
    assert set((await io.read()).values()) == {(None, None, "released")}
    with pytest.raises(WriteError, match="released"):
        await io.write(RUN, True)
    assert (plc.requests, io.link_problems()) == ([], {"plc": ""})
    io.mute("plc", False)
    assert not bad(await io.read())
