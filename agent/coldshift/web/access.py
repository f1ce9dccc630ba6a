"""Where the page listens, and who may read it."""

import base64
import hashlib
import hmac
import os
import re
import socket
from dataclasses import dataclass, field
from ipaddress import ip_address

from coldshift_config.errors import InputError
from coldshift_config.parsing.toml_text import marked_encoding
from coldshift_config.schema.web import Address, Web

TOKEN_VARIABLE = "COLDSHIFT_WEB_TOKEN"  # noqa: S105 - the variable's name
_TOKEN = re.compile(rb"[!-~]{16,512}")
_HOST = re.compile(r"(?:\[([^\]]+)\]|([^:]+))(?::[0-9]*)?")
_MAKE_ONE = "Make one with `openssl rand -hex 16`."


@dataclass(frozen=True)
class Access:
    address: Address
    names: frozenset[str]
    token_digest: bytes | None = field(repr=False)

    def knows_host(self, header: str) -> bool:
        """Keeps out another site's script, which would reach us under that site's own name."""
        loopback = self.address.host.is_loopback
        if self.token_digest and not loopback:
            return True
        if not (match := _HOST.fullmatch(header)):
            return False
        name = (match[1] or match[2]).lower().rstrip(".")
        try:
            return name in self.names or ip_address(name).is_loopback or not loopback
        except ValueError:
            return False

    def admits(self, authorization: str) -> bool:
        """The token as a bearer token, or as the password of any user."""
        if self.token_digest is None:
            return True
        scheme, _, given = authorization.encode(errors="replace").partition(b" ")
        if scheme.lower() == b"basic":
            try:
                given = base64.b64decode(given).partition(b":")[2]
            except ValueError:
                return False
        elif scheme.lower() != b"bearer":
            return False
        return hmac.compare_digest(hashlib.sha256(given.strip()).digest(), self.token_digest)


def access_for(address: Address, web: Web) -> Access:
    """Raises InputError unless the address is loopback, has a token, or is declared public."""
    token, loopback = _token(web), address.host.is_loopback
    if token is None and not (loopback or web.public):
        raise InputError(
            f"The page at {address} could be read from other computers, so it needs a token. "
            f"Put one in {TOKEN_VARIABLE}, or in a file that token_file in [web] names. "
            f"{_MAKE_ONE} To let anyone read the page, write public = true in [web]."
        )
    names = {"localhost", *web.hosts, *([] if loopback else [socket.gethostname().lower()])}
    return Access(address, frozenset(names), token and hashlib.sha256(token).digest())


def listen(address: Address) -> socket.socket:
    six = address.host.version == 6
    return socket.create_server(
        (str(address.host), address.port),
        family=socket.AF_INET6 if six else socket.AF_INET,
        dualstack_ipv6=six and address.host.is_unspecified and socket.has_dualstack_ipv6(),
    )


def _token(web: Web) -> bytes | None:
    # The file's name is not repeated: a user may have written the token itself in its place.
    if web.token_file:
        source = "The file that token_file in [web] names"
        try:
            with web.token_file.open("rb") as file:
                data = file.read(4000)
        except OSError as error:
            raise InputError(
                f"{source} cannot be read: {error.strerror}. "
                "Put the token alone in that file, and let the agent's user read it."
            ) from None
        token = data.decode(marked_encoding(data) or "utf-8", "replace").lstrip("\ufeff").encode()
    elif TOKEN_VARIABLE in os.environ:
        source, token = TOKEN_VARIABLE, os.fsencode(os.environ[TOKEN_VARIABLE])
    else:
        return None
    if not _TOKEN.fullmatch(token.strip()):
        raise InputError(
            f"{source} holds no token of 16 to 512 ASCII characters without spaces. {_MAKE_ONE}"
        )
    return token.strip()
