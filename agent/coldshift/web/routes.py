"""What each path answers. A body is made once for all clients."""

import asyncio
import json
import time
from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import NamedTuple

from aiohttp import web

from coldshift.service.status.fields import Status
from coldshift.web import metrics, page
from coldshift.web.access import Access
from coldshift.web.journal_charts import SPANS, JournalView
from coldshift.web.news_board import Board, Look
from coldshift_config.errors import InputError

HISTORY_FRESH_S = 5.0
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "Server": "coldshift",
    "X-Content-Type-Options": "nosniff",
}
_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


class Answer(NamedTuple):
    body: bytes
    content_type: str
    code: int = 200
    headers: Mapping[str, str] = {}


def _text(text: str, kind: str = "text/plain", code: int = 200) -> Answer:
    return Answer(text.encode(errors="replace"), f"{kind}; charset=utf-8", code)


def _json(value: object, code: int = 200) -> Answer:
    return _text(json.dumps(value, separators=(",", ":")), "application/json", code)


def _freshness(look: Look) -> Status:
    return {"stale": not look.cycling, "age_s": look.age_s}


def _health(look: Look) -> Answer:
    if look.cycling:
        return _text("ok\n")
    return _text(f"{page.stale_reason(look)}\n", code=503)


_LIVE: dict[str, Callable[[Look], Answer]] = {
    "/": lambda look: _text(page.whole(look), "text/html"),
    "/api/status": lambda look: _json(
        (look.news.status or {}) | _freshness(look), 200 if look.news.status else 503
    ),
    "/healthz": _health,
    "/metrics": lambda look: Answer(metrics.exposition(look), metrics.CONTENT_TYPE),
    "/page/live": lambda look: _json(page.parts(look) | _freshness(look)),
}


class Routes:
    def __init__(self, access: Access, board: Board, history: JournalView) -> None:
        self._access, self._board, self._history = access, board, history
        self._static = {
            f"/static/{file.name}": _text(file.read_text("utf-8"), kind)
            for file in (files(__package__) / "static").iterdir()
            if (kind := _TYPES.get(file.name.rpartition(".")[2]))
        }
        self._made: dict[str, tuple[object, Answer]] = {}
        self._charts: dict[str, tuple[float, asyncio.Task[Answer]]] = {}

    async def __call__(self, request: web.BaseRequest) -> web.Response:
        answer = self._refusal(request) or await self._answer(request)
        headers = {**_HEADERS, "Content-Type": answer.content_type, **answer.headers}
        return web.Response(body=answer.body, status=answer.code, headers=headers)

    def _refusal(self, request: web.BaseRequest) -> Answer | None:
        if request.method not in ("GET", "HEAD"):
            answer = _text("This page is read-only.\n", code=405)
            return answer._replace(headers={"Allow": "GET, HEAD"})
        if not self._access.knows_host(request.headers.get("Host", "localhost")):
            return _text("The page is not known by this name. Add it to [web] hosts.\n", code=403)
        if not self._access.admits(request.headers.get("Authorization", "")):
            answer = _text("Give the token as the password, or as a bearer token.\n", code=401)
            return answer._replace(headers={"WWW-Authenticate": 'Basic realm="coldshift"'})
        return None

    async def _answer(self, request: web.BaseRequest) -> Answer:
        path = request.path
        if path in _LIVE:
            look = self._board.look()
            moment = look.news.cycles, int(look.age_s or 0), look.cycling
            if path not in self._made or self._made[path][0] != moment:
                self._made[path] = moment, _LIVE[path](look)
            return self._made[path][1]
        if path == "/page/history":
            return await self._chart(request.query.get("span", ""))
        return self._static.get(path) or _text("There is no such page.\n", code=404)

    async def _chart(self, span: str) -> Answer:
        """Read in a worker, so that a slow disk holds up no other path, and one at a time."""
        if span not in SPANS:
            return _text(f"Give span as one of: {', '.join(SPANS)}.\n", code=400)
        if not (status := self._board.look().news.status):
            return _text("No cycle has been completed yet.\n", code=503)
        began_s, reading = self._charts.get(span, (0.0, None))
        if reading is None or (reading.done() and time.monotonic() - began_s > HISTORY_FRESH_S):
            reading = asyncio.create_task(asyncio.to_thread(self._read, span, status))
            self._charts[span] = time.monotonic(), reading
        return await asyncio.shield(reading)

    def _read(self, span: str, status: Status) -> Answer:
        try:
            return _json(self._history.charts(span, status))
        except InputError:  # its text names a path, and the agent's own alarm tells more
            return _text("The journal cannot be read.\n", code=503)
