"""The planner's own process, and `plan` in the real service."""

import os
import signal
import sys
import time
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from coldshift.planning.memory import PlannerMemory
from coldshift.planning.terms import PlanningError
from coldshift.service.journal import Journal, JournalReader
from coldshift.service.plans.worker import ProcessWorker
from coldshift.service.saved_state.planner_memory import memory_to_saved
from coldshift_config.errors import InputError
from support.made_up.planning import DEMAND, ZONE
from support.made_up.plants import write_plant
from support.rigs.sockets import PanelPeer, command_process, until

CONTROL = {"policy": "plan", "period": "0.1 s"}


async def test_a_worker_that_dies_or_hangs_is_replaced():
    worker = ProcessWorker(longest_s=60)
    first = await worker.call(os.getpid)
    with pytest.raises(PlanningError, match="failed"):
        await worker.call(os._exit, 1)
    second = await worker.call(os.getpid)
    worker.longest_s = 0.1
    with pytest.raises(PlanningError, match="no answer"):
        await worker.call(time.sleep, 60)
    assert len({os.getpid(), first, second}) == 3
    with pytest.raises(ProcessLookupError):
        os.kill(second, 0)


def reader(folder):
    return JournalReader(folder / "state")


def status(folder):
    try:
        return reader(folder).status() or {}
    except InputError:  # the journal is not there yet
        return {}


def alarms(folder):
    return {alarm["kind"]: alarm["text"] for alarm in status(folder).get("alarms", ())}


def plans(folder):
    return (status(folder).get("plan") or {}).get("active")


def write_prices(path, first_h, last_h, price):
    hours = range(int(time.time() // 3600) + first_h, int(time.time() // 3600) + last_h)
    rows = [f"{datetime.fromtimestamp(hour * 3600, UTC).isoformat()},{price}" for hour in hours]
    path.write_text("\n".join(["time,price", *rows]))


async def test_it_falls_back_while_prices_have_run_out_and_plans_when_the_file_changes(tmp_path):
    write_prices(tmp_path / "prices.csv", -30, -6, 0.05)
    async with PanelPeer(2000, {"C1": 100}) as plc:
        tariff = {"prices": "prices.csv"}
        path = write_plant(tmp_path, port=plc.port, control=CONTROL, tariff=tariff)
        arguments = "run", path, "--live", "--state-dir", tmp_path / "state"
        async with command_process(*arguments) as process:
            await until(lambda: "plan" in alarms(tmp_path))
            assert "falls back to shift: there is no price" in alarms(tmp_path)["plan"]
            assert status(tmp_path)["mode"] == "control"

            write_prices(tmp_path / "prices.csv", -6, 30, 0.07)
            await until(lambda: plans(tmp_path) and not alarms(tmp_path).keys() & {"plan"})
            assert status(tmp_path)["tariff"]["per_kwh"] == 0.07

            (tmp_path / "prices.csv").write_text("time,pri")
            await until(lambda: "tariff" in alarms(tmp_path))
            process.send_signal(signal.SIGHUP)
            await until(lambda: any(e.kind == "reload" for e in reader(tmp_path).events()))
            await until(lambda: plans(tmp_path) and "tariff" in alarms(tmp_path))
            process.terminate()
            assert await process.wait() == 0


async def test_a_first_live_run_takes_the_peaks_that_the_shadow_run_saw(tmp_path):
    today = datetime.now(ZoneInfo(ZONE))
    memory = PlannerMemory(peaks_kw={(today.year * 12 + today.month - 1, "all hours"): 1234.0})
    with Journal(tmp_path / "state", "shadow", 10**7) as journal:
        journal.save_state({"planning": memory_to_saved(memory, metered=False)})
    async with PanelPeer(2000, {"C1": 100}) as plc:
        path = write_plant(tmp_path, port=plc.port, control={"period": "0.1 s"}, tariff=DEMAND)
        async with command_process("run", path, "--live", "--state-dir", tmp_path / "state"):
            await until(lambda: status(tmp_path))
    assert status(tmp_path)["tariff"]["peaks"][0]["kw"] == 1234


@pytest.mark.skipif(sys.platform != "linux", reason="finds the planner through /proc")
async def test_the_cycle_goes_on_while_the_planner_hangs(tmp_path):
    async with PanelPeer(2000, {"C1": 100}) as plc:
        path = write_plant(tmp_path, port=plc.port, control=CONTROL, tariff=DEMAND)
        arguments = "run", path, "--live", "--state-dir", tmp_path / "state"
        async with command_process(*arguments) as process:
            await until(lambda: plans(tmp_path))
            planner = int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text())
            os.kill(planner, signal.SIGSTOP)
            plc.discrete[41] = 0  # C4 is lost, which calls for a new plan
            beats = set()  # the count wraps
            try:
                await until(lambda: beats.add(plc.holding[0]) or len(beats) > 15)
            except BaseException:
                os.kill(planner, signal.SIGKILL)  # or it holds the agent's pipes open for ever
                raise
            process.terminate()
            assert await process.wait() == 0
    with pytest.raises(ProcessLookupError):
        os.kill(planner, 0)
