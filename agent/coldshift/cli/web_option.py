"""Turns `--web`, or the plant file's [web], into a page that is served."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from coldshift.service.journal import RunKind
from coldshift.service.runner import Alarms, Watcher
from coldshift.web.access import Access, access_for
from coldshift_config.errors import InputError
from coldshift_config.schema.web import Web, parse_address


def page_warnings(web: Web) -> list[str]:
    """No error, as a service may have a token in its environment that `check` does not see."""
    try:
        if web.listen:
            access_for(parse_address(web.listen), web)
    except InputError as error:
        return [f"[web]: `run` would refuse to start from here. {error}"]
    return []


def page_access(flag: str | None, web: Web) -> Access | None:
    """Refuses a malformed address or a missing token, before the plant is touched."""
    text = web.listen if flag is None else flag
    if text is None:
        return None
    try:
        address = parse_address(text)
    except ValueError as error:
        raise InputError(f'--web "{text}" {error}') from None
    return access_for(address, web)


@contextmanager
def open_page(
    access: Access | None, folder: Path, kind: RunKind, speed: float
) -> Iterator[tuple[list[Watcher], Alarms]]:
    """Yields what the service is to tell after each cycle, and to ask for alarms."""
    if access is None:
        yield [], list
        return
    from coldshift.web.site import open_site  # aiohttp is loaded only when the page is on

    with open_site(access, folder, kind, speed) as site:
        yield [site.post], lambda: site.alarms
