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
    cooling_kw = fill(machines, running, load_kw)
    trimmers = Trimmers([machines[index] for index in running], cooling_kw)
    for index in reversed(running):
        if machines[index].curve.stepped:
            wanted_kw = cooling_kw[index]
            cooling_kw[index] = trimmers.step_for(machines[index], wanted_kw)
            trimmers.take_up(wanted_kw - cooling_kw[index])
    return cooling_kw


class Trimmers:
    """Those of the running machines that have no steps. They make up what a step misses."""

    def __init__(self, running: Sequence[Machine], cooling_kw: list[float]) -> None:
        self.machines = [machine for machine in running if not machine.curve.stepped]
        self._cooling_kw = cooling_kw

    def can_take_up(self, short_kw: float) -> bool:
        """A surplus is a negative shortfall."""
        ends_kw = [m.curve.most_kw if short_kw > 0 else least_kw(m) for m in self.machines]
        now_kw = sum(self._cooling_kw[machine.index] for machine in self.machines)
        return abs(short_kw) <= abs(sum(ends_kw) - now_kw) + TOLERANCE_KW

    def take_up(self, short_kw: float) -> None:
        """As far as they can. The first in order loads first, and unloads last."""
        for machine in self.machines if short_kw > 0 else reversed(self.machines):
            now_kw = self._cooling_kw[machine.index]
            new_kw = min(max(now_kw + short_kw, least_kw(machine)), machine.curve.most_kw)
            self._cooling_kw[machine.index] = new_kw
            short_kw -= new_kw - now_kw

    def step_for(self, machine: Machine, wanted_kw: float) -> float:
        """The nearer step that they can trim round, or else the one that covers the load."""
        curve = machine.curve
        steps_kw = curve.step_above(wanted_kw), curve.step_below(wanted_kw)
        matched_kw = [kw for kw in steps_kw if self.can_take_up(wanted_kw - kw)]
        return min(matched_kw, key=lambda kw: abs(kw - wanted_kw), default=steps_kw[0])
