"""What goes wrong on an OPC UA link, in words for an engineer."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager

from asyncua import ua
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.uaerrors._base import UaStatusCodeError

# asyncua logs whole requests, with the password in them. Its faults reach us as exceptions.
logging.getLogger("asyncua").setLevel(logging.CRITICAL + 1)
logging.getLogger("asyncua").addHandler(logging.NullHandler())
logging.getLogger("asyncua").propagate = False

TRUST = "Have the server trust the agent's certificate"
_LOGIN = "Check the user and the password"
_CLOCK = "Check the certificate's dates and the server's clock"
_REMEDIES = {
    StatusCodes.BadSecurityChecksFailed: TRUST,
    StatusCodes.BadCertificateUntrusted: TRUST,
    StatusCodes.BadCertificateInvalid: TRUST,
    StatusCodes.BadCertificateTimeInvalid: _CLOCK,
    StatusCodes.BadUserAccessDenied: _LOGIN,
    StatusCodes.BadIdentityTokenInvalid: _LOGIN,
    StatusCodes.BadIdentityTokenRejected: _LOGIN,
    StatusCodes.BadTooManySessions: "Close another client of the server",
}


class LinkError(Exception):
    """The session cannot be used any more."""


class SilenceError(LinkError):
    """A time-out has been spent."""


class BadStatusError(LinkError):
    """The server answered a whole request with a bad status."""


class LoginError(BadStatusError):
    """The server refuses the user or the password."""


@contextmanager
def explained(url: str, timeout_s: float) -> Iterator[None]:
    """Turns whatever asyncua raises into a LinkError."""
    try:
        yield
    except LinkError:
        raise
    except TimeoutError:
        raise SilenceError(f"no answer from {url} within {timeout_s:g} s") from None
    except UaStatusCodeError as error:
        remedy = f". {_REMEDIES[error.code]}" if error.code in _REMEDIES else ""
        raise (LoginError if _REMEDIES.get(error.code) == _LOGIN else BadStatusError)(
            f"{url} refuses with {ua.StatusCode(error.code).name}{remedy}"
        ) from None
    except OSError as error:
        code = error.errno or 0  # a resolver's codes are negative
        why = os.strerror(code) if code > 0 else error.strerror or str(error)
        raise LinkError(f"no connection to {url}: {why}") from None
    except Exception as error:
        # A garbled reply surfaces as anything from struct.error to an AssertionError.
        why = f"{type(error).__name__}: {error}"
        raise LinkError(f"{url} gives an answer that cannot be used ({why})") from error
