"""In shadow, the agent's policy and the fixed order both run on ideal machines."""

from collections.abc import Sequence

from coldshift.control.ideal import ideal_model
from coldshift.control.observe.machines.fleet import cooling_of
from coldshift.service.report import Report
from coldshift.service.shadow import IdealTwin
from coldshift.service.status.saving.live import Flows
from coldshift_config.schema.plant import Plant


class ShadowSides:
    """Every side's power comes from the curves, and its load is the cooling that was made."""

    def __init__(self, plant: Plant) -> None:
        period_s = plant.control.period_s
        self._model = ideal_model(plant, "fixed", period_s)
        self._model.load_from = plant.control.load_from
        self._fixed = IdealTwin(ideal_model(plant, "fixed", period_s))
        # Not the twin that shadow mode shows, which is fed the load meter's reading.
        self._agent = IdealTwin(ideal_model(plant, None, period_s))

    def at(self, report: Report) -> tuple[Flows, Flows, Flows]:
        """The agent's side, the fixed order's, and the plant's as it ran."""
        model, snapshot = self._model, report.state.picture.snapshot
        rows = zip(
            model.machines, report.snapshot.machines, report.state.fleet.commands, strict=True
        )
        cooling_kw = [
            cooling_of(model, machine, seen, told.cooling_kw, snapshot) if seen.running else 0.0
            for machine, seen, told in rows
        ]
        agent, fixed = (
            self._twin(each, report, sum(cooling_kw)) for each in (self._agent, self._fixed)
        )
        return agent, fixed, self._flows(cooling_kw, 0.0)

    def _twin(self, twin: IdealTwin, report: Report, load_kw: float) -> Flows:
        decision = twin.step(report.state, report.snapshot, load_kw)
        stores = twin is self._agent and decision.precool
        stored_kwh = twin.state.estimate.store.stored_kwh if twin.state and stores else 0.0
        return self._flows([command.cooling_kw for command in decision.commands], stored_kwh)

    def _flows(self, cooling_kw: Sequence[float], stored_kwh: float) -> Flows:
        store = self._model.store
        leak_kw = store.loss_per_h * max(stored_kwh, 0.0) if store else 0.0
        return Flows(self._model.power_kw(cooling_kw, stored_kwh), sum(cooling_kw) - leak_kw)
