"""Node ids as the plant file writes them, and as one server numbers them today."""

from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import unquote

from asyncua import ua

from coldshift_config.errors import InputError
from coldshift_config.points import MappedPoint


class NodeName(NamedTuple):
    uri: str | None  # None where the file gives the namespace's number itself
    node: ua.NodeId

    def resolve(self, namespaces: Sequence[str]) -> ua.NodeId | None:
        """None if the server has no such namespace."""
        if self.uri is None:
            return self.node
        # The standard escapes ; and % in a URI, but not every tool that prints one does.
        for uri in (self.uri, unquote(self.uri)):
            if uri in namespaces:
                return ua.NodeId(self.node.Identifier, ua.Int16(namespaces.index(uri)))
        return None


def node_name(point: MappedPoint) -> NodeName:
    text, uri = point.spec.node or "", None
    if text.startswith("nsu="):
        uri, _, text = text.removeprefix("nsu=").partition(";")
    try:
        return NodeName(uri, ua.NodeId.from_string(text))
    except (ua.UaError, ValueError):
        raise InputError(
            f'{point.id}: node = "{point.spec.node}" is not a node id. '
            'Write it like "nsu=urn:plant;s=C1.Run".'
        ) from None
