"""A gateway goes on serving its last values when the PLC behind it is gone."""

from collections.abc import Mapping, Sequence

from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.readings import Reading

_COUNTER_READS = 3
_FLAG_READS = 15  # a bit that toggles is often found as it was left
_SHORTEST_S = 5.0


class _Heartbeat:
    def __init__(self, point: MappedPoint, interval_s: float) -> None:
        self.id = point.id
        self._toggles, self._interval_s = point.role.flag, interval_s
        self._value: float | None = None
        self._changed_at_s: float | None = None

    def is_frozen(self, reading: Reading, now_s: float) -> bool:
        if (value := reading.value) is not None:  # only its server knows that a node is a Boolean
            self._toggles = isinstance(value, bool) or isinstance(reading.raw, bool)
        if self._changed_at_s is None or value not in (None, self._value):
            self._value, self._changed_at_s = value, now_s
        reads = _FLAG_READS if self._toggles else _COUNTER_READS
        return now_s - self._changed_at_s > max(reads * self._interval_s, _SHORTEST_S)


class Staleness:
    """Watches the `plc_heartbeat` points of one device.

    The plant's vouches for the whole device, and a machine's for that machine's points. A point
    that has neither is stale once every heartbeat on its device is frozen.
    """

    def __init__(self, points: Sequence[MappedPoint], interval_s: float) -> None:
        self._heartbeats = [
            _Heartbeat(point, interval_s) for point in points if point.id.role == "plc_heartbeat"
        ]
        self._points = [point.id for point in points]

    def stale(self, readings: Mapping[PointId, Reading], now_s: float) -> dict[PointId, str]:
        """The stale points, each with the reason."""
        frozen = {
            beat.id.machine: f"the data is stale: {beat.id} has stopped changing"
            for beat in self._heartbeats
            if beat.is_frozen(readings[beat.id], now_s)
        }
        if not frozen:
            return {}
        if None in frozen or len(frozen) == len(self._heartbeats):
            first = frozen.get(None) or next(iter(frozen.values()))
            return {point: frozen.get(point.machine, first) for point in self._points}
        return {point: frozen[point.machine] for point in self._points if point.machine in frozen}
