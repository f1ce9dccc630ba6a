"""The tariff's part of the live service: the month's peaks and, under `plan`, the plans."""

import asyncio
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import Snapshot, Target
from coldshift.control.observe.machines.fleet import cooling_of
from coldshift.control.step import State
from coldshift.planning.forecast import KEPT_HOURS
from coldshift.planning.memory import PlannerMemory
from coldshift.planning.pilot import Pilot, Seen
from coldshift.planning.terms import Facts, Plan, PlanningError
from coldshift.service.plans.rooms import with_rooms
from coldshift.service.plans.worker import Worker
from coldshift.service.saved_state.planner_memory import memory_from_saved, memory_to_saved
from coldshift.service.saved_state.timers import Saved
from coldshift.service.shadow import available
from coldshift.tariff.loading import read_rate
from coldshift.tariff.past_load import read_past_load
from coldshift.tariff.rate import Rate
from coldshift_config.durations import HOUR_S
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Plant

LOOK_EVERY_S = 2.0  # for a change of the tariff's file
FORGOT_S = HOUR_S
FORGOT = Alarm("journal", "the saved peaks and load history made no sense, and begin anew")


class Planning:
    """`rate` serves until the worker has read the tariff's file."""

    def __init__(self, plant: Plant, rate: Rate, worker: Worker, saved: Saved | None) -> None:
        self._model, self._tariff = Model(plant), plant.tariff
        self._worker = worker
        self.plans = plant.policy == "plan"
        self.metered = "site_power" in plant.points
        if self.metered and self._tariff:  # the meter shows the rest of the site as it really is
            self._tariff = self._tariff.model_copy(update={"other_load_kw": 0.0})
            rate = replace(rate, other_kw=0.0)
        self._forgot, self._first_s = False, math.inf
        memory = PlannerMemory()
        try:
            memory = memory_from_saved(saved, metered=self.metered) if saved else memory
        except (KeyError, TypeError, ValueError):
            self._forgot = True
        self.pilot = Pilot(
            self._model,
            rate,
            memory,
            metered=self.metered or self._model.by_thermostats,
            last_peak_kw=plant.tariff.last_peak_kw if plant.tariff else 0.0,
        )
        self._plant, self._past_problem = plant, ""
        self._past_file = plant.tariff.history if plant.tariff else None
        self._task: asyncio.Task[None] | None = None
        self._task_began_s = self._now_s = -math.inf
        self._looked_s = -math.inf
        self._stamps: object = None
        self._file_problem = ""

    def target(self, utc_s: float) -> Target | None:
        return self.pilot.target(utc_s) if self.plans else None

    def observe(self, snapshot: Snapshot, state: State, stored_kwh: float, *, blind: bool) -> None:
        """Returns at once. `blind` says that the load is not known in this cycle."""
        model, pilot, now_s = self._model, self.pilot, snapshot.time_s
        self._now_s, self._first_s = now_s, min(self._first_s, now_s)
        if not pilot.memory.load.samples:
            pilot.memory = pilot.memory._replace(load=state.picture.history)
        told = zip(model.machines, snapshot.machines, state.fleet.commands, strict=True)
        cooling_kw = [
            cooling_of(model, machine, seen, command.cooling_kw, state.picture.snapshot)
            if seen.running
            else 0.0
            for machine, seen, command in told
        ]
        usable = available(state)
        found = Seen(
            utc_s=snapshot.utc_s,
            load_kw=None if blind else state.estimate.load_kw,
            level_kwh=stored_kwh - model.margin_kwh,
            order=tuple(index for index in model.order if usable[index]),
            compressors_kw=model.power_kw(cooling_kw, state.estimate.store.stored_kwh),
            site_kw=snapshot.site_kw,
            air_lead_h=state.estimate.store.air_lead_h,
        )
        if model.by_thermostats:
            found = with_rooms(found, model, snapshot, state, cooling_kw, metered=self.metered)
        pilot.observe(found)
        if self._task and self._task.done():
            self._task.result()
            self._task = None
        if self.plans and self._task is None:
            self._task, self._task_began_s = asyncio.create_task(self._work()), now_s

    def alarms(self, *, acting: bool) -> list[Alarm]:
        alarms = [FORGOT] if self._forgot and self._now_s - self._first_s < FORGOT_S else []
        if self._file_problem:
            text = f"the tariff stays as it was last read: {self._file_problem}"
            alarms.append(Alarm("tariff", text))
        if self._past_problem:
            text = f"plan begins without its history: {self._past_problem}"
            alarms.append(Alarm("tariff", text, "history"))
        if acting and self.pilot.problem:
            alarms.append(Alarm("plan", f"plan falls back to shift: {self.pilot.problem}"))
        return alarms

    def saved(self) -> Saved:
        return memory_to_saved(self.pilot.memory, metered=self.metered)

    async def catch_up(self, after_s: float) -> None:
        """Waits for work that began that long ago. Only a simulated plant can stand still so."""
        if self._task and self._now_s - self._task_began_s >= after_s:
            await asyncio.wait([self._task])

    async def close(self) -> None:
        if task := self._task:
            self._task = None
            task.cancel()
            await asyncio.wait([task])

    async def _work(self) -> None:
        if self._now_s - self._looked_s >= LOOK_EVERY_S:
            self._looked_s = self._now_s
            await self._reread()
        await self._read_past()
        if facts := self.pilot.due():
            try:
                self.pilot.adopt(await self._worker.call(_plan, self._model, facts))
            except PlanningError as error:
                self.pilot.fail(str(error))

    async def _read_past(self) -> None:
        path, self._past_file = self._past_file, None
        if path and len(self.pilot.memory.load.hourly_kw) < KEPT_HOURS:
            try:
                past = await self._worker.call(read_past_load, path, self._plant)
                self.pilot.past = past.times_s, past.load_kw
            except (InputError, PlanningError) as error:
                self._past_problem = str(error)

    async def _reread(self) -> None:
        if not (self._tariff and self._tariff.files):
            return
        try:
            stamps = await self._worker.call(_stamps, self._tariff.files)
            if stamps != self._stamps:
                self._stamps, zone = stamps, self.pilot.rate.timezone
                self.pilot.rate = await self._worker.call(read_rate, self._tariff, zone)
                self._file_problem = ""
        except InputError as error:
            self._file_problem = str(error)
        except PlanningError as error:  # the fault is not the file's, so it is tried again
            self._file_problem, self._stamps = str(error), None


def _plan(model: Model, facts: Facts) -> Plan:
    from coldshift.planning.planner import make_plan  # only the worker loads the solver

    return make_plan(model, facts)


def _stamps(files: Sequence[Path]) -> list[object]:
    """What changes when a file does. Even this can hang, on a network drive."""
    stamps: list[object] = []
    for path in files:
        try:
            found = path.stat()
            stamps.append((found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns))
        except OSError as error:
            stamps.append(error.errno)
    return stamps
