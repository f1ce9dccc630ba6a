"""Opens a real journal, and feeds it samples."""

import time

from coldshift.service.journal import Journal

NOON = 1_800_000_000.0  # a whole number of quarter hours
MB = 1_000_000


def open_journal(folder, kind="live", max_bytes=50 * MB):
    return Journal(folder, kind, max_bytes, patience_s=30)


def feed(journal, times, sample=lambda utc_s: {"load_kw": utc_s - NOON}):
    for count, utc_s in enumerate(times):
        journal.record(utc_s, sample(utc_s), [], {"utc_s": utc_s})
        if count % 500 == 499:
            journal.flush()
    journal.flush()


def every(step_s, count, start=NOON):
    return (start + step_s * n for n in range(count))


def wait_until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
