"""The real process: restarts, reloads, the journal and systemd."""

import asyncio
import json
import re
import signal
import socket
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest

from coldshift.service.journal import JournalReader
from support.made_up.plants import write_plant
from support.peers.programs import program
from support.rigs.sockets import PanelPeer, command_process, until

UNIT = Path(__file__).parents[2] / "systemd" / "coldshift@.service"
CONTROL = {"policy": "fixed", "period": "0.1 s", "load_filter": "0 s", "start_spacing": "0.2 s"}
MACHINE = {
    "min_run": "0.5 s",
    "min_off": "0.5 s",
    "slide_travel": "0.1 s",
    "max_starts_per_hour": 60,
}


def plant_file(folder, plc, control=(), machine=(), **device):
    changes = {"control": CONTROL | dict(control), "machine": MACHINE | dict(machine)}
    return write_plant(folder, port=plc.port, device={"plc": {"max_gap": 10, **device}}, **changes)


def live(path):
    return command_process("run", path, "--live", "--state-dir", path.parent / "state")


def texts(folder, kind):
    events = JournalReader(folder / "state").events()
    return [event.text for event in events if event.kind == kind]


async def test_killed_just_after_a_stop_it_keeps_the_rest_and_stops_nothing(tmp_path):
    async with PanelPeer(4000, {"C1": 100, "C2": 40}) as plc:
        path = plant_file(tmp_path, plc)
        path.write_text(
            re.sub(
                r'(name = "C2".*?min_off = )"0.5 s"',
                r'\1"1 h"',
                path.read_text(),
                count=1,
                flags=re.DOTALL,
            )
        )
        async with live(path) as agent:
            await until(lambda: plc.coil[0] and plc.coil[20])
            plc.set_float("input", 0, 2000)
            await until(lambda: not plc.coil[20])
            agent.kill()
        # The rest of C3 is long over, and only the saved state can tell.
        plc.set_float("input", 0, 4000)
        plc.requests.clear()
        async with live(path):
            await until(lambda: plc.coil[30])
            beats = [write for write in plc.written if write[:2] == ("holding", 0)]
            first_start = plc.written.index(("coil", 30, 1))
            assert sum(write in beats for write in plc.written[:first_start]) <= 2
            assert ("coil", 10, 0) not in plc.written
            assert ("coil", 20, 1) not in plc.written
            await until(lambda: any("C3 starts" in text for text in texts(tmp_path, "start")))


async def test_a_second_live_agent_is_refused_and_other_runs_leave_the_live_state_alone(tmp_path):
    async with PanelPeer(3100) as plc:
        path, folder = plant_file(tmp_path, plc), tmp_path / "state"
        async with live(path) as first:
            await until(lambda: plc.holding[10] == 950)
            async with live(path) as second, command_process("status", folder, "--json") as status:
                assert await second.wait() == 2
                assert str(first.pid).encode() in await second.stderr.read()
                assert json.loads(await status.stdout.read())["mode"] == "control"
            first.terminate()
            assert await first.wait() == 0
        before = (folder / "live.sqlite").read_bytes()
        for mode in ("--shadow", "--dry-run"):
            arguments = ("run", path, mode, "--state-dir", folder, "--for", "0.5s")
            async with command_process(*arguments) as other:
                assert await other.wait() == 0
        assert (folder / "live.sqlite").read_bytes() == before


async def test_a_damaged_journal_raises_an_alarm_is_kept_and_does_not_stop_control(tmp_path):
    (tmp_path / "state").mkdir()
    (tmp_path / "state" / "live.sqlite").write_bytes(b"no database" * 500)
    async with PanelPeer(3100) as plc, live(plant_file(tmp_path, plc)):
        await until(lambda: plc.holding[10] == 950)
        await until(lambda: any("damaged" in text for text in texts(tmp_path, "alarm")))
    assert any(kept.read_bytes() == b"no database" * 500 for kept in (tmp_path / "state").iterdir())


async def test_sighup_reloads_without_a_bump_and_a_bad_file_leaves_the_old_one_running(tmp_path):
    async with PanelPeer(3100) as plc, live(path := plant_file(tmp_path, plc)) as agent:
        await until(lambda: plc.holding[10] == 950)
        path.write_text("[control]\nperiod = 5")
        agent.send_signal(signal.SIGHUP)
        await until(lambda: any("refused" in text for text in texts(tmp_path, "reload")))
        plant_file(tmp_path, plc, control={"policy": "optimal"})
        agent.send_signal(signal.SIGHUP)
        await until(lambda: plc.coil[30] and not plc.coil[20])
        assert ("coil", 0, 0) not in plc.written
        assert ("coil", 10, 0) not in plc.written


async def test_only_completed_cycles_feed_the_watchdog(tmp_path, monkeypatch):
    heard = []

    def pings():
        with suppress(BlockingIOError):
            while True:
                heard.append(systemd.recv(4096).decode())
        return sum("WATCHDOG=1" in message for message in heard)

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        name = f"coldshift-{time.time_ns()}"
        systemd.bind(f"\0{name}")
        systemd.setblocking(False)
        monkeypatch.setenv("NOTIFY_SOCKET", f"@{name}")
        async with (
            PanelPeer(3100) as plc,
            live(plant_file(tmp_path, plc, timeout="10 min")) as agent,
        ):
            await until(lambda: pings() >= 5)
            assert heard[0] == "READY=1"
            plc.misbehave("ignore", times=1000)
            asked = len(plc.requests)
            await until(lambda: len(plc.requests) > asked)
            before = pings()
            await asyncio.sleep(1.5)
            assert pings() == before
            assert agent.returncode is None


def test_the_unit_passes_systemd_analyze():
    analyze = program("systemd-analyze")
    verify = subprocess.run(
        [analyze, "verify", "--recursive-errors=no", UNIT], capture_output=True, check=False
    )
    assert (verify.returncode, verify.stderr) == (0, b"")
    rating = subprocess.check_output([analyze, "security", "--offline=true", UNIT], text=True)
    assert float(re.search(r"exposure level for \S+ ([\d.]+)", rating)[1]) <= 2.5


@pytest.mark.parametrize("line", ["Type=notify", "WatchdogSec=", "StateDirectory=", "dialout"])
def test_the_unit_has_what_the_service_needs(line):
    assert line in UNIT.read_text()
