"""The limits that the plant sets on a floating head pressure."""

from typing import NamedTuple

from coldshift_config.schema.plant import Condenser


class HeadLimits(NamedTuple):
    floor_kpa: float
    defrost_floor_kpa: float
    ceiling_kpa: float
    approach_k: float

    @property
    def safe_kpa(self) -> float:
        """For weather that is not known: clear of the floor, and no waste of power."""
        return max((self.floor_kpa + self.ceiling_kpa) / 2, self.defrost_floor_kpa)


def head_limits(table: Condenser) -> HeadLimits | None:
    if table.floor_kpa is None or table.ceiling_kpa is None or table.approach_k is None:
        return None
    defrost_floor_kpa = max(table.defrost_floor_kpa or 0.0, table.floor_kpa)
    return HeadLimits(table.floor_kpa, defrost_floor_kpa, table.ceiling_kpa, table.approach_k)
