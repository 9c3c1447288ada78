"""Bad input, refusals and slow answers."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.driver import RadarPage
from tests.support.processes import patient_server
from tests.support.traffic import plane

KEY = "a-key-for-tests"
STEADY = {"track_deg": 0, "speed_kt": 450}


def test_a_fault_is_shown_on_its_line_and_on_its_aircraft(radar):
    radar.expected_statuses = {422}
    page, good = radar.page, radar.read("state.text")
    radar.type(good.replace('"track_deg": 0', '"track_deg": 999'))
    expect(radar.verdict).to_contain_text("Line 4: aircraft 'DLH4', track_deg")
    expect(page.locator("#lines .faulty")).to_have_attribute("data-line", "4")
    expect(page.locator("#lines .faulty mark")).to_have_text('"track_deg"')
    expect(page.locator("#lines .callout")).to_contain_text("not 999")
    assert radar.read("[...radar.view.faulty]") == [["DLH4", "check track_deg"]]
    # Nothing of the earlier plan is left.
    expect(page.locator("#hint")).to_contain_text("Not checked")
    expect(page.get_by_role("button", name="After")).to_be_disabled()
    expect(page.get_by_role("button", name="Download")).to_be_disabled()

    radar.type(good.replace('"y_nm": 0,', '"y_nm": 0'))
    expect(page.locator("#lines .faulty")).to_have_attribute("data-line", "3")
    page.get_by_role("button", name="Line 3").click()
    page.keyboard.press("ArrowLeft")
    page.keyboard.type(",")
    expect(radar.settled().verdict).to_contain_text("All separated")
    expect(page.locator("#lines .faulty")).to_have_count(0)


def test_a_fault_in_a_setting_marks_its_control(radar):
    radar.expected_statuses = {422}
    spacing = radar.pick("streams-oblique").page.get_by_label("Spacing, NM")
    spacing.fill("-1")
    spacing.press("Enter")
    expect(spacing).to_have_attribute("aria-invalid", "true")


def test_nonsense_is_explained_and_never_breaks_the_page(radar):
    radar.expected_statuses = {422}
    odd = {"id": [], "x_nm": "3", "y_nm": 0, "speed_kt": {}, "destination": 7, "entry_s": 1e300}
    for request in (
        {"aircraft": 5, "zones": [None, {"points": [1, 2, 3]}], "separation": [], "allow": 1},
        {"aircraft": [None, odd, {"lat_deg": 1, "lon_deg": 1}], "control_circle": "x"},
        {"aircraft": [{"lat_deg": 90, "lon_deg": 1e300, "speed_kt": 1e300}], "lookahead_s": 1e-300},
        {"aircraft": [plane("A", 0, 0, 0, altitude_ft=1e300, wind=3)], "uncertainty": "some"},
    ):
        expect(radar.upload(request).verdict).to_contain_text("needs a correction")
    expect(radar.upload(b"\x89PNG\x00\x01", "x.png").verdict).to_contain_text("was not read")
    expect(radar.upload({"aircraft": []}).verdict).to_contain_text("No conflicts")


@pytest.mark.parametrize("status, headline", [(503, "is busy"), (504, "ran out of time")])
def test_a_passing_refusal_can_be_tried_again(radar, status, headline):
    radar.expected_statuses = {status}
    problem = {"type": "about:blank", "status": status, "detail": "no room", "errors": []}
    refusal = {"status": status, "headers": {"Retry-After": "3"}, "body": json.dumps(problem)}
    radar.page.route("**/v1/resolve", lambda route: route.fulfill(**refusal), times=1)
    radar.pick("head-on")
    for words in (headline, "No room", "a wait of 3 s"):
        expect(radar.verdict).to_contain_text(words)
    radar.page.get_by_role("button", name="Try again").click()
    expect(radar.verdict).to_contain_text("All separated")


def test_a_slow_request_is_aborted_once_a_drag_supersedes_it(radar):
    page, held = radar.page, []
    page.route("**/v1/resolve", lambda route: held.append(route), times=1)
    place, _ = radar.blip("AFR12")
    page.mouse.move(place.real, place.imag)
    page.mouse.down()
    with page.expect_request("**/v1/resolve"):
        page.mouse.move(place.real + 6, place.imag)
    expect(radar.verdict).to_have_attribute("aria-busy", "true")
    expect(page.get_by_role("button", name="Download")).to_be_disabled()
    with page.expect_event("requestfailed") as failed:
        page.mouse.move(place.real + 120, place.imag)
    assert failed.value == held[0].request
    # The answer comes while the aircraft is still held.
    expect(radar.settled().verdict).to_contain_text("No conflicts")


def test_a_guarded_service_asks_for_its_key_and_states_what_it_lacks(watched):
    settings = {"API_KEY": KEY, "MAX_AIRCRAFT": "5", "WORKERS": "1"}
    with patient_server(**{f"DECONFLICT_{k}": v for k, v in settings.items()}) as guarded:
        radar = watched(guarded.url, RadarPage)
        radar.expected_statuses = {401, 413}
        page = radar.page
        page.route("**/map/*/*", lambda route: route.fulfill(status=204))
        page.goto(guarded.url)
        page.get_by_role("button", name="Cancel").click()
        expect(radar.verdict).to_contain_text("An API key is needed")
        page.get_by_role("button", name="Try again").click()
        for key, reason in (("mistyped", "It is kept"), (KEY, "That key was refused")):
            expect(page.get_by_role("dialog")).to_contain_text(reason)
            page.locator("#key").fill(key)
            page.keyboard.press("Enter")
        expect(radar.verdict).to_contain_text("All separated")

        command = radar.copy_curl()
        assert '"X-API-Key: $DECONFLICT_API_KEY"' in command and KEY not in command
        radar.type({"aircraft": [plane(f"A{k}", 10 * k, 0, 0) for k in range(6)]})
        expect(radar.verdict).to_contain_text("Too large for this service")
        radar.type({"aircraft": [{"id": "A", "lat_deg": 0, "lon_deg": 0, **STEADY}]})
        expect(page.locator("#legend")).to_contain_text("lacks its “map” extra")
