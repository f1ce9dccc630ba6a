"""Judges the head that the agent writes, and the suction target that it holds."""

ROUNDING_KPA = 1e-6


class Pressures:
    def __init__(self, plant, sim, breach):
        self._head, self._suction = plant.condenser, plant.suction
        self._sim, self._breach = sim, breach
        self._defrosted = False  # when the agent last read

    def wrote(self, point, kpa):
        if point.role == "discharge_setpoint":
            head, defrosts = self._head, self._defrosted and self._sim.defrosting
            least_kpa = (defrosts and head.defrost_floor_kpa) or head.floor_kpa
            self._expect("the head", kpa, least_kpa, head.ceiling_kpa)

    def cycled(self, decision):
        if decision and decision.suction_kpa is not None:
            target_kpa = self._suction.target_kpa
            most_kpa = self._suction.float_to_kpa or target_kpa
            self._expect("the suction target", decision.suction_kpa, target_kpa, most_kpa)

    def look(self):
        self._defrosted = self._sim.defrosting

    def _expect(self, what, kpa, least_kpa, most_kpa):
        if not least_kpa - ROUNDING_KPA <= kpa <= most_kpa + ROUNDING_KPA:
            limits = f"{least_kpa:.1f} to {most_kpa:.1f}"
            self._breach("pressure", f"{what} is {kpa:.1f} kPa, outside {limits}")
