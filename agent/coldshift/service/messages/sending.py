"""Sends a message from a process of its own.

Apprise blocks, starts threads that an exit would wait for, and logs its addresses. A process can be
ended at once, its log is thrown away, and the agent never holds an address.
"""

import asyncio
import json
import sys
from collections.abc import Sequence
from contextlib import suppress
from subprocess import DEVNULL, PIPE
from typing import Literal, NamedTuple

from coldshift_config.schema.notify import Notify

PATIENCE_S = 30.0  # of real time, for the services; and as long again for Apprise to load
_COURIER = (sys.executable, "-P", "-m", "coldshift.service.messages.courier")


class Message(NamedTuple):
    title: str
    body: str
    notify_type: Literal["info", "success", "failure"]


class Delivery(NamedTuple):
    lines: list[int]  # of the addresses that are in order
    problems: list[str]


async def deliver(notify: Notify, message: Message | None, skip: Sequence[int] = ()) -> Delivery:
    """`skip` has the lines that have the message already. With no message, nothing is sent."""
    order = {
        "file": notify.urls_file and str(notify.urls_file),
        "variable": notify.urls_env,
        "message": message and message._asdict(),
        "skip": skip,
        "patience_s": PATIENCE_S,
    }
    try:
        async with asyncio.timeout(2 * PATIENCE_S):
            return Delivery(*json.loads(await _ask_courier(json.dumps(order).encode())))
    except TimeoutError:
        why = "it took too long"
    except OSError as error:
        why = str(error.strerror)
    except ValueError:
        why = "it ended without an answer"
    return Delivery([*skip], [f"Apprise could not be run: {why}. Check the installation."])


async def _ask_courier(order: bytes) -> bytes:
    courier = await asyncio.create_subprocess_exec(
        *_COURIER, stdin=PIPE, stdout=PIPE, stderr=DEVNULL
    )
    try:
        return (await courier.communicate(order))[0]
    except asyncio.CancelledError:
        with suppress(ProcessLookupError):
            courier.kill()
        await courier.wait()
        raise
