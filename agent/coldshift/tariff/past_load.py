"""The load history that [tariff] names, for `plan` to begin with."""

from pathlib import Path

from coldshift.readers.hints import Hints
from coldshift.readers.series import Steps
from coldshift_config.durations import HOUR_S
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Plant


def read_past_load(path: Path, plant: Plant) -> Steps:
    """By the hour. Raises InputError."""
    from coldshift.readers.log import read_history  # a live run loads it only in its worker

    column = plant.columns.load
    hints = Hints(unit=column.unit if column else None, timezone=plant.site.timezone)
    try:
        return read_history(path, column.header if column else None, hints).steps(HOUR_S)
    except InputError as error:
        raise InputError(
            f"[tariff] history: {error}\nNo flag applies to this file. Name its column of load "
            'under [columns], like load = { header = "Load", unit = "kW" }, or mend the file.'
        ) from None
