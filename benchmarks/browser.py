"""Start a headless browser, for benchmarks and tests."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Playwright, sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome")
# No GPU, so that every machine draws alike, and no traffic of the browser's own.
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def chromium_path() -> str | None:
    return next(filter(None, map(shutil.which, NAMES)), None)


def firefox_path() -> str | None:
    return next(filter(None, map(shutil.which, ("firefox-esr", "firefox"))), None)


def launch(playwright: Playwright, name: str) -> Browser:
    path = firefox_path() if name == "firefox" else chromium_path()
    if path is None:
        raise RuntimeError(f"{name} is not on PATH")
    if name == "firefox":
        # This channel drives an ordinary Firefox, over WebDriver BiDi.
        return playwright.firefox.launch(channel="moz-firefox", executable_path=path)
    return playwright.chromium.launch(executable_path=path, args=FLAGS)


@contextmanager
def running_browser(name: str = "chromium") -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = launch(playwright, name)
        try:
            yield browser
        finally:
            browser.close()
