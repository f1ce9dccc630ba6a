"""The control step on the simulator, built from a plant file and driven by its history."""

from coldshift.closed_loop.days import Observed
from coldshift.closed_loop.estimate import can_expect, expected, simulated_s, with_expected

__all__ = ["Observed", "can_expect", "expected", "simulated_s", "with_expected"]
