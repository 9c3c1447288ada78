"""What counts as separated, what cannot be done, and what is refused."""

import pytest

from models.errors import InputError, TooLargeError
from models.schema.detour import MAX_AIRCRAFT
from tests.detours.cases import assert_separated, flying, only, plan
from tests.flight.sampling import steepest_bank_deg

EAST = flying("A", -50 + 0j, 50 + 0j)
NORTH = flying("B", -50j, 0)


@pytest.mark.parametrize("name", ["step", "optimal"])
def test_no_conflict_gives_the_direct_route(name):
    answer = plan([EAST, flying("B", 50 + 5j, 270)], search=name)
    assert answer["best"] == "dubins" and answer["avoids"] == answer["warnings"] == []
    for detour in answer["detours"]:
        assert (detour["separated"], detour["side"], detour["extra_nm"]) == (True, None, 0)
        assert detour["min_separation_nm"] == pytest.approx(5) and len(detour["path"]) == 2


def test_an_aircraft_alone_has_no_least_separation():
    detour = only([EAST], "3hc")
    assert detour["separated"] and detour["min_separation_nm"] is None


@pytest.mark.parametrize(
    ("aircraft", "name", "reason"),
    [
        ([flying("A", -6 + 0j, 50 + 0j), flying("B", -6j, 0)], "step", "too near to go round"),
        ([flying("A", -4 + 0j, 50 + 0j), flying("B", -4j, 0)], "optimal", "too near to go round"),
        ([flying("A", -50 + 0j, -1 + 0j), NORTH], "optimal", "too near the start or the dest"),
        ([EAST, flying("B", -47 + 0j, 270)], "optimal", "already closer than 5 NM to B"),
    ],
)
def test_no_way_round_gives_the_reason(aircraft, name, reason):
    answer = plan(aircraft, search=name)
    assert answer["best"] is None
    for detour in answer["detours"]:
        assert not detour["separated"] and reason in detour["reason"]
        assert detour["min_separation_nm"] < 5


def test_a_conflict_put_off_until_after_the_destination_is_not_solved():
    aircraft = [flying("A", 0j, 100 + 0j, 480), flying("B", 10 + 0j, 90, 420)]
    detour = only(aircraft, "3hc", radius_nm=19, start_distance_nm=79)
    assert not detour["separated"] and "after the destination" in detour["reason"]
    assert detour["closest_s"] > detour["time_s"]


def test_a_conflict_that_only_starts_after_the_destination_is_a_warning():
    answer = plan([flying("A", -50 + 0j, -20 + 0j), NORTH])
    assert answer["avoids"] == [] and answer["best"]
    assert "past the destination would conflict with B" in answer["warnings"][0]


def test_others_fly_on_past_their_destinations():
    aircraft = [EAST, flying("B", -50j, -30j)]
    detour = only(aircraft, "dubins")
    assert detour["side"]
    assert_separated(aircraft, detour)


@pytest.mark.parametrize("other", [NORTH, flying("B", -30 + 0j, 90, 380)])
def test_a_turning_aircraft_with_only_a_track_rejoins_it(other):
    aircraft = [flying("A", -50 + 0j, 90), other]
    answer = plan(aircraft)
    assert "A has no destination" in answer["warnings"][0]
    for detour in answer["detours"]:
        assert_separated(aircraft, detour)
        assert detour["path"][-1]["y_nm"] == pytest.approx(0, abs=1e-9)


def test_any_aircraft_can_be_the_one_that_turns():
    answer = plan([EAST, NORTH], turning="B")
    assert (answer["turning"], answer["avoids"]) == ("B", ["A"])
    assert_separated([NORTH, EAST], answer["detours"][0])


def test_levels_separate_and_a_climb_through_the_level_does_not():
    own = EAST | {"altitude_ft": 30_000}
    assert plan([own, NORTH | {"altitude_ft": 31_000}])["avoids"] == []
    # Within 1,000 ft from 330 s to 390 s, which is before the crossing at 400 s.
    climbing = [own, NORTH | {"altitude_ft": 18_000, "vertical_rate_fpm": 2000}]
    answer = plan(climbing, search="optimal")
    for detour in answer["detours"]:
        assert_separated(climbing, detour)
    assert (
        0
        < answer["detours"][1]["extra_nm"]
        < only([EAST, NORTH], "3hc", search="optimal")["extra_nm"]
    )
    stopping = [own, climbing[1] | {"cleared_altitude_ft": 29_000}]
    assert plan(stopping)["avoids"] == []


def test_a_bank_limit_rounds_the_corners_of_3hc():
    assert only([EAST, NORTH], "3hc")["bank_deg"] is None
    detour = only([EAST, NORTH], "3hc", max_bank_deg=15)
    assert [s["kind"] for s in detour["segments"]] == ["straight", "arc"] * 2 + ["straight"]
    assert detour["bank_deg"] == pytest.approx(15)
    assert steepest_bank_deg(detour["path"]) == pytest.approx(15, abs=0.05)
    assert_separated([EAST, NORTH], detour)


def test_a_radius_past_the_bank_limit_is_not_flown():
    detour = only([EAST, NORTH], "dubins", radius_nm=8, max_bank_deg=10)
    assert not detour["separated"] and "at least 16.73 NM" in detour["reason"]


def test_the_separation_minimum_and_the_fuel_flow_are_honoured():
    detour = only([EAST, NORTH], "dubins", separation={"horizontal_nm": 3}, fuel_kg_h=3600)
    assert_separated([EAST, NORTH], detour, 3)
    assert detour["min_separation_nm"] < 3.1
    assert detour["fuel_kg"] == pytest.approx(detour["time_s"])


def test_conflicts_between_others_are_listed():
    answer = plan([EAST, flying("B", 40j, 90), flying("C", 40 + 40j, 270)])
    assert answer["other_conflicts"] == [["B", "C"]] and "B and C" in answer["warnings"][0]


@pytest.mark.parametrize(
    ("own", "settings", "warning"),
    [
        ({"limits": {"max_left_deg": 5}}, {}, "limits has no effect"),
        ({"weight": 2}, {}, "weight has no effect"),
        ({}, {"methods": ["curve"], "start_distance_nm": 9}, "start_distance_nm has no effect"),
        ({}, {"methods": ["3hc"], "ellipse_ratio": 2}, "ellipse_ratio has no effect"),
        ({}, {"radius_nm": 12}, "search has no effect"),
        ({}, {"turn_radius_nm": 2, "max_bank_deg": 30}, "turn_radius_nm is raised to 5.11"),
    ],
)
def test_a_field_that_is_not_followed_is_named(own, settings, warning):
    assert warning in plan([EAST | own, NORTH], **settings)["warnings"][0]


@pytest.mark.parametrize(
    ("aircraft", "settings", "message"),
    [
        ([EAST, NORTH], {"turning": "Z"}, "turning: no aircraft"),
        ([EAST | {"fixed": True}, NORTH], {}, "'A', fixed"),
        ([EAST | {"track_deg": 45}, NORTH], {}, "'A', track_deg: the destination lies on track 90"),
        ([EAST | {"speed_kt": 1}], {}, "'A', speed_kt"),
        ([EAST, EAST], {}, "duplicate"),
        ([EAST], {"methods": ["3hc", "3hc"]}, "twice"),
        ([{"id": "A", "lat_deg": 1, "lon_deg": 1, "track_deg": 0, "speed_kt": 400}], {}, "planar"),
    ],
)
def test_bad_requests_name_the_cause(aircraft, settings, message):
    with pytest.raises(InputError, match=message):
        plan(aircraft, **settings)


def test_too_many_aircraft_are_refused():
    with pytest.raises(TooLargeError, match=str(MAX_AIRCRAFT)):
        plan([flying(str(k), 10j * k, 90) for k in range(MAX_AIRCRAFT + 1)])
