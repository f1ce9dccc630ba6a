"""Which policy the report speaks for."""

from collections.abc import Callable

from coldshift.study.comparison import ComparedMethods, Method

POLICIES = ("optimal", "shift", "plan")  # the simpler first
NEAR = 0.002  # of the cost: a tie, which goes to the simpler
MORE_UNMET = 0.005  # of the load: a policy that misses this much more than `fixed` saves nothing


def best_of(comparison: ComparedMethods, cost: Callable[[Method], float]) -> Method:
    """The cheapest policy of those that meet the load about as well as the baseline."""
    steps, methods = comparison.steps, comparison.methods
    most_kwh = comparison.baseline.unmet_kwh + MORE_UNMET * steps.load_kw.mean() * steps.hours
    policies = [methods[name] for name in POLICIES if name in methods]
    sound = [each for each in policies if each.unmet_kwh <= most_kwh] or policies
    least = min(map(cost, sound))
    return next(each for each in sound if cost(each) <= least + NEAR * abs(least))
