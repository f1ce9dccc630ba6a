"""`tune`."""

import os
from typing import Annotated, Any

import typer

from coldshift.cli import options
from coldshift.cli.histories import for_replays, load_history, showing_progress, with_hints
from coldshift.cli.text.output import print_json, say
from coldshift.cli.text.tuning import cautions, print_store, print_tuning
from coldshift.cli.tune_log import LogFlags, study_log
from coldshift.readers.hints import Hints
from coldshift.study.tune import worth
from coldshift.study.tune.paste import settings_toml
from coldshift.study.tune.typical_weeks import USUAL_WEEKS, representative
from coldshift.study.tune.variants import order_of, with_control, with_order
from coldshift_config.display import Display
from coldshift_config.loader import load_plant
from coldshift_config.parsing.toml_text import parse_toml, read_text
from coldshift_config.units import duration_s


def _of_the_log(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="To measure the store")


@with_hints
def tune(
    plant_file: options.PlantFile,
    history_file: options.HistoryFile,
    hints: Hints,
    column: options.Column = None,
    step: options.Step = "1min",
    weeks: Annotated[
        int, typer.Option(metavar="N", min=0, help="Replay this many typical weeks; 0 for all.")
    ] = USUAL_WEEKS,
    temperature: Annotated[str | None, _of_the_log("NAME", "The rooms' temperature.")] = None,
    cooling: Annotated[str | None, _of_the_log("NAME", "The compressors' cooling.")] = None,
    temperature_unit: Annotated[
        str | None, _of_the_log("UNIT", "degC or degF, unless the file gives it.")
    ] = None,
    warm: Annotated[
        str | None, _of_the_log("LIMIT", "Such as '2 degC'. Default: the plant's.")
    ] = None,
    cold: Annotated[str | None, _of_the_log("LIMIT", "Such as '-1 degC'.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Show what the order, the store and the timers are worth, and recommend settings."""
    stated = plant = load_plant(plant_file)
    step_s = duration_s("--step", step)
    flags = LogFlags(temperature, cooling, temperature_unit, warm, cold)
    found, display = None, Display.of(plant.display_units)
    if any(flags):
        found = study_log(history_file, plant, flags, column, hints)
        history = found.history
        if found.store:  # the policy is pinned, since a store alone would make it shift
            plant = with_control(plant, policy=plant.policy)
            plant = plant.model_copy(update={"store": found.store})
    else:
        history = load_history(history_file, plant, column, hints)
    sample = representative(steps := history.steps(step_s), weeks)
    as_ran = for_replays(plant, history, steps)
    tuning = worth.tune(as_ran, sample, os.cpu_count() or 1, showing_progress)
    settings = tuning.settings
    if as_ran is not plant:  # the file's own curves may give another order by default
        on_own_curves = settings.model_copy(update={"compressors": plant.compressors})
        settings = with_order(on_own_curves, order_of(settings))
    written = parse_toml(read_text(plant_file), str(plant_file))
    measured = bool(found and found.estimate.loss_per_h)
    toml = settings_toml(written, stated, settings, loss_measured=measured)
    if as_json:
        notes = [
            sample.describe(display.cooling),
            *(found.notes if found else ()),
            *cautions(tuning).values(),
        ]
        store = found and {
            key: figure and figure._asdict() for key, figure in found.figures().items()
        }
        print_json({**tuning.summary(), "store": store, "notes": notes, "toml": toml})
        return
    if found:
        print_store(found, display)
    print_tuning(tuning, display)
    say("\nPaste each table over its namesake in the plant file, or add it if there is none:\n")
    say(toml.rstrip())
