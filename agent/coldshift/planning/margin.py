"""Under tiers or a ratchet, a plan is made at the prices of the next kWh and the next kW."""

import numpy as np

from coldshift.control.model.plant import Model
from coldshift.planning.ladder import ladder_of
from coldshift.planning.terms import Facts
from coldshift.tariff.local_time import local_time
from coldshift.tariff.margin import looking_ahead


def at_the_margin(model: Model, facts: Facts) -> Facts:
    """The month is expected to go on as the past weeks did. A ratchet's floor counts as a peak."""
    rate, memory = facts.rate, facts.memory
    if not (rate.is_tiered or rate.has_floor):
        return facts
    size_kw, kw_per_kw = ladder_of(model, facts.order).uncapped
    load_kw = np.array([*memory.load.hourly_kw, facts.load_kw])
    running_kw = np.diff(np.minimum(np.cumsum(size_kw), load_kw[:, None]), prepend=0.0)
    mean_kw = (running_kw @ kw_per_kw).mean() + np.mean([*memory.others.hourly_kw, facts.other_kw])
    month = int(local_time(np.array([facts.utc_s]), rate.timezone)[0][0])
    rate, paid_kw = looking_ahead(rate, month, float(mean_kw), memory.peaks_kw)
    return facts._replace(rate=rate, memory=memory._replace(peaks_kw=paid_kw))
