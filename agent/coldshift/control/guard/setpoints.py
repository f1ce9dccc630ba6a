"""The guard's rule on the rooms' setpoints."""

from coldshift.control.model.plant import Model
from coldshift.control.observe.situation import Situation

DEAD_BAND_K = 0.05  # a smaller move is not worth a write


def usual_setpoints(model: Model) -> tuple[float | None, ...]:
    """They ask for nothing."""
    return tuple([room.usual_c for room in model.rooms]) if model.by_thermostats else ()


def safe_setpoints(
    model: Model, view: Situation, wanted_c: tuple[float, ...], last_c: tuple[float | None, ...]
) -> tuple[float | None, ...]:
    """Between `usual` and as far above `cold` as the room's thermostat swings."""
    usual = usual_setpoints(model)
    if len(wanted_c) != len(usual) or not usual:
        return usual
    safe_c = []
    rows = zip(
        model.rooms,
        view.habits,
        view.snapshot.temperatures_c,
        wanted_c,
        last_c or usual,
        strict=True,
    )
    for room, habit, now_c, setpoint_c, standing_c in rows:
        floor_c, usual_c = habit.floor_c(room), room.usual_c
        at_cold = now_c is not None and now_c <= room.cold_c
        if usual_c is None or at_cold or not setpoint_c < usual_c:  # also true for NaN
            safe_c.append(usual_c)
        elif (
            standing_c is not None
            and floor_c <= standing_c
            and abs(max(setpoint_c, floor_c) - standing_c) < DEAD_BAND_K
        ):
            safe_c.append(standing_c)
        else:
            safe_c.append(max(setpoint_c, floor_c))
    return tuple(safe_c)
