"""Wind and errors, on the radar and in plots."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from app.plots.conditions import altitude_range_ft, error_outline
from tests.browser.driver import WRITTEN
from tests.browser.routed import left_alone
from tests.support.traffic import plane

ERRORS = {"position_nm": 0.5, "speed_ratio": 0.02, "vertical_rate_ratio": 0.25}
CONDITIONS = {"wind": {"from_deg": 0, "speed_kt": 60}, "uncertainty": ERRORS}
PAIR = [plane("A", -60, 0, 90, altitude_ft=35_000), plane("B", 0, -60, 0, altitude_ft=35_000)]
# The width and the length of each patch of error that a frame paints, NM.
PATCHES = """(() => {
  const [{ surface, camera }, found] = [radar, []];
  surface.stroke = (trace, { colour, width }) => {
    if (colour !== "error") return;
    const points = [];
    const note = (x, y) => points.push([x, y]);
    trace({ moveTo: note, lineTo: note });
    const length = Math.hypot(...[0, 1].map((axis) => points.at(-1)[axis] - points[0][axis]));
    found.push([width / camera.scale, length / camera.scale]);
  };
  surface.paintNow();
  delete surface.stroke;
  return found;
})()"""


def test_the_radar_shows_the_wind_and_the_growing_error(radar):
    answer = radar.upload({"aircraft": PAIR} | CONDITIONS).answer
    expect(radar.page.locator("#legend")).to_contain_text("wind 000° 60 kt")
    expect(radar.verdict).to_contain_text("at worst")
    least_nm = min(nm for _, nm in radar.samples("after"))
    assert least_nm == pytest.approx(answer["nominal_separation_nm"], abs=0.01)
    radar.page.get_by_role("button", name="Before").click()
    # Every two minutes adds 2% of 15 NM, either way.
    expected = np.array([[1, 0], [1, 0.6], [1, 1.2]])
    assert np.array(radar.read(PATCHES)[:3]) == pytest.approx(expected, abs=0.01)
    radar.read("update({ selected: 'A' })")
    assert "HDG 082 TAS 454" in radar.read(WRITTEN)


def test_a_plot_s_patches_are_the_stated_errors():
    climbing = plane("A", 0, 0, 90, altitude_ft=30_000, vertical_rate_fpm=1000)
    flown = left_alone({"aircraft": [climbing], "uncertainty": ERRORS})
    edge = error_outline(flown, 0, 480)
    extent = (edge.real.min(), edge.real.max(), edge.imag.max())
    assert extent == pytest.approx((58.3, 61.7, 0.5), abs=0.01)
    assert np.ravel(altitude_range_ft(flown, 0, np.array([240.0]))) == pytest.approx([33e3, 35e3])


def test_a_simulation_s_plot_shows_wind_error_and_levels(cli, tmp_path):
    menu = {"turns_deg": [], "speed_changes_kt": []}
    request = {"aircraft": PAIR, "mode": "advise", "menu": menu, "duration_s": 600} | CONDITIONS
    file = tmp_path / "run.svg"
    run = cli("simulate", "-", "--json", "--plot", file, stdin=request | {"step_limit_s": 30})
    assert json.loads(run.out)["instructions"] == 1
    for words in ("2 flights, 1 instruction,", "wind 000° 60 kt", "Level changes", "largest error"):
        assert words in file.read_text()
