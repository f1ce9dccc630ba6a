import asyncio

import pytest

from coldshift_config.wiring.devices import Device
from coldshift_config.wiring.points import PointId
from coldshift_drivers.modbus.link import Link
from coldshift_drivers.readings import WriteError
from support.peers.modbus import Request

HEARTBEAT, IN_CONTROL, PRECOOL = PointId("heartbeat"), PointId("in_control"), PointId("precool")
RUN, SLIDE = PointId("run", "C1"), PointId("slide_setpoint", "C1")
TWO_BITS = {"in_control": {"holding": 5, "bit": 0}, "precool": {"holding": 5, "bit": 1}}


async def test_each_kind_of_output_takes_one_request_of_its_own_function(plc, connect):
    io = connect({"heartbeat": {"holding": 0, "type": "float32", "word_order": "little"}})
    await io.write(RUN, True)
    await io.write(SLIDE, 42.46)
    await io.write(HEARTBEAT, 1.0)
    assert plc.requests == [
        Request(5, 10, 1, (1,)),
        Request(6, 10, 1, (425,)),
        Request(16, 0, 2, (0x0000, 0x3F80)),
    ]


async def test_a_write_only_output_is_written_once_a_connection(plc, connect):
    plc.unreadable = {("coil", 1)}
    io = connect()
    for cycle in range(6):
        if cycle == 2:
            await plc.hang_up()
            await io.read()
        readings = await io.read()
        await io.write(PRECOOL, False)
    assert [point for point, reading in readings.items() if reading.value is None] == [PRECOOL]
    assert plc.writes == [Request(5, 1, 1, (0,))] * 2


async def test_two_bits_of_one_word_keep_each_other_and_the_plcs_own(plc, connect):
    io = connect(TWO_BITS)
    await io.read()
    plc.holding[5] = 0x8100
    await asyncio.gather(io.write(IN_CONTROL, True), io.write(PRECOOL, True))
    assert plc.holding[5] == 0x8103
    plc.requests.clear()
    await io.write(IN_CONTROL, True)
    assert not plc.requests
    await io.write(IN_CONTROL, False)
    assert plc.holding[5] == 0x8102


async def test_a_bit_is_not_written_when_its_neighbours_are_unknown(plc, connect):
    plc.unreadable = {("holding", 5)}
    with pytest.raises(WriteError, match="other bits"):
        await connect(TWO_BITS).write(PRECOOL, True)
    assert not plc.writes


async def test_a_write_whose_reply_is_lost_is_confirmed_by_reading_back(plc, connect):
    plc.misbehave("mute", function=6)
    await connect(timeout="0.3 s").write(SLIDE, 50)
    assert plc.requests == [Request(6, 10, 1, (500,)), Request(3, 10, 1)]
    assert plc.connections == 2


@pytest.mark.parametrize("fault", ["ignore", "drop", "wrong_echo", "exception"])
@pytest.mark.parametrize(("point", "function"), [(RUN, 5), (SLIDE, 6), (HEARTBEAT, 16)])
async def test_a_failed_write_is_reported_and_never_replayed(plc, connect, fault, point, function):
    io = connect({"heartbeat": {"holding": 0, "type": "uint32"}}, timeout="0.3 s")
    plc.misbehave(fault, function=function)
    with pytest.raises(WriteError, match=str(point)):
        await io.write(point, 1)
    assert (await io.read())[point].value == 0
    assert len(plc.writes) == 1
    await io.write(point, 1)
    assert (await io.read())[point].value == 1


async def test_writes_to_a_lost_device_fail_at_once_and_are_not_queued(plc, connect):
    io = connect()
    await io.read()
    await plc.stop()
    with pytest.raises(WriteError):
        await io.write(RUN, True)
    await plc.start()
    with pytest.raises(WriteError, match="not written"):
        await io.write(SLIDE, 50)
    await io.read()
    assert io.link_problems() == {"plc": ""}
    assert not plc.writes


async def test_a_cancelled_start_does_not_suppress_the_stop(plc, connect):
    io = connect()
    await io.read()
    plc.misbehave("mute")
    starting = asyncio.create_task(io.write(RUN, True))
    plc.on_request = lambda _: starting.cancel()
    with pytest.raises(asyncio.CancelledError):
        await starting
    assert plc.coil[10] == 1
    await io.write(RUN, False)
    assert plc.coil[10] == 0


@pytest.mark.parametrize(
    ("point", "value"), [(PointId("load"), 1), (PointId("run", "C9"), True), (SLIDE, 7000)]
)
async def test_an_impossible_write_sends_nothing(plc, connect, point, value):
    with pytest.raises(WriteError):
        await connect().write(point, value)
    assert plc.connections == 0


async def test_read_only_holds_down_to_the_link(plc, connect):
    io = connect(read_only=True)
    await io.read()
    with pytest.raises(WriteError, match="read-only"):
        await io.write(RUN, True)
    device = Device(url=plc.url)
    with pytest.raises(WriteError, match="read-only"):
        await Link(device.endpoint, read_only=True).write(device, "coil", 10, [1])
    assert plc.requests
    assert not plc.writes
