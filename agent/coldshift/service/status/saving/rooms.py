"""What rooms below `usual` cost: more fans, and more heat."""

from typing import NamedTuple

from coldshift.control.model.signals import Snapshot
from coldshift_config.refrigerants import saturation_c
from coldshift_config.schema.plant import Plant
from coldshift_config.schema.upkeep import COILS_IN_USE, LEAK_PER_K, LEAST_APPROACH_K


class Upkeep(NamedTuple):
    fans_kw: float = 0.0  # the evaporators'
    usual_fans_kw: float = 0.0  # for the same cooling, at `usual` and at the suction target
    leak_kw: float = 0.0  # beyond the usual
    lift_fans_kw: float = 0.0  # what a floated target adds to the usual fans


class RoomCosts:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._air_c = [room.usual_c for room in plant.rooms]  # as last believed

    def at(
        self,
        snapshot: Snapshot,
        cooling_kw: float,
        load_kw: float,
        floated_kpa: float | None = None,
    ) -> Upkeep:
        """A coil's cooling goes by how far the air stands above the boiling refrigerant."""
        rooms = self._plant.rooms
        fans_kw = usual_fans_kw = lift_fans_kw = below_k = 0.0
        coils_pct = snapshot.coils_pct or (None,) * len(rooms)
        for index, room in enumerate(rooms):
            if (now_c := snapshot.temperatures_c[index]) is not None:
                self._air_c[index] = now_c
            air_c = self._air_c[index]
            below_k += (room.usual_c - air_c) * room.stores / len(rooms)
            in_use = usual = 1.0
            if room.fans_cycle:
                yields = self._yield(air_c, room.usual_c, snapshot.suction_kpa)
                if (pct := coils_pct[index]) is None:
                    pct = 100 * COILS_IN_USE * (cooling_kw / load_kw if load_kw else 0.0) / yields
                in_use = min(max(pct / 100, 0.0), 1.0)
                usual = in_use * yields
                if floated_kpa:
                    more = 1 / self._yield(room.usual_c, room.usual_c, floated_kpa) - 1
                    lift_fans_kw += (room.fans_kw or 0.0) * usual * more
            fans_kw += (room.fans_kw or 0.0) * in_use
            usual_fans_kw += (room.fans_kw or 0.0) * usual
        return Upkeep(fans_kw, usual_fans_kw, LEAK_PER_K * load_kw * below_k, lift_fans_kw)

    def _yield(self, air_c: float, usual_c: float, suction_kpa: float | None) -> float:
        if not (suction := self._plant.suction):
            return 1.0
        now_k, usual_k = (
            max(c - saturation_c(self._plant.site.refrigerant, kpa), LEAST_APPROACH_K)
            for c, kpa in (
                (air_c, suction_kpa or suction.target_kpa),
                (usual_c, suction.target_kpa),
            )
        )
        return now_k / usual_k


def approach_k(plant: Plant, seen: Snapshot) -> float | None:
    """Of the condensing refrigerant to the wet bulb."""
    if not seen.discharge_kpa or seen.wet_bulb_c is None:
        return None
    return saturation_c(plant.site.refrigerant, seen.discharge_kpa) - seen.wet_bulb_c
