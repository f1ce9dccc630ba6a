"""Turns `--web`, or the plant file's [web], into a page that is served."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from coldshift.service.journal import RunKind
from coldshift.service.runner import Watcher
from coldshift.web.access import access_for, listen
from coldshift_config.errors import InputError
from coldshift_config.schema.web import Web, parse_address

OpenPage = Callable[[Path, RunKind, float], list[Watcher]]


def page_warnings(web: Web) -> list[str]:
    """No error, as a service may have a token in its environment that `check` does not see."""
    try:
        if web.listen:
            access_for(parse_address(web.listen), web)
    except InputError as error:
        return [f"[web]: `run` would refuse to start from here. {error}"]
    return []


@contextmanager
def claimed_address(flag: str | None, web: Web) -> Iterator[OpenPage]:
    """Takes the address at once, so that a bad one is refused before the plant is touched.

    Yields what begins to serve, given the state folder, the kind of run and its speed.
    """
    text = web.listen if flag is None else flag
    if text is None:
        yield lambda *_: []
        return
    try:
        address = parse_address(text)
    except ValueError as error:
        raise InputError(f'--web "{text}" {error}') from None
    access = access_for(address, web)
    from coldshift.web.site import open_site  # aiohttp is loaded only when the page is on

    with listen(address) as listener, ExitStack() as stack:
        yield lambda *run: [stack.enter_context(open_site(access, listener, *run))]
