import numpy as np
import pytest

from models.flight.path import DrawnLeg, Path
from models.flight.polyline import Polyline
from models.geometry.frames import PLANE, frame_for
from models.verifier.meetings import Meeting, Printed, closest_approaches
from tests.support.approach import closest_approach


def random_path(random):
    heading = np.exp(1j * random.uniform(0, 7))
    path = Path.starting(complex(*random.uniform(-15, 15, 2)), heading, random.uniform(0.08, 0.14))
    for _ in range(4):
        turn_rate = random.choice([0, random.uniform(-0.03, 0.03)])
        acceleration = random.choice([0, random.uniform(-1e-4, 1e-4)])
        path = path.onward(random.uniform(10, 120), turn_rate, acceleration)
    return path


@pytest.mark.parametrize("turn_rate", [0, 1e-12, 1e-5, 3e-5, -0.02, 0.1])
@pytest.mark.parametrize("acceleration", [0, 3e-4])
def test_a_leg_is_the_integral_of_its_velocity(turn_rate, acceleration):
    leg = DrawnLeg(3 + 4j, 1j, 0.12, 100, turn_rate, acceleration)
    time_s = (np.arange(100_000) + 0.5) / 1000
    velocity = 1j * (0.12 + acceleration * time_s) * np.exp(1j * turn_rate * time_s)
    assert leg.end == pytest.approx(3 + 4j + velocity.sum() / 1000, abs=1e-7)
    assert leg.length_nm == pytest.approx(np.abs(velocity).sum() / 1000)


def test_straights_and_arcs_end_where_geometry_says():
    path = Path.starting(0, 1, 0.1, start_s=50).straight(10).arc(5, np.pi / 2).arc(2, -np.pi)
    assert path.end == pytest.approx(19 + 5j)
    assert path.end_heading == pytest.approx(-1j)
    assert path.end_s == pytest.approx(50 + (10 + 4.5 * np.pi) / 0.1)
    assert path.direct_to(19 - 5j).length_nm == pytest.approx(20 + 4.5 * np.pi)


def test_a_path_is_cut_short_or_continued():
    path = Path.starting(0, 1, 0.1).arc(5, np.pi)
    assert path.until(25 * np.pi).end == pytest.approx(5 + 5j)
    assert path.until(50 * np.pi + 100).end == pytest.approx(-10 + 10j)
    assert path.until(0).end == 0


@pytest.mark.parametrize("tolerance_nm", [0.002, 0.0001])
def test_chords_stay_within_the_tolerance_at_every_instant(tolerance_nm):
    for seed in range(10):
        path = random_path(np.random.default_rng(seed)).redirected(1, 0.1)
        chords = Polyline.along(path.trajectory, tolerance_nm=tolerance_nm)[0]
        time_s = np.linspace(0, path.end_s, 20_000)
        assert np.abs(chords.at(time_s) - path.at(time_s)).max() <= tolerance_nm
        assert (np.diff(chords.time_s) > 0).all()
        assert set(path.times_s) <= set(chords.time_s)


def test_the_wire_form_loses_nothing():
    chords = Polyline.along(random_path(np.random.default_rng(0)).trajectory)[0]
    again = Polyline.from_wire(chords.to_wire(), PLANE)
    assert np.array_equal(again.points, chords.points)
    assert np.array_equal(again.time_s, chords.time_s)


@pytest.mark.parametrize("seed", range(20))
def test_closest_approach_is_a_tight_lower_bound_on_dense_sampling(seed):
    random = np.random.default_rng(seed)
    first, second = random_path(random), random_path(random)
    start_s, end_s = random.uniform(0, 30), min(first.end_s, second.end_s, random.uniform(40, 400))
    time_s = np.linspace(start_s, end_s, 20_000)
    sampled_nm = np.abs(first.at(time_s) - second.at(time_s)).min()
    found = closest_approach(first, second, start_s, end_s)
    assert sampled_nm - 1e-4 <= found.distance_nm <= sampled_nm + 1e-12
    then = np.array([found.time_s])
    assert abs(first.at(then) - second.at(then))[0] == pytest.approx(found.distance_nm, abs=1e-6)


def test_a_constant_distance_on_one_circle_is_found():
    first = Path.starting(0, 1, 0.1).arc(5, 3)
    second = Path.starting(10j, -1, 0.1).arc(5, 3)
    assert 10 - 1e-7 <= closest_approach(first, second).distance_nm <= 10


def test_flights_that_never_overlap_in_time_are_infinitely_far():
    first = Path.starting(0, 1, 0.1).straight(1)
    assert closest_approach(first, Path(first.legs, start_s=11)).distance_nm == np.inf


def test_a_flight_with_no_position_is_never_called_separated():
    broken = Polyline(np.array([0.0, 10]), np.array([0, np.nan], complex))
    with pytest.raises(ValueError, match="cannot be judged"):
        closest_approach(broken, Path.starting(0, 1, 0.1).straight(1))


def test_closest_approach_on_geodesics_agrees_with_sampling():
    frame, times = frame_for(True), np.array([0.0, 900])
    first = Polyline(times, np.array([-2 + 60j, 2 + 60j]), frame)
    second = Polyline(times, np.array([0.2 + 59j, 0.2 + 60.9j]), frame)
    time_s = np.linspace(0, 900, 20_000)
    sampled_nm = frame.course(first.at(time_s), second.at(time_s)).distance_nm.min()
    found_nm = closest_approach(first, second).distance_nm
    assert sampled_nm - 1e-4 <= found_nm <= sampled_nm


@pytest.mark.parametrize(("centre", "printed_is_closer"), [(5j, True), (10.5 + 5j, False)])
def test_a_meeting_is_judged_by_the_worse_of_arcs_and_chords(centre, printed_is_closer):
    turning = Printed.of(Path.starting(0, 1, 0.1).arc(5, 2.9).trajectory)
    still = Printed.of(Polyline(np.array([0.0, 200]), np.array([centre, centre])).trajectory)
    on_chords = closest_approach(turning.chords, still.chords).distance_nm
    on_arcs = closest_approach(turning.exact, still.exact).distance_nm
    assert (on_chords < on_arcs) == printed_is_closer
    assert closest_approaches([turning, still], [Meeting(0, 1)])[0].distance_nm == min(
        on_chords, on_arcs
    )
