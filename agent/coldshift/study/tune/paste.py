"""The recommended settings, as TOML for the plant file."""

import json
from collections.abc import Iterator

from coldshift.control.model import Model
from coldshift.study.tune.variants import order_of
from coldshift_config.plant import Plant, Store
from coldshift_config.units import Kind, parse_unit


def settings_toml(stated: Plant, recommended: Plant) -> str:
    """[control], and [store] where a log has changed it. Other keys are to stay as they are."""
    lines = ["[control]", *_control(recommended)]
    if recommended.store and recommended.store != stated.store:
        lines += ["", "[store]", *_store(recommended.store, stated.display_units["temperature"])]
    return "\n".join(lines) + "\n"


def _control(plant: Plant) -> Iterator[str]:
    yield f'policy = "{plant.policy}"'
    if Model(plant).like_groups:
        yield "# Leave order out: the default is as good, and lets like machines take turns."
    else:
        yield f"order = {json.dumps(order_of(plant), ensure_ascii=False)}"
    if plant.policy == "shift":
        yield f"starts_per_day = {plant.control.starts_per_day:g}"


def _store(store: Store, degrees: str) -> Iterator[str]:
    unit = parse_unit(degrees, Kind.TEMPERATURE)
    yield f'capacity = "{store.capacity_kwh:.10g} kWh"'
    yield f'loss = "{100 * store.loss_per_h:g} %/h"'
    for key, value_c in (("warm", store.warm_c), ("cold", store.cold_c)):
        text = f"{round(unit.from_inside(value_c), 6) + 0.0:g} {unit.symbol}"
        yield f"{key} = {json.dumps(text, ensure_ascii=False)}"
