"""The simulated plant behind an OPC UA port, on the user's own node ids."""

import socket
from collections.abc import Collection, Mapping
from typing import Any

from asyncua import ua
from asyncua.server.address_space import AddressSpace, AttributeService
from asyncua.server.server import Server
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.status_codes import StatusCodes

import coldshift_drivers.opcua.faults  # noqa: F401  (it keeps asyncua's log off stderr)
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.nodes import Node, parse_node
from coldshift_config.wiring.points import MappedPoint
from coldshift_drivers.opcua.nodes import resolve
from coldshift_simulators.plant import SimulatedPlant
from coldshift_simulators.servers import LOOPBACK
from coldshift_simulators.servers.opcua_tags import ArrayTag, Tag, status, tag_for


class _Writes(AttributeService):
    """Takes over every write once the nodes are built, and the ranges that asyncua ignores."""

    def __init__(self, space: AddressSpace, tags: Mapping[ua.NodeId, Tag | ArrayTag]) -> None:
        super().__init__(space)
        self._space, self._tags = space, tags
        self.count = 0
        self.open = False

    def read(self, params: ua.ReadParameters) -> list[ua.DataValue]:
        answers = super().read(params)
        for place, item in enumerate(params.NodesToRead):
            held, at = answers[place].Value, item.IndexRange or ""
            if at.isdecimal() and held and held.is_array:
                one = held.Value[int(at) : int(at) + 1]
                answers[place] = ua.DataValue(ua.Variant(one, held.VariantType))
        return answers

    async def write(self, params: ua.WriteParameters, user: object = None) -> list[ua.StatusCode]:
        if not self.open:  # a request that was on its way when the link was cut
            return [status(StatusCodes.BadShutdown) for _ in params.NodesToWrite]
        self.count += 1
        return [status(self._write(item)) for item in params.NodesToWrite]

    def _write(self, item: ua.WriteValue) -> int:
        if tag := self._tags.get(item.NodeId):
            return tag.write(item)
        return (
            StatusCodes.BadNotWritable
            if item.NodeId in self._space
            else StatusCodes.BadNodeIdUnknown
        )


class OpcUaPort:
    """One server on loopback. Port 0 takes a free port, and keeps it when started again.

    It has no security, and `device_changes` take the plant's secrets out of a device's settings.
    """

    def __init__(
        self, sim: SimulatedPlant, plant: Plant, device_names: Collection[str], port: int
    ) -> None:
        self.port = port
        self.device_changes: dict[str, Any] = {"security": "none"} | dict.fromkeys(
            (
                "server_certificate",
                "certificate",
                "private_key",
                "user",
                "password_file",
                "password_env",
            )
        )
        self._sim = sim
        self._points: dict[Node, list[MappedPoint]] = {}
        for point in plant.point_map().values():
            if point.device in device_names:
                self._points.setdefault(parse_node(point.spec.node or ""), []).append(point)
        self._server: Server | None = None
        self._writes: _Writes | None = None

    @property
    def url(self) -> str:
        return f"opc.tcp://{LOOPBACK}:{self.port}"

    @property
    def writes(self) -> int:
        return self._writes.count if self._writes else 0

    async def start(self) -> None:
        """Raises OSError if the port cannot be had."""
        if not (self._server and self._server.bserver and self._writes):
            self._server, self._writes = await self._build()
        elif not self._writes.open:
            await self._server.bserver.start()
        self._writes.open = True

    async def stop(self) -> None:
        """Drops the open connections too. The nodes stay, as they take seconds to build."""
        if self._server and self._server.bserver and self._writes and self._writes.open:
            self._writes.open = False
            await self._server.bserver.stop()

    async def _build(self) -> tuple[Server, _Writes]:
        server = Server()
        server.set_server_name("coldshift simulator")
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        server.set_identity_tokens([ua.AnonymousIdentityToken])
        server.allow_remote_admin(False)
        server.disable_clock()
        await server.init()
        writes = _Writes(server.iserver.aspace, await self._add_tags(server))
        with socket.create_server((LOOPBACK, self.port)) as probe:
            self.port = probe.getsockname()[1]
        server.set_endpoint(self.url)
        await server.start()
        server.iserver.attribute_service = writes
        return server, writes

    async def _add_tags(self, server: Server) -> dict[ua.NodeId, Tag | ArrayTag]:
        # Numbers that the file states are kept clear of the namespaces that it names.
        stated = [name.namespace for name in self._points]
        highest = max((index for index in stated if isinstance(index, int)), default=0)
        namespaces = await server.get_namespace_array()
        namespaces += [f"urn:coldshift:unnamed:{n}" for n in range(len(namespaces), highest + 1)]
        namespaces = list(dict.fromkeys(namespaces + [u for u in stated if isinstance(u, str)]))
        await server.nodes.namespace_array.write_value(namespaces)
        tags = {}
        for name, points in self._points.items():
            node = resolve(name, namespaces)
            if node is None or node in server.iserver.aspace:
                raise InputError(
                    f'{points[0].id}: the simulator cannot serve node "{points[0].spec.node}", '
                    "which belongs to the server itself. Name a node of the PLC's program."
                )
            tag = tags[node] = tag_for(self._sim, points)
            label = ua.QualifiedName(str(points[0].id), node.NamespaceIndex)
            variable = await server.nodes.objects.add_variable(node, label, tag.first, tag.type)
            await variable.set_writable(bool(tag.outputs))
            server.iserver.aspace.set_attribute_value_callback(node, AttributeIds.Value, tag.read)
        return tags
