"""A plan that only moves trouble past the look-ahead must not look safe."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import WRITTEN
from tests.support.traffic import plane

SECTION = "Postponed past the look-ahead"


def test_a_postponed_conflict_is_shown_and_can_be_resolved_for_good(radar):
    page = radar.pick("put-off").page
    (later,) = radar.answer["postponed"]
    expect(radar.verdict).to_have_attribute("data-tone", "postponed")
    expect(radar.verdict).to_contain_text("Clear only until 4:50: 1 conflict postponed")
    expect(radar.verdict).not_to_contain_text("All separated")
    expect(radar.verdict).not_to_contain_text("cleared")
    expect(radar.rows(SECTION)).to_contain_text(["BAW7 and KLM88"])
    expect(page.locator("#legend")).to_contain_text("postponed")
    expect(page.locator("#legend")).not_to_contain_text("cleared")
    assert {"△ BAW7", "△ KLM88", "postponed: 0.00\u00a0NM at 5:10"} <= set(radar.read(WRITTEN))
    ends = radar.read("state.scene.flights.map(({ after }) => after.at(given))", later["closest_s"])
    assert ends[0] == pytest.approx(ends[1], abs=0.01)

    page.get_by_role("button", name="Resolve for good").click()
    assert (radar.settled().request["in_full"], radar.answer["postponed"]) == (True, [])
    expect(radar.verdict).to_contain_text("All separated")
    expect(radar.rows(SECTION)).to_have_count(0)
    expect(page.get_by_label("Resolve in full")).to_be_checked()

    page.get_by_label("Resolve in full").uncheck()
    assert "in_full" not in radar.settled().request
    expect(radar.verdict).to_have_attribute("data-tone", "postponed")


def test_a_postponed_zone_entry_is_named(radar):
    zone = {"id": "<i>R1", "x_nm": 57, "y_nm": 0, "radius_nm": 20}
    radar.upload({"aircraft": [plane("A", 0, 0, 90)], "zones": [zone], "lookahead_s": 300})
    expect(radar.verdict).to_contain_text("Clear only until 5:00: 1 zone entry postponed")
    expect(radar.rows(SECTION)).to_contain_text(["A enters <i>R1"])
    assert "postponed: enters at 5:00" in radar.read(WRITTEN)


def test_a_partial_plan_also_says_what_it_puts_off(radar):
    scenario = radar.pick("put-off").request
    scenario["aircraft"] += [plane("C", 0, 40, 90), plane("D", 0, 42, 90)]
    radar.upload(scenario)
    expect(radar.verdict).to_have_attribute("data-tone", "unsafe")
    expect(radar.verdict).to_contain_text("leaves 1, with 1 only put off, until 4:50")
    expect(radar.rows(SECTION)).to_have_count(1)
