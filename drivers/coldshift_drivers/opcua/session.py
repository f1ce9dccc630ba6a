"""One OPC UA session, on one connection. It is never reopened: a new one takes its place.

The steps of asyncua's `connect` are taken here one by one. That leaves out its background tasks,
which probe the server on a time-out of their own and would keep a released panel awake.
"""

import asyncio
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress

from asyncua import ua
from asyncua.client.client import Client
from asyncua.common.ua_utils import data_type_to_variant_type
from asyncua.crypto import security_policies
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from coldshift_config.wiring.devices import Device
from coldshift_drivers.opcua.certificates import parse_certificate, thumbprint
from coldshift_drivers.opcua.codec import FORMATS
from coldshift_drivers.opcua.credentials import Credentials
from coldshift_drivers.opcua.faults import TRUST, BadStatusError, LinkError, explained
from coldshift_drivers.sockets import discard_unsent

NAMESPACES = ua.NodeId(ua.Int32(ObjectIds.Server_NamespaceArray))
_READ_LIMIT = ua.NodeId(
    ua.Int32(ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead)
)
_MOST_PER_READ = 1000
_TYPE_OF_NODE = {ua.NodeId(ua.Int32(kind.value)): kind for kind in FORMATS}


def ask(node: ua.NodeId, attribute: AttributeIds = AttributeIds.Value) -> ua.ReadValueId:
    return ua.ReadValueId(NodeId=node, AttributeId=attribute)


class _Client(Client):
    def _encrypt_password(self, password: str, policy_uri: str) -> tuple[bytes, str]:
        """OPC 10000-4, 7.41.2.2. asyncua's own would parse the certificate again, strictly."""
        key = parse_certificate(self.security_policy.peer_certificate or b"").public_key()
        secret = password.encode() + (self._server_nonce or b"")
        token = len(secret).to_bytes(4, "little") + secret
        sealed, method = security_policies.encrypt_asymmetric(key, token, policy_uri)  # type: ignore[no-untyped-call]
        return sealed, method


class Session:
    """Every method but `close` and `abort` raises LinkError."""

    def __init__(self, device: Device, credentials: Credentials | None, idle_s: float) -> None:
        self._device, self._credentials = device, credentials
        self._url = str(device.endpoint)
        self._client = _Client(self._url, timeout=device.timeout_s)
        self._client.name = self._client.description = "coldshift"
        self._client.product_uri = "urn:coldshift"
        self._client.application_uri = (
            credentials.application_uri if credentials else "urn:coldshift:agent"
        )
        self._client.session_timeout = round(1000 * idle_s)
        self._per_read = _MOST_PER_READ
        self._keyed_at_s = self._read_at_s = 0.0
        self._idle_s = idle_s
        self._keeper: asyncio.Task[None] | None = None

    async def open(self) -> None:
        client, credentials = self._client, self._credentials
        with self._explained():
            if credentials:
                policy = getattr(security_policies, f"SecurityPolicy{self._device.security_policy}")
                client.security_policy = policy(
                    credentials.server_certificate,
                    credentials.certificate,
                    credentials.private_key,
                    ua.MessageSecurityMode.SignAndEncrypt,
                )
                client.uaclient.set_security(client.security_policy)
            await self._look_at_offer()
            await client.connect_socket()
            await client.send_hello()
            await self._open_channel()
            await client.create_session()
            await client.activate_session(
                self._device.user, credentials.password if credentials else None
            )
        (limit,) = await self.read([ask(_READ_LIMIT)])
        if limit.Value and isinstance(most := limit.Value.Value, int) and most > 0:
            self._per_read = min(most, _MOST_PER_READ)
        granted_s = min(client.session_timeout, client.secure_channel_timeout) / 1000
        if 0 < granted_s < round(self._idle_s, 3):
            self._keeper = asyncio.create_task(self._keep_alive(granted_s / 3))

    async def read(self, asked: Sequence[ua.ReadValueId]) -> list[ua.DataValue]:
        """In as few requests as the server allows."""
        self._read_at_s = time.monotonic()
        return await self._read(asked)

    async def _keep_alive(self, every_s: float) -> None:
        """Makes a session last as long as was asked for, where the server grants less."""
        while True:
            await asyncio.sleep(every_s)
            if time.monotonic() - self._read_at_s < self._idle_s:
                with suppress(LinkError):  # the next poll meets the same fault, and reports it
                    await self._read([ask(_READ_LIMIT)])

    async def _read(self, asked: Sequence[ua.ReadValueId]) -> list[ua.DataValue]:
        found: list[ua.DataValue] = []
        with self._explained():
            await self._renew_keys()
            while batch := list(asked[len(found) : len(found) + self._per_read]):
                request = ua.ReadParameters(
                    TimestampsToReturn=ua.TimestampsToReturn.Neither, NodesToRead=batch
                )
                try:
                    answers = await self._client.uaclient.read(request)
                except ua.uaerrors.BadTooManyOperations:
                    if len(batch) == 1:
                        raise
                    self._per_read = len(batch) // 2  # it has a limit that it does not state
                    continue
                if len(answers) != len(batch):
                    raise LinkError(f"{self._url} gives {len(answers)} of {len(batch)} values")
                found += answers
        return found

    async def data_type(self, node: ua.NodeId) -> ua.VariantType | ua.StatusCode:
        """What a write to the node must carry, or why the server does not say."""
        declared, held = await self.read([ask(node, AttributeIds.DataType), ask(node)])
        type_node = declared.Value.Value if declared.Value else None
        if not isinstance(type_node, ua.NodeId):
            return declared.StatusCode or ua.StatusCode(ua.UInt32(StatusCodes.BadNoData))
        if type_node in _TYPE_OF_NODE:
            return _TYPE_OF_NODE[type_node]
        # A vendor's own type, such as WORD, or an abstract one, such as Number.
        if held.Value and held.Value.Value is not None:
            return held.Value.VariantType
        with self._explained():
            return await data_type_to_variant_type(self._client.get_node(type_node))

    async def write(
        self, node: ua.NodeId, variant: ua.Variant, element: int | None = None
    ) -> ua.StatusCode:
        """The value alone: PLCs refuse a write that carries a timestamp or a status."""
        value = ua.DataValue(variant, StatusCode=None)
        item = ua.WriteValue(NodeId=node, AttributeId=AttributeIds.Value, Value=value)
        if element is not None:
            item.IndexRange = ua.String(element)
        with self._explained():
            (status,) = await self._client.uaclient.write(ua.WriteParameters([item]))
        return status

    async def close(self) -> None:
        """If the server cannot be told, the session ends by its time-out."""
        if self._keeper:
            self._keeper.cancel()
        try:
            with suppress(LinkError), self._explained():
                await self._client.close_session()
                await self._client.close_secure_channel()
                self._client.disconnect_socket()
        finally:
            self.abort()

    def abort(self) -> None:
        """Resets the connection, so that the kernel cannot deliver a command late."""
        if self._keeper:
            self._keeper.cancel()
        protocol = self._client.uaclient.protocol
        if protocol and (transport := protocol.transport):
            discard_unsent(transport.get_extra_info("socket"))
            transport.abort()

    async def _look_at_offer(self) -> None:
        """Only words the refusal. The handshake enforces the pin, but its failure says nothing."""
        scout = Client(self._url, timeout=self._device.timeout_s)
        try:
            with self._explained():
                endpoints = await scout.connect_and_get_server_endpoints()
        except BadStatusError:
            return  # it keeps its endpoints to itself
        wanted = self._client.security_policy
        fitting = [
            endpoint
            for endpoint in endpoints
            if (endpoint.SecurityMode, endpoint.SecurityPolicyUri) == (wanted.Mode, wanted.URI)
        ]
        if not fitting:
            offers = sorted({_offer(e.SecurityMode, e.SecurityPolicyUri) for e in endpoints})
            raise LinkError(
                f"{self._url} does not offer {_offer(wanted.Mode, wanted.URI)}. "
                f"It offers: {', '.join(offers)}"
            )
        shown = [e.ServerCertificate for e in fitting if e.ServerCertificate]
        if self._credentials and shown:
            pinned = self._credentials.server_certificate
            if pinned not in map(parse_certificate, shown):
                raise LinkError(
                    f"{self._url} shows a certificate (thumbprint "
                    f"{thumbprint(parse_certificate(shown[0]))}) that is not the pinned one in "
                    f"{self._device.server_certificate} ({thumbprint(pinned)}). "
                    "If it was renewed, export it from the server to that file"
                )

    async def _open_channel(self) -> None:
        try:
            await self._client.open_secure_channel()
        except ConnectionError:
            if not self._credentials:
                raise
            raise LinkError(f"{self._url} hangs up during the handshake. {TRUST}") from None
        self._keyed_at_s = time.monotonic()

    async def _renew_keys(self) -> None:
        if time.monotonic() - self._keyed_at_s > self._client.secure_channel_timeout / 1000 / 2:
            self._keyed_at_s = time.monotonic()
            await self._client.open_secure_channel(renew=True)
            self._client.uaclient.revolve_security_token()

    def _explained(self) -> AbstractContextManager[None]:
        return explained(self._url, self._device.timeout_s)


def _offer(mode: ua.MessageSecurityMode, policy_uri: str | None) -> str:
    if mode == ua.MessageSecurityMode.None_:
        return 'security "none"'
    how = "sign-and-encrypt" if mode == ua.MessageSecurityMode.SignAndEncrypt else "sign only"
    return f"{how} with {(policy_uri or '').rpartition('#')[2].replace('_', '')}"
