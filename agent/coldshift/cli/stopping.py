"""How a long-running command is told to end."""

import asyncio
import signal

from coldshift.cli.options import duration_s


def stop_request(run_for: str | None) -> asyncio.Future[str]:
    """Gives the reason, on a stop signal or when the time is up."""
    loop = asyncio.get_running_loop()
    stop: asyncio.Future[str] = loop.create_future()

    def request(why: str) -> None:
        if not stop.done():
            stop.set_result(why)

    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, request, f"{number.name} was received")
    if run_for is not None:
        loop.call_later(duration_s("--for", run_for), request, "the time given by --for is up")
    return stop
