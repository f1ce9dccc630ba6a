"""One compressor with its panel: motor, slide, anti-recycle timers and trip."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Compressor
from coldshift_simulators.physics.pressures import Build

_ROUNDING_S = 1e-6
_ON_ITS_CURVE = Build()
_SWITCHES_AT = 0.6  # of the way to the next step, so that it does not chatter half way
# An induction motor's current, in shares of its nameplate's.
_WORKING_AMPS, _MAGNETISING_AMPS, _LEAKAGE_AMPS = 0.88, 0.31, 0.165
_DRIVE_POWER_FACTOR = 0.96


class SimulatedPanel:
    """Follows `run` and `setpoint_pct`, from whichever master has the plant, as far as is safe."""

    def __init__(
        self,
        machine: Compressor,
        start_delay_s: float | None = None,
        stop_delay_s: float | None = None,
        build: Build = _ON_ITS_CURVE,
    ) -> None:
        self.name = machine.name
        self.machine = machine
        self.start_delay_s = (
            min(20.0, machine.slide_travel_s / 3) if start_delay_s is None else start_delay_s
        )
        self.stop_delay_s = (
            min(12.0, machine.slide_travel_s / 5) if stop_delay_s is None else stop_delay_s
        )
        self.least_kw, self.most_kw = machine.curve[0][0], machine.curve[-1][0]
        self.kw_per_kw = build.rated_kw_per_kw * machine.curve[-1][1] / self.most_kw
        self._build = build
        self._table = machine.slide_table
        self._inverse_table = [(kw, pct) for pct, kw in self._table or ()]

        self.run = False
        self.setpoint_pct = 0.0
        self.remote = False  # whether the agent is its master

        self.fails_to_start = False
        self.fails_to_stop = False
        self.slide_is_stuck = False
        self.limit_pct: float | None = None

        self.running = False
        self.tripped = False
        self.local = False
        self.slide_pct = 0.0
        self._wished_s = 0.0  # for how long another step has been asked for
        self.rated_cooling_kw = 0.0  # what its curve says
        self.cooling_kw = self.power_kw = 0.0  # the truth, at the usual pressures
        self.start_times_s: list[float] = []
        self.stop_times_s: list[float] = []
        self.held_s = 0.0  # how long anti-recycle has held back a wanted start
        self.clashes = 0  # how often load and unload were on together
        self._due_s: float | None = None
        self._coasts_until_s = -math.inf

    @property
    def available(self) -> bool:
        return not (self.tripped or self.local)

    @property
    def starts(self) -> int:
        return len(self.start_times_s)

    @property
    def limited(self) -> bool:
        if not self.running or self.limit_pct is None:
            return False
        return self.slide_pct >= self._highest_pct(self.limit_pct)

    def _highest_pct(self, limit_pct: float) -> float:
        allowed = [pct for pct in self.machine.steps_pct if pct <= limit_pct]
        return max(allowed, default=limit_pct)

    @property
    def unloaded_pct(self) -> float:
        return min(self.machine.steps_pct, default=0.0)

    def amps(self, power_kw: float) -> float:
        motor = self.machine.motor
        if not (motor.volts and motor.full_load_amps and power_kw > 0):
            return 0.0
        working = 1000 * power_kw / (math.sqrt(3) * motor.volts)
        if self.machine.has_drive:
            return working / _DRIVE_POWER_FACTOR
        loading = working / (_WORKING_AMPS * motor.full_load_amps)
        reactive = motor.full_load_amps * (_MAGNETISING_AMPS + _LEAKAGE_AMPS * loading**2)
        return math.hypot(working, reactive)

    def shows_running(self, now_s: float) -> bool:
        """The feedback, which outlasts a motor that was told to stop. A trip drops it at once."""
        return self.running or (now_s < self._coasts_until_s and not self.tripped)

    def anti_recycle_s(self, now_s: float) -> float:
        """How long the panel would still hold back a start."""
        free_s = self.stop_times_s[-1] + self.machine.min_off_s if self.stop_times_s else now_s
        if self.starts >= (limit := self.machine.max_starts_per_hour):
            free_s = max(free_s, self.start_times_s[-limit] + HOUR_S - self.start_delay_s)
        return max(free_s - now_s, 0.0)

    def may_start(self, now_s: float) -> bool:
        return self.anti_recycle_s(now_s) <= _ROUNDING_S

    def has_run_its_minimum(self, now_s: float) -> bool:
        return not self.start_times_s or now_s - self.start_times_s[-1] >= self.machine.min_run_s

    def slide_for(self, cooling_kw: float) -> float:
        if cooling_kw >= self.most_kw:
            return 100.0
        if cooling_kw <= self.least_kw:
            return 0.0
        if self._table:
            return _along(self._inverse_table, cooling_kw)
        return 100 * (cooling_kw - self.least_kw) / (self.most_kw - self.least_kw)

    def settle(self, cooling_kw: float) -> None:
        """Puts the machine to work as if it had been started long ago."""
        self.run = self.running = True
        self.setpoint_pct = self.slide_for(cooling_kw)
        self._place_slide(self.setpoint_pct)

    def trip(self, now_s: float) -> None:
        self.tripped = True
        self._stop(now_s)

    def step(self, now_s: float, step_s: float) -> None:
        if self.local or self.tripped:
            self._due_s = None
        elif not self.run and not (self.running and self.fails_to_stop):
            self._stop(now_s)
        elif not self.running:
            self._work_on_start(now_s, step_s)
        elif self.limit_pct is not None:
            self._move_slide(min(self.setpoint_pct, self._highest_pct(self.limit_pct)), step_s)
        elif self.slide_pct != self.setpoint_pct or self._wished_s:
            self._move_slide(self.setpoint_pct, step_s)

    def _move_slide(self, wanted_pct: float, step_s: float) -> None:
        if self.slide_is_stuck:
            return
        if self.machine.steps_pct:
            self._change_step(wanted_pct, step_s)
        else:
            travel_s = self.machine.slide_travel_s
            reach_pct = 100 * step_s / travel_s if travel_s else 100.0
            lowest_pct, highest_pct = self.slide_pct - reach_pct, self.slide_pct + reach_pct
            self._place_slide(min(max(wanted_pct, lowest_pct), highest_pct))

    def _change_step(self, wanted_pct: float, step_s: float) -> None:
        """One step at a time, after as long as a slide would take to get there."""
        now_pct, steps_pct = self.slide_pct, self.machine.steps_pct
        beyond = [pct for pct in steps_pct if (pct - now_pct) * (wanted_pct - now_pct) > 0]
        next_pct = min(beyond, key=lambda pct: abs(pct - now_pct), default=now_pct)
        gap_pct = abs(next_pct - now_pct)
        if not gap_pct or abs(wanted_pct - now_pct) < _SWITCHES_AT * gap_pct:
            self._wished_s = 0.0
            return
        self._wished_s += step_s
        if self._wished_s >= self.machine.slide_travel_s * gap_pct / 100:
            self._wished_s = 0.0
            self._place_slide(next_pct)

    def _work_on_start(self, now_s: float, step_s: float) -> None:
        if self.fails_to_start:
            self._due_s = None
            return
        if self._due_s is None:
            if not self.may_start(now_s):
                self.held_s += step_s
                return
            self._due_s = now_s + self.start_delay_s
        if now_s + step_s >= self._due_s - _ROUNDING_S:
            self.start_times_s.append(self._due_s)
            self._due_s = None
            self.running = True
            self._place_slide(0.0)

    def _stop(self, now_s: float) -> None:
        self._due_s = None
        if self.running:
            self.running = False
            self.stop_times_s.append(now_s)
            if not self.tripped:
                self._coasts_until_s = now_s + self.stop_delay_s - _ROUNDING_S
            self.slide_pct = self.rated_cooling_kw = self.cooling_kw = self.power_kw = 0.0

    def _place_slide(self, slide_pct: float) -> None:
        if steps_pct := self.machine.steps_pct:
            step = min(range(len(steps_pct)), key=lambda n: abs(steps_pct[n] - slide_pct))
            self.slide_pct = steps_pct[step]
            self.rated_cooling_kw, power_kw = self.machine.curve[step]
            self.cooling_kw = self._build.cooling * self.rated_cooling_kw
            self.power_kw = self._build.power * power_kw
            return
        if self._table:
            cooling_kw = _along(self._table, slide_pct)
        else:
            cooling_kw = self.least_kw + (self.most_kw - self.least_kw) * slide_pct / 100
        self.slide_pct = slide_pct
        self.rated_cooling_kw = cooling_kw
        build, share = self._build, slide_pct / 100
        if not self.machine.has_drive:  # cooling follows speed truly, as it does not a slide
            cooling_kw -= 4 * build.sag * share * (1 - share) * (self.most_kw - self.least_kw)
        self.cooling_kw = build.cooling * cooling_kw
        self.power_kw = build.power * _along(self.machine.curve, cooling_kw)


def _along(line: Sequence[tuple[float, float]], x: float) -> float:
    upper = bisect_left(line, (x,), 1, len(line) - 1)
    (left_x, left_y), (right_x, right_y) = line[upper - 1], line[upper]
    return left_y + (right_y - left_y) * ((x - left_x) / (right_x - left_x))
