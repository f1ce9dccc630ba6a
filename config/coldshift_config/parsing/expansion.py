"""Writes out in full what the plant file says in short: lists of points, `like` and maps.

The checks see only the full form. `trace` leads their problems back to what the user wrote.
"""

from collections.abc import Iterator
from copy import deepcopy

from coldshift_config.parsing.problems import Keys, Problem, Tables, choices, owners_named, quoted
from coldshift_config.schema.fields import same_name
from coldshift_config.wiring.nodes import NAME_MARK
from coldshift_config.wiring.points import LISTED_ROLES, MODBUS_KEYS, PointId, moved_address

COPIED_BY_LIKE = {
    "compressor": (
        *("curve", "rated_at", "slide_table", "map", "min_run", "min_off", "max_starts_per_hour"),
        *("slide_travel", "ramp", "start_timeout", "shortest_pulse", "longest_pulse"),
        *("type", "rated", "motor", "min_speed", "steps"),
    ),
    "room": (
        *("warm", "usual", "cold", "store", "capacity", "product"),
        *("fans", "fans_cycle", "alarm_after", "map"),
    ),
}
_NEEDED = {"compressor": ("curve",), "room": ("warm", "usual", "cold")}
_GIVES_WAY_TO = {  # a key is not copied to a table that has one of these
    "capacity": ("product",),
    "product": ("capacity",),
    "curve": ("rated", "type"),
    "slide_table": ("rated", "type", "steps"),
    "steps": ("type",),
    "min_speed": ("type",),
}

Owner = tuple[str, int]  # the keys of a machine or a room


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
        self._owners: dict[Owner, Tables] = {
            (kind, index): owner
            for kind in COPIED_BY_LIKE
            if isinstance(listed := self.tables.get(kind), list)
            for index, owner in enumerate(listed)
            if isinstance(owner, dict)
        }
        for at in self._owners:
            self._copy_likeness(at, written[at[0]])
        for at, owner in self._owners.items():
            if isinstance(points := owner.setdefault("points", {}), dict):
                self._unfold((*at, "points"), points)
                self._apply_map(at, owner)
                _fill_in_name(owner)
            _name_columns(owner)

    def map_of(self, keys: Keys) -> str | None:
        """The map from which a machine or a room has the point at these keys."""
        origin = self.origins.get(keys, keys)
        return str(origin[1]) if keys[0] != "map" and origin[0] == "map" else None

    def trace(self, problems: list[Problem]) -> Iterator[Problem]:
        """Each problem once, where it is written. If only some owners have it, it names them."""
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
                yield Problem(keys, f"{text} This concerns {owners_named(self.tables, owners)}.")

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

    def _copy_likeness(self, at: Owner, written: list[Tables]) -> None:
        owner, kind = self._owners[at], at[0]
        models = self._models(at)
        barred: set[str] = set()
        for model in models:
            theirs = written[model[1]]
            differing = {key for key in owner if owner[key] != theirs.get(key)}
            for key in COPIED_BY_LIKE[kind]:
                barred |= {key} if differing.intersection(_GIVES_WAY_TO.get(key, ())) else set()
                if key in theirs and key not in owner and key not in barred:
                    owner[key] = deepcopy(theirs[key])
                    self.origins[*at, key] = (*model, key)
            self._copy_columns(at, model, written[model[1]].get("columns"))
        last = self._owners[models[-1]] if models else owner
        # The fault is then a `like` that leads nowhere, or the model's own.
        if "like" in last or (models and last.get("store") == owner.get("store")):
            self._told_elsewhere |= {(*at, key) for key in _NEEDED[kind] if key not in owner}

    def _copy_columns(self, at: Owner, model: Owner, columns: object) -> None:
        """Only a header with the name's mark in it is another column for each owner."""
        own = self._owners[at].setdefault("columns", {})
        if isinstance(columns, dict) and isinstance(own, dict):
            for key, column in columns.items():
                if key not in own and NAME_MARK in str(column):
                    own[key] = deepcopy(column)
                    self.origins[*at, "columns", key] = (*model, "columns", key)

    def _models(self, at: Owner) -> list[Owner]:
        """The one that this is like, then the one that that is like, and so on."""
        kind = at[0]
        names = {
            other: owner["name"]
            for other, owner in self._owners.items()
            if other[0] == kind and isinstance(owner.get("name"), str)
        }
        chain = [at]
        while isinstance(like := self._owners[chain[-1]].get("like"), str):
            keys = (*chain[-1], "like")
            model = next((other for other, name in names.items() if same_name(name, like)), None)
            if model is None:
                others = [name for other, name in names.items() if other != chain[-1]]
                self._refuse(keys, f"is no {kind}. {choices(like, others)}")
                break
            if model in chain:
                if model == at == min(chain):
                    whole = (
                        "room that states its limits"
                        if kind == "room"
                        else "machine that states its curve"
                    )
                    self._refuse(keys, f"leads in a circle. Name a {whole}.")
                break
            chain.append(model)
        return chain[1:]

    def _apply_map(self, at: Owner, owner: Tables) -> None:
        name, own = owner.get("map"), owner["points"]
        if name is None and "address_offset" in owner and {"curve", "rated", "warm"} & owner.keys():
            self._refuse(
                (*at, "address_offset"),
                'moves only the points of a map. Add map = "NAME", or remove it.',
            )
        if not isinstance(name, str):
            return
        if name not in self._maps:
            remedy = choices(name, self._maps) if self._maps else "Add a [map.NAME] table for it."
            self._refuse((*at, "map"), f"is not a known map. {remedy}")
        if not isinstance(shared := self._maps.get(name), dict):
            owner["points"] = {key: point for key, point in own.items() if point is not False}
            return
        taken = {
            key: deepcopy(point)
            for key, point in shared.items()
            if PointId.of_key(key).role not in own
        }
        for key in taken:
            origin = ("map", name, key)
            self.origins[*at, "points", key] = self.origins.get(origin, origin)
        self._move(at, [point for point in taken.values() if isinstance(point, dict)])
        kept = {key: point for key, point in own.items() if point is not False or key not in shared}
        owner["points"] = taken | kept

    def _move(self, at: Owner, points: list[Tables]) -> None:
        keys = (*at, "address_offset")
        offset = self._owners[at].get("address_offset", 0)
        if type(offset) is not int or offset == 0 or abs(offset) > 65535:
            return
        addresses = [(point, key) for point in points for key in MODBUS_KEYS if key in point]
        if not addresses:
            self._refuse(
                keys, f"moves no Modbus address. Remove it. Nodes and tags take {NAME_MARK}."
            )
        lost = []
        for point, kind in addresses:
            for key in (kind, "exponent_at"):
                address = point.get(key)
                if type(address) is int and moved_address(kind, address, 0) is not None:
                    point[key] = moved_address(kind, address, offset)
                    lost += [f"{key} = {quoted(address)}"] if point[key] is None else []
        if lost:
            self._refuse(keys, f"moves the map's {lost[0]} out of its table. Use a smaller one.")


def _fill_in_name(owner: Tables) -> None:
    name = owner.get("name")
    for point in owner["points"].values():
        for key in ("node", "tag") if isinstance(point, dict) else ():
            if isinstance(name, str) and isinstance(point.get(key), str):
                point[key] = point[key].replace(NAME_MARK, name.strip() or NAME_MARK)


def _name_columns(owner: Tables) -> None:
    name, columns = owner.get("name"), owner.get("columns")
    if isinstance(name, str) and name.strip() and isinstance(columns, dict):
        for key, column in columns.items():
            holder, at = (column, "header") if isinstance(column, dict) else (columns, key)
            if isinstance(holder.get(at), str):
                holder[at] = holder[at].replace(NAME_MARK, name.strip())
