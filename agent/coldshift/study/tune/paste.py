"""The recommended settings, as whole tables that take the place of the plant file's."""

import json
from collections.abc import Mapping
from typing import Any

from coldshift.control.model.plant import Model
from coldshift.study.tune.variants import SUPPOSED_LOSS, order_of
from coldshift_config.schema.plant import STORING_POLICIES, Plant, Store
from coldshift_config.units import Kind, parse_unit

Keys = Mapping[str, Any]

TAKING_TURNS = "# No order: the default is as good, and lets like machines take turns."


def settings_toml(
    written: Mapping[str, Keys], stated: Plant, recommended: Plant, *, loss_measured: bool
) -> str:
    """[control], and [store] where a log has changed it. `written` is the plant file's TOML.

    Every key that does not change keeps its text, so that nothing is lost with the old table.
    """
    lines = _table("control", _control(written.get("control", {}), recommended))
    if Model(recommended).like_groups:
        lines.append(TAKING_TURNS)
    if recommended.store and recommended.store != stated.store and stated.rooms:
        lines += ["", *_rooms(stated, recommended.store)]
    elif recommended.store and recommended.store != stated.store:
        keys = _store(written.get("store", {}), stated, recommended.store)
        lines += ["", *_table("store", keys)]
        if not loss_measured:
            source = "as it was" if stated.store else f"a guess, {SUPPOSED_LOSS}"
            lines.append(f"# The log did not show the loss, so that is {source}.")
    return "\n".join(lines) + "\n"


def _table(name: str, keys: Keys) -> list[str]:
    """JSON writes text, numbers and lists of them as TOML does."""
    return [
        f"[{name}]",
        *(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()),
    ]


def _control(written: Keys, plant: Plant) -> Keys:
    keys = {**written, "policy": plant.policy, "order": order_of(plant)}
    if Model(plant).like_groups:
        del keys["order"]
    if plant.policy in STORING_POLICIES:
        pace = plant.control.starts_per_day
        keys["starts_per_day"] = int(pace) if pace.is_integer() else pace
    return keys


def _rooms(stated: Plant, store: Store) -> list[str]:
    """A log measures the rooms together, so each keeps its share of the whole."""
    larger = store.capacity_kwh / stated.store.capacity_kwh if stated.store else 1.0
    energy = parse_unit(stated.display_units["energy"], Kind.ENERGY)
    return [
        "# Under each [[room]], in place of its capacity or product:",
        *(
            f'# {room.name}: capacity = "{energy.from_inside(kwh):.0f} {energy.symbol}"'
            for room in stated.rooms
            if room.stores and (kwh := larger * stated.room_capacity_kwh(room))
        ),
    ]


def _store(written: Keys, stated: Plant, store: Store) -> Keys:
    degrees = parse_unit(stated.display_units["temperature"], Kind.TEMPERATURE)
    energy = parse_unit(stated.display_units["energy"], Kind.ENERGY)
    capacity = float(f"{energy.from_inside(store.capacity_kwh):.4g}")

    def temperature(value_c: float) -> str:
        return f"{round(degrees.from_inside(value_c), 6):zg} {degrees.symbol}"

    texts = {
        ("capacity", "capacity_kwh"): f"{capacity:.10g} {energy.symbol}",
        ("loss", "loss_per_h"): f"{100 * store.loss_per_h:g} %/h",
        ("warm", "warm_c"): temperature(store.warm_c),
        ("cold", "cold_c"): temperature(store.cold_c),
    }
    changed = {
        key: text
        for (key, field), text in texts.items()
        if getattr(stated.store, field, None) != getattr(store, field)
    }
    return {**written, **changed}
