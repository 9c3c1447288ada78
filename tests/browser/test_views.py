"""What the page shows of each kind of answer."""

import math
import re

import pytest
from playwright.sync_api import expect
from pyproj import Geod

from benchmarks.radar import WORLD, traffic
from tests.browser.driver import RadarPage
from tests.support.traffic import plane

GEOD = Geod(ellps="WGS84")
NEAREST_COAST_NM = """(() => {
  const [{ camera }, [{ x, y }]] = [radar, radar.view.blips];
  let px = Infinity;
  const note = (left, top) => (px = Math.min(px, Math.hypot(left - x, top - y)));
  const stroke = (trace) => trace({ moveTo: note, lineTo: note });
  radar.map.draw({ camera, surface: { stroke } });
  return px / camera.scale;
})()"""


def least(samples):
    return min(nm for _, nm in samples)


def test_the_first_example_is_solved_and_can_be_scrubbed_and_played(radar):
    page = radar.page
    expect(radar.verdict).to_contain_text("All separated, proven best")
    told = [re.compile(re.escape(one["instruction"])) for one in radar.answer["maneuvers"]]
    expect(radar.rows("Instructions")).to_have_text(told)
    expect(radar.rows("Instructions")).to_contain_text(["Avoids DLH4", "Avoids AFR12"])
    assert least(radar.samples("before")) == pytest.approx(0, abs=1e-6)
    assert least(radar.samples("after")) == pytest.approx(5, abs=1e-3)

    radar.scrub(240)  # both are 30 NM from the crossing
    expect(page.locator("#least-before")).to_contain_text("42.42 NM")
    page.get_by_role("button", name="0.00 NM at 8:00").click()
    expect(page.locator("#clock")).to_contain_text("8:00 /")
    apart_px = abs(radar.blip("AFR12")[0] - radar.blip("DLH4")[0])
    assert apart_px / radar.read("radar.camera.scale") == pytest.approx(5, abs=0.02)
    page.get_by_role("button", name="Before").click()
    assert radar.blip("AFR12")[0] == pytest.approx(radar.blip("DLH4")[0])

    radar.scrub(700)
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#clock")).to_have_text("12:00 / 12:00")
    expect(page.get_by_role("button", name="Play")).to_be_visible()


def test_the_chart_bottoms_out_where_the_service_says_on_every_route(radar):
    names = ["geographic", "zones", "flyable", "thesis-3", "verify-turn", "partial-plan"]
    for name in [
        *names,
        "advise-levels",
        "advise-direct",
        "verify-clearances",
        "streams-oblique",
        "simulate-entries",
    ]:
        radar.pick(name)
        expected = radar.answer["min_separation_nm"]
        # Where a pair starts or stops sharing a level, the chart may miss the last instant.
        assert expected - 0.006 <= least(radar.samples("after")) <= expected + 0.02, name
        assert radar.read("radar.view.blips.length") >= 2, name
        tone = "unsafe" if name == "partial-plan" else "safe"
        expect(radar.verdict).to_have_attribute("data-tone", tone)


def test_a_partial_plan_says_what_is_left_and_why(radar):
    radar.pick("partial-plan")
    expect(radar.verdict).to_contain_text("No plan within the limits separates everyone")
    expect(radar.rows("Unresolved")).to_contain_text(
        ["SAS3 and KLM88: too close already", "IBE21 and TAP6: beyond the limits"]
    )
    marked = radar.read("radar.view.blips.filter((b) => b.colour === 'conflict').length")
    assert marked == 4


def test_detours_stand_side_by_side_and_any_can_be_flown(radar):
    answer = radar.pick("detour-90").answer
    lengths = [f"{detour['length_nm']:.2f}" for detour in answer["detours"]]
    expect(radar.page.get_by_role("row", name="Length").get_by_role("cell")).to_have_text(lengths)
    expect(radar.page.get_by_role("radio", name="3HC")).to_be_checked()
    radar.scrub(150)
    right_of_route = radar.blip("A")[0]
    radar.page.get_by_role("radio", name="Dubins").check()
    assert radar.settled().blip("A")[0].imag < right_of_route.imag - 50
    expected = answer["detours"][0]["min_separation_nm"]
    assert least(radar.samples("after")) == pytest.approx(expected, abs=0.01)


def test_a_refused_detour_and_an_unsafe_plan_are_not_shown_as_safe(radar):
    radar.type(radar.pick("detour-90").request | {"radius_nm": 2})
    expect(radar.verdict).to_contain_text("No separated detour found for A")
    assert radar.read("state.scene.troubles.after.length") == 1
    radar.type(radar.pick("verify-turn").request | {"maneuvers": [{"id": "AFR12", "turn_deg": 1}]})
    expect(radar.verdict).to_contain_text("This plan is not safe")


def test_only_pairs_that_share_a_level_count_in_the_chart(radar):
    level = plane("A", -30, 0, 90, altitude_ft=35_000)
    climbing = plane("B", 30, 20, 270, altitude_ft=32_000, vertical_rate_fpm=1000)
    radar.type({"aircraft": [level, climbing]})
    counted_s = [time_s for time_s, nm in radar.samples("before") if math.isfinite(nm)]
    assert (min(counted_s), max(counted_s)) == pytest.approx((120, 240), abs=2.1)


@pytest.mark.parametrize("lat, lon", [(-17, 180), (89.8, 30)], ids=["antimeridian", "pole"])
def test_geographic_flight_follows_geodesics(radar, lat, lon):
    aircraft = []
    for name, bearing in (("A", 270), ("B", 160)):
        start_lon, start_lat, track = GEOD.fwd(lon, lat, bearing, 100 * 1852)
        aircraft.append({"id": name, "lat_deg": start_lat, "lon_deg": start_lon, "speed_kt": 450})
        far_lon, far_lat, _ = GEOD.fwd(start_lon, start_lat, track, 3000 * 1852)
        goal = {"destination": {"lat_deg": far_lat, "lon_deg": far_lon}}
        aircraft[-1] |= goal if name == "A" else {"track_deg": track}
    radar.upload({"aircraft": aircraft, "lookahead_s": 1500})
    assert min(radar.samples("before"), key=lambda s: s[1]) == pytest.approx((800, 0), abs=0.02)
    assert least(radar.samples("after")) == pytest.approx(
        radar.answer["min_separation_nm"], abs=0.01
    )
    radar.scrub(800)
    assert abs(radar.blip("A")[0] - radar.blip("B")[0]) < 50


def test_three_thousand_aircraft_over_the_world(radar):
    radar.upload(traffic(WORLD))
    expect(radar.page.locator("#hint")).to_contain_text("of 3,000 in view")
    first = radar.answer["conflicts"][0]
    radar.rows("Conflicts before the plan").first.get_by_role("button").last.click()
    shown = radar.read("radar.view.blips.map((blip) => blip.flight.id)")
    assert set(first["aircraft"]) <= set(shown) and len(shown) < 150


def test_markup_in_names_stays_text(radar):
    names = ["<b>X", "<img src=x onerror=alert(1)>"]
    radar.upload(
        {"aircraft": [plane(names[0], -60, 0, 90), plane(names[1], 0, -60, 0)]}, "<i>.json"
    )
    expect(radar.rows("Instructions")).to_contain_text(names)
    radar.page.get_by_role("button", name=names[0]).first.click()
    expect(radar.page.locator("#inspector h2")).to_have_text(names[0])
    expect(radar.page.locator("#summary")).to_have_text("<i>.json")
    expect(radar.page.locator("aside b, aside img, header i")).to_have_count(0)


def test_a_tablet_shows_everything_and_a_phone_keeps_the_verdict_in_view(watched, server):
    size = {"width": 820, "height": 1180}
    radar = watched(server.url, RadarPage, viewport=size, has_touch=True).visit("advise-levels")
    page = radar.page
    for name in ("#radar", "#chart", "#verdict", "#controls", "#plan", "#download"):
        expect(page.locator(name)).to_be_in_viewport(ratio=0.99)
    place, _ = radar.blip("DLH9")
    page.touchscreen.tap(place.real + 10, place.imag)
    expect(page.locator("#inspector h2")).to_have_text("DLH9")

    page.set_viewport_size({"width": 390, "height": 844})
    for name in ("#radar", "#verdict"):
        expect(page.locator(name)).to_be_in_viewport(ratio=0.99)
    for tab in page.get_by_role("tab").all():
        tab.click()
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        expect(radar.verdict).to_be_in_viewport(ratio=0.99)


def test_the_search_the_level_filter_and_the_side_view(radar):
    page, in_view = radar.pick("advise-levels").page, "radar.view.blips.map((b) => b.flight.id)"
    levels_ft = dict(radar.read("sideView.lines.map((l) => [l.flight.id, l.points.at(-1)[1]])"))
    cleared_ft = {one["id"]: one["cleared_altitude_ft"] for one in radar.answer["clearances"]}
    assert cleared_ft and {name: levels_ft[name] for name in cleared_ft} == cleared_ft

    radar.enter("Lowest flight level shown", 350).enter("Highest flight level shown", 360)
    assert radar.read(in_view) == ["SWR14", "AZA52", "EZY71"]
    expect(page.locator("#hint")).to_have_text("3 in view hidden by the level filter")
    assert "RYR2" not in radar.read("sideView.lines.map((line) => line.flight.id)")
    assert "RYR2" in radar.select("ryr").read(in_view)
    radar.enter("Find a callsign", "nobody")
    expect(page.locator("#search")).to_have_attribute("aria-invalid", "true")
    assert len(radar.pick("advise-levels").read(in_view)) == 6


def test_the_map_is_drawn_where_it_belongs(radar):
    dover = {"id": "A", "lat_deg": 51.11, "lon_deg": 1.32, "track_deg": 0, "speed_kt": 200}
    radar.upload({"aircraft": [dover], "lookahead_s": 1})
    radar.read("radar.map.loading")
    expect(radar.page.locator("#legend")).to_contain_text("GSHHG")
    assert radar.read(NEAREST_COAST_NM) < 2
