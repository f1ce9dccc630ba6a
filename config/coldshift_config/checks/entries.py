"""A point as the checks see it. As in tables.py, a value of None has been refused already."""

from collections.abc import Iterator
from typing import NamedTuple

from coldshift_config.parsing.problems import Keys, Problem, Tables, choices, value_at
from coldshift_config.wiring.endpoint import Endpoint, parse_endpoint
from coldshift_config.wiring.points import (
    ADDRESS_KEYS,
    MACHINE_ROLES,
    PLANT_ROLES,
    ROLES_OF_OWNER,
    ROOM_ROLES,
    Point,
    PointId,
    Role,
    role_of,
)


class Entry(NamedTuple):
    keys: Keys
    name: str  # of its role
    role: Role
    stated: Tables
    point: Point  # from the values that passed
    device: str | None  # None where that is unknown, as in a map

    def problem(self, text: str, key: str | None = None) -> Problem:
        return Problem(self.keys if key is None else (*self.keys, key), text)

    def refused(self, *keys: str) -> bool:
        return any(key in self.stated and self.stated[key] is None for key in keys)

    @property
    def owner(self) -> Keys:
        return self.keys[:-1][:2]

    @property
    def address_keys(self) -> list[str]:
        return [key for key in ADDRESS_KEYS if key in self.stated]

    @property
    def has_address(self) -> bool:
        return len(self.address_keys) == 1 and not self.refused(*ADDRESS_KEYS)


def read_entries(tables: Tables) -> tuple[list[Entry], list[Problem]]:
    """The points of the plant, maps, machines and rooms, and a problem for each unknown role."""
    entries, unknown = [], []
    for keys, roles in _groups(tables):
        for key, stated in (value_at(tables, keys) or {}).items():
            name = PointId.of_key(key).role
            if name not in roles:
                unknown.append(
                    Problem((*keys, key), f"is not a known point. {choices(name, roles)}")
                )
            elif roles is ROOM_ROLES and key != name:
                remedy = "Watch it as a [[room]] of its own, with store = false."
                unknown.append(Problem((*keys, key), f"is a second sensor in one room. {remedy}"))
            elif stated is not None:
                point = Point.model_validate({k: v for k, v in stated.items() if v is not None})
                role, device = role_of(name, point, roles), _device_name(tables, keys, stated)
                entries.append(Entry((*keys, key), name, role, stated, point, device))
    return entries, unknown


def endpoint_of(device: Tables | None) -> Endpoint | None:
    return parse_endpoint(device["url"]) if device and device.get("url") else None


def _groups(tables: Tables) -> Iterator[tuple[Keys, dict[str, Role]]]:
    yield ("points",), PLANT_ROLES
    for name, points in (tables.get("map") or {}).items():
        users = _map_users(tables, name)
        for_rooms = users == ["room"] if users else (points or {}).keys() <= ROOM_ROLES.keys()
        yield ("map", name), ROOM_ROLES if for_rooms else MACHINE_ROLES
    for kind, roles in ROLES_OF_OWNER.items():
        for index in range(len(tables.get(kind) or [])):
            yield (kind, index, "points"), roles


def _map_users(tables: Tables, name: str) -> list[str]:
    """The kinds of table that use a map."""
    return [
        kind
        for kind in ROLES_OF_OWNER
        if any(owner and owner.get("map") == name for owner in tables.get(kind) or [])
    ]


def _device_name(tables: Tables, keys: Keys, stated: Tables) -> str | None:
    if keys[0] == "map":
        return None
    owner = value_at(tables, keys[:2]) if keys[0] in ROLES_OF_OWNER else {}
    devices = tables.get("device") or {}
    only = next(iter(devices), "") if len(devices) <= 1 else None
    name: str | None = stated.get("device", owner.get("device", only))
    return name
