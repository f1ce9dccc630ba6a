"""`simulate --history` writes what the reader takes back as the simulator's truth."""

from pathlib import Path

import pytest

import coldshift
from coldshift.cli.main import main
from coldshift_config.examples import example_text
from coldshift_config.loader import parse_plant
from coldshift_simulators.plant import SimulatedPlant

FREEZER = example_text("freezer") + '\n[simulator]\nmean_load = "350 TR"\n'  # all three run
OTHER_UNITS = {
    '"Suction psig"': '{ header = "PT101", unit = "bar" }',
    "Discharge psig": "Discharge kPag",
    "FRZ1 Temp F": "FRZ1 (degC)",
    "C1 Motor Amps": "C1 % FLA",
    '"C2 kW"': '"C2 BHP", speed = "C2 Speed %"',
    "[columns]": '[columns]\npower = "Total MW"',
}


@pytest.fixture
def simulate(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("coldshift.closed_loop.days.count_of", lambda *_: (1, 5))

    def command(flags, plant=FREEZER, code=0):
        Path("plant.toml").write_text(plant)
        with pytest.raises(SystemExit, check=lambda ended: ended.code == code):
            main(["simulate", "plant.toml", *flags.split()])
        return capsys.readouterr().err

    return command


@pytest.mark.parametrize("changes", [{}, OTHER_UNITS], ids=["as shipped", "other units"])
def test_the_history_reads_back_as_the_plant_ran(simulate, changes):
    text = FREEZER
    for before, after in changes.items():
        text = text.replace(before, after)
    simulate("--history h.csv --days 0.125", text)
    sim = SimulatedPlant(plant := parse_plant(text))
    sim.advance(3 * 3600)
    history = coldshift.read_history("h.csv", plant=plant)
    assert len(history.load_kw) == 180
    assert history.load_kw.mean() == pytest.approx(sim.totals.cooling_kwh / 3, rel=0.05)
    today = coldshift.compare(plant, history, step="1h").summary["today"]
    assert today["mean_kw"] == pytest.approx(sim.totals.compressor_kwh / 3, rel=0.02)


def test_a_file_that_exists_is_kept(simulate):
    Path("h.csv").write_text("real")
    assert "exists already" in simulate("--history h.csv", code=2)
    assert Path("h.csv").read_text() == "real"


@pytest.mark.parametrize(
    ("flags", "plant", "remedy"),
    [
        ("--history h.csv", example_text("precool"), "Add [compressor.columns]"),
        ("--history h.csv --for 7d", FREEZER, "give --days"),
        ("--history h.csv --days nan", FREEZER, "out of range"),
        ("--history none/h.csv", FREEZER, "cannot be written"),
        ("--days 2", FREEZER, "with --history"),
    ],
    ids=range(5),
)
def test_a_mistake_gets_its_remedy(simulate, flags, plant, remedy):
    assert remedy in simulate(flags, plant, code=2)
    assert not Path("h.csv").exists()
