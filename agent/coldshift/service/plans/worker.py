"""A second process for slow work. Whatever it does, the cycle neither waits nor goes down with it.

It ends when its pipe closes or a call takes too long, so a killed agent leaves nothing behind.
"""

import asyncio
import faulthandler
import pickle
import struct
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol, TypeVar, TypeVarTuple, cast

from coldshift.planning.terms import PlanningError
from coldshift_config.errors import InputError

LONGEST_CALL_S = 240.0
_LENGTH = struct.Struct("!Q")

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")


class Worker(Protocol):
    async def call(self, function: Callable[[*Arguments], Result], *values: *Arguments) -> Result:
        """One call at a time. Raises InputError or PlanningError."""

    async def close(self) -> None:
        """A later call begins anew."""


class ProcessWorker:
    def __init__(self, longest_s: float = LONGEST_CALL_S) -> None:
        self.longest_s = longest_s
        self._process: asyncio.subprocess.Process | None = None

    async def call(self, function: Callable[[*Arguments], Result], *values: *Arguments) -> Result:
        answer = None
        try:
            async with asyncio.timeout(self.longest_s):
                answer = await self._exchange(_framed((function, values)))
        except TimeoutError:
            raise PlanningError(f"the planner gave no answer in {self.longest_s:g} s") from None
        except (OSError, EOFError) as error:
            raise PlanningError("the planner's process failed") from error
        finally:
            if answer is None:  # its late answer must not pass for the next call's
                await self.close()
        if isinstance(answer[0], Exception):
            raise answer[0]
        return cast(Result, answer[1])

    async def close(self) -> None:
        if process := self._process:
            self._process = None
            with suppress(ProcessLookupError):
                process.kill()
            await process.communicate()

    async def _exchange(self, request: bytes) -> Any:
        pipe = asyncio.subprocess.PIPE
        # -P: nothing is imported from the working folder. Its own session: Ctrl-C is the agent's.
        process = self._process = self._process or await asyncio.create_subprocess_exec(
            sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe, start_new_session=True
        )
        if process.stdin is None or process.stdout is None:
            raise BrokenPipeError
        process.stdin.write(request)
        await process.stdin.drain()
        (length,) = _LENGTH.unpack(await process.stdout.readexactly(_LENGTH.size))
        return pickle.loads(await process.stdout.readexactly(length))  # noqa: S301 (our own child)


def _framed(message: object) -> bytes:
    body = pickle.dumps(message)
    return _LENGTH.pack(len(body)) + body


def _serve() -> None:
    requests, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    while head := requests.read(_LENGTH.size):
        function, values = pickle.loads(requests.read(*_LENGTH.unpack(head)))  # noqa: S301
        faulthandler.dump_traceback_later(LONGEST_CALL_S + 10, exit=True)
        try:
            answer = _framed((None, function(*values)))
        except (InputError, PlanningError) as refusal:
            answer = _framed((refusal, None))
        faulthandler.cancel_dump_traceback_later()
        answers.write(answer)
        answers.flush()


if __name__ == "__main__":
    with suppress(BrokenPipeError):
        _serve()
