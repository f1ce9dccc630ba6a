"""The service: an agent with its drivers, its journal, systemd, and reloads of the plant file."""

import asyncio
from collections.abc import Callable, Sequence

from coldshift.service.agent import Agent
from coldshift.service.clock import Clock
from coldshift.service.journal import Journal, RunKind
from coldshift.service.logs import log, log_events
from coldshift.service.loop import run_agent
from coldshift.service.notify import Notifier
from coldshift.service.report import Event, Report
from coldshift.service.status import Status, record, status_of
from coldshift_config.errors import InputError
from coldshift_config.plant import Plant
from coldshift_drivers.plant_io import PlantIO

DAY_S = 86400.0


class Service:
    """`reread` gives the plant file as it now stands, or raises InputError."""

    def __init__(
        self,
        plant: Plant,
        kind: RunKind,
        clock: Clock,
        journal: Journal,
        reread: Callable[[], Plant],
    ) -> None:
        self.plant, self.kind = plant, kind
        self.status: Status | None = None
        self._clock, self._journal, self._reread = clock, journal, reread
        self._notifier = Notifier()
        self._reload_asked = False
        self._reminder_due_s = clock.now()
        self._io = self._open(plant)
        # A simulated plant begins anew with every run, so its saved state means nothing.
        saved = None if kind == "dry" else journal.load_state()
        self._agent = Agent(
            plant, self._io, clock, shadow=kind == "shadow", journal=journal, saved=saved
        )

    def ask_reload(self) -> None:
        self._reload_asked = True

    async def run(self, stop: asyncio.Future[str]) -> None:
        if self._notifier.watchdog_s < 2 * self.plant.control.period_s:
            log.warning("WatchdogSec is under two periods, so the agent will be restarted")
        self._notifier.send("READY=1")
        stop.add_done_callback(lambda _: self._notifier.send("STOPPING=1"))
        listeners = [log_events, self._keep, self._notifier.after_cycle]
        try:
            await run_agent(self._agent, self._clock, stop, listeners, self._renew)
        finally:
            await self._io.close()

    def _open(self, plant: Plant) -> PlantIO:
        return PlantIO(plant, read_only=self.kind == "shadow", now=self._clock.now)

    def _keep(self, report: Report, events: Sequence[Event]) -> None:
        self.status = status_of(self.plant, self._agent.model, self.kind, report)
        record(self._journal, self.status, events)
        if self._clock.now() >= self._reminder_due_s:
            self._reminder_due_s = self._clock.now() + DAY_S
            self._warn_of_expiry()

    def _warn_of_expiry(self) -> None:
        if any(device.certificate for device in self.plant.devices.values()):
            from coldshift_drivers.opcua.certificates import expiry_warnings  # a heavy import

            for warning in expiry_warnings(self.plant, self._clock.utc()):
                log.warning(warning)

    async def _renew(self, agent: Agent) -> Agent:
        if not self._reload_asked:
            return agent
        self._reload_asked = False
        try:
            plant = self._reread()
            io = self._open(plant)
        except InputError as error:
            log.error("the plant file is refused, and the old one runs on", problems=str(error))
            self._note("reload", f"the plant file is refused, and the old one runs on: {error}")
            return agent
        # Points that the new file no longer knows must not be left raised.
        if _wiring(plant) != _wiring(self.plant):
            await agent.stop("the points have changed")
        else:
            await agent.finish_pulses()
        await self._io.close()
        self.plant, self._io = plant, io
        self._agent = Agent(
            plant,
            io,
            self._clock,
            shadow=self.kind == "shadow",
            journal=self._journal,
            saved=agent.saved(),
        )
        log.info("the plant file is reloaded", policy=plant.policy)
        self._note("reload", "the plant file is reloaded")
        return self._agent

    def _note(self, kind: str, text: str) -> None:
        if self.status:
            record(self._journal, self.status, [Event(kind, "", text)])


def _wiring(plant: Plant) -> object:
    in_service = [machine.name for machine in plant.compressors if not machine.out_of_service]
    return plant.devices, plant.point_map(), in_service
