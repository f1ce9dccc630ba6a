"""Several units on one line, against a peer that makes its own frames."""

import asyncio
import errno
import itertools
from contextlib import asynccontextmanager

import pytest
import serial

from coldshift_config.wiring.points import PointId
from coldshift_drivers.plant_io import PlantIO
from coldshift_drivers.readings import WriteError
from support.made_up.plants import plant_from, plant_tables
from support.peers.modbus import Request
from support.peers.rtu import RtuPeer, with_crc

UNITS = {"plc": 1, "C1": 2, "C2": 3, "C3": 4, "C4": 5}


@pytest.fixture(params=["serial", "terminal server"])
async def line(request, tmp_path):
    async with RtuPeer(tmp_path / "adapter" if request.param == "serial" else None) as peer:
        yield peer


@asynccontextmanager
async def open_line(line, timeout="0.3 s", now=None):
    tables = plant_tables()
    tables["device"] = {
        name: {"url": line.url, "unit_id": unit, "timeout": timeout} for name, unit in UNITS.items()
    }
    for point in tables["points"].values():
        point["device"] = "plc"
    for machine in tables["compressor"]:
        machine["device"] = machine["name"]
    io = PlantIO(plant_from(tables), now=now or itertools.count(0, 100).__next__)
    try:
        yield io
    finally:
        await io.close()


def lost(io):
    return {name for name, problem in io.link_problems().items() if problem}


def test_the_peers_checksum_is_the_specifications():
    assert with_crc(bytes([0x02, 0x07])) == bytes([0x02, 0x07, 0x41, 0x12])


async def test_each_unit_is_read_and_written_among_noise(line):
    line.units[3]["input"][20] = 500
    line.unreadable = {("discrete", 0)}
    line.mangle = lambda frame: frame[:2] + b"\xff\x00" + frame + b"\x00"
    async with open_line(line, "5 s") as io:
        readings = await io.read()
        await io.write(PointId("slide_setpoint", "C3"), 42.5)
    assert readings[PointId("slide", "C2")].value == pytest.approx(50)
    assert [point.role for point in readings if readings[point].value is None] == ["enable"]
    assert "illegal address" in readings[PointId("enable")].problem
    assert line.writes == [Request(6, 30, 1, (425,), unit=4)]


async def test_a_reply_with_a_wrong_checksum_is_no_reply(line):
    line.mangle = lambda frame: frame[:-1] + bytes([frame[-1] ^ (frame[0] == 2)])
    async with open_line(line) as io:
        await io.read()
        assert lost(io) == {"C1"}
        assert "check baud" in io.link_problems()["C1"]


async def test_dead_units_are_backed_off_alone_and_come_back(line):
    time_s = 0
    line.silent_units = {2, 3}
    async with open_line(line, now=lambda: time_s) as io:
        for _ in range(6):
            readings = await io.read()
            assert {p.machine for p in readings if readings[p].value is None} == {"C1", "C2"}
        asked = [request.unit for request in line.requests]
        assert (asked.count(2), asked.count(3)) == (2, 2)  # once more each, then not until due
        await io.write(PointId("run", "C3"), True)
        with pytest.raises(WriteError):
            await io.write(PointId("run", "C1"), True)
        line.silent_units, time_s = set(), 30
        await io.read()
        assert not lost(io)
    assert [write.unit for write in line.writes] == [4]


async def test_a_late_reply_does_not_answer_the_next_request(line):
    """The reply owed for coil 10 comes just after the next request for it, which it fits."""
    async with open_line(line) as io:
        for name in UNITS.keys() - {"C1"}:
            io.mute(name, True)
        line.units[2]["coil"][10] = 1
        line.misbehave("late", delay_s=0.4)
        await io.read()
        assert lost(io) == {"C1"}
        line.units[2]["coil"][10] = 0
        assert (await io.read())[PointId("run", "C1")].value is False


async def test_a_replugged_adapter_is_opened_again_by_its_path(tmp_path):
    path = tmp_path / "adapter"
    async with RtuPeer(path) as line, open_line(line, "5 s") as io:
        await io.read()
        old_name = path.resolve()
        await line.stop()
        await asyncio.sleep(0.01)
        await io.read()
        assert set(io.link_problems().values()) == {
            f"cannot open {path}: No such file or directory"
        }
        async with RtuPeer(tmp_path / "takes the old name"):
            await line.start()
            assert path.resolve() != old_name
            await io.read()
            assert not lost(io)


async def test_a_port_has_one_user_at_a_time(tmp_path):
    async with RtuPeer(tmp_path / "adapter") as line, open_line(line, "5 s") as second:
        async with open_line(line, "5 s") as first:
            await first.read()
            line.requests.clear()
            await second.read()
            assert "another program" in second.link_problems()["plc"]
            assert not line.requests
        await second.read()
        assert not lost(second)


@pytest.mark.parametrize("looks_first", [True, False])
async def test_an_adapters_echo_confirms_no_write(line, looks_first):
    line.echoes = True
    async with open_line(line, "5 s") as io:
        if looks_first:
            assert None not in [reading.value for reading in (await io.read()).values()]
        line.misbehave("exception", function=5, code=3)
        with pytest.raises(WriteError, match="illegal value"):
            await io.write(PointId("run", "C1"), True)
        await io.write(PointId("run", "C1"), True)
    assert (len(line.writes), line.units[2]["coil"][10]) == (2, 1)


async def test_odd_replies_are_named(line):
    def mangle(frame):
        if frame[1] & 0x80:
            return with_crc(frame[:-2] + b"\x07")
        return with_crc(b"\0" + frame[1:-2]) if frame[0] == 2 else frame

    line.mangle, line.unreadable = mangle, {("discrete", 0)}
    async with open_line(line) as io:
        readings = await io.read()
        assert lost(io) == {"C1"}
        assert "from unit 0, but unit 2 was asked" in io.link_problems()["C1"]
    assert "illegal address, in a reply of the wrong length" in readings[PointId("enable")].problem


async def test_silence_on_a_port_hints_at_an_unstated_parity(line):
    line.silent_units = {2}
    async with open_line(line) as io:
        await io.read()
        assert ('parity = "even"' in io.link_problems()["C1"]) == bool(line.path)


async def test_a_port_that_the_unit_forbids_is_explained(tmp_path, monkeypatch):
    def forbidden(*_, **__):
        raise serial.SerialException(errno.EPERM, "could not open port")

    monkeypatch.setattr(serial, "Serial", forbidden)
    async with open_line(RtuPeer(tmp_path / "adapter")) as io:
        await io.read()
        assert "DeviceAllow" in io.link_problems()["plc"]
