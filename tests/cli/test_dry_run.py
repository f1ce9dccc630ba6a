import json
import re
import signal
from datetime import datetime

from coldshift.service.journal import JournalReader
from coldshift_config.examples import example_text
from support.rigs.sockets import command_process


async def dry_run(folder, hours):
    """Ends by Ctrl-C, at the first log line that is so many of the plant's hours in."""
    path = folder / "plant.toml"
    path.write_text(re.sub(r"(?m)^\[plant\].*", '[plant]\nunits = "US"', example_text("starter")))
    async with command_process("run", path, "--speed", 1e6, "--state-dir", folder) as process:
        times_s = []
        while not times_s or times_s[-1] - times_s[0] < 3600 * hours:
            if stamp := json.loads(await process.stderr.readline()).get("plant_time"):
                times_s.append(datetime.fromisoformat(stamp).timestamp())
        process.send_signal(signal.SIGINT)
        out, _ = await process.communicate()
    assert process.returncode == 0
    return out.decode()


async def test_a_dry_run_ends_with_a_result_and_the_next_begins_anew(tmp_path):
    result = await dry_run(tmp_path, hours=0.4)
    local_kw, own_kw = (float(kw) for kw in re.findall(r"kW +([\d.]+) kW", result))
    saving_pct = float(re.search(r"saving .*% +(\S+)%", result)[1])
    assert abs(100 * (1 - own_kw / local_kw) - saving_pct) < 0.2
    assert abs(saving_pct) < 30  # both plants ran for as long
    assert len(re.findall(r"(?m)^C\d +\d+ +\d+", result)) == 4
    assert len(re.findall(r"(?:\S+ degF +){4}", result)) == 3
    assert "Alarms that need a person: 0." in result

    await dry_run(tmp_path, hours=0)
    events = JournalReader(tmp_path, "dry").events(None, None)
    assert sum(event[1:3] == ("mode", "stopped") for event in events) == 1
    assert (tmp_path / "dry.previous.sqlite").exists()
