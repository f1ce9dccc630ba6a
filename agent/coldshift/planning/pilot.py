"""Between the planner and the control step: when to plan, and what to ask of each cycle.

Each cycle calls `observe`, and then `target`. Whoever runs the planner takes the facts from `due`,
and answers with `adopt` or `fail`, at once or some cycles later.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

from coldshift.arrays import Floats
from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Target
from coldshift.control.observe.load_history import LoadHistory, repeated
from coldshift.planning.forecast import KEPT_HOURS
from coldshift.planning.horizon import charges_at
from coldshift.planning.memory import PlannerMemory, with_loads, with_past, with_power
from coldshift.planning.site_meter import SiteMeter
from coldshift.planning.terms import Facts, Plan
from coldshift.tariff.rate import Rate
from coldshift_config.durations import HOUR_S, QUARTER_S

GRACE_S = 300.0  # a plan is followed this long past its first slot, while the next is made
RETRY_S = 300.0
LATE = "no plan was ready in time"


class Seen(NamedTuple):
    utc_s: float
    load_kw: float | None
    level_kwh: float  # above the aim just inside `warm`
    order: tuple[int, ...]  # the usable machines
    compressors_kw: float  # by their curves, since the last cycle
    site_kw: float | None = None
    air_lead_h: float = 0.0
    room_kwh: float | None = None  # where it is learnt


class Pilot:
    def __init__(
        self,
        model: Model,
        rate: Rate,
        memory: PlannerMemory | None = None,
        *,
        metered: bool = False,
        last_peak_kw: float = 0.0,
    ) -> None:
        self.rate, self.memory = rate, memory or PlannerMemory()
        self.plan: Plan | None = None
        self.problem = ""  # why there is no plan to follow
        self.meter = SiteMeter(self.memory) if metered else None
        self.past: tuple[Floats, Floats] | None = None  # a file's times and loads, to be taken in
        self._stated_peak_kw = last_peak_kw
        self._seen: Seen | None = None
        self._asked: Facts | None = None
        self._before_leap: PlannerMemory | None = None
        self._first_s = math.inf
        self._grace_s = max(GRACE_S, 3 * model.period_s)
        self._lead_s = model.period_s + model.ramp_s
        self._min_run_s = max(machine.min_run_s for machine in model.machines)
        self._edges_s: list[float] = []
        self._caps_kw: list[float] = []
        self._others_kw: list[float] = []

    def observe(self, seen: Seen) -> None:
        self._seen = seen
        billed_kw = seen.compressors_kw
        if self.meter:
            billed_kw = self.meter.take(seen.utc_s, seen.site_kw, seen.compressors_kw)
        self.memory = with_power(self.memory, self.rate, seen.utc_s, billed_kw, self._grace_s)
        if seen.load_kw is not None:
            self._first_s = min(self._first_s, seen.utc_s)
            self._follow_clock(int(seen.utc_s // HOUR_S))
            self.memory = with_loads(self.memory, seen.utc_s, seen.load_kw, self._other_kw)

    def observe_more(self, utc_s: float, count: int, load_kw: float, power_kw: float) -> None:
        """A replay's further cycles in the same quarter hour, with one load and this mean power."""
        memory = with_power(self.memory, self.rate, utc_s, power_kw, QUARTER_S)
        self.memory = memory._replace(
            load=repeated(memory.load, load_kw, count), others=repeated(memory.others, 0.0, count)
        )

    def peak_kw(self, utc_s: float) -> float:
        """What the higher of this month's and last month's peak leaves the compressors.

        It is the least among the charges that apply within a minimum run from now.
        """
        peaks_kw, peak_kw = self.memory.peaks_kw, math.inf
        last_s = utc_s + self._lead_s + self._min_run_s
        for quarter in range(int(utc_s // QUARTER_S), int(last_s // QUARTER_S) + 1):
            month, names = charges_at(self.rate, quarter * QUARTER_S)
            for name in names:
                last_kw = peaks_kw.get((month - 1, name))
                if last_kw is None:
                    seen_last = any(each == month - 1 for each, _ in peaks_kw)
                    last_kw = 0.0 if seen_last else self._last_peak_kw
                peak_kw = min(peak_kw, max(peaks_kw.get((month, name), 0.0), last_kw))
        return max(peak_kw - self._other_kw, 0.0)

    def due(self) -> Facts | None:
        """The facts for a new plan, if it is time for one."""
        seen, plan = self._seen, self.plan
        if not seen or seen.load_kw is None or (self._asked and self._stands(self._asked, seen)):
            return None
        if self.past:
            self.memory, self.past = with_past(self.memory, *self.past), None
        caps = plan.caps if plan and self._asked and self._asked.rate is self.rate else None
        self._asked = Facts(
            rate=self.rate,
            utc_s=seen.utc_s,
            memory=self.memory,
            load_kw=seen.load_kw,
            other_kw=self._other_kw,
            level_kwh=seen.level_kwh,
            air_lead_h=seen.air_lead_h,
            order=seen.order,
            caps=caps,
            room_kwh=seen.room_kwh,
            last_peak_kw=self._last_peak_kw,
        )
        return self._asked

    def adopt(self, plan: Plan) -> None:
        self.plan, self.problem = plan, ""
        self._edges_s, self._caps_kw = plan.edges_s.tolist(), plan.site_cap_kw.tolist()
        self._others_kw = plan.other_kw.tolist()

    def fail(self, why: str) -> None:
        self.plan, self.problem = None, why

    def target(self, utc_s: float) -> Target | None:
        """None means `shift`, and `problem` says why."""
        plan, edges_s = self.plan, self._edges_s
        if plan and not -self._grace_s < utc_s - edges_s[0] < self._span_s + self._grace_s:
            self.fail(LATE)
        elif plan:
            return Target(
                made_s=edges_s[0],
                left_h=max(edges_s[1] - utc_s, 0.0) / HOUR_S,
                kw_per_kw=plan.kw_per_kw,
                fill_kwh=plan.fill_kwh,
                cap_kw=self._cap_kw(utc_s, self._lead_s),
                start_cap_kw=self._cap_kw(utc_s, self._lead_s + self._min_run_s),
                keep_kwh=plan.keep_kwh,
            )
        elif not self.problem and utc_s - self._first_s < self._grace_s:
            return self._holding_target(utc_s)
        self.problem = self.problem or LATE
        return None

    @property
    def _other_kw(self) -> float:
        return self.meter.other_kw if self.meter else 0.0

    @property
    def _last_peak_kw(self) -> float:
        """A bill's peak is the whole site's, and those that are kept leave out `other_load`."""
        return max(self._stated_peak_kw - self.rate.other_kw, 0.0)

    @property
    def _span_s(self) -> float:
        return self._edges_s[1] - self._edges_s[0]

    def _follow_clock(self, hour: int) -> None:
        """A leap of the clock spoils the load history, so that is kept until the clock is back."""

        def goes_on(past: LoadHistory) -> bool:
            return -1 <= hour - past.hour <= KEPT_HOURS

        memory, before = self.memory, self._before_leap
        if before and goes_on(before.load):
            if abs(hour - memory.load.hour) > 1:
                self.memory = memory._replace(load=before.load, others=before.others)
            self._before_leap = None
        elif memory.load.samples and not goes_on(memory.load):
            self._before_leap = before or memory

    def _stands(self, asked: Facts, seen: Seen) -> bool:
        """Whether the answer to the last facts still holds."""
        if asked.rate is not self.rate or asked.order != seen.order or seen.utc_s < asked.utc_s:
            return False
        if self.plan is None:
            return seen.utc_s // RETRY_S == asked.utc_s // RETRY_S
        if seen.utc_s >= self._edges_s[1]:
            return False
        # Once for each quarter hour that sets a peak which was not planned.
        peaks_kw = self.memory.peaks_kw
        return peaks_kw is asked.memory.peaks_kw or not self.plan.caps.broken_by(self.memory)

    def _cap_kw(self, utc_s: float, within_s: float) -> float:
        """The lowest cap on the compressors, from now until then."""
        last = len(self._caps_kw) - 1
        now = min(max(bisect_right(self._edges_s, utc_s) - 1, 0), last)
        cap_kw = self._caps_kw[now]
        if self.meter:
            cap_kw = self.meter.left_kw(cap_kw, self.memory, self.rate)
        for slot in range(now + 1, last + 1):
            if self._edges_s[slot] >= utc_s + within_s:
                break
            cap_kw = min(cap_kw, self._caps_kw[slot] - self._others_kw[slot])
        return max(cap_kw, 0.0)

    def _holding_target(self, utc_s: float) -> Target:
        """Until the first plan, the store stays as it is, and the month's peaks stand."""
        peaks_kw = self.memory.peaks_kw
        month, names = charges_at(self.rate, utc_s)
        caps_kw = [peaks_kw.get((month, name), self._last_peak_kw or math.inf) for name in names]
        cap_kw = max(min(caps_kw, default=math.inf) - self._other_kw, 0.0)
        level_kwh = max(self._seen.level_kwh, 0.0) if self._seen else 0.0
        return Target(0.0, 1.0, (1.0,), (level_kwh,), cap_kw, cap_kw)
