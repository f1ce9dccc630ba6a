"""Puts the page together. The command line imports this only when the page is on."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from coldshift.control.model.reasons import Alarm
from coldshift.service.journal import JournalReader, RunKind
from coldshift.service.logs import log
from coldshift.service.report import Event
from coldshift.service.status.fields import Status
from coldshift.web.access import Access, listen
from coldshift.web.journal_charts import JournalView
from coldshift.web.news_board import SHOWN_EVENTS, SHOWN_KINDS, Board
from coldshift.web.routes import Routes
from coldshift.web.server import serving
from coldshift_config.errors import InputError
from coldshift_config.schema.web import Address


class WebSite:
    """An address that is taken, or not yet up, is an alarm, and is tried again after each cycle."""

    def __init__(self, access: Access, board: Board, routes: Routes, stack: ExitStack) -> None:
        self._access, self._board, self._routes, self._stack = access, board, routes, stack
        self.port: int | None = None
        self.alarms: list[Alarm] = []
        self._try_to_serve()

    def post(self, status: Status, events: Sequence[Event]) -> None:
        """The service is to call this after each cycle."""
        self._board.post(status, events)
        if self.port is None:
            self._try_to_serve()

    def _try_to_serve(self) -> None:
        address, token = self._access.address, bool(self._access.token_digest)
        try:
            listener = listen(address)
        except OSError as error:
            why = os.strerror(error.errno or 0)
            self.alarms = [Alarm("page", f"the page cannot listen on {address}: {why}")]
            return
        self.port, self.alarms = listener.getsockname()[1], []
        self._stack.enter_context(serving(listener, self._routes))
        log.info(
            "the page is served", url=f"http://{Address(address.host, self.port)}/", token=token
        )


@contextmanager
def open_site(access: Access, folder: Path, kind: RunKind, speed: float) -> Iterator[WebSite]:
    """Serves until it is left."""
    earlier = []
    try:
        earlier = JournalReader(folder, kind).last_events(SHOWN_KINDS, SHOWN_EVENTS)
    except InputError as error:
        log.warning("the page begins without the earlier decisions", problem=str(error))
    board = Board(speed, earlier)
    with ExitStack() as stack:
        yield WebSite(access, board, Routes(access, board, JournalView(folder, kind)), stack)
