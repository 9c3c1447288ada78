"""The searches against brute force, on traffic beyond the paper's."""

import numpy as np
import pytest

from models.detours.encounter import Encounter
from models.detours.flight import Choice
from models.detours.screen import chords_of
from models.detours.verdict import Judge
from models.schema.detour import DetourRequest
from solvers.detours import search
from solvers.detours.trials import Trial, first_separated
from tests.detours.cases import (
    CASE_35,
    assert_separated,
    flying,
    only,
    plan,
    random_traffic,
    sampled_separation_nm,
)
from tests.flight.sampling import positions, speeds_kt, steepest_bank_deg

METHODS = ["dubins", "3hc", "curve"]


@pytest.mark.parametrize("seed", range(8))
def test_random_traffic_is_separated_as_printed_and_optimal_is_never_longer(seed):
    aircraft = random_traffic(seed)
    bank = {"max_bank_deg": 20} if seed % 2 else {}
    stepped, optimal = (plan(aircraft, search=name, **bank) for name in ("step", "optimal"))
    assert optimal["avoids"] and optimal["best"]
    for step, best in zip(stepped["detours"], optimal["detours"], strict=True):
        if step["separated"]:
            assert best["separated"] and best["length_nm"] <= step["length_nm"]
        for detour in (detour for detour in (step, best) if detour["separated"]):
            assert_separated(aircraft, detour)
            sampled_nm = sampled_separation_nm(aircraft, detour)
            assert detour["min_separation_nm"] == pytest.approx(sampled_nm, abs=0.0025)
            assert speeds_kt(detour["path"]) == pytest.approx(aircraft[0]["speed_kt"], rel=1e-3)
            end = positions(detour["path"], detour["time_s"])
            assert end == pytest.approx(complex(*aircraft[0]["destination"].values()))
            if bank:
                assert detour["bank_deg"] <= 20 and steepest_bank_deg(detour["path"]) <= 20.05


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", [1, 2])
def test_the_screen_skips_no_radius_that_the_verifier_would_pass(method, seed):
    judge = Judge(Encounter.of(DetourRequest(aircraft=random_traffic(seed), max_bank_deg=40)))
    radii = np.arange(5, 20, 0.25)
    for shape in search.shapes_for(judge.encounter, method, ["left", "right"])[::2]:
        choices = (Choice(shape, radius, float(shape.papers_first(radius))) for radius in radii)
        safe = (c for c in choices if c.fits and Trial.of(judge, c).verdict.separated)
        found = first_separated(judge, shape, radii, shape.papers_first(radii))
        assert (found and found.choice) == next(safe, None)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("ratio", [0.5, 1, 10])
def test_the_screens_error_bound_covers_the_flown_path(method, ratio):
    aircraft = [flying("A", -150 + 0j, 150 + 0j), flying("B", -150j, 0)]
    encounter = Encounter.of(DetourRequest(aircraft=aircraft, ellipse_ratio=ratio, max_bank_deg=45))
    (shape,) = search.shapes_for(encounter, method, ["left"])
    first = shape.papers_first(np.array([12.0]))
    path = Choice(shape, 12, first[0]).fly(encounter).path
    for count in (12, 128):
        _, ((points,), (flown_nm,), (error_nm,)) = chords_of(
            encounter, shape, np.array([12.0]), first, count
        )
        at_nm = np.linspace(0, path.length_nm, 5000)[1:-1]
        strayed_nm = np.abs(
            path.at(at_nm / encounter.speed) + 150 - np.interp(at_nm, flown_nm, points)
        )
        assert (strayed_nm <= error_nm[np.searchsorted(flown_nm, at_nm) - 1]).all()


@pytest.mark.parametrize("method", METHODS)
def test_no_point_of_a_fine_grid_beats_the_optimal_search(method):
    judge = Judge(Encounter.of(DetourRequest(aircraft=CASE_35)))
    length_nm = only(CASE_35, method, search="optimal")["length_nm"]
    radius, first = (grid.ravel() for grid in np.mgrid[5:12:0.05, 5:22:0.25])
    shapes = search.shapes_for(judge.encounter, method, ["left", "right"])
    found = [first_separated(judge, shape, radius, first, length_nm + 0.2) for shape in shapes]
    assert length_nm <= min(trial.length_nm for trial in found if trial) + 1e-3


def test_the_optimal_3hc_head_on_matches_a_one_dimensional_scan():
    aircraft = [flying("A", -40 + 0j, 40 + 0j), flying("B", 40 + 0j, 270)]
    detour = only(aircraft, "3hc", search="optimal")
    # Turning at once, the least distance is the miss distance on the first or the second leg.
    radius = np.linspace(4, 7, 30_001)
    leg, angle = np.hypot(40, radius), np.arctan(radius / 40)
    offset, closing = (40 - leg) - 1j * radius, -1 - np.exp(1j * angle)
    back = np.clip((offset * closing.conj()).real / np.abs(closing) ** 2, 0, None)
    least = radius[np.argmax(np.abs(offset - back * closing) >= 5)]
    assert detour["radius_nm"] == pytest.approx(least, abs=1e-3)


@pytest.mark.parametrize("turn_deg", [37, 90, 180, 251])
def test_the_answer_does_not_depend_on_orientation_and_mirrors_with_the_traffic(turn_deg):
    def moved(move):
        def point(place):
            return move(complex(place["x_nm"], place["y_nm"]))

        return [flying(p["id"], point(p), point(p["destination"]), 500) for p in CASE_35]

    spin = np.exp(1j * np.radians(turn_deg))
    answers = (
        plan(CASE_35),
        plan(moved(lambda z: z * spin)),
        plan(moved(lambda z: z.conjugate() * spin)),
    )
    for plain, turned, mirrored in zip(*(answer["detours"] for answer in answers), strict=True):
        assert plain["side"] == turned["side"] != mirrored["side"]
        assert plain["radius_nm"] == turned["radius_nm"] == mirrored["radius_nm"]
        assert mirrored["length_nm"] == pytest.approx(plain["length_nm"])


@pytest.mark.parametrize("name", ["step", "optimal"])
@pytest.mark.parametrize(
    ("other", "centre_nm"),
    [(flying("B", 100 + 1j, 270), 50), (flying("B", 20 + 0j, 90, 300), 60)],
    ids=["head-on", "overtaking"],
)
def test_routes_that_never_cross_go_round_the_closest_approach(other, centre_nm, name):
    aircraft = [flying("A", 0j, 140 + 0j), other]
    for detour in plan(aircraft, search=name)["detours"]:
        assert_separated(aircraft, detour)
        assert detour["centre"] == pytest.approx({"x_nm": centre_nm, "y_nm": 0})


def test_a_third_aircraft_closes_the_shorter_side():
    pair = [flying("A", -50 + 0j, 50 + 0j), flying("B", 50 + 1j, 270)]
    assert only(pair, "3hc", search="optimal")["side"] == "right"
    three = [*pair, flying("C", 50 - 7j, 270)]
    detour = only(three, "3hc", search="optimal")
    assert detour["side"] == "left"
    assert_separated(three, detour)


def test_out_of_time_the_optimal_search_says_so_and_stays_safe(monkeypatch):
    monkeypatch.setattr(search, "TIME_LIMIT_S", 0)
    answer = plan(CASE_35, search="optimal", methods=["3hc"])
    assert "ran out of time" in answer["warnings"][0]
    assert_separated(CASE_35, answer["detours"][0])
    assert answer["detours"][0]["length_nm"] <= 49.21
