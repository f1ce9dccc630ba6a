"""Holds the control state, and saves it whenever a timer has changed."""

import math
from collections.abc import Callable

from coldshift.control.authority.table import SHADOW, WATCHING
from coldshift.control.authority.tenure import Tenure
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import Decision, Snapshot
from coldshift.control.step import State, first_state, step
from coldshift.service.clock import Clock
from coldshift.service.journal import Journal
from coldshift.service.saved_state.timers import Saved, from_saved, to_saved

SAVE_EVERY_S = 60.0


class Saver:
    """`also_saved` gives further keys, which are saved with the control state."""

    def __init__(
        self,
        model: Model,
        clock: Clock,
        journal: Journal | None,
        saved: Saved | None,
        also_saved: Callable[[], Saved] = dict,
    ) -> None:
        self._also_saved = also_saved
        self._model, self._clock, self._journal = model, clock, journal
        self.state: State | None = None
        self.tenure = Tenure()
        self.was_in_control = False  # whether an earlier agent left without handing back
        self._written: tuple[object, ...] = ()
        self._written_s = -math.inf
        self._unreadable_until_s = -math.inf
        if saved is not None:
            try:
                self.state = from_saved(model, saved, clock)
                self.was_in_control = bool(saved["in_control"])
            except (KeyError, TypeError, ValueError, AttributeError):
                # With no saved state every timer begins anew, which keeps every limit.
                self._unreadable_until_s = clock.now() + 3600

    @property
    def alarms(self) -> list[Alarm]:
        if self._journal and self._journal.problem:
            return [Alarm("journal", self._journal.problem)]
        if self._clock.now() < self._unreadable_until_s:
            return [Alarm("journal", "the saved state made no sense, so every timer began anew")]
        return []

    @property
    def _in_control(self) -> bool:
        return self.tenure.authority not in (WATCHING, SHADOW)

    def step(self, snapshot: Snapshot) -> tuple[State, Decision]:
        self.state, decision = step(self._model, self.current(snapshot), snapshot)
        self.tenure = self.state.tenure
        return self.state, decision

    def current(self, snapshot: Snapshot) -> State:
        return (self.state or first_state(self._model, snapshot))._replace(tenure=self.tenure)

    def saved(self) -> Saved | None:
        return self.state and self._as_saved(self.state)

    def save(self, *, force: bool = False) -> None:
        """On disk when it returns, unless the journal has a problem."""
        if not (self._journal and self.state):
            return
        timers = [(record.phase.shown, record.starts_s) for record in self.state.fleet.records]
        telling = (timers, self.state.trips, self._in_control)
        if force or telling != self._written or self._clock.now() - self._written_s >= SAVE_EVERY_S:
            self._journal.save_state(self._as_saved(self.state))
            self._written, self._written_s = telling, self._clock.now()

    def _as_saved(self, state: State) -> Saved:
        return self._also_saved() | to_saved(
            self._model, state, self._clock, in_control=self._in_control
        )
