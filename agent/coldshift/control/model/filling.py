"""Water filling: the paper's Algorithm 1."""

from collections.abc import Sequence

from coldshift.control.model.plant import Machine

TOLERANCE_KW = 1e-6


def trim(
    machines: Sequence[Machine], order: Sequence[int], cooling_kw: list[float], target_kw: float
) -> float:
    """Turns machines down, the last in order first, each to its least. Returns the surplus left."""
    surplus_kw = sum(cooling_kw) - target_kw
    for index in reversed(order):
        if surplus_kw <= TOLERANCE_KW:
            return 0.0
        if now_kw := cooling_kw[index]:
            cooling_kw[index] = max(now_kw - surplus_kw, least_kw(machines[index]))
            surplus_kw -= now_kw - cooling_kw[index]
    return surplus_kw if surplus_kw > TOLERANCE_KW else 0.0


def least_kw(machine: Machine) -> float:
    """The least cooling that still means "run", also where a curve begins at zero."""
    return machine.curve.least_kw or TOLERANCE_KW


def fill(machines: Sequence[Machine], running: Sequence[int], load_kw: float) -> list[float]:
    """Shares a load among the running machines, which are given in order."""
    cooling_kw = [0.0] * len(machines)
    for index in running:
        cooling_kw[index] = machines[index].curve.most_kw
    trim(machines, running, cooling_kw, load_kw)
    return cooling_kw


def water_fill(machines: Sequence[Machine], order: Sequence[int], load_kw: float) -> list[float]:
    """Switches machines on in order until the load is covered, then trims in reverse."""
    running, supply_kw = [], 0.0
    for index in order:
        if supply_kw >= load_kw - TOLERANCE_KW:
            break
        running.append(index)
        supply_kw += machines[index].curve.most_kw
    return fill(machines, running, load_kw)
