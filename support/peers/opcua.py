"""An OPC UA attribute service whose every answer a test sets."""

import asyncio

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.server.address_space import AttributeService

Type, Codes = ua.VariantType, ua.StatusCodes
LIMIT = ua.NodeId(ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead)
NAMESPACES = ua.NodeId(ua.ObjectIds.Server_NamespaceArray)


class Plc(AttributeService):
    """Holds values by (namespace, name), and records what it is asked."""

    def reset(self):
        self.namespaces = ["http://opcfoundation.org/UA/", "urn:plant", "urn:C1", "urn:C2"]
        self.values, self.reads, self.writes = {}, [], []
        self.limit = self.stated_limit = 0
        self.declared_type = None
        self.ranges = True  # or they are ignored, as asyncua's own server does
        self.answering = asyncio.Event()
        self.answering.set()
        self.set("plant", "load", 3100.0, Type.Double)
        for name in ("C1", "C2"):
            self.set(name, "run", False, Type.Boolean)
            self.set(name, "slide_setpoint", 0, Type.Int16)

    def set(self, owner, role, value, kind, status=Codes.Good):
        shown = ua.DataValue(ua.Variant(value, kind), ua.StatusCode(status))
        self.values[f"urn:{owner}", role] = shown

    def read(self, params):
        self.reads.append(len(params.NodesToRead))
        if 0 < self.limit < len(params.NodesToRead):
            raise ServiceError(Codes.BadTooManyOperations)
        return [self._read(item) for item in params.NodesToRead]

    def _read(self, item):
        if item.NodeId in (NAMESPACES, LIMIT):
            return ua.DataValue(self.stated_limit if item.NodeId == LIMIT else self.namespaces)
        shown = self.values.get(self._key(item))
        if shown is None:
            return ua.DataValue(StatusCode=ua.StatusCode(Codes.BadNodeIdUnknown))
        if item.AttributeId == ua.AttributeIds.DataType:
            return ua.DataValue(self.declared_type or ua.NodeId(shown.Value.VariantType.value))
        if item.IndexRange and self.ranges:
            one = [shown.Value.Value[int(item.IndexRange)]]
            return ua.DataValue(ua.Variant(one, shown.Value.VariantType))
        return shown

    async def write(self, params, user=None):
        (item,) = params.NodesToWrite
        self.writes.append((self._key(item)[0], item.Value.Value.Value))
        await self.answering.wait()
        if item.Value.SourceTimestamp or item.Value.ServerTimestamp:
            return [ua.StatusCode(Codes.BadWriteNotSupported)]
        if item.Value.Value.VariantType != self.values[self._key(item)].Value.VariantType:
            return [ua.StatusCode(Codes.BadTypeMismatch)]
        if item.IndexRange and self.ranges:
            (one,) = item.Value.Value.Value
            self.values[self._key(item)].Value.Value[int(item.IndexRange)] = one
        else:
            self.values[self._key(item)] = item.Value
        return [ua.StatusCode()]

    def _key(self, item):
        return self.namespaces[item.NodeId.NamespaceIndex], item.NodeId.Identifier

    @property
    def sessions(self):
        return list(self.server.iserver._external_sessions.values())
