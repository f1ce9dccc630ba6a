"""How far the rooms can be cooled, and what it costs to keep them there."""

from collections.abc import Sequence
from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.observe.rooms import RoomHabit
from coldshift.control.policies.stages import Stage
from coldshift_config.refrigerants import saturation_c
from coldshift_config.schema.plant import Suction
from coldshift_config.schema.upkeep import COILS_IN_USE, LEAK_PER_K, LEAST_APPROACH_K, UNSTATED_FANS

LIFT_GAIN = 0.85  # more cooling for the same power, as a share of the rise in suction pressure


class Reach(NamedTuple):
    limits_c: tuple[tuple[float, float], ...]  # each room's `usual`, and its lowest setpoint
    range_k: float  # between those, as a mean by the rooms' sizes
    below_k: float  # how far the rooms are below `usual`, likewise
    room_kwh: float  # what that range holds, by the stated or guessed capacities

    def setpoints_c(self, depth: float) -> tuple[float, ...]:
        return tuple([usual_c - depth * (usual_c - floor_c) for usual_c, floor_c in self.limits_c])


def reach_of(
    model: Model, habits: Sequence[RoomHabit], temperatures_c: Sequence[float | None]
) -> Reach:
    limits_c, size, range_k, read, below_k = [], 0.0, 0.0, 0.0, 0.0
    for room, habit, now_c in zip(model.rooms, habits, temperatures_c, strict=True):
        floor_c = habit.floor_c(room)
        usual_c = floor_c if room.usual_c is None else room.usual_c
        limits_c.append((usual_c, floor_c))
        if floor_c < usual_c:
            size, range_k = size + room.kwh_per_k, range_k + room.kwh_per_k * (usual_c - floor_c)
            if now_c is not None:
                read, below_k = read + room.kwh_per_k, below_k + room.kwh_per_k * (usual_c - now_c)
    return Reach(tuple(limits_c), size and range_k / size, read and below_k / read, range_k)


def upkeep_kw(
    model: Model,
    limits: Suction | None,
    stage: Stage,
    load_kw: float,
    colder_k: float,
    lifted: float = 0.0,
) -> float:
    """Colder air needs more coil and more fans for the same cooling, and draws more heat in.

    So does suction that is `lifted` by a share of its target, but that helps the compressors.
    """
    if not limits:
        return 0.0
    target_kpa = limits.target_kpa
    boiling_c = saturation_c(model.refrigerant, target_kpa)
    closer_k = colder_k + saturation_c(model.refrigerant, target_kpa * (1 + lifted)) - boiling_c
    fans_kw = 0.0
    for room in model.rooms:
        if room.stores and room.usual_c is not None:
            running_kw = UNSTATED_FANS * load_kw / len(model.rooms)
            if room.fans_kw is not None:
                running_kw = room.fans_kw * COILS_IN_USE
            fans_kw += (
                running_kw * closer_k / max(room.usual_c - closer_k - boiling_c, LEAST_APPROACH_K)
            )
    return (
        fans_kw
        + (fans_kw + (LEAK_PER_K * colder_k - LIFT_GAIN * lifted) * load_kw) * stage.kw_per_kw
    )
