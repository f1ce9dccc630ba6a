"""OPC UA node ids, in the text form of OPC 10000-6."""

import base64
import re
from typing import NamedTuple
from urllib.parse import unquote
from uuid import UUID

NAME_MARK = "{name}"
_NODE = re.compile(r"(?:nsu=([^;\s][^;]*);|ns=([0-9]{1,5});)?([sigb])=(.+)")
_GUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)


class Node(NamedTuple):
    namespace: str | int  # a URI, or an index into the server's list
    identifier: str | int | UUID | bytes


def parse_node(text: str) -> Node:
    """Raises ValueError with the remedy. Equal ids give equal nodes, however spelt."""
    match = _NODE.fullmatch(text)
    if not match:
        raise ValueError(
            'is not a node id. Write it like "nsu=urn:plant;s=C1.Run": the namespace, '
            "then s= (text), i= (a number), g= (a GUID) or b= (base64)."
        )
    uri, index, kind, identifier = match.groups()
    if int(index or 0) > 65535:
        raise ValueError("has a namespace index above 65535. Write nsu= and the namespace's URI.")
    if uri is None and index is None and kind != "i":
        raise ValueError(
            f'names no namespace. Put its URI in front, like "nsu=urn:plant;{kind}=...".'
        )
    if text != text.strip():
        raise ValueError("ends in a space. Remove it.")
    return Node(unquote(uri) if uri else int(index or 0), _identifier(kind, identifier))


def _identifier(kind: str, text: str) -> str | int | UUID | bytes:
    if kind == "i":
        if not re.fullmatch(r"[0-9]{1,10}", text) or int(text) >= 2**32:
            raise ValueError("has no number from 0 to 4294967295 after i=. For text, write s=.")
        return int(text)
    if kind == "g":
        if not _GUID.fullmatch(text):
            raise ValueError("has no GUID after g=. Write hex digits in groups of 8-4-4-4-12.")
        return UUID(text)
    if kind == "b":
        try:
            return base64.b64decode(text, validate=True)
        except ValueError:
            raise ValueError(
                "has no base64 after b=. Copy it again, with any = at its end."
            ) from None
    return text
