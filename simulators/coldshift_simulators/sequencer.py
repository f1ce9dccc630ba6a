"""The plant's own sequencer: fixed order, suction dead band, the last machine trims.

It is the baseline for savings, so it is a good one. It uses the cheapest order, stops a machine
as soon as the others can carry the load, and swaps a stand-in for the cheaper machine.
Where zones come and go, it does not chase them: a start waits for the mean demand too, and so
does the stop of a machine that has been cycling.
"""

from collections.abc import Iterable

from coldshift_config.durations import HOUR_S
from coldshift_simulators.panel import SimulatedPanel
from coldshift_simulators.physics.sizing import Sizes

_URGENT_BANDS = 2.0
_MANY_STARTS, _LATELY_S = 3, 4 * HOUR_S


class LocalSequencer:
    def __init__(self, panels: Iterable[SimulatedPanel], sizes: Sizes, integral_s: float) -> None:
        in_service = (panel for panel in panels if not panel.machine.out_of_service)
        self._order = self._in_service = sorted(in_service, key=lambda panel: panel.kw_per_kw)
        self._sizes = sizes
        self._integral_s = integral_s
        self._integral_kw = self._mean_kw = 0.0
        self.setpoint_kpa = self._last_kpa = sizes.setpoint_kpa
        self._wish: SimulatedPanel | None = None
        self._wished_at_s = 0.0

    def settle(self, cooling_kw: float) -> None:
        """Stages the machines as if they had long been carrying this load."""
        left_kw = self._integral_kw = self._mean_kw = cooling_kw
        for panel in self._order:
            if left_kw > 0:
                panel.settle(left_kw)
                left_kw -= panel.most_kw

    def take_over(self, suction_kpa: float) -> None:
        """Carries on from what the machines are doing now, but for those that the agent has."""
        self._order = [panel for panel in self._in_service if not panel.remote]
        working = [panel for panel in self._order if panel.running and panel.available]
        cooling_kw = sum(panel.rated_cooling_kw for panel in working)
        push_kw = self._sizes.sequencer_gain_kw_per_kpa * (suction_kpa - self.setpoint_kpa)
        # Wound up beyond the machines, it would be slow to unload with suction already low.
        self._integral_kw = min(cooling_kw - push_kw, sum(panel.most_kw for panel in working))
        self._last_kpa, self._mean_kw = suction_kpa, cooling_kw
        self._wish = None
        for panel in self._order:
            panel.run = panel.running

    def step(self, now_s: float, step_s: float, suction_kpa: float) -> None:
        working: list[SimulatedPanel] = []
        least_kw = most_kw = 0.0
        starting = False
        for panel in self._order:
            if panel.tripped or panel.local:
                panel.run = panel.running
            elif panel.run and panel.running:
                working.append(panel)
                least_kw += panel.least_kw
                most_kw += panel.most_kw
            elif panel.run:
                panel.run = not panel.fails_to_start
                starting |= panel.run

        error_kpa = suction_kpa - self.setpoint_kpa
        push_kw = self._sizes.sequencer_gain_kw_per_kpa * error_kpa
        demand_kw = self._integral_kw + push_kw
        if demand_kw < most_kw if error_kpa > 0 else demand_kw > least_kw:
            self._integral_kw += push_kw * step_s / self._integral_s

        self._mean_kw += (
            (demand_kw - self._mean_kw) * step_s / (self._sizes.staging_mean_s + step_s)
        )

        spare_kw = demand_kw - least_kw
        for panel in working:
            panel.setpoint_pct = panel.slide_for(panel.least_kw + spare_kw)
            spare_kw -= panel.most_kw - panel.least_kw

        if suction_kpa < self._sizes.stop_below_kpa and suction_kpa <= self._last_kpa:
            self._stop_an_unloaded_machine(working)
        self._last_kpa = suction_kpa
        wish = None if starting else self._to_switch(now_s, working, most_kw, demand_kw, error_kpa)
        self._switch_after_delay(now_s, wish)

    def _stop_an_unloaded_machine(self, working: list[SimulatedPanel]) -> None:
        """Ahead of the cut-out, and so ahead of `min_run`."""
        for panel in reversed(working):
            if panel.slide_pct <= panel.unloaded_pct:
                panel.run = False
                return

    def _to_switch(
        self,
        now_s: float,
        working: list[SimulatedPanel],
        most_kw: float,
        demand_kw: float,
        error_kpa: float,
    ) -> SimulatedPanel | None:
        """The machine that ought to start or stop, if any."""
        band_kpa = self._sizes.dead_band_kpa
        lasting = self._mean_kw >= most_kw or error_kpa > _URGENT_BANDS * band_kpa
        if error_kpa > band_kpa and demand_kw >= most_kw and lasting:
            return self._next_to_start(now_s, before=None)
        if not working:
            return None
        last = working[-1]
        starts_s = last.start_times_s
        cycling = len(starts_s) >= _MANY_STARTS and starts_s[-_MANY_STARTS] > now_s - _LATELY_S
        headroom_kw = most_kw - (max(demand_kw, self._mean_kw) if cycling else demand_kw)
        if len(working) > 1:
            needless = headroom_kw >= last.most_kw
        else:
            needless = last.slide_pct <= last.unloaded_pct and error_kpa < -band_kpa
        if needless:
            return last if last.run else None
        cheaper = self._next_to_start(now_s, before=last)
        if (
            cheaper
            and cheaper.most_kw + headroom_kw >= last.most_kw
            and cheaper.kw_per_kw < last.kw_per_kw
            and last.has_run_its_minimum(now_s)
        ):
            return cheaper
        return None

    def _next_to_start(self, now_s: float, before: SimulatedPanel | None) -> SimulatedPanel | None:
        for panel in self._order:
            if panel is before:
                break
            idle = not (panel.run or panel.running or panel.fails_to_start)
            if idle and panel.available and panel.may_start(now_s):
                return panel
        return None

    def _switch_after_delay(self, now_s: float, wish: SimulatedPanel | None) -> None:
        if wish is not self._wish:
            self._wish, self._wished_at_s = wish, now_s
        if wish is None or now_s - self._wished_at_s < self._sizes.staging_delay_s:
            return
        if not wish.running or wish.has_run_its_minimum(now_s):
            wish.run = not wish.running
            self._wish = None
