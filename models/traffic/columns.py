"""Read a scenario's aircraft into the arrays and records that a fleet is made of."""

import math

import numpy as np

from models.arrays import Complexes, Floats
from models.flight.intent import errors_of
from models.flight.layout import IntentRecords, Route
from models.geometry.frames import Frame
from models.schema.aircraft import DEFAULT_LEVELS_FT, DEFAULT_LIMITS, Aircraft, Limits
from models.schema.conditions import Uncertainty
from models.schema.scenario import Scenario
from models.units import SECONDS_PER_HOUR


def place(
    states: IntentRecords, frame: Frame, position: Complexes, track_deg: Floats, speed_kt: Floats
) -> None:
    """Write each aircraft's point, direction and ground speed into its intent record."""
    states.x, states.y, states.z = frame.cartesian(position).T
    states.hx, states.hy, states.hz = frame.heading(position, track_deg).T
    states.speed = speed_kt / SECONDS_PER_HOUR


def winds_kt(scenario: Scenario) -> Complexes:
    """Each aircraft's wind as east + i north: its own, or else the scenario's."""
    shared = scenario.wind.velocity_kt if scenario.wind else 0j
    return np.array(
        [each.wind.velocity_kt if each.wind else shared for each in scenario.aircraft], complex
    )


def write_errors(scenario: Scenario, states: IntentRecords) -> None:
    """Give each aircraft the scenario's errors, or its own."""
    own = [(k, each.uncertainty) for k, each in enumerate(scenario.aircraft) if each.uncertainty]
    if not (own or scenario.uncertainty):
        return
    shared = scenario.uncertainty or Uncertainty()
    errors = np.tile(list(shared.model_dump().values()), (len(states), 1)).astype(float)
    for index, given in own:
        errors[index] = list(shared.overridden_by(given).model_dump().values())
    for column, values in zip(errors_of(states), errors.T, strict=True):
        column[:] = values


def goal_of(plane: Aircraft) -> complex:
    """The end of an aircraft's route, or else its destination. It is NaN with neither."""
    end = plane.route[-1] if plane.route else plane.destination
    return end.point if end else math.nan


def vertical_states(aircraft: list[Aircraft], level_change_fpm: Floats) -> IntentRecords:
    """Intents that have only their vertical fields filled in."""
    states = IntentRecords.zeros(len(aircraft))
    states.level_change_ft_s = level_change_fpm / 60
    if aircraft and aircraft[0].altitude_ft is not None:
        given = [(p.altitude_ft, p.vertical_rate_fpm or 0, p.cleared_altitude_ft) for p in aircraft]
        altitude_ft, rate_fpm, cleared_ft = np.array(given, float).T
        states.altitude_ft = altitude_ft
        states.has_cleared_level = ~np.isnan(cleared_ft)
        cleared_ft = np.where(np.isnan(cleared_ft), altitude_ft, cleared_ft)
        states.cleared_ft[:] = cleared_ft
        # One that is cleared to another level and has no rate yet is about to go there.
        starting_fpm = np.sign(cleared_ft - altitude_ft) * level_change_fpm
        states.rate_ft_s = (rate_fpm + starting_fpm * (rate_fpm == 0)) / 60
    return states


def waypoints_of(scenario: Scenario, frame: Frame, goal: Complexes, states: IntentRecords) -> Route:
    """Routes, and other goals as routes of one waypoint. It notes in `states` which are whose."""
    aircraft = scenario.aircraft
    counts = np.zeros(len(aircraft), np.int64)
    has_route = states.has_route
    rows = []
    for index in np.flatnonzero(~np.isnan(goal)).tolist():
        route = aircraft[index].route
        speeds_kt = aircraft[index].airspeeds_kt(aircraft[index].wind or scenario.wind)
        counts[index] = len(route or [goal])
        has_route[index] = route is not None
        if route is None:
            rows.append((goal[index], math.nan, speeds_kt[0], False))
        is_speed_given = False
        for waypoint, speed_kt in zip(route or (), speeds_kt, strict=False):
            altitude_ft = math.nan if waypoint.altitude_ft is None else waypoint.altitude_ft
            rows.append((waypoint.point, altitude_ft, speed_kt, is_speed_given))
            is_speed_given = waypoint.speed_kt is not None
    waypoints = Route.zeros(len(rows))
    if rows:
        states.end_waypoint = np.cumsum(counts)
        states.first_waypoint = states.end_waypoint - counts
        position, altitudes_ft, airspeeds_kt, are_given = np.array(rows, complex).T
        waypoints.x, waypoints.y, waypoints.z = frame.cartesian(position).T
        waypoints.has_altitude = ~np.isnan(altitudes_ft.real)
        waypoints.altitude_ft = np.nan_to_num(altitudes_ft.real)
        waypoints.speed = airspeeds_kt.real / SECONDS_PER_HOUR
        waypoints.is_speed_given = are_given != 0
    return waypoints


def limits_of(scenario: Scenario, speed_kt: Floats) -> Floats:
    """Each aircraft's limits, with defaults and overrides applied, as one column each.

    The rows are the left and right turn, the least and top speed, the vertical rate, and the lowest
    and highest level.
    """
    shared = DEFAULT_LIMITS.overridden_by(scenario.limits)
    rows = np.empty((7, len(speed_kt)))

    def write(limits: Limits, who: slice) -> None:
        figures = (limits.max_left_deg, limits.max_right_deg, *limits.speed_range_kt(speed_kt[who]))
        levels = (limits.vertical_rate_fpm, limits.min_altitude_ft, limits.max_altitude_ft)
        for row, value in zip(rows, (*figures, *levels), strict=True):
            row[who] = math.nan if value is None else value

    write(shared, slice(None))
    for index, plane in enumerate(scenario.aircraft):
        if plane.limits is not None:
            write(shared.overridden_by(plane.limits), slice(index, index + 1))
    return rows


def level_range(floor_ft: Floats, ceiling_ft: Floats, now_ft: Floats) -> tuple[Floats, Floats]:
    """Each aircraft's lowest and highest level, with defaults for the ends that are NaN.

    A default makes room for the present altitude, and for the other end.
    """
    low = np.fmin(np.minimum(now_ft, DEFAULT_LEVELS_FT[0]), ceiling_ft)
    high = np.fmax(np.maximum(now_ft, DEFAULT_LEVELS_FT[1]), floor_ft)
    return np.where(np.isnan(floor_ft), low, floor_ft), np.where(
        np.isnan(ceiling_ft), high, ceiling_ft
    )
