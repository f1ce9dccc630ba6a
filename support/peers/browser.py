"""A real Chromium, found on PATH and driven by playwright."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from support.peers.programs import lacking

NAMES = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = ("--disable-background-networking", "--disable-component-update", "--disable-quic")


@contextmanager
def chromium():
    """Yields a Browser. Playwright runs its own event loop: use it outside an async test."""
    path = next(filter(None, map(shutil.which, NAMES)), None) or lacking("chromium")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=OFFLINE) as browser,
    ):
        yield browser
