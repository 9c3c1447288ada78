import re

import numpy as np
import pytest

from models.crossing import lanes
from models.errors import InputError, TooLargeError
from models.schema.crossing import MAX_ARRIVALS
from tests.crossing.streams import assert_decoupled, cross, full_streams, sampled_separation_nm
from tests.flight.sampling import speeds_kt, steepest_bank_deg


def paths_of(answer):
    return [flight["path"] for flight in answer["flights"]]


def test_full_streams_of_60_keep_5_nm_and_the_four_conditions():
    arrivals = full_streams(60)
    answer = cross(arrivals)
    assert answer["separated"] and answer["min_separation_nm"] == pytest.approx(5.15, abs=0.005)
    sampled_nm = sampled_separation_nm(paths_of(answer))
    assert answer["min_separation_nm"] == pytest.approx(sampled_nm, abs=0.002)
    assert_decoupled(arrivals, answer)
    assert {flight["delay_s"] for flight in answer["flights"]} == {0}
    assert [flight["lane"] for flight in answer["flights"][:8]] == [1, 1, 2, 2, 3, 3, 1, 1]


@pytest.mark.parametrize("angle_deg", [90, 45])
def test_the_six_lanes_are_equally_long_and_flyable(angle_deg):
    answer = cross(angle_deg=angle_deg, bank_deg=25)
    assert answer["min_separation_nm"] is None and len(answer["lanes"]) == 6
    for lane in answer["lanes"]:
        start, end = (complex(p["x_nm"], p["y_nm"]) for p in (lane["path"][0], lane["path"][-1]))
        assert lane["length_nm"] == pytest.approx(abs(end - start) + answer["extra_nm"])
        assert lane["length_nm"] == pytest.approx(answer["transit_s"] / 8)
        assert speeds_kt(lane["path"]) == pytest.approx(450, rel=1e-3)
        assert steepest_bank_deg(lane["path"]) == pytest.approx(25, abs=0.05)
    assert [lane["offset_nm"] for lane in answer["lanes"]] == [5.3, 0, -5.3, 5.3, -5.3, 0]


@pytest.mark.parametrize(
    ("speed_kt", "bank_deg", "angle_deg", "separation_nm"),
    [
        (450, 30, 90, 5),
        (450, 30, 20, 5),
        (450, 30, 160, 5),
        (550, 15, 89, 5),
        (140, 30, 120, 3),
        (250, 10, 60, 10),
    ],
)
def test_too_tight_a_spacing_names_one_that_works(speed_kt, bank_deg, angle_deg, separation_nm):
    settings = {"speed_kt": speed_kt, "bank_deg": bank_deg, "angle_deg": angle_deg}
    settings["separation"] = {"horizontal_nm": separation_nm}
    with pytest.raises(InputError, match="spacing_nm") as refused:
        cross(spacing_nm=separation_nm, **settings)
    least_nm = float(re.search(r"works is ([\d.]+)", refused.value.detail)[1])
    arrivals = full_streams(18, half_interval_s=0)
    answer = cross(arrivals, spacing_nm=least_nm, **settings)
    assert answer["separated"] and answer["min_spacing_nm"] == least_nm
    assert separation_nm <= answer["min_separation_nm"] <= separation_nm + 0.001
    assert sampled_separation_nm(paths_of(answer), 3000) >= answer["min_separation_nm"] - 1e-9
    assert_decoupled(arrivals, answer, least_nm, speed_kt, angle_deg)


def test_streams_in_the_wrong_phase_are_caught_by_the_verifier(monkeypatch):
    monkeypatch.setattr(lanes, "_lane_place", lambda route, lane: (lane - 1) % 3 - 1)
    answer = cross(full_streams(12))
    assert not answer["separated"] and answer["min_separation_nm"] < 2


def test_arrivals_off_their_slots_get_the_next_free_one_in_order():
    times = [(1, 50), (1, 0), (1, 1), (2, 0), (2, 21.2), (1, 424.0004), (2, 1e9)]
    arrivals = [{"id": k, "route": route, "time_s": time} for k, (route, time) in enumerate(times)]
    flights = cross(arrivals)["flights"]
    assert [f["slot_s"] for f in flights[:6]] == pytest.approx([84.8, 0, 42.4, 21.2, 63.6, 424])
    assert [f["delay_s"] for f in flights[:6]] == pytest.approx([34.8, 0, 41.4, 21.2, 42.4, 0])
    assert 0 <= flights[6]["delay_s"] < 42.4
    assert all(flight["path"][0]["t_s"] == flight["slot_s"] for flight in flights)


@pytest.mark.parametrize("seed", range(4))
def test_the_least_separation_of_sparse_random_traffic_agrees_with_sampling(seed):
    random = np.random.default_rng(seed)
    times = random.uniform(0, 900, 4 + 5 * seed)
    arrivals = [{"id": k, "route": k % 2 + 1, "time_s": time} for k, time in enumerate(times)]
    angle_deg = random.uniform(20, 160)
    answer = cross(arrivals, spacing_nm=6, angle_deg=angle_deg)
    sampled_nm = sampled_separation_nm(paths_of(answer), 20_000)
    assert answer["min_separation_nm"] == pytest.approx(sampled_nm, abs=0.005)
    assert_decoupled(arrivals, answer, 6, angle_deg=angle_deg)


def test_two_crossings_in_a_row_keep_separation_and_the_four_conditions():
    arrivals = full_streams(30)
    first = cross(arrivals)
    # The leg between the crossings is as long as brings route 1 to the second one on its slots.
    link_s = 2 * 42.4 - first["transit_s"] % 42.4
    eastbound, northbound = first["flights"][::2], first["flights"][1::2]
    onward = [{"id": f["id"], "route": 1, "time_s": f["exit_s"] + link_s} for f in eastbound]
    onward += full_streams(60, prefix="N")[1::2]
    second = cross(onward)
    assert_decoupled(arrivals, first)
    assert_decoupled(onward, second)
    assert max(flight["delay_s"] for flight in second["flights"]) < 1e-6

    east_nm = 2 * eastbound[0]["path"][-1]["x_nm"] + link_s / 8
    moved = [[p | {"x_nm": p["x_nm"] + east_nm} for p in path] for path in paths_of(second)]
    through = [flight["path"] + path for flight, path in zip(eastbound, moved, strict=False)]
    assert speeds_kt(through[0]) == pytest.approx(450, rel=1e-3)
    everyone = through + moved[len(through) :] + [flight["path"] for flight in northbound]
    assert sampled_separation_nm(everyone) >= 5.15


@pytest.mark.parametrize(
    ("settings", "error", "message"),
    [
        ({"angle_deg": 10}, InputError, "angle_deg.*20"),
        ({"arrivals": [{"id": "A", "route": 3, "time_s": 0}]}, InputError, "'A', route"),
        ({"arrivals": full_streams(1) * 2}, InputError, "duplicate"),
        ({"arrivals": full_streams(MAX_ARRIVALS // 2 + 1)}, TooLargeError, "limit is 2000"),
        ({"spacing_nm": 0.002, "separation": {"horizontal_nm": 0.001}}, TooLargeError, "spacings"),
        ({"arrivals": full_streams(1000), "bank_deg": 5, "angle_deg": 20}, TooLargeError, "points"),
    ],
)
def test_bad_requests_name_the_cause(settings, error, message):
    with pytest.raises(error, match=message):
        cross(**settings)


def test_a_vertical_minimum_is_not_dropped_unsaid():
    assert "vertical_ft has no effect" in cross(separation={"vertical_ft": 2000})["warnings"][0]
