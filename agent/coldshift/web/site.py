"""Puts the page together. The command line imports this only when the page is on."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from coldshift.service.journal import JournalReader, RunKind
from coldshift.service.logs import log
from coldshift.service.runner import Watcher
from coldshift.web.access import Access
from coldshift.web.journal_charts import JournalView
from coldshift.web.news_board import SHOWN_EVENTS, SHOWN_KINDS, Board
from coldshift.web.routes import Routes
from coldshift.web.server import serving
from coldshift_config.errors import InputError


@contextmanager
def open_site(
    access: Access, listener: socket.socket, folder: Path, kind: RunKind, speed: float
) -> Iterator[Watcher]:
    """Serves until it is left. The service is to call the watcher after each cycle."""
    first_cycle, earlier = 0, []
    try:
        reader = JournalReader(folder, kind)
        if kind == "dry":  # an earlier one was another plant, and may have run ahead of the clock
            first_cycle = reader.next_cycle()
        else:
            earlier = reader.last_events(SHOWN_KINDS, SHOWN_EVENTS)
    except InputError as error:
        log.warning("the page begins without the earlier decisions", problem=str(error))
    board = Board(speed, earlier)
    address = access.address._replace(port=listener.getsockname()[1])
    with serving(listener, Routes(access, board, JournalView(folder, kind, first_cycle))):
        log.info("the page is served", url=f"http://{address}/", token=bool(access.token_digest))
        yield board.post
