"""Modbus devices that bend the protocol, or use its rarer parts."""

import asyncio
import struct

import pytest

from coldshift_config.wiring.points import PointId
from coldshift_drivers.readings import WriteError

LOAD, RUN, SETPOINT = PointId("load"), PointId("run", "C1"), PointId("slide_setpoint", "C1")
SCALED = {"input": 100, "unit": "kW", "exponent_at": 200}


def bad(readings):
    return {point for point, reading in readings.items() if reading.value is None}


async def test_the_pause_also_follows_connecting(plc, connect):
    plc.deaf_s = 0.03
    io = connect(device={"pause": "0.15 s"})
    await io.write(RUN, True)
    assert plc.coil[10] == 1


@pytest.mark.parametrize("delay_s", [0, 0.01])
async def test_a_device_that_hangs_up_after_each_reply_gets_each_write_once(plc, connect, delay_s):
    plc.hangs_up_after_s = delay_s
    io = connect(max_gap=20, c1={"slide_setpoint": {"holding": 90, "read_back": False}})
    for state in (True, False):
        assert bad(await io.read()) == {SETPOINT}
        await io.write(RUN, state)
        await io.write(SETPOINT, 40)
        assert io.link_problems() == {"plc": ""}
    assert [write.values for write in plc.writes] == [(1,), (40,), (0,)]


async def test_an_idle_link_that_is_dropped_as_it_is_used_raises_no_alarm(plc, connect):
    io = connect()
    await io.read()
    plc.misbehave("drop")
    assert not bad(await io.read())
    assert plc.connections == 2


async def test_no_read_is_longer_than_max_read(plc, connect):
    assert not bad(await connect(max_gap=20, device={"max_read": 12}).read())
    assert 10 < max(request.count for request in plc.requests) <= 12


@pytest.mark.parametrize(
    ("kind", "words", "value"),
    [
        ("float64", [0x40AF, 0x4100, 0, 0], 4000.5),
        ("int64", [0xFFFF, 0xFFFF, 0xFFFF, 0xFFF6], -10),
        ("uint64", [0, 0, 0, 4000], 4000),
        ("int64", [0x8000, 0, 0, 0], None),
        ("uint64", [0xFFFF] * 4, None),
        ("float64", [0x7FF8, 0, 0, 0], None),
    ],
)
async def test_64_bit_values_in_either_word_order(plc, connect, kind, words, value):
    for order, held in (("big", words), ("little", words[::-1])):
        plc.input.update(enumerate(held, 100))
        io = connect({"load": {"input": 100, "type": kind, "word_order": order, "unit": "kW"}})
        assert (await io.read())[LOAD].value == value


async def test_a_float64_is_written_in_one_request(plc, connect):
    await connect(c1={"slide_setpoint": {"holding": 90, "type": "float64"}}).write(SETPOINT, 42.5)
    assert [write.values for write in plc.writes] == [(0x4045, 0x4000, 0, 0)]


async def test_an_exponent_is_read_in_every_cycle_and_never_assumed(plc, connect):
    io, plc.input[100] = connect({"load": SCALED}), 425
    for word, value in ((1, 4250), (0xFFFF, 42.5), (0x8000, None)):
        plc.input[200] = word
        assert (await io.read())[LOAD].value == pytest.approx(value)
    plc.input[200], plc.unreadable = 0, {("input", 200)}
    assert bad(await io.read()) == {LOAD}


async def test_a_reply_as_unit_0_is_named(plc, connect):
    plc.mangle = lambda frame: frame[:6] + b"\0" + frame[7:]
    io = connect()
    await io.read()
    assert "from unit 0, but unit 1 was asked: 00 01 00 00" in io.link_problems()["plc"]


@pytest.mark.parametrize(("length", "padding"), [(6, b""), (2, b""), (4, b"\0")])
async def test_an_exception_of_the_wrong_length_spoils_one_point(plc, connect, length, padding):
    def mangle(frame):
        wrong = frame[:4] + struct.pack(">H", length) + frame[6:] + padding
        return wrong if frame[7] & 0x80 else frame

    plc.mangle, plc.unreadable = mangle, {("input", 1)}
    readings = await connect().read()
    assert bad(readings) == {LOAD}
    assert "illegal address, in a reply of the wrong length" in readings[LOAD].problem


async def test_a_write_that_is_accepted_for_later_is_read_back(plc, connect):
    io = connect(timeout="0.8 s")
    await io.read()
    plc.misbehave("exception", function=5, code=5, times=2)
    asyncio.get_running_loop().call_later(0.1, plc.coil.update, {10: 1})
    await io.write(RUN, True)
    with pytest.raises(WriteError, match="does not show it"):
        await io.write(RUN, False)
    assert len(plc.writes) == 2
