"""Reads a history for a command, and tells the user what was taken from it."""

import inspect
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from datetime import datetime
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from zoneinfo import ZoneInfo

import typer

from coldshift.cli import options
from coldshift.cli.text.output import note, warn
from coldshift.control.model.reasons import spoken
from coldshift.readers.hints import DateOrder, DecimalMark, Hints, StampsMark
from coldshift_config.schema.plant import Plant

if TYPE_CHECKING:
    from coldshift.readers.series import LoadSeries, Steps

LONG_STEPS = 100_000


def _settling(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="If the file leaves it open")


_FLAGS = {
    "unit": options.LoadUnit,
    "scale": options.Scale,
    "timezone": Annotated[
        str | None, _settling("Of stamps with no offset. Default: the plant's.", "ZONE")
    ],
    "time_column": Annotated[str | None, _settling("The column of the time.", "NAME")],
    "date_order": Annotated[DateOrder | None, _settling("Day, month or year first.")],
    "decimal": Annotated[DecimalMark | None, _settling("The decimal mark.")],
    "separator": Annotated[str | None, _settling("Between cells, such as ';' or tab.", "MARK")],
    "encoding": Annotated[str | None, _settling("Such as cp1251.", "NAME")],
    "sheet": Annotated[str | None, _settling("The sheet of a workbook.", "NAME")],
    "tag_column": Annotated[str | None, _settling("The column of the tags.", "NAME")],
    "good_quality": Annotated[str | None, _settling("The good codes, such as 0.", "CODES")],
    "hold": Annotated[
        str | None, _settling("The longest that a value holds, such as 12h.", "DURATION")
    ],
    "stamps": Annotated[StampsMark | None, _settling("Which end of its interval a stamp marks.")],
    "first_date": Annotated[
        str | None, _settling("The first row's, if the file has no date or year.", "DATE")
    ],
}


def with_hints(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command a flag for each field of Hints, in place of its parameter `hints`."""

    @wraps(command)
    def flagged(**arguments: Any) -> None:
        hints = Hints(**{name: arguments.pop(name) for name in _FLAGS})
        command(**arguments, hints=hints)

    keyword = inspect.Parameter.KEYWORD_ONLY
    flags = [
        inspect.Parameter(each.name, keyword, default=each.default, annotation=_FLAGS[each.name])
        for each in fields(Hints)
        if each.name in _FLAGS
    ]
    parameters = [
        each.replace(kind=keyword)
        for own in inspect.signature(command, eval_str=True).parameters.values()
        for each in (flags if own.name == "hints" else [own])
    ]
    vars(flagged)["__signature__"] = inspect.Signature(parameters)
    flagged.__annotations__ = {each.name: each.annotation for each in parameters}
    return flagged


def print_notes(path: Path, notes: Iterable[str]) -> None:
    for line in notes:
        text = line.removeprefix("warning: ")
        (note if text == line else warn)(f"{path}: {text}")


def load_history(path: Path, plant: Plant, column: str | None, hints: Hints) -> "LoadSeries":
    """A PlantHistory, where the file has the plant's `columns`."""
    from coldshift.study.historian.reading import read_history  # a live run must not load it

    history = read_history(path, plant, column, hints)
    print_notes(path, history.notes)
    zone = ZoneInfo(plant.site.timezone)
    first, last = (datetime.fromtimestamp(history.times_s[at], zone) for at in (0, -1))
    note(
        f"{path}: {len(history.times_s):,} values from {first:%Y-%m-%d %H:%M} to "
        f"{last:%Y-%m-%d %H:%M}, mostly {spoken(history.usual_interval_s)} apart"
    )
    if gaps := history.gaps():
        first = datetime.fromtimestamp(gaps[0][0], zone)
        note(
            f"{path}: long gaps are left out: {len(gaps)}, of "
            f"{spoken(sum(end - start for start, end in gaps))} in all. "
            f"The first begins at {first:%Y-%m-%d %H:%M}. If the file logs only changes, "
            "give --hold."
        )
    return history


def for_replays(plant: Plant, history: "LoadSeries", steps: "Steps") -> Plant:
    """The plant as it ran. It warns of curves that are assumed, or that the history belies."""
    from coldshift.control.model.plant import Model
    from coldshift.study.compare_notes import assumed_curves
    from coldshift.study.historian.today import as_it_ran, today_of

    if assumed := assumed_curves(Model(plant)):
        note(f"note: {assumed}")
    if today := today_of(history, steps):
        note(f"As it ran, the plant's compressors drew a mean of {today.mean_kw:,.1f} kW.")
        for line in today.doubts():
            warn(line)
    return as_it_ran(plant, history)


@contextmanager
def showing_progress(title: str, total: int) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal. Elsewhere, a line for each tenth of a long job."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress as ProgressBar

        with ProgressBar(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(title, total=total)
            yield lambda count: bar.advance(task, count)
        return
    done = 0

    def advance(count: int) -> None:
        nonlocal done
        if total > LONG_STEPS and 10 * (done + count) // total > 10 * done // total:
            note(f"{title}: {(done + count) / total:.0%}")
        done += count

    yield advance
