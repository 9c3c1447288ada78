"""Fly documents in small time steps. It shares no code with the product, so it can judge it."""

import itertools
import math

import numpy as np

from tests.support.traffic import EARTH, pairs


def clock(scenario, step_s=0.5, longest_s=1500):
    geographic = "lat_deg" in scenario["aircraft"][0]
    end_s = scenario.get("lookahead_s") or (600 if geographic else longest_s)
    return np.linspace(0, end_s, round(end_s / step_s) + 1)


def spot(item):
    return (
        complex(item["lon_deg"], item["lat_deg"])
        if "lat_deg" in item
        else complex(item["x_nm"], item["y_nm"])
    )


def go(start, track_deg, distance_nm, geographic):
    if not geographic:
        return start + distance_nm * np.exp(1j * np.radians(90 - track_deg))
    start, track_deg, distance_nm = np.broadcast_arrays(start, track_deg, distance_nm)
    lon, lat, _ = EARTH.fwd(start.real, start.imag, track_deg, distance_nm * 1852)
    return lon + 1j * lat


def apart_nm(here, there, geographic):
    if not geographic:
        return np.abs(here - there)
    here, there = np.broadcast_arrays(here, there)
    return EARTH.inv(here.real, here.imag, there.real, there.imag)[2] / 1852


def straight(aircraft, maneuver, times):
    figures = maneuver or aircraft
    flown_nm = figures["speed_kt"] / 3600 * times
    return go(spot(aircraft), figures["track_deg"], flown_nm, "lat_deg" in aircraft)


def along_path(path, times):
    """NaN once the path has ended."""
    knots, points = np.array([p["t_s"] for p in path]), np.array([spot(p) for p in path])
    if "lat_deg" not in path[0]:
        return np.interp(times, knots, points, right=np.nan)
    track, _, metres = EARTH.inv(
        points.real[:-1], points.imag[:-1], points.real[1:], points.imag[1:]
    )
    leg = np.searchsorted(knots[1:-1], times, side="right")
    share = (times - knots[leg]) / np.diff(knots)[leg]
    found = go(points[leg], track[leg], share * metres[leg] / 1852, True)
    return np.where(times <= knots[-1], found, np.nan)


def with_dynamics(aircraft, maneuver, dynamics, times, step_s=0.02):
    """Integrate a planar aircraft that waits, banks and accelerates."""
    fine = np.arange(0, times[-1] + step_s, step_s)
    acting_s = np.maximum(fine + step_s / 2 - dynamics.get("delay_s", 0), 0)
    fastest_m_s = max(aircraft["speed_kt"], maneuver["speed_kt"]) * 1852 / 3600
    rate = math.degrees(
        9.80665 * math.tan(math.radians(dynamics.get("bank_deg", 25))) / fastest_m_s
    )
    gain = dynamics.get("acceleration_kt_s", 1) * acting_s
    track = aircraft["track_deg"] + np.clip(maneuver["turn_deg"], -rate * acting_s, rate * acting_s)
    speed = aircraft["speed_kt"] + np.clip(maneuver["speed_change_kt"], -gain, gain)
    steps = go(0, track, speed / 3600 * step_s, False)
    return np.interp(times, fine, spot(aircraft) + np.cumsum(steps) - steps)


def altitude_ft(aircraft, times):
    start, rate = aircraft.get("altitude_ft", 0), aircraft.get("vertical_rate_fpm", 0)
    height = start + rate * times / 60
    cleared = aircraft.get("cleared_altitude_ft")
    if cleared is None or (cleared - start) * rate < 0:
        return height
    return np.clip(height, min(start, cleared), max(start, cleared))


def tracks(scenario, maneuvers, times, use_paths=True):
    by_id = {maneuver["id"]: maneuver for maneuver in maneuvers}
    found = {}
    for aircraft in scenario["aircraft"]:
        maneuver = by_id.get(aircraft["id"])
        if use_paths and maneuver and "path" in maneuver:
            found[aircraft["id"]] = along_path(maneuver["path"], times)
        else:
            found[aircraft["id"]] = straight(aircraft, maneuver, times)
    return found


def least_distances(scenario, positions, times):
    """By pair, over the instants at which it is not vertically separated."""
    rule = scenario.get("separation", {})
    vertical = rule.get("vertical_ft", 1000) - rule.get("vertical_tolerance_ft", 0) - 1e-6
    found = {}
    for a, b in itertools.combinations(scenario["aircraft"], 2):
        here, there = positions[a["id"]], positions[b["id"]]
        counts = np.abs(altitude_ft(a, times) - altitude_ft(b, times)) < vertical
        counts &= ~np.isnan(here + there)
        if counts.any():
            found[a["id"], b["id"]] = apart_nm(here[counts], there[counts], "lat_deg" in a).min()
    return found


def too_close(scenario, positions, times, tolerance_nm=1e-8):
    minimum = scenario.get("separation", {}).get("horizontal_nm", 5)
    least = least_distances(scenario, positions, times)
    return {pair for pair, distance in least.items() if distance < minimum - tolerance_nm}


def assert_sound(scenario, answer):
    """The status is true of the plan, both as its paths and with its manoeuvres held."""
    times, admitted = clock(scenario), pairs(answer["unresolved"])
    for use_paths in {False, any("path" in maneuver for maneuver in answer["maneuvers"])}:
        positions = tracks(scenario, answer["maneuvers"], times, use_paths)
        assert too_close(scenario, positions, times) <= admitted
    assert bool(admitted) == (answer["status"] in ("infeasible", "unknown"))
    assert {pair for pair in admitted if len(pair) == 2} <= pairs(answer["conflicts"])
    objective = answer["objective"]
    assert objective["bound"] is None or objective["bound"] <= objective["value"]
    for maneuver in answer["maneuvers"]:
        _assert_within_limits(scenario, maneuver)


def _assert_within_limits(scenario, maneuver):
    aircraft = next(one for one in scenario["aircraft"] if one["id"] == maneuver["id"])
    limits = scenario.get("limits", {}) | aircraft.get("limits", {})
    allow = scenario.get("allow", ["speed", "heading"])
    turn = (maneuver["track_deg"] - aircraft["track_deg"] + 180) % 360 - 180
    before = aircraft["speed_kt"]
    slowest = limits.get("min_speed_kt", before * limits.get("min_speed_ratio", 0.94))
    fastest = limits.get("max_speed_kt", before * limits.get("max_speed_ratio", 1.03))
    assert not aircraft.get("fixed")
    assert abs(turn - maneuver["turn_deg"]) < 1e-9
    assert -limits.get("max_left_deg", 30) - 1e-9 <= turn <= limits.get("max_right_deg", 30) + 1e-9
    assert slowest - 1e-9 <= maneuver["speed_kt"] <= fastest + 1e-9
    assert "heading" in allow or maneuver["turn_deg"] == 0
    assert "speed" in allow or maneuver["speed_change_kt"] == 0
