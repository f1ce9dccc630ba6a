"""The service: an agent with its drivers, its journal, systemd, and reloads of the plant file."""

import asyncio
from collections.abc import Callable, Sequence
from pathlib import Path

from coldshift.control.model.reasons import Alarm
from coldshift.service.agent import Agent
from coldshift.service.clock import Clock
from coldshift.service.journal import Journal, JournalReader, RunKind
from coldshift.service.journal.folder import journal_path
from coldshift.service.logs import log, log_events
from coldshift.service.loop import run_agent
from coldshift.service.messages.messenger import Messenger
from coldshift.service.plans.scheduler import Planning
from coldshift.service.plans.worker import ProcessWorker
from coldshift.service.report import Event, Report
from coldshift.service.saved_state.timers import Saved
from coldshift.service.status.fields import Status, record, status_of
from coldshift.service.status.saving_estimate import SavingEstimate
from coldshift.service.status.tariff_fields import PlanStatus
from coldshift.service.systemd import Notifier
from coldshift.tariff.loading import stated_rate
from coldshift.tariff.rate import Rate
from coldshift_config.durations import DAY_S
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Plant
from coldshift_drivers.plant_io import PlantIO

DRY_PATIENCE_S = 60.0  # a plant that is sped up waits for a plan that takes longer
Watcher = Callable[[Status, Sequence[Event]], None]
Alarms = Callable[[], Sequence[Alarm]]


class Service:
    """`reread` gives the plant file as it now stands, or raises InputError.

    `watchers` are called after each cycle, with a status that is never changed afterwards. They
    must return at once, and so must `alarms`, which gives their own alarms.
    """

    def __init__(
        self,
        plant: Plant,
        kind: RunKind,
        clock: Clock,
        journal: Journal,
        reread: Callable[[], Plant],
        watchers: Sequence[Watcher] = (),
        alarms: Alarms = list,
    ) -> None:
        self.plant, self.kind = plant, kind
        self.status: Status | None = None
        self._clock, self._journal, self._reread = clock, journal, reread
        self._watchers, self._worker = watchers, ProcessWorker()
        self._notes: list[Event] = []
        self._notifier, self._messenger, self._alarms = Notifier(), Messenger(clock), alarms
        self._reload_asked = False
        self._reminder_due_s = clock.now()
        rate, self._io = _rate(plant), self._open(plant)
        # A simulated plant begins anew with every run, so its saved state means nothing.
        self._begin(None if kind == "dry" else journal.load_state(), rate)

    def ask_reload(self) -> None:
        self._reload_asked = True

    async def run(self, stop: asyncio.Future[str]) -> None:
        if self._notifier.watchdog_s < 2 * self.plant.control.period_s:
            log.warning("WatchdogSec is under two periods, so the agent will be restarted")
        self._notifier.send("READY=1")
        stop.add_done_callback(lambda _: self._notifier.send("STOPPING=1"))
        listeners = [self._log, self._keep, self._notifier.after_cycle]
        try:
            await run_agent(self._agent, self._clock, stop, listeners, self._renew)
        finally:
            await self._messenger.close()
            await self._close()

    def _begin(self, saved: Saved | None, rate: Rate | None) -> None:
        shadow = self.kind == "shadow"
        self._planned = (saved or {}).get("planning")  # kept also while there is no tariff
        self._planning = None
        if rate:
            if self.kind == "live" and not self._planned:
                self._planned = _learnt_in_shadow(self._journal.path.parent)
            self._planning = Planning(self.plant, rate, self._worker, self._planned)
        self._saving = SavingEstimate(self.plant, (saved or {}).get("saving"), shadow=shadow)
        self._agent = Agent(
            self.plant,
            self._io,
            self._clock,
            shadow=shadow,
            journal=self._journal,
            saved=saved,
            also_saved=self._also_saved,
            planning=self._planning,
            also_alarms=lambda: [*self._alarms(), *self._messenger.alarms],
        )
        self._plan_status = self._planning and PlanStatus(self._agent.model, self._planning)

    def _also_saved(self) -> Saved:
        planned = self._planning.saved() if self._planning else self._planned
        return {"saving": self._saving.saved(), "planning": planned}

    async def _close(self) -> None:
        await self._io.close()
        if self._planning:
            await self._planning.close()
        await self._worker.close()

    def _open(self, plant: Plant) -> PlantIO:
        return PlantIO(plant, read_only=self.kind == "shadow", now=self._clock.now)

    def _log(self, report: Report, events: Sequence[Event]) -> None:
        log_events(report, events, self._agent.model.display.cooling)

    def _keep(self, report: Report, events: Sequence[Event]) -> None:
        status = status_of(self.plant, self._agent.model, self.kind, report)
        self._saving.count(report, status)
        self.status = status | {"saving": self._saving.summary(), "tariff": None, "plan": None}
        if self._plan_status:
            self.status |= self._plan_status.at(report.snapshot.utc_s)
        events, self._notes = [*self._notes, *events], []
        record(self._journal, self.status, events)
        for watcher in self._watchers:
            watcher(self.status, events)
        if self.kind != "dry":
            self._messenger.after_cycle(self.plant, self.kind, report)
        if self._clock.now() >= self._reminder_due_s:
            self._reminder_due_s = self._clock.now() + DAY_S
            self._warn_of_expiry()

    def _warn_of_expiry(self) -> None:
        if any(device.certificate for device in self.plant.devices.values()):
            from coldshift_drivers.opcua.certificates import expiry_warnings  # a heavy import

            for warning in expiry_warnings(self.plant, self._clock.utc()):
                log.warning(warning)

    async def _renew(self, agent: Agent) -> Agent:
        if self._planning and self.kind == "dry":
            await self._planning.catch_up(DRY_PATIENCE_S)
        if not self._reload_asked:
            return agent
        self._reload_asked = False
        try:
            plant = self._reread()
            rate, io = _rate(plant), self._open(plant)
        except InputError as error:
            log.error("the plant file is refused, and the old one runs on", problems=str(error))
            text = f"the plant file is refused, and the old one runs on: {error}"
            self._notes.append(Event("reload", "", text))
            return agent
        # Points that the new file no longer knows must not be left raised.
        if _wiring(plant) != _wiring(self.plant):
            await agent.stop("the points have changed")
        else:
            await agent.finish_pulses()
        await self._close()
        if self._planning and _same_prices(plant, self.plant):
            rate = self._planning.pilot.rate  # its prices stand, should the file be bad just now
        self.plant, self._io = plant, io
        self._begin(agent.saved(), rate)
        log.info("the plant file is reloaded", policy=plant.policy)
        self._notes.append(Event("reload", "", "the plant file is reloaded"))
        return self._agent


def _rate(plant: Plant) -> Rate | None:
    if plant.tariff is None:
        return None
    rate = stated_rate(plant.tariff, plant.site.timezone)
    for part in rate.unhonoured:
        log.warning(f"[tariff]: {part}")
    return rate


def _learnt_in_shadow(folder: Path) -> Saved | None:
    if not journal_path(folder, "shadow").exists():
        return None
    try:
        return (JournalReader(folder, "shadow").state() or {}).get("planning")
    except InputError as error:
        log.warning(f"the shadow run's peaks and load history are not used: {error}")
        return None


def _same_prices(new: Plant, old: Plant) -> bool:
    if new.tariff is None or new.tariff.prices is None:
        return False
    return (new.tariff, new.site.timezone) == (old.tariff, old.site.timezone)


def _wiring(plant: Plant) -> object:
    in_service = [machine.name for machine in plant.compressors if not machine.out_of_service]
    return plant.devices, plant.point_map(), in_service
