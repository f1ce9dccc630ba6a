"""How two columns vary together, once others are accounted for, and how sure that is."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats, Mask

RESAMPLINGS = 200
MOST_BLOCKS = 40
RELUCTANCE = 1.2  # each choice must explain this much more than the one before
OUTLIER_SPREADS = 6.0  # in median misfits
OUTLIER_SHARE = 0.25  # the most rows that may be dropped


class Moments(NamedTuple):
    """Sums of products. Entry 0 is the log's own, and each other is a resampling's."""

    xx: Floats
    xy: Floats
    yy: Floats


def moments(x: Floats, y: Floats, choices: Sequence[Floats], block_rows: int) -> Moments:
    """Each choice is a set of other columns, the plainest first. The best at explaining y wins.

    Neighbouring rows share their errors, so whole blocks of rows are resampled.
    """
    tables = [np.column_stack([x, y, _standard(others)]) for others in choices]
    kept = _sound_rows(tables)
    count = min(max(int(kept.sum()) // block_rows, 2), MOST_BLOCKS)
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLINGS)
    weights = np.vstack([np.ones(count), draws])
    left = np.array([_left_over(np.array_split(table[kept], count), weights) for table in tables])
    xx, xy, yy = left[..., 0, 0], left[..., 0, 1], left[..., 1, 1]
    tiny = np.finfo(np.float64).eps
    misfits = (yy - xy**2 / np.maximum(xx, tiny)) * RELUCTANCE ** np.arange(len(tables))[:, None]
    best = misfits.argmin(axis=0), np.arange(len(weights))
    return Moments(np.maximum(xx[best], tiny), xy[best], np.maximum(yy[best], tiny))


def _standard(columns: Floats) -> Floats:
    spreads = columns.std(axis=0)
    varying = spreads > 1e-9 * (1 + np.abs(columns).max(axis=0))
    scaled = (columns - columns.mean(axis=0))[:, varying] / spreads[varying]
    return np.column_stack([np.ones(len(columns)), scaled])


def _sound_rows(tables: list[Floats]) -> Mask:
    """Leaves out the rows that a defrost, an open door or a bad reading has thrown far off."""
    kept = np.ones(len(tables[0]), dtype=bool)
    for _ in range(4):
        misfits = min((_misfits(table, kept) for table in tables), key=np.median)
        limit = max(OUTLIER_SPREADS * np.median(misfits), np.quantile(misfits, 1 - OUTLIER_SHARE))
        kept = misfits <= limit
    return np.asarray(kept)


def _misfits(table: Floats, kept: Mask) -> Floats:
    y, columns = table[:, 1], np.delete(table, 1, axis=1)
    return np.asarray(np.abs(y - columns @ np.linalg.lstsq(columns[kept], y[kept])[0]))


def _left_over(blocks: list[Floats], weights: Floats) -> Floats:
    """For each weighting of the blocks, the 2 × 2 moments of x and y that the others leave."""
    sums = np.tensordot(weights, np.array([block.T @ block for block in blocks]), axes=1)
    inverse = np.linalg.pinv(sums[:, 2:, 2:], 1e-10, hermitian=True)
    return np.asarray(sums[:, :2, :2] - sums[:, :2, 2:] @ inverse @ sums[:, 2:, :2])
