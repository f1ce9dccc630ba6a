"""Writes out in full what the plant file says in short."""

from coldshift_config.points import LISTED_ROLES, PointId
from coldshift_config.problems import Tables


def unfold_lists(tables: Tables) -> None:
    machines = tables.get("compressor")
    for owner in [tables, *(machines if isinstance(machines, list) else [])]:
        points = owner.get("points") if isinstance(owner, dict) else None
        for role in LISTED_ROLES:
            if isinstance(points, dict) and isinstance(points.get(role), list):
                points |= {PointId(role, None, n).key: p for n, p in enumerate(points[role])}
