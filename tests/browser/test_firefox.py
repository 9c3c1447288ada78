"""One pass through the page in Firefox. The other tests use Chromium."""

import pytest

from tests.browser.marionette import ENTER, firefox_path, running_firefox

NOTE_ERRORS = """["error", "unhandledrejection"].forEach((type) =>
  addEventListener(type, (event) => (document.title = String(event.message ?? event.reason))))"""
COLOURS = """new Set(new Uint32Array(
  $("#radar").getContext("2d").getImageData(0, 0, 900, 400).data.buffer)).size"""
LONGITUDE = "Number($('[name=lon_deg]').value)"


@pytest.mark.skipif(firefox_path() is None, reason="neither firefox-esr nor firefox is on PATH")
def test_firefox_draws_tries_edits_and_remembers(server, tmp_path):
    with running_firefox(tmp_path) as firefox:
        firefox.call("Navigate", url=f"{server.url}/#advise-levels")
        firefox.read(NOTE_ERRORS)
        firefox.wait_for_text("#verdict", "All separated")
        firefox.wait_for_text("#legend", "GSHHG")
        firefox.type("#search", f"swr{ENTER}")
        firefox.wait_for_text("#bands", "FL410")
        firefox.type("#clearance input", f"20{ENTER}")
        firefox.wait_for_text("#verdict", "other clearance")

        assert firefox.read(COLOURS) > 100

        firefox.click("#add-aircraft")
        for place in (100 + 300j, 100 + 200j):
            firefox.drag(place, place)
        firefox.wait_for_text("#callsign", "NEW1")
        firefox.wait_for_text("#bands", "FL410")
        before_deg = firefox.read(LONGITUDE)
        firefox.drag(100 + 300j, 160 + 300j)
        firefox.wait_for_text("#summary", "Edited")
        after_deg = firefox.read(LONGITUDE)
        assert after_deg > before_deg + 0.1
        assert firefox.read("document.title") == "deconflict radar"

        firefox.call("Refresh")
        firefox.wait_for_text("#summary", "Edited")
        firefox.type("#search", f"new1{ENTER}")
        assert firefox.read(LONGITUDE) == after_deg
