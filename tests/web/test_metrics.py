import re
import subprocess
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from coldshift.web.metrics import exposition
from coldshift.web.news_board import Board
from support.made_up.plants import make_room_plant
from support.peers.programs import program
from support.rigs.room_reports import room_status
from tests.web.sites import HOSTILE

ROOT = Path(__file__).parents[2]
SHADOW = {"shadow": {"power_kw": 1.0, "plant_power_kw": 2.0}}
TARIFF = {"per_kwh": 0.1, "peaks": [{"name": "all hours", "kw": 900.0, "cap_kw": 950.0}]}
ROOMS = room_status(
    make_room_plant({HOSTILE: {"warm": "2 degC", "usual": "1 degC", "cold": "-1 degC"}}),
    [0.5],
    lowered_k=1,
    wait_s=60,
    coils_pct=(40,),
    discharge_kpa=1100,
    wet_bulb_c=20,
)
NEWER = {key: ROOMS[key] for key in ("rooms", "shifting", "discharge_kpa", "wet_bulb_c")}
FLOATING = {
    "floating_suction": {"target_kpa": 320.0, "neediest_room": HOSTILE},
    "floating_head": {"setpoint_kpa": 900.0},
}
RARER = SHADOW | NEWER | FLOATING | {"site_kw": 800.0, "tariff": TARIFF, "plan": {"active": True}}


def text_of(status):
    board = Board()
    board.post(status, [])
    return exposition(board.look()).decode()


def samples_of(status):
    families = text_string_to_metric_families(text_of(status))
    return {
        (each.name.removeprefix("coldshift_"), *sorted(each.labels.values())): each.value
        for family in families
        for each in family.samples
    }


def promtool(*arguments, text=None):
    command = [program("promtool"), *arguments]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def test_promtool_accepts_the_metrics_and_the_rules(status):
    promtool("check", "metrics", text=text_of(status | RARER))
    promtool("check", "metrics", text=exposition(Board().look()).decode())
    promtool("check", "rules", ROOT / "prometheus/alerts.yml")
    promtool("test", "rules", ROOT / "prometheus/alerts_test.yml")


def test_the_rules_and_the_docs_name_the_metrics_that_exist(status):
    def names(text):
        return set(re.findall(r"\bcoldshift_\w+", text))

    served = names(text_of(status | RARER))
    assert names((ROOT / "prometheus/alerts.yml").read_text()) <= served
    assert names((ROOT / "docs/how-to/monitoring.md").read_text()) == served


def test_values_are_in_base_units_and_names_survive_as_labels(status):
    samples = samples_of(status)
    assert samples["load_watts",] == pytest.approx(4e6, rel=0.15)
    assert samples["store_capacity_joules",] == 4000 * 3.6e6
    assert samples["suction_low_limit_pascals",] == pytest.approx(239_220, abs=1)  # 20 psig
    assert samples["machine_slide_ratio", "C1"] == 1
    assert samples["machine_fault", HOSTILE, "tripped"] == samples["alarm", HOSTILE, "tripped"] == 1
    assert (samples["mode", "control"], samples["mode", "shadow"]) == (1, 0)
    assert samples["machine_power_watts", "C4"] == 0


def test_each_room_has_its_gauges_under_its_own_name():
    samples = samples_of(ROOMS)
    assert samples["room_temperature_celsius", HOSTILE] == 0.5
    assert samples["room_setpoint_celsius", HOSTILE] == 0
    assert samples["room_coils_ratio", HOSTILE] == 0.4
    assert (
        samples["room_state", HOSTILE, "giving_back"] == samples["shifting_state", "waiting"] == 1
    )
    assert samples["discharge_pascals",] == 1.1e6


def test_what_is_missing_is_left_out(status):
    unheard = status["machines"][0] | dict.fromkeys(("running", "cooling_kw", "power_kw"))
    changes = {"suction_kpa": None, "unheard": ["C1"], "machines": [unheard], "saving": None}
    names = {name for name, *_ in samples_of(status | changes)}
    assert "temperature_celsius" in names
    assert not names & {"suction_pascals", "power_watts", "machine_power_watts", "machine_running"}
