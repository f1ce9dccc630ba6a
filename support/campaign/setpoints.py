"""Judges the setpoints that the agent asks of the rooms."""

from coldshift_config.wiring.points import PointId

ROUNDING_K = 1e-6
HAND_BACK_PERIODS = 2


class Setpoints:
    def __init__(self, plant, sim, breach):
        self._sim, self._breach, self._period_s = sim, breach, plant.control.period_s
        self._rooms = {
            PointId("setpoint", room=room.name): room
            for room in plant.rooms
            if "setpoint" in room.points
        }
        self._held, self._handed_back_s = False, None

    def wrote(self, point, value):
        """Called just before each write lands."""
        self._see_take_over()
        if point.role == "in_control" and not value and self._held:
            self._handed_back_s = self._sim.time_s
        room = self._rooms.get(point)
        if room and not room.cold_c - ROUNDING_K <= value <= room.usual_c + ROUNDING_K:
            self._breach("setpoint", f"{point} = {value:.2f} is outside cold to usual")

    def look(self, unreachable, stopped=False):
        self._see_take_over()
        if self._held or "plc" in unreachable or self._handed_back_s is None:
            self._handed_back_s = None
        elif stopped or self._sim.time_s - self._handed_back_s > HAND_BACK_PERIODS * self._period_s:
            self._handed_back_s = None
            self._expect_usual("a hand-back")

    def _see_take_over(self):
        was_held, self._held = self._held, self._sim.agent_in_control
        if self._held and not was_held:
            self._expect_usual("a take-over")

    def _expect_usual(self, after):
        for point, room in self._rooms.items():
            if (asked_c := self._sim.read(point)) < room.usual_c - ROUNDING_K:
                self._breach("setpoint", f"{point} is left at {asked_c:.2f} after {after}")
