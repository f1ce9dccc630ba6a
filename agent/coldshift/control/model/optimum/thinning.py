"""Keeps an envelope small. The exact one can double with each machine, as subset sums do."""

import numpy as np

from coldshift.control.model.optimum.envelope import SAME_POWER_KW, Envelope, Indices

# Shares of extra power, tried in turn. The last is never passed, and itself bounds the size:
# only so many steps of that share fit between the least power and the most.
TOLERANCES = (1e-6, 1e-5, 2e-5, 4e-5, 7e-5, 1e-4, 1.5e-4, 2e-4)


def thinned(exact: Envelope, wanted_pieces: int) -> Envelope:
    """Drop pieces whose loads the next piece serves nearly as well.

    Every piece that stays is still a true split at its true power.
    """
    if len(exact) <= wanted_pieces:
        return exact
    kept = np.arange(len(exact))
    for tolerance in TOLERANCES:
        while len(kept) > wanted_pieces:
            spare = _spare(exact, kept, tolerance)
            kept = np.delete(kept, spare)
            if len(spare) < len(kept) / 20:
                break
    return exact.only(kept)


def _spare(exact: Envelope, kept: Indices, tolerance: float) -> Indices:
    """Places in `kept` that can go. The first, for no load, and the last always stay."""
    before, piece, heir = kept[:-2], kept[1:-1], kept[2:]
    spare = exact.floors_kw[heir] <= exact.ends_kw[before]
    # Measured against the exact envelope, so that errors do not pile up unseen.
    for at, loads_kw in ((before + 1, exact.ends_kw[before]), (piece, exact.ends_kw[piece])):
        exact_kw = exact.offsets_kw[at] + exact.slopes[at] * loads_kw
        heir_kw = exact.offsets_kw[heir] + exact.slopes[heir] * loads_kw
        spare &= heir_kw <= exact_kw * (1 + tolerance) + SAME_POWER_KW
    # An heir must stay, so of a run of pieces only every other one goes.
    places = np.arange(len(spare))
    spare &= (places - np.maximum.accumulate(np.where(spare, -1, places))) % 2 == 1
    return np.flatnonzero(spare) + 1
