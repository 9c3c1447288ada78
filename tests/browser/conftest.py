import os

import pytest
from playwright.sync_api import expect

from benchmarks.browser import chromium_path, running_browser
from tests.browser.driver import LAPTOP, PATIENCE_MS, RadarPage, Watched


# Playwright keeps an event loop running, which must end before other packages' tests start.
@pytest.fixture(scope="package")
def browser():
    if chromium_path() is None:
        if os.environ.get("CI") == "true":
            pytest.fail("chromium is not on PATH, and CI must run the browser tests")
        pytest.skip("chromium is not on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with running_browser() as started:
        yield started


@pytest.fixture
def watched(browser):
    """Opens pages that fail their test on a console error or a request to another origin."""
    pages = []

    def open_page(url, kind=Watched, **options):
        options = {"viewport": LAPTOP} | options
        pages.append(kind(browser.new_page(**options), url))
        return pages[-1]

    yield open_page
    for one in pages:
        one.page.context.close()
    assert [complaint for one in pages for complaint in one.complaints] == []


@pytest.fixture(scope="package")
def shared_page(browser, server):
    page = browser.new_page(viewport=LAPTOP)
    yield RadarPage(page, server.url).visit()
    page.context.close()


@pytest.fixture
def radar(shared_page):
    """The page, with its first example solved. Loading it anew takes longer than most tests."""
    yield shared_page.reset()
    assert shared_page.complaints == []
