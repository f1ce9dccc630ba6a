"""How a long-running command is told to end."""

import asyncio
import signal


def stop_request() -> asyncio.Future[str]:
    """Gives the reason, on a stop signal."""
    loop = asyncio.get_running_loop()
    stop: asyncio.Future[str] = loop.create_future()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, request, stop, f"{number.name} was received")
    return stop


def stop_after(stop: asyncio.Future[str], seconds: float | None) -> None:
    if seconds is not None:
        stop.get_loop().call_later(seconds, request, stop, "the time is up")


def request(stop: asyncio.Future[str], why: str) -> None:
    if not stop.done():
        stop.set_result(why)
