"""How long to load or unload, to bring a slide to its target without hunting. No I/O."""

from typing import NamedTuple

from coldshift_config.schema.plant import Compressor

_FASTEST = 4.0  # times the stated speed: a greater jump is the sensor's, not the slide's
_END_SLACK_PCT = 5.0  # a slide at its end stop may read this far from 0 or 100 %


class Nudge(NamedTuple):
    loading: bool
    seconds: float
    from_pct: float


class Stepper:
    def __init__(self, machine: Compressor) -> None:
        self._shortest_s, self._longest_s = machine.shortest_pulse_s, machine.longest_pulse_s
        self._stated_pct_per_s = 100 / max(machine.slide_travel_s, self._shortest_s, 0.001)
        self._pct_per_s = self._stated_pct_per_s
        self._last: Nudge | None = None
        self._home: tuple[float, float] | None = None  # an end, and how far off it read there

    @property
    def dead_band_pct(self) -> float:
        """The shortest pulse moves the slide this far, so a finer aim would hunt."""
        return self._shortest_s * self._pct_per_s

    def forget(self) -> None:
        """The last nudge did not run its course, so it says nothing about the slide."""
        self._last = None

    def next_nudge(self, target_pct: float, slide_pct: float) -> Nudge | None:
        """Takes a reading made after the last nudge ended."""
        stalled = self._learn(slide_pct, target_pct)
        error_pct = target_pct - slide_pct
        seconds = abs(error_pct) / self._pct_per_s
        if 0 < target_pct < 100:
            self._home = None
            if abs(error_pct) <= self.dead_band_pct:
                return None
        elif self._is_home(target_pct, slide_pct, stalled=stalled):
            return None
        else:
            seconds += self._shortest_s  # into the end stop, where it cannot overshoot
        seconds = min(max(seconds, self._shortest_s), self._longest_s)
        self._last = Nudge(error_pct > 0, seconds, slide_pct)
        return self._last

    def _learn(self, slide_pct: float, target_pct: float) -> bool:
        """Notes a slide that is faster than stated. True if it was pushed this way in vain."""
        last, self._last = self._last, None
        if last is None:
            return False
        moved_pct = slide_pct - last.from_pct if last.loading else last.from_pct - slide_pct
        stated = self._stated_pct_per_s
        if 0 < slide_pct < 100:
            self._pct_per_s = min(max(moved_pct / last.seconds, stated), _FASTEST * stated)
        same_way = last.loading == (target_pct > slide_pct)
        return same_way and moved_pct < stated * self._shortest_s / 10

    def _is_home(self, end_pct: float, slide_pct: float, *, stalled: bool) -> bool:
        gap_pct = max(end_pct - slide_pct if end_pct else slide_pct, 0.0)
        if gap_pct == 0 or (stalled and gap_pct <= _END_SLACK_PCT):
            self._home = end_pct, gap_pct
        elif self._home and (
            self._home[0] != end_pct or gap_pct > self._home[1] + self.dead_band_pct
        ):
            self._home = None
        return self._home is not None
