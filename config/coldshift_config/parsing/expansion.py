"""Writes out in full what the plant file says in short: lists of points, `like` and maps.

The checks see only the full form. `trace` leads their problems back to what the user wrote.
"""

from collections.abc import Iterator
from copy import deepcopy

from coldshift_config.parsing.problems import Keys, Problem, Tables, choices, machines_named, quoted
from coldshift_config.schema.fields import same_name
from coldshift_config.wiring.nodes import NAME_MARK
from coldshift_config.wiring.points import LISTED_ROLES, MODBUS_KEYS, PointId, moved_address

COPIED_BY_LIKE = (
    *("curve", "slide_table", "map", "min_run", "min_off", "max_starts_per_hour"),
    *("slide_travel", "ramp", "start_timeout", "shortest_pulse", "longest_pulse"),
)


class Expansion:
    """A value of the wrong type is passed over here: the schema reports it."""

    def __init__(self, written: Tables) -> None:
        self.tables = deepcopy(written)
        self.origins: dict[Keys, Keys] = {}  # from the full form to the file
        self._problems: list[Problem] = []
        self._told_elsewhere: set[Keys] = set()
        self._unfold(("points",), self.tables.get("points"))
        maps = self.tables.get("map")
        self._maps: Tables = maps if isinstance(maps, dict) else {}
        for name, points in self._maps.items():
            self._unfold(("map", name), points)
        listed = self.tables.get("compressor")
        self._machines: dict[int, Tables] = {
            index: machine
            for index, machine in enumerate(listed if isinstance(listed, list) else [])
            if isinstance(machine, dict)
        }
        for index in self._machines:
            self._copy_likeness(index, written["compressor"])
        for index, machine in self._machines.items():
            if isinstance(points := machine.setdefault("points", {}), dict):
                self._unfold(("compressor", index, "points"), points)
                self._apply_map(index, machine)
                _fill_in_name(machine)

    def map_of(self, keys: Keys) -> str | None:
        """The map from which a machine has the point at these keys."""
        origin = self.origins.get(keys, keys)
        return str(origin[1]) if (keys[0], origin[0]) == ("compressor", "map") else None

    def trace(self, problems: list[Problem]) -> Iterator[Problem]:
        """Each problem once, where it is written. If only some machines have it, it names them."""
        sufferers: dict[Problem, list[Keys]] = {}
        for keys, text in (*self._problems, *problems):
            if keys not in self._told_elsewhere:
                depth = next((n for n in (4, 3, 2) if keys[:n] in self.origins), 0)
                origin = (*self.origins.get(keys[:depth], ()), *keys[depth:])
                sufferers.setdefault(Problem(origin, text), []).append(keys[:2])
        for (keys, text), owners in sufferers.items():
            if keys[:2] in owners:
                yield Problem(keys, text)
            else:
                yield Problem(keys, f"{text} This concerns {machines_named(self.tables, owners)}.")

    def _refuse(self, keys: Keys, text: str) -> None:
        self._problems.append(Problem(keys, text))

    def _unfold(self, keys: Keys, points: object) -> None:
        if not isinstance(points, dict):
            return
        for name in [name for name in points if "[" in name]:
            del points[name]
            self._refuse((*keys, name), "is not a known point. Write several as a [list].")
        for role in [role for role, stated in points.items() if isinstance(stated, list)]:
            several = points.pop(role)
            if role not in LISTED_ROLES:
                listed = " and ".join(LISTED_ROLES)
                self._refuse((*keys, role), f"is a list, as only {listed} may be. Keep one point.")
            elif not several:
                self._refuse((*keys, role), "lists no point. Add one, or remove the list.")
            else:
                for number, point in enumerate(several):
                    key = PointId(role, None, number).key
                    points[key] = point
                    self.origins[*keys, key] = (*keys, role, number)

    def _copy_likeness(self, index: int, written: list[Tables]) -> None:
        machine = self._machines[index]
        for model in self._models(index):
            for key in COPIED_BY_LIKE:
                if key in written[model] and key not in machine:
                    machine[key] = deepcopy(written[model][key])
                    self.origins["compressor", index, key] = ("compressor", model, key)
        if "like" in machine and "curve" not in machine:
            self._told_elsewhere.add(("compressor", index, "curve"))

    def _models(self, index: int) -> list[int]:
        """The machine that this one is like, then the one that that is like, and so on."""
        names = {
            other: machine["name"]
            for other, machine in self._machines.items()
            if isinstance(machine.get("name"), str)
        }
        chain = [index]
        while isinstance(like := self._machines[chain[-1]].get("like"), str):
            keys = ("compressor", chain[-1], "like")
            model = next((other for other, name in names.items() if same_name(name, like)), None)
            if model is None:
                others = [name for other, name in names.items() if other != chain[-1]]
                self._refuse(keys, f"is no compressor. {choices(like, others)}")
                break
            if model in chain:
                if model == index == min(chain):
                    self._refuse(keys, "leads in a circle. Name a machine that states its curve.")
                break
            chain.append(model)
        return chain[1:]

    def _apply_map(self, index: int, machine: Tables) -> None:
        name, own = machine.get("map"), machine["points"]
        if name is None and "address_offset" in machine and "curve" in machine:
            self._refuse(
                ("compressor", index, "address_offset"),
                'moves only the points of a map. Add map = "NAME", or remove it.',
            )
        if not isinstance(name, str):
            return
        if name not in self._maps:
            remedy = choices(name, self._maps) if self._maps else "Add a [map.NAME] table for it."
            self._refuse(("compressor", index, "map"), f"is not a known map. {remedy}")
        if not isinstance(shared := self._maps.get(name), dict):
            machine["points"] = {key: point for key, point in own.items() if point is not False}
            return
        taken = {
            key: deepcopy(point)
            for key, point in shared.items()
            if PointId.of_key(key).role not in own
        }
        for key in taken:
            origin = ("map", name, key)
            self.origins["compressor", index, "points", key] = self.origins.get(origin, origin)
        self._move(index, [point for point in taken.values() if isinstance(point, dict)])
        kept = {key: point for key, point in own.items() if point is not False or key not in shared}
        machine["points"] = taken | kept

    def _move(self, index: int, points: list[Tables]) -> None:
        keys = ("compressor", index, "address_offset")
        offset = self._machines[index].get("address_offset", 0)
        if type(offset) is not int or offset == 0 or abs(offset) > 65535:
            return
        addresses = [(point, key) for point in points for key in MODBUS_KEYS if key in point]
        if not addresses:
            self._refuse(keys, f"moves no Modbus address. Remove it. Nodes take {NAME_MARK}.")
        lost = []
        for point, key in addresses:
            if type(address := point[key]) is int and moved_address(key, address, 0) is not None:
                point[key] = moved_address(key, address, offset)
                lost += [f"{key} = {quoted(address)}"] if point[key] is None else []
        if lost:
            self._refuse(keys, f"moves the map's {lost[0]} out of its table. Use a smaller one.")


def _fill_in_name(machine: Tables) -> None:
    name = machine.get("name")
    for point in machine["points"].values():
        if isinstance(name, str) and isinstance(point, dict) and isinstance(point.get("node"), str):
            point["node"] = point["node"].replace(NAME_MARK, name.strip() or NAME_MARK)
