"""Made-up points, since a plant file that only reads a history has none."""

from coldshift_config.schema.plant import Condenser, Plant
from coldshift_config.wiring.devices import Device
from coldshift_config.wiring.points import Point

SHORTEST_PERIOD_S = 10.0  # a shorter one would cost time, and save no more
_MACHINE = ("run", "slide_setpoint", "running", "available", "slide", "power")


def wired(plant: Plant) -> Plant:
    """The same plant on one PLC, with the points that the manual asks for in place of its own."""
    roles = ["heartbeat", "in_control", "discharge_pressure"]
    if plant.suction:
        roles.append("suction_pressure")
    if metered := not (plant.rooms and plant.suction):
        roles.append("load")
    if plant.store and not plant.rooms:
        roles += ["temperature", "precool"]
    control = {
        "period_s": max(plant.control.period_s, SHORTEST_PERIOD_S),
        "load_from": "meter" if metered else "slide",
    }
    changes = {
        "devices": {"plc": Device.model_construct(url="")},
        "trial": None,
        # The head is worked out over the whole history, and not simulated.
        "condenser": Condenser.model_construct(fans_kw=plant.condenser.fans_kw),
        "control": plant.control.model_copy(update=control),
        "points": _points(*roles),
        "compressors": tuple(
            each.model_copy(update={"device": None, "points": _points(*_MACHINE)})
            for each in plant.compressors
        ),
        "rooms": tuple(
            each.model_copy(
                update={
                    "device": None,
                    "points": _points("temperature", "defrost", *["setpoint"] * each.stores),
                }
            )
            for each in plant.rooms
        ),
    }
    return plant.model_copy(update=changes)


def _points(*roles: str) -> dict[str, Point]:
    return {role: Point(node=f"ns=1;s={role}") for role in roles}
