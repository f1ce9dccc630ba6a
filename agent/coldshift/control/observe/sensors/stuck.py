"""Notices a sensor that stands still while what it measures must have moved."""

from typing import NamedTuple

from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Snapshot
from coldshift.control.observe.load_correction import reads_high
from coldshift_config.durations import HOUR_S

STORE_MOVE_K = 0.75
COOLING_MOVE = 0.5  # of the largest machine
ROOM_MOVE_K = 0.15
SUCTION_HASTE = 6  # pressure answers this much sooner than temperature
CHASE_HASTE = 4  # and sooner again when it reads high, since the agent then loads until it falls


class Still(NamedTuple):
    reading: object = None
    since_s: float = 0.0
    basis: float = 0.0  # the load reading's error, or the cooling, when the reading last changed
    moved: float = 0.0
    frozen: bool = False
    room_c: float | None = None  # when the reading last changed


class Stillness(NamedTuple):
    temperature: Still = Still()
    suction_pressure: Still = Still()

    @property
    def frozen(self) -> list[str]:
        return [role for role, still in zip(self._fields, self, strict=True) if still.frozen]


def watch_temperature(
    model: Model, past: Still, snapshot: Snapshot, load_kw: float, cooling_kw: float, hours: float
) -> Still:
    """`load_kw` is believed only as it stood at the last change: a frozen sensor misleads it."""
    if not model.store or snapshot.temperatures_c != past.reading or not snapshot.temperatures_c:
        return Still(snapshot.temperatures_c, snapshot.time_s, load_kw - (snapshot.load_kw or 0.0))
    if past.frozen or not snapshot.commanding:
        return past
    surplus_kw = cooling_kw - (snapshot.load_kw or 0.0) - past.basis
    moved_k = past.moved + surplus_kw * hours / model.kwh_per_k
    overdue = snapshot.time_s - past.since_s >= model.store.sensor_timeout_s
    return past._replace(moved=moved_k, frozen=overdue and abs(moved_k) >= STORE_MOVE_K)


def watch_suction(model: Model, past: Still, snapshot: Snapshot, cooling_kw: float) -> Still:
    room_c = max(snapshot.temperatures_c, default=None)
    if snapshot.suction_kpa != past.reading or snapshot.suction_kpa is None:
        return Still(snapshot.suction_kpa, snapshot.time_s, cooling_kw, room_c=room_c)
    if past.frozen:
        return past
    moved_kw = max(past.moved, abs(cooling_kw - past.basis))
    timeout_s = model.store.sensor_timeout_s if model.store else HOUR_S / 2
    # With no meter, the cooling follows this very reading, and stands still with it.
    if model.load_from != "meter" and snapshot.time_s - past.since_s >= timeout_s:
        moved_k = 0.0 if room_c is None or past.room_c is None else abs(room_c - past.room_c)
        if moved_k >= ROOM_MOVE_K:
            return past._replace(frozen=True)
    if reads_high(model, snapshot.suction_kpa):
        timeout_s /= CHASE_HASTE
    overdue = snapshot.time_s - past.since_s >= timeout_s / SUCTION_HASTE
    return past._replace(
        moved=moved_kw, frozen=overdue and moved_kw >= COOLING_MOVE * model.largest_kw
    )
