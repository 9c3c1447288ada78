"""Advice, bands, and trying a clearance."""

import pytest
from playwright.sync_api import expect


def least(radar):
    return min(nm for _, nm in radar.samples("after"))


def test_advise_stands_beside_resolve_and_an_alternative_can_be_tried(radar):
    request = radar.pick("routes").request
    first, _ = radar.press("Advise").answer["clearances"]
    expect(radar.verdict).to_contain_text("2 conflicts resolved by 2 clearances")
    expect(radar.rows("Clearances").first).to_contain_text(first["instruction"])
    assert first["instruction"] in radar.download("csv")[1]

    other = next(one for one in first["alternatives"] if one["kind"] == "turn")
    radar.page.get_by_title(other["instruction"]).click()
    expect(radar.settled().verdict).to_contain_text("° holds")
    expect(radar.rows("Clearances in the trial")).to_have_count(2)
    judged_nm = radar.read("state.trial.answer.min_separation_nm")
    assert least(radar) == pytest.approx(judged_nm, abs=0.015)
    expect(radar.page.get_by_role("button", name="Download")).to_be_disabled()
    assert radar.press("Back to the plan").request == request
    expect(radar.verdict).to_contain_text("resolved by 2 clearances")

    menu = radar.enter("Levels, ft", "none").enter("Turns, °", "10, 20").answer["settings"]["menu"]
    assert (menu["level_changes_ft"], menu["turns_deg"]) == ([], [10, 20])


def test_the_bands_and_the_trials_agree(radar):
    page = radar.select("AFR12").page
    (blocked,) = [band for band in radar.read("state.bands.answer.turn_deg") if band["blocked_by"]]
    expect(page.get_by_label("Turn bands").locator(".blocked")).to_have_accessible_name(
        f"L7° to R7°: DLH4 at 7:{blocked['first_loss_s'] % 60:02.0f}"
    )
    x, y = radar.read("radar.view.dial.filter((t) => t.turnDeg === 20).map((t) => [t.x, t.y])")[0]
    page.locator("#radar").click(position={"x": x, "y": y})
    expect(radar.settled().verdict).to_contain_text("° holds")
    assert radar.read("state.trial.tried.turn_deg") == pytest.approx(20, abs=1)

    expect(radar.enter("Degrees, right +", 6).verdict).to_contain_text("R6.0° does not hold")
    assert radar.read("state.scene.troubles.after.length") == 1
    expect(radar.enter("Degrees, right +", 50).verdict).to_contain_text("a limit is broken")
    radar.expected_statuses = {422}
    expect(radar.enter("Degrees, right +", 999).verdict).to_contain_text("was not judged")

    kept = radar.enter("Degrees, right +", 7).press("Keep").request
    assert kept["clearances"] == [{"id": "AFR12", "turn_deg": 7}]
    expect(radar.verdict).to_contain_text("This plan separates everyone")
    assert least(radar) == pytest.approx(radar.answer["min_separation_nm"], abs=0.01)
    expect(radar.press("Undo").verdict).to_contain_text("proven best")


def test_a_level_is_tried_on_its_tape(radar):
    tape = radar.pick("bands-alps").page.get_by_label("Level bands").locator("..")
    tape.click(position={"x": tape.bounding_box()["width"] - 2, "y": 10})
    expect(radar.settled().verdict).to_contain_text("SWR14 → FL410")
    assert radar.read("sideView.lines[0].points.at(-1)[1]") == pytest.approx(41_000)
