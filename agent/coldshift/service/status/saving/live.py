"""The plant under the agent, and under a sequencer with the same load and weather.

The sequencer's power is the curves', scaled by what the meters say of the same curves on the
agent's side. So an error that both sides share is no saving.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from coldshift.control.model.condenser import CondenserFans
from coldshift.control.model.curve import Curve, interpolate
from coldshift.control.model.plant import Machine, Model
from coldshift.control.model.pressures import UNCHANGED, USUAL_LIFT_K, Factors, rating_of
from coldshift.control.observe.machines.fleet import cooling_of
from coldshift.control.observe.machines.rotation import running_order
from coldshift.service.report import Report
from coldshift.service.status.fields import Status
from coldshift.service.status.saving.rooms import RoomCosts, approach_k
from coldshift.service.status.saving.sequencer import STRETCH, sequenced_kw
from coldshift.service.status.saving.usual_head import UsualHead
from coldshift_config.durations import HOUR_S
from coldshift_config.refrigerants import saturation_c, saturation_kpa
from coldshift_config.schema.plant import Plant

SMOOTHING_S = HOUR_S / 2  # long beside a charge, and short beside the weather
AFTERMATH_S = HOUR_S / 2  # for which a shift still bears on the machines
CURVE_DOUBT = 0.03  # no meter shows one machine's cooling against another's
BELIEVED = (0.4, 2.0)  # a meter's reading, over the curve's


class Flows(NamedTuple):
    power_kw: float  # fans included
    cooling_kw: float  # that is of use
    fans_kw: float = 0.0


class Floated(NamedTuple):
    """The parts of the saving that come from the pressures, fans included."""

    suction_kw: float = 0.0
    head_kw: float = 0.0


class Share(NamedTuple):
    """One machine's part, or the sum of several."""

    cooling_kw: float = 0.0
    power_kw: float = 0.0  # measured, where it can be
    corrected_kw: float = 0.0  # by the corrected curve
    stated_kw: float = 0.0  # by the plant file's


class LiveSides:
    def __init__(self, plant: Plant, heads: Iterable[Sequence[float]] = ()) -> None:
        self._plant, self._model, self._rooms = plant, Model(plant), RoomCosts(plant)
        self._fans = CondenserFans.of(plant)
        self.usual_head = UsualHead(self._model, self._fans, heads)
        # Cooling falls with suction whether or not the file says where its curves hold.
        self._assumed = None
        if suction := plant.suction:
            name = plant.site.refrigerant
            head_kpa = saturation_kpa(name, saturation_c(name, suction.target_kpa) + USUAL_LIFT_K)
            self._assumed = rating_of(plant, (suction.target_kpa, head_kpa))
        self._means: dict[str, float] = {}
        self._weight, self._stored_kwh, self._shifted_s = 1.0, 0.0, -math.inf

    def at(
        self, report: Report, status: Status, elapsed_s: float | None
    ) -> tuple[Flows, Flows, Floated]:
        """The agent's side, and the sequencer's. `elapsed_s` is None after a gap.

        The sequencer first gets the agent's pressures. Then its suction is put back, then its head.
        """
        model, fleet, seen = self._model, report.state.fleet, report.state.picture.snapshot
        self._weight = 1.0 if elapsed_s is None else elapsed_s / (SMOOTHING_S + elapsed_s)
        order = running_order(model, fleet)
        shares = [self._share(machine, report) for machine in model.machines]
        whole, ours = _sum(shares), _sum([shares[index] for index in order])

        stored_kwh = report.state.estimate.store.stored_kwh if model.store else 0.0
        storing_kw = (stored_kwh - self._stored_kwh) * HOUR_S / elapsed_s if elapsed_s else 0.0
        self._stored_kwh = stored_kwh
        doing = status["shifting"] or {}
        if doing.get("state") == "waiting":  # the last try did not pay
            self._shifted_s = -math.inf
        elif status["precool"] or doing.get("machine"):
            self._shifted_s = seen.time_s
        shifting = seen.time_s - self._shifted_s <= AFTERMATH_S
        drawn_kw = max(self._mean("load", whole.cooling_kw - storing_kw), 0.0)
        floated_kpa = self._floated_kpa(report)
        upkeep = self._rooms.at(seen, whole.cooling_kw, drawn_kw, floated_kpa)
        usual_fans_kw = upkeep.usual_fans_kw + upkeep.lift_fans_kw
        extra_kw, penalty = upkeep.leak_kw + upkeep.fans_kw - usual_fans_kw, 1.0
        if (store := model.store) and not model.by_thermostats and shifting:
            extra_kw = store.loss_per_h * max(stored_kwh, 0.0)
            penalty += store.cold_penalty * min(max(stored_kwh / store.capacity_kwh, 0.0), 1.0)
        if ours.power_kw == ours.corrected_kw:  # no meter has seen the penalty
            ours = ours._replace(power_kw=ours.power_kw * penalty)
        if ours.corrected_kw:
            self._mean("scale", ours.power_kw / (ours.corrected_kw * penalty))
        head_kpa = seen.discharge_kpa and self._mean("head", seen.discharge_kpa)

        others = _sum([share for index, share in enumerate(shares) if index not in order])
        # Shifting moves the heat and does not lessen it, so both sides are charged alike.
        heat_kw = self._mean("heat", whole.cooling_kw + whole.power_kw)
        condenser_kw = self._fans.power_kw(heat_kw, approach_k(self._plant, seen))
        common_kw = others.power_kw + condenser_kw
        agent = Flows(
            ours.power_kw + upkeep.fans_kw + common_kw,
            whole.cooling_kw - extra_kw * shifting,
            upkeep.fans_kw + condenser_kw,
        )
        extra_kw = self._mean("extra", extra_kw * shifting)
        load_kw = max(drawn_kw - extra_kw - others.cooling_kw, 0.0)
        machines, scale = [model.machines[i] for i in order], self._means.get("scale", 1.0)

        def sequenced(suction_kpa: float | None, load_kw: float, stretch: float) -> Flows:
            curves = [self._curve(each, report, suction_kpa, head_kpa) for each in machines]
            most_kw = max(stretch, STRETCH) * sum(curve.most_kw for curve in curves)
            return Flows(scale * sequenced_kw(curves, load_kw, stretch), min(load_kw, most_kw))

        # A machine that is spared by letting suction rise is one that a sequencer would spare too.
        risen, held = (
            self._factors(model.machines[0], kpa, None) for kpa in (seen.suction_kpa, floated_kpa)
        )
        stretch = risen.cooling / held.cooling
        if shifting:
            power_kw, made_kw, _ = sequenced(floated_kpa, load_kw, stretch)
            fixed = Flows(
                power_kw + usual_fans_kw + common_kw,
                made_kw + others.cooling_kw,
                usual_fans_kw + condenser_kw,
            )
        else:
            saved_kw = self._saved_by_the_split_kw(report, order, shares)
            fixed = agent._replace(power_kw=agent.power_kw + saved_kw)

        compressors_kw, lift_kw = fixed.power_kw - fixed.fans_kw, 0.0
        if floated_kpa:
            low_kw = sequenced(None, max(load_kw - upkeep.lift_fans_kw, 0.0), stretch).power_kw
            high_kw = sequenced(floated_kpa, load_kw, stretch).power_kw
            # A machine that the higher target could spare counts only if it was spared.
            lift_kw = min(
                self._mean("lift", low_kw - high_kw),
                max(self._mean("spared", low_kw + others.power_kw - compressors_kw), 0.0),
            )
        head_kw, fans_kw = self._at_usual_head(report, compressors_kw + lift_kw, heat_kw)
        floated = Floated(lift_kw - upkeep.lift_fans_kw, head_kw + fans_kw)
        fixed = fixed._replace(
            power_kw=fixed.power_kw + sum(floated),
            fans_kw=fixed.fans_kw + fans_kw - upkeep.lift_fans_kw,
        )
        return agent, fixed, floated

    def _floated_kpa(self, report: Report) -> float | None:
        """The floated target, as far as suction has followed it."""
        stated, floated = self._plant.suction, report.state.floated
        if not (stated and floated and (now_kpa := report.state.picture.snapshot.suction_kpa)):
            return None
        return max(min(floated.target_kpa, self._mean("suction", now_kpa)), stated.target_kpa)

    def _at_usual_head(
        self, report: Report, power_kw: float, heat_kw: float
    ) -> tuple[float, float]:
        """How much more the compressors would draw at the PLC's own head, and how much the fans."""
        seen, name = report.state.picture.snapshot, self._model.refrigerant
        rating = self._model.machines[0].rating or self._assumed
        if not (rating and seen.discharge_kpa) or seen.wet_bulb_c is None:
            return 0.0, 0.0
        now_c = saturation_c(name, seen.discharge_kpa)
        if (usual_c := self.usual_head.head_c(seen.wet_bulb_c, heat_kw, now_c)) is None:
            return 0.0, 0.0
        now, usual = (rating.at(None, saturation_kpa(name, c)).power for c in (now_c, usual_c))
        now_kw, usual_kw = (
            self._fans.power_kw(heat_kw, c - seen.wet_bulb_c) for c in (now_c, usual_c)
        )
        return power_kw * (usual / now - 1), usual_kw - now_kw

    def _saved_by_the_split_kw(
        self, report: Report, order: tuple[int, ...], shares: list[Share]
    ) -> float:
        """Only `optimal` differs from a sequencer. Curves and meters must agree on a saving."""
        ours, seen = _sum([shares[index] for index in order]), report.state.picture.snapshot
        if self._model.policy != "optimal" or not (ours.corrected_kw and ours.stated_kw):
            return 0.0
        machines = [self._model.machines[index] for index in order]
        pressures = seen.suction_kpa, seen.discharge_kpa
        corrected = [self._curve(machine, report, *pressures) for machine in machines]
        stated = [machine.curve.scaled(*self._factors(machine, *pressures)) for machine in machines]
        ratio = min(
            sequenced_kw(corrected, ours.cooling_kw) / ours.corrected_kw,
            sequenced_kw(stated, ours.cooling_kw) / ours.stated_kw,
        )
        return ours.power_kw * (ratio - 1 if ratio < 1 else max(ratio - 1 - CURVE_DOUBT, 0.0))

    def _share(self, machine: Machine, report: Report) -> Share:
        fleet, snapshot = report.state.fleet, report.state.picture.snapshot
        seen = report.snapshot.machines[machine.index]
        if not seen.running:
            return Share()
        pressures = snapshot.suction_kpa, snapshot.discharge_kpa
        factors, curve = (
            self._factors(machine, *pressures),
            self._curve(machine, report, *pressures),
        )
        told_kw = fleet.commands[machine.index].cooling_kw
        by_slide = seen._replace(power_kw=None) if seen.slide_pct is not None else seen
        cooling_kw = factors.cooling * cooling_of(self._model, machine, by_slide, told_kw, snapshot)
        power_kw, expected_kw = seen.power_kw, curve.power_kw(cooling_kw)
        if power_kw is None or not BELIEVED[0] <= power_kw / (expected_kw or 1.0) <= BELIEVED[1]:
            power_kw = expected_kw
        elif cooling_kw < 0.98 * curve.most_kw and curve.powers_kw[0] < curve.powers_kw[-1]:
            # A slide at half travel seldom gives half the cooling, and the power shows it.
            cooling_kw = min(cooling_kw, interpolate(power_kw, curve.powers_kw, curve.coolings_kw))
        stated_kw = factors.power * machine.curve.power_kw(cooling_kw / factors.cooling)
        return Share(cooling_kw, power_kw, curve.power_kw(cooling_kw), stated_kw)

    def _curve(
        self, machine: Machine, report: Report, suction_kpa: float | None, head_kpa: float | None
    ) -> Curve:
        curve = report.state.fleet.calibration(machine.index).corrected(machine.curve)
        return curve.scaled(*self._factors(machine, suction_kpa, head_kpa))

    def _factors(
        self, machine: Machine, suction_kpa: float | None, head_kpa: float | None
    ) -> Factors:
        if machine.rating:
            return machine.rating.at(suction_kpa, head_kpa)
        return self._assumed.at(suction_kpa, None) if self._assumed else UNCHANGED

    def _mean(self, name: str, now: float) -> float:
        past = self._means.get(name, now)
        self._means[name] = past + self._weight * (now - past)
        return self._means[name]


def _sum(shares: list[Share]) -> Share:
    return Share(*map(sum, zip(*shares, strict=True)))
