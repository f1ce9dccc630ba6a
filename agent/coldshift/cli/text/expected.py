"""What a live run would deliver, in a few lines."""

from collections.abc import Iterator

from coldshift.study.expected import Expected
from coldshift_config.display import Display


def expected_lines(found: Expected) -> Iterator[str]:
    yield (
        f"Expected of a live run with {found.policy}: {found.saving_pct:z.1f}% "
        f"({found.low_pct:z.1f}% to {found.high_pct:z.1f}%) of the compressors' and fans' energy, "
        f"or {found.yearly_kwh(found.saving_pct) / 1000:z,.0f} MWh a year. That is from "
        f"{found.days} of these days on the simulator, against the plant as it runs today."
    )
    if found.order_suffices:
        yield f"Tighter staging in the PLC would give {found.order_pct:.1f}%, with no coldshift."
    if found.head_suffices:
        yield f"A lower fixed head would give {found.fixed_head_pct:.1f}%, with no coldshift."
    if not found.worthwhile:
        if found.rival:
            yield f"{found.policy} adds too little{' and raises the bill' * found.raises_bill}."
            yield str(found.rival)
        elif not (found.order_suffices or found.head_suffices):
            yield f"Nothing to gain here{': it would raise the bill' * found.raises_bill}."
    yield from found.notes


def measure_lines(found: Expected, units: Display) -> Iterator[str]:
    if set(found.measures.alone_pct) - {"shifting"}:
        for label, pct in found.measures.rows(found.saving_pct):
            yield f"{label:<28}{pct:z5.1f}%{found.yearly_kwh(pct) / 1000:z8,.0f} MWh a year"
    yield from found.measures.remarks(units.pressure)
