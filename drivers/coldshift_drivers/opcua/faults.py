"""What goes wrong on an OPC UA link, in words for an engineer."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager

from asyncua import ua

# asyncua logs whole requests, with the password in them. Its faults reach us as exceptions.
logging.getLogger("asyncua").setLevel(logging.CRITICAL + 1)
logging.getLogger("asyncua").addHandler(logging.NullHandler())
logging.getLogger("asyncua").propagate = False

_TRUST = "Have the server trust the agent's certificate"
_LOGIN = "Check the user and the password"
_CLOCK = "Check the certificate's dates and the server's clock"
_REMEDIES = {
    ua.StatusCodes.BadSecurityChecksFailed: _TRUST,
    ua.StatusCodes.BadCertificateUntrusted: _TRUST,
    ua.StatusCodes.BadCertificateInvalid: _TRUST,
    ua.StatusCodes.BadCertificateTimeInvalid: _CLOCK,
    ua.StatusCodes.BadUserAccessDenied: _LOGIN,
    ua.StatusCodes.BadIdentityTokenInvalid: _LOGIN,
    ua.StatusCodes.BadIdentityTokenRejected: _LOGIN,
    ua.StatusCodes.BadTooManySessions: "Close another client of the server",
}


class LinkError(Exception):
    """The session cannot be used any more."""


class SilenceError(LinkError):
    """A time-out has been spent."""


class RefusedError(LinkError):
    """The server answered a whole request with a bad status."""


@contextmanager
def explained(url: str, timeout_s: float) -> Iterator[None]:
    """Turns whatever asyncua raises into a LinkError."""
    try:
        yield
    except LinkError:
        raise
    except TimeoutError:
        raise SilenceError(f"no answer from {url} within {timeout_s:g} s") from None
    except ua.UaStatusCodeError as error:
        remedy = f". {_REMEDIES[error.code]}" if error.code in _REMEDIES else ""
        raise RefusedError(f"{url} refuses with {ua.StatusCode(error.code).name}{remedy}") from None
    except OSError as error:
        known = error.errno is not None and error.errno > 0  # a resolver's codes are negative
        why = os.strerror(error.errno) if known and error.errno else error.strerror or error
        raise LinkError(f"no connection to {url}: {why}") from None
    except Exception as error:
        # A garbled reply surfaces as anything from struct.error to an AssertionError.
        why = f"{type(error).__name__}: {error}"
        raise LinkError(f"{url} gives an answer that cannot be used ({why})") from error
