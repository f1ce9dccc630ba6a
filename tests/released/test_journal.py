"""A journal of the first release opens whole. The files beside it are that release's outputs."""

import csv
import json
import sqlite3
import time
import tomllib
from contextlib import closing

import pytest
import tomli_w

from support.rigs.sockets import PanelPeer, command_process, until
from support.rigs.surface import PLANT, RELEASED, output, restore_journal

STATUS = json.loads((RELEASED / "status.json").read_text("utf-8"))


def cut_to(found, released):
    """Without the fields that have been added since."""
    if isinstance(released, dict):
        return {key: cut_to(found[key], each) for key, each in released.items()}
    if isinstance(released, list):
        return [cut_to(*pair) for pair in zip(found, released, strict=True)]
    return found


def test_status_is_as_released(tmp_path):
    restore_journal(tmp_path)
    found = json.loads(output("status", tmp_path, "--json"))
    assert cut_to(found, STATUS) == STATUS | {"age_s": found["age_s"]}


@pytest.mark.parametrize(("flags", "name"), [([], "export"), (["--events"], "export_events")])
def test_export_is_as_released(tmp_path, flags, name):
    restore_journal(tmp_path)
    released = list(csv.DictReader((RELEASED / f"{name}.csv").read_text("utf-8").splitlines()))
    found = list(csv.DictReader(output("export", tmp_path, *flags).splitlines()))
    assert released
    assert cut_to(found, released) == released


async def test_a_live_agent_goes_on_from_the_saved_state(tmp_path):
    restore_journal(tmp_path)
    tables = tomllib.loads(PLANT.read_text("utf-8"))
    async with PanelPeer(3200, {"C1": 100, "C2": 0}) as plc:
        tables["device"]["plc"]["url"] = f"modbus-tcp://127.0.0.1:{plc.port}"
        (plant := tmp_path / "plant.toml").write_text(tomli_w.dumps(tables))
        with closing(sqlite3.connect(tmp_path / "live.sqlite")) as db, db:
            # As if it had been saved just now, or its timers would long have run out.
            just_now = "UPDATE latest SET json = json_set(json, '$.utc_s', ?) WHERE name = 'state'"
            db.execute(just_now, [saved_s := time.time()])
        async with command_process("run", plant, "--live", "--state-dir", tmp_path) as agent:
            await until(lambda: plc.coil[0])
            agent.terminate()
            assert await agent.wait() == 0
    found = json.loads(output("status", tmp_path, "--json"))
    assert found["utc_s"] > saved_s
    assert found["alarms"] == []
    assert found["saving"]["since_utc_s"] == STATUS["saving"]["since_utc_s"]
    for now, then in zip(found["machines"], STATUS["machines"], strict=True):
        # A timer that began anew would show 900 s, and these had 884 s left.
        assert 0 < then["timer_s"] - now["timer_s"] < time.time() - saved_s + 1
        assert now["run_hours"] >= then["run_hours"]
