"""How long `coldshift replay` takes on a month of minutes, and on ten. Start-up is included."""

import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from coldshift_simulators.loads import weekly_rhythm
from support.made_up.plants import write_plant


def write_months(folder, months):
    load, first = weekly_rhythm(3900), datetime(2024, 1, 1, tzinfo=UTC)
    rows = (
        f"{(first + timedelta(minutes=minute)).isoformat()},{load(60 * minute):.1f}\n"
        for minute in range(months * 43_200)
    )
    path = folder / f"{months}-months.csv"
    path.write_text("time,load_kw\n" + "".join(rows))
    return path


def seconds_for(*arguments):
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "coldshift", *arguments], check=True, capture_output=True)
    return time.perf_counter() - began


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        plant, files = write_plant(folder), [write_months(folder, months) for months in (1, 10)]
        for policy in ("fixed", "optimal", "shift"):
            one, ten = (seconds_for("replay", plant, file, "--policy", policy) for file in files)
            print(f"{policy:8} a month {one:.1f} s, ten months {ten:.1f} s, ratio {ten / one:.1f}")


if __name__ == "__main__":
    main()
