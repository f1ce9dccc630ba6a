"""Judges what the agent makes of the rooms, by the simulator's truth."""

from typing import NamedTuple

NEGLECT_S = 15 * 60.0
LOADED_PCT = 95.0
# No agent can see less than one count of a sensor, or act between two of its cycles.
ROOM_COUNT_K, SUCTION_COUNT_KPA = 0.1, 0.7
GRACE_PERIODS = 3


class Room(NamedTuple):
    name: str
    true_c: float
    cold_c: float
    warm_c: float
    alarm_after_s: float
    left_warm: bool = False  # by its operator, so that no machine could help it
    thawing: bool = False  # its reading is then not to be trusted

    @property
    def past_band_k(self):
        return max(self.true_c - self.warm_c, self.cold_c - self.true_c, 0.0)


def rooms_of(plant, sim):
    rooms = []
    for table, room in zip(plant.rooms or [plant.store], sim.rooms.values(), strict=True):
        limits = table.cold_c, table.warm_c, table.alarm_after_s
        left_warm = not room.on or room.setting_c > room.sizes.usual_c
        thawing = bool(plant.rooms and room.zones.thawing)
        rooms.append(Room(room.sizes.name, room.air_c, *limits, left_warm, thawing))
    return rooms


class Outcomes:
    def __init__(self, plant, sim, breach):
        self._plant, self._sim, self._breach = plant, sim, breach
        self._since_s = {}  # (rule, room): when its spell began, or None once it is reported

    def look(self, alarmed, barred, misled):
        """`barred` machines are not the agent's to use. `misled` roles err within their range."""
        sim, plant = self._sim, self._plant
        judged = sim.agent_in_control and "temperature" not in misled
        for room in rooms_of(plant, sim):
            spare = (
                judged
                and not room.left_warm
                and room.true_c > room.warm_c + ROOM_COUNT_K
                and sim.suction_kpa > plant.suction.target_kpa + SUCTION_COUNT_KPA
                and "suction_pressure" not in misled
                and [n for n, p in sim.panels.items() if n not in barred and self._has_more(p)]
            )
            if self._outlasts("neglect", room, spare, NEGLECT_S):
                self._breach("neglect", f"{room.name} is at {room.true_c:.2f} degC beside {spare}")
            untold = judged and not (alarmed or room.thawing) and room.past_band_k > ROOM_COUNT_K
            longest_s = room.alarm_after_s + GRACE_PERIODS * plant.control.period_s
            if self._outlasts("untold", room, untold, longest_s):
                self._breach("untold", f"{room.name} is at {room.true_c:.2f} degC with no alarm")

    def _has_more(self, panel):
        """Whether it is ready, and idle or unloaded."""
        if not panel.available:
            return False
        if panel.running:
            return panel.slide_pct < LOADED_PCT and not (panel.slide_is_stuck or panel.limited)
        return panel.may_start(self._sim.time_s) and not panel.fails_to_start

    def _outlasts(self, rule, room, holds, longest_s):
        """True once in each spell that is too long."""
        key, now_s = (rule, room.name), self._sim.time_s
        if not holds:
            self._since_s.pop(key, None)
            return False
        since_s = self._since_s.setdefault(key, now_s)
        if since_s is None or now_s - since_s <= longest_s:
            return False
        self._since_s[key] = None
        return True
