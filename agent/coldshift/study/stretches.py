"""The control step through a history, passing over the steps in which it would change nothing.

An hourly load stands still for sixty steps. Meanwhile the store's level and the timers each move
one way. So a later step that leaves all as it is vouches for those before it, and the first that
does not is found by halving.
"""

import math
import sys
from array import array
from collections.abc import Callable

import numpy as np

from coldshift.control.ideal import rested_state, step_ideal
from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Snapshot, Target
from coldshift.control.observe.load_history import repeated
from coldshift.control.observe.machines.states import RESTING
from coldshift.control.observe.picture import Picture
from coldshift.control.observe.store_filter import StoreFilter
from coldshift.control.step import State
from coldshift.readers.series import Steps
from coldshift_config.durations import HOUR_S

Asks = Callable[[float], tuple[Target | None, float]]  # the target and the peak, at a time


def stretch_edges(steps: Steps, longest_s: float) -> list[int]:
    """Where the load changes, a gap lies or the clock passes a multiple of `longest_s`."""
    cuts = np.diff(steps.load_kw) != 0
    cuts |= np.diff(steps.times_s) > 1.5 * steps.step_s
    cuts |= np.diff(steps.times_s // longest_s) != 0
    return [0, *(np.flatnonzero(cuts) + 1).tolist(), len(steps.load_kw)]


class IdealRun:
    """Ideal machines and their store, with a row for each step so far."""

    def __init__(self, model: Model, asks: Asks | None) -> None:
        self.coolings_kw, self.powers_kw, self.levels_kwh = array("d"), array("d"), array("d")
        self.stored_kwh, self._settled = 0.0, False
        self._model, self._asks, self._state = model, asks, rested_state(model, 0.0)
        self._available = [True] * len(model.machines)
        self._loss_per_h = model.store.loss_per_h if model.store else 0.0
        self._penalised = bool(model.store and model.store.cold_penalty)

    def through(self, utc_s: float, load_kw: float, count: int) -> None:
        """A stretch of steps with one load."""
        period_s, done = self._model.period_s, 0
        _, _, found, history, _ = self._state.picture
        settled = self._settled and (load_kw, utc_s // HOUR_S) == (found.load_kw, history.hour)
        changes_by = count  # the first step that is known to change something
        changed = None  # and the state that it leaves
        while done < count:
            left = changes_by - done
            skipped = 0
            if settled and left > 1:
                skipped = min(left - 1 if changes_by == count else left // 2, self._rests_for())
            before = self._state
            levels_kwh = self._levels_kwh(load_kw, skipped) if skipped else []
            state = (
                changed
                if changed and not left
                else self._step(utc_s + done * period_s, load_kw, levels_kwh)
            )
            same = count > 1 and _same(before, state)
            if skipped and not same:
                changes_by, changed = done + skipped, state
                continue
            self._state, settled = state, same
            self._record(load_kw, levels_kwh)
            done += skipped + 1
            if done > changes_by or not same:
                changes_by = count
        self._settled = settled

    def unsettle(self) -> None:
        """What is asked has changed, so the next step is not passed over."""
        self._settled = False

    def _step(self, utc_s: float, load_kw: float, skipped_kwh: list[float]) -> State:
        """The state after the step that follows those."""
        model, skipped = self._model, len(skipped_kwh)
        past = self._after(skipped_kwh, load_kw) if skipped else self._state
        utc_s += skipped * model.period_s
        target, peak_kw = self._asks(utc_s) if self._asks else (None, math.inf)
        # Timers and the store stand still through a gap that is left out.
        time_s = (len(self.powers_kw) + skipped) * model.period_s
        return step_ideal(model, past, time_s, utc_s, load_kw, self._available, target, peak_kw)[0]

    def _rests_for(self) -> int:
        """How many steps to pass over, to come to the last of a rest. Its end needs no search."""
        records, period_s = self._state.picture.fleet.records, self._model.period_s
        ends_s = [record.free_s for record in records if record.phase is RESTING]
        if not ends_s:
            return sys.maxsize
        return max(math.ceil(min(ends_s) / period_s) - len(self.powers_kw) - 1, 0)

    def _levels_kwh(self, load_kw: float, count: int) -> list[float]:
        """At the end of each of the next steps, under the commands that stand."""
        surplus_kw = sum([each.cooling_kw for each in self._state.fleet.commands]) - load_kw
        kwh, loss, step_h = self.stored_kwh, self._loss_per_h, self._model.period_s / HOUR_S
        return [
            kwh := kwh + (surplus_kw - (loss * kwh if kwh > 0 else 0.0)) * step_h
            for _ in range(count)
        ]

    def _after(self, levels_kwh: list[float], load_kw: float) -> State:
        """The state that those steps leave, if they change no command."""
        state, count = self._state, len(levels_kwh)
        snapshot, fleet, found, history, findings = state.picture
        elapsed_s = count * self._model.period_s
        snapshot = Snapshot(snapshot.time_s + elapsed_s, *snapshot[1:])
        pairs = zip(fleet.run_s, fleet.commands, strict=True)
        fleet = fleet._replace(run_s=tuple([s + elapsed_s * told.run for s, told in pairs]))
        if self._model.store:
            opening_kwh = levels_kwh[-2] if count > 1 else self.stored_kwh
            found = found._replace(store=StoreFilter(opening_kwh))
        history = repeated(history, load_kw, count)
        return State(Picture(snapshot, fleet, found, history, findings), *state[1:])

    def _record(self, load_kw: float, skipped_kwh: list[float]) -> None:
        """The steps that were passed over, and the one after them."""
        cooling_kw = [command.cooling_kw for command in self._state.fleet.commands]
        power_kw, kwh = self._model.power_kw, self.stored_kwh
        if skipped_kwh:
            if self._penalised:
                self.powers_kw.extend([power_kw(cooling_kw, at) for at in (kwh, *skipped_kwh[:-1])])
            else:
                self.powers_kw += self.powers_kw[-1:] * len(skipped_kwh)
            self.levels_kwh.fromlist(skipped_kwh)
            kwh = skipped_kwh[-1]
        self.powers_kw.append(power_kw(cooling_kw, kwh))
        surplus_kw = sum(cooling_kw) - load_kw - self._loss_per_h * max(kwh, 0.0)
        self.stored_kwh = kwh + surplus_kw * (self._model.period_s / HOUR_S)
        self.levels_kwh.append(self.stored_kwh)
        self.coolings_kw += array("d", cooling_kw) * (len(skipped_kwh) + 1)


def _same(before: State, after: State) -> bool:
    was, now = before.picture.fleet, after.picture.fleet
    return (
        before.aims_kw == after.aims_kw
        and was.commands == now.commands
        and was.records == now.records
        and before.memory == after.memory
    )
