"""Saves the control state whenever a timer has changed, and finds it again."""

import math
from collections.abc import Callable

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.step import State
from coldshift.service.clock import Clock
from coldshift.service.journal import Journal
from coldshift.service.saved_state.timers import Saved, from_saved, saved_at_s, to_saved
from coldshift.service.saved_state.troubles import may_hold
from coldshift_config.durations import HOUR_S
from coldshift_drivers.panels.fleet import Panels

SAVE_EVERY_S = 60.0
# While a start or a stop is under way, a restart must be able to tell how short it was.
SAVE_UNDER_WAY_S = 2.0


class Saver:
    """`also_saved` gives further keys, which are saved with the control state."""

    def __init__(
        self,
        model: Model,
        clock: Clock,
        journal: Journal | None,
        also_saved: Callable[[], Saved] = dict,
        panels: Panels | None = None,
    ) -> None:
        self._also_saved, self._panels = also_saved, panels
        self._model, self._clock, self._journal = model, clock, journal
        self._written: tuple[object, ...] = ()
        self._written_s = -math.inf
        self._unreadable_until_s = -math.inf

    @property
    def alarms(self) -> list[Alarm]:
        if self._journal and self._journal.problem:
            return [Alarm("journal", self._journal.problem)]
        if self._clock.now() < self._unreadable_until_s:
            return [Alarm("journal", "the saved state made no sense, so every timer began anew")]
        return []

    def restored(self, saved: Saved | None) -> State | None:
        try:
            if self._panels and saved and "panels" in saved:
                elapsed_s = self._clock.now() - saved_at_s(saved, self._clock)
                self._panels.restore(saved["panels"], elapsed_s)
            return None if saved is None else from_saved(self._model, saved, self._clock)
        except (KeyError, TypeError, ValueError, AttributeError):
            # With no saved state every timer begins anew, which keeps every limit.
            self._unreadable_until_s = self._clock.now() + HOUR_S
            return None

    def saved(self, state: State) -> Saved:
        promises = {"panels": self._panels.saved()} if self._panels else {}
        return self._also_saved() | promises | to_saved(self._model, state, self._clock)

    def save(self, state: State, *, force: bool = False) -> None:
        """On disk when it returns, unless the journal has a problem."""
        if not self._journal:
            return
        records, tenure = state.fleet.records, state.tenure
        timers = [(record.phase.shown, record.starts_s) for record in records]
        telling = (
            timers,
            state.picture.findings.trips,
            may_hold(tenure),
            tenure.has_plant,
            tenure.strikes,
            self._panels and (self._panels.silenced, self._panels.owed),
        )
        every_s = SAVE_UNDER_WAY_S if any(each.under_way for each in records) else SAVE_EVERY_S
        if force or telling != self._written or self._clock.now() - self._written_s >= every_s:
            self._journal.save_state(self.saved(state))
            self._written, self._written_s = telling, self._clock.now()
