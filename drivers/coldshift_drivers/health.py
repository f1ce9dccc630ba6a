"""Whether a device answers, and when to try it again if it does not."""

from collections.abc import Callable

_LONGEST_WAIT_PERIODS = 4
_LONGEST_WAIT_S = 30.0


class Health:
    """Tries again at once after one failure, then ever more slowly up to a cap. Never gives up."""

    def __init__(self, period_s: float, now: Callable[[], float]) -> None:
        self.problem = ""
        self.failed_at_s = 0.0
        self._wait_s = 0.0
        self._period_s = period_s
        self._now = now

    @property
    def due(self) -> bool:
        return not self.problem or self._now() >= self.failed_at_s + self._wait_s

    def fail(self, problem: str, *, least_wait_s: float = 0.0) -> None:
        if self.problem:
            longest_s = min(_LONGEST_WAIT_PERIODS * self._period_s, _LONGEST_WAIT_S)
            self._wait_s = min(max(2 * self._wait_s, self._period_s), longest_s)
        self._wait_s = max(self._wait_s, least_wait_s)
        self.problem = problem
        self.failed_at_s = self._now()

    def recover(self) -> None:
        self.problem = ""
        self.failed_at_s = self._wait_s = 0.0
