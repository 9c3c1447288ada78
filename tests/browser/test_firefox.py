"""One pass through the page in Firefox. The other tests use Chromium."""

import pytest
from playwright.sync_api import expect

from benchmarks.browser import firefox_path, launch
from tests.browser.driver import LAPTOP, RadarPage


@pytest.mark.skipif(firefox_path() is None, reason="neither firefox-esr nor firefox is on PATH")
def test_firefox_draws_tries_edits_and_remembers(driver, server):
    with launch(driver, "firefox") as firefox:
        radar = RadarPage(firefox.new_page(viewport=LAPTOP), server.url).visit("advise-levels")
        page = radar.page
        expect(radar.verdict).to_contain_text("All separated")
        expect(page.locator("#legend")).to_contain_text("GSHHG")
        radar.select("SWR14").enter("Degrees, right +", 20)
        expect(radar.verdict).to_contain_text("SWR14 R20.0°")

        place, _ = radar.blip("RYR2")
        edited = radar.drag(place, place - 40).request
        assert radar.blip("RYR2")[0] == pytest.approx(place - 40, abs=1.5)
        page.reload()
        assert radar.settled().request == edited
        assert radar.complaints == []
