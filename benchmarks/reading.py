"""Time and memory for reading a history of minutes, and the time that refusals take."""

import argparse
import os
import random
import resource
import tempfile
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime, timedelta
from multiprocessing import get_context
from pathlib import Path
from zoneinfo import ZoneInfo

from coldshift.readers.files.limits import MOST_BYTES, MOST_ROWS
from coldshift.readers.hints import Hints
from coldshift.readers.log import read_history
from coldshift_config.errors import InputError
from coldshift_config.units import Kind, parse_unit
from coldshift_simulators.loads import weekly_rhythm

ZONE = "America/Chicago"
FORMS = {
    "ISO stamps": ("time,load_kw", lambda t, kw: f"{t.isoformat()},{kw:.1f}"),
    "German Excel": (
        "Datum;Uhrzeit;load_kw",
        lambda t, kw: f"{t:%d.%m.%Y;%H:%M};" + f"{kw:.1f}".replace(".", ","),
    ),
    "two tags": (
        "DateTime,TagName,Value,Quality",
        lambda t, kw: "{0},load_kw,{1:.1f},192\n{0},suction,31.5,192".format(
            f"{t:%m/%d/%Y %I:%M:%S %p}", kw
        ),
    ),
}


def write_months(path, months, header, row):
    load, first, zone = weekly_rhythm(3900), datetime(2015, 1, 1, 6, tzinfo=UTC), ZoneInfo(ZONE)
    with path.open("w") as file:
        print(header, file=file)
        for minute in range(round(months * 43_830)):
            stamp = (first + timedelta(minutes=minute)).astimezone(zone)
            print(row(stamp, load(60 * minute)), file=file)


def _cost(path):
    parse_unit("kW", Kind.POWER)  # start-up is not the reader's
    before_kb, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    try:
        outcome = len(read_history(path, "load_kw", Hints(timezone=ZONE)).steps(60).load_kw)
    except InputError as refusal:
        outcome = str(refusal).removeprefix(f"{path}: ").split(". ")[0]
    grown_kb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before_kb
    return time.process_time() - began, grown_kb / 1000, outcome


def cost(path):
    """Seconds of CPU, added peak memory in MB, and the outcome, in a fresh process."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_cost, path).result()


def bad_files(path):
    """Writes each in turn."""
    path.write_bytes(random.randbytes(100_000_000))
    yield "100 MB of noise"
    path.write_bytes(b"The plant is fine, and so is the weather.\n" * 2_500_000)
    yield "100 MB of prose"
    os.truncate(path, MOST_BYTES + 1)
    yield "too large"
    path.write_bytes(b"1,1\n" * (MOST_ROWS + 1))
    yield "too many rows"
    write_months(path, 1, *FORMS["ISO stamps"])
    with path.open("a") as file:
        print("9999-12-31T00:00:00Z,1", file=file)
    yield "a month and the year 9999"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/worksheets/sheet1.xml", b" " * 200_000_000)
    yield "a zip bomb"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--months", type=float, nargs="+", default=[1, 10])
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=list(FORMS))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "history"
        for form in arguments.forms:
            first = None
            for months in arguments.months:
                write_months(path, months, *FORMS[form])
                seconds, megabytes, steps = cost(path)
                first = first or (seconds, megabytes)
                print(
                    f"{form:13} {months:4g} months, {steps:9,} steps: {seconds:6.2f} s "
                    f"(×{seconds / first[0]:.1f}), {megabytes:5.0f} MB "
                    f"(×{megabytes / first[1]:.1f})"
                )
        for name in bad_files(path):
            seconds, _, outcome = cost(path)
            print(f"{name:26} {seconds:.2f} s: {outcome}")


if __name__ == "__main__":
    main()
