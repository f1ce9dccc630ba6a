"""The cooling that a plan can buy.

A peak cannot be taken back, and the busy days that a cap was chosen for may not come. So power that
a mild month would not need is a last, costly band, which is bought only when the store is at risk.
"""

from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.planning.costing import Costing
from coldshift.planning.horizon import Horizon
from coldshift.planning.terms import Caps

PREMIUM_H = 50.0  # power that raises a peak pays its charge over this time


class Offer(NamedTuple):
    """A row for each slot, and a column for each band."""

    size_kw: Floats
    kw_per_kw: Floats
    premium: Floats  # on the price of a kWh


def offer_of(
    costing: Costing,
    ahead: Horizon,
    caps: Caps,
    sure_cap_kw: Floats,
    site_cap_kw: Floats,
    other_kw: Floats,
) -> Offer:
    size_kw, kw_per_kw = costing.bands(sure_cap_kw, other_kw)
    all_kw, all_kw_per_kw = costing.bands(site_cap_kw, other_kw)
    more_kw = np.maximum(all_kw.sum(axis=1) - size_kw.sum(axis=1), 0.0)
    power_kw = (all_kw * all_kw_per_kw - size_kw * kw_per_kw).sum(axis=1)
    premium = np.zeros((len(more_kw), size_kw.shape[1] + 1))
    for charge, window in ahead.windows.items():
        paid_kw = costing.facts.memory.peaks_kw.get(charge, 0.0)
        raised = site_cap_kw > max(caps.sure_kw.get(charge, np.inf), paid_kw)
        premium[:, -1] += window.per_kw / PREMIUM_H * (window.applies & raised)
    more_kw_per_kw = np.maximum(power_kw, 0.0) / np.maximum(more_kw, 1e-9) * (more_kw > 0)
    return Offer(
        np.column_stack([size_kw, more_kw]), np.column_stack([kw_per_kw, more_kw_per_kw]), premium
    )
