"""Reads a history for a command, and tells the user what was taken from it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from rich.console import Console
from rich.progress import Progress as ProgressBar

from coldshift.cli.output import note
from coldshift.control.reasons import spoken
from coldshift.study.reading import read_history
from coldshift.study.replay import Progress
from coldshift.study.series import History
from coldshift_config.plant import Plant

LONG_STEPS = 100_000


def load_history(
    path: Path, plant: Plant, column: str | None, unit: str | None, scale: float
) -> History:
    history = read_history(
        path, timezone=plant.site.timezone, column=column, unit=unit, scale=scale
    )
    for line in history.notes:
        note(f"{path}: {line}")
    if gaps := history.gaps():
        first = datetime.fromtimestamp(gaps[0][0], ZoneInfo(plant.site.timezone))
        note(
            f"{path}: long gaps are left out: {len(gaps)}, of "
            f"{spoken(sum(end - start for start, end in gaps))} in all. "
            f"The first begins at {first:%Y-%m-%d %H:%M}."
        )
    return history


@contextmanager
def showing_progress(title: str, total: int) -> Iterator[Progress]:
    """A bar on a terminal. Elsewhere, a line for each tenth of a long job."""
    if sys.stderr.isatty():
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
