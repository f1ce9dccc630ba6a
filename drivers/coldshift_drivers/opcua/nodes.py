"""Node ids as one server numbers them today."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import unquote

from asyncua import ua

from coldshift_config.wiring.nodes import Node


def resolve(node: Node, namespaces: Sequence[str | None]) -> ua.NodeId | None:
    """None if the server has no such namespace."""
    identifier: Any = node.identifier  # asyncua's annotation takes only its own subclasses
    if isinstance(node.namespace, int):
        return ua.NodeId(identifier, ua.Int16(node.namespace))
    # The standard escapes % in a node id's URI, but not every tool that prints one does.
    for uris in (list(namespaces), [unquote(uri or "") for uri in namespaces]):
        if node.namespace in uris:
            return ua.NodeId(identifier, ua.Int16(uris.index(node.namespace)))
    return None
