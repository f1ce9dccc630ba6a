"""Keeps an envelope small. The exact one can double with each machine, as subset sums do."""

import numpy as np

from coldshift.control.optimum.envelope import SAME_POWER_KW, Envelope


def thinned(envelope: Envelope, most_pieces: int) -> Envelope:
    """Drop the pieces whose loads the next piece serves at the least share of extra power.

    Every piece that stays is still a true split at its true power.
    """
    exact = envelope
    kept = np.arange(len(exact))
    while len(kept) > most_pieces:
        # The first piece, for no load, and the last, for the most, always stay.
        before, piece, heir = kept[:-2], kept[1:-1], kept[2:]
        extra = np.zeros(len(piece))
        # Measured against the exact envelope, so that errors do not pile up unseen.
        for at, loads_kw in ((before + 1, exact.ends_kw[before]), (piece, exact.ends_kw[piece])):
            exact_kw = exact.offsets_kw[at] + exact.slopes[at] * loads_kw
            heir_kw = exact.offsets_kw[heir] + exact.slopes[heir] * loads_kw
            extra = np.maximum(extra, (heir_kw - exact_kw) / (exact_kw + SAME_POWER_KW))
        extra[exact.floors_kw[heir] > exact.ends_kw[before]] = np.inf

        wanted = min(len(kept) - most_pieces, len(kept) // 3)
        drop = np.isfinite(extra) & (extra <= np.partition(extra, wanted - 1)[wanted - 1])
        # An heir must stay, so of a run of pieces only every other one goes.
        places = np.arange(len(drop))
        drop &= (places - np.maximum.accumulate(np.where(drop, -1, places))) % 2 == 1
        if not drop.any():
            break
        kept = np.delete(kept, np.flatnonzero(drop) + 1)
    return exact if len(kept) == len(exact) else exact.only(kept)
