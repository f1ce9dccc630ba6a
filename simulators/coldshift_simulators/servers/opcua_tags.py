"""The simulated plant's OPC UA nodes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC

from asyncua import ua
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.status_codes import StatusCodes

from coldshift_config.errors import InputError
from coldshift_config.wiring.points import HEARTBEATS, MappedPoint
from coldshift_drivers.opcua.codec import VariantCodec
from coldshift_drivers.readings import WriteError
from coldshift_simulators.plant import SimulatedPlant

Type = ua.VariantType
_NO_VALUE = {Type.Float: math.nan, Type.Int32: -(2**31), Type.UInt32: 2**32 - 1}


def status(code: int) -> ua.StatusCode:
    return ua.StatusCode(ua.UInt32(code))


def _type_for(points: Sequence[MappedPoint]) -> ua.VariantType:
    """The plant file does not give a node's type, so it gets the one that a PLC would use."""
    if any(point.spec.bit is not None for point in points):
        return ua.VariantType.UInt32
    point = points[0]
    if point.role.flag and point.spec.on is None and point.spec.off is None:
        return ua.VariantType.Boolean
    if point.role.flag or point.id.role in (*HEARTBEATS, "capacity_word"):
        return ua.VariantType.Int32
    return ua.VariantType.Float


def _as_one_value(point: MappedPoint) -> MappedPoint:
    return replace(point, spec=point.spec.model_copy(update={"element": None}))


class Tag:
    """One node. Its value is taken from the plant when it is asked for."""

    def __init__(
        self, sim: SimulatedPlant, points: Sequence[MappedPoint], kind: ua.VariantType
    ) -> None:
        self.type = kind
        self._sim = sim
        self._codecs = [
            VariantCodec(_as_one_value(point))
            for point in sorted(points, key=lambda p: p.role.output)
        ]
        self.outputs = [codec for codec in self._codecs if codec.point.role.output]
        self._held = ua.Variant(0, self.type)
        self.first: object = 0

    def read(self, *_: object) -> ua.DataValue:
        now = ua.DateTime.now(UTC)
        for codec in self._codecs:
            point = codec.point
            value = self._sim.read(point.id)
            if math.isnan(value):
                return ua.DataValue(StatusCode=status(StatusCodes.BadSensorFailure))
            value = bool(value) != point.spec.invert if point.role.flag else value
            try:
                self._held = codec.encode(value, self.type, int(self._held.Value))
            except WriteError:
                return ua.DataValue(StatusCode=status(StatusCodes.BadOutOfRange))
        return ua.DataValue(self._held, SourceTimestamp=now, ServerTimestamp=now)

    def write(self, item: ua.WriteValue) -> int:
        """As strict as a PLC. asyncua's own server would take timestamps, and hide that fault."""
        sent, variant = item.Value, item.Value.Value
        if not self.outputs or item.AttributeId != AttributeIds.Value:
            return StatusCodes.BadNotWritable
        flawed = sent.StatusCode is not None and not sent.StatusCode.is_good()
        if sent.SourceTimestamp or sent.ServerTimestamp or item.IndexRange or flawed:
            return StatusCodes.BadWriteNotSupported
        if variant is None or variant.VariantType != self.type or variant.is_array:
            return StatusCodes.BadTypeMismatch
        arrived = []
        for codec in self.outputs:
            point = codec.point
            if (value := codec.decode(sent).value) is None:
                return StatusCodes.BadOutOfRange
            arrived.append((point.id, value != point.spec.invert if point.role.flag else value))
        self._held = variant
        for point_id, value in arrived:
            self._sim.write(point_id, value)
        return StatusCodes.Good


class ArrayTag:
    """A node whose points are elements. They are written one at a time."""

    def __init__(self, sim: SimulatedPlant, points: Sequence[MappedPoint]) -> None:
        elements: dict[int, list[MappedPoint]] = {}
        for point in points:
            if point.spec.element is None:
                raise InputError(
                    f"{point.id}: other points take its node for an array. Add element."
                )
            elements.setdefault(point.spec.element, []).append(point)
        kinds = {_type_for(each) for each in elements.values()}
        widest = Type.Float if Type.Float in kinds and Type.UInt32 not in kinds else Type.Int32
        self.type = kinds.pop() if len(kinds) == 1 else widest
        self._tags = {at: Tag(sim, each, self.type) for at, each in elements.items()}
        self.outputs = [codec for tag in self._tags.values() for codec in tag.outputs]
        self.first = [0] * (max(elements) + 1)

    def read(self, *_: object) -> ua.DataValue:
        values: list[object] = list(self.first)
        for at, tag in self._tags.items():
            held = tag.read().Value
            good = held is not None and held.Value is not None
            values[at] = held.Value if held and good else _NO_VALUE.get(self.type, 0)
        return ua.DataValue(ua.Variant(values, self.type))

    def write(self, item: ua.WriteValue) -> int:
        sent, at = item.Value.Value, item.IndexRange or ""
        if not at.isdecimal() or sent is None or not sent.is_array or len(sent.Value) != 1:
            return StatusCodes.BadWriteNotSupported
        if (tag := self._tags.get(int(at))) is None:
            return StatusCodes.BadNotWritable
        one = replace(item.Value, Value=ua.Variant(sent.Value[0], sent.VariantType))
        return tag.write(replace(item, IndexRange=None, Value=one))


def tag_for(sim: SimulatedPlant, points: Sequence[MappedPoint]) -> Tag | ArrayTag:
    if any(point.spec.element is not None for point in points):
        return ArrayTag(sim, points)
    return Tag(sim, points, _type_for(points))
