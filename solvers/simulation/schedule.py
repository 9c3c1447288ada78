"""The flights of a run, in order of entry, and how long the run lasts."""

import cmath
import math
import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.errors import InputError, TooLargeError
from models.flight.intent import Intents
from models.flight.trajectory import Trajectories
from models.schema.base import Position, coordinates
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.schema.simulation import (
    MAX_DURATION_S,
    MAX_FLIGHTS,
    MAX_STEPS,
    EnteringAircraft,
    RandomEntries,
    SimulationRequest,
)
from models.traffic.fleet import Fleet
from models.units import SECONDS_PER_HOUR

DEFAULT_DURATION_S = 3600.0
# A run that lasts until all have arrived gives the last of them this long beyond its plan.
LATE_S = 1800.0
SPEEDS_KT = (420, 480)
# Random flights aim up to this far either side of the sector's centre.
SPREAD_RAD = math.radians(45)


class Entry(NamedTuple):
    """When one aircraft is due to enter. A random flight also waits until there is room for it."""

    time_s: float
    aircraft: int
    waits_for_room: bool


def schedule(request: SimulationRequest, settings: Scenario) -> tuple[Fleet, list[Entry], float]:
    """Every flight as if it entered at time 0, the entries in order, and the run's length."""
    duration_s = run_length_s(request)
    if duration_s / request.interval_s > MAX_STEPS:
        raise TooLargeError(
            f"{duration_s:g} s at an interval_s of {request.interval_s:g} is more than "
            f"{MAX_STEPS:,} steps: lengthen interval_s or shorten duration_s"
        )
    aircraft = _with_goals(request, duration_s)
    if request.random_entries:
        drawn = _random_aircraft(request.random_entries, duration_s)
        if taken := {plane.id for plane in drawn} & {plane.id for plane in request.aircraft}:
            raise InputError(f"aircraft {min(taken)!r}, id: random entries use this id")
        # Validated again, since the scenario's limits must suit these aircraft too.
        more = parse(SimulationRequest, dict(request) | {"aircraft": drawn, "passing": []})
        aircraft += _with_goals(more, duration_s)
    given = len(request.aircraft)
    entries = sorted(Entry(plane.entry_s, k, k >= given) for k, plane in enumerate(aircraft))
    everyone = Fleet.of(settings.model_copy(update={"aircraft": aircraft}))
    return _on_routes(everyone), entries, duration_s


def run_length_s(request: SimulationRequest) -> float:
    """The run's length: `duration_s` if given, or else long enough for every flight to arrive."""
    if request.duration_s is not None:
        return request.duration_s
    fleet = Fleet.of(request)
    endless = request.random_entries is not None
    ends_s = [DEFAULT_DURATION_S] if endless else []
    for index, plane in enumerate(request.aircraft):
        if np.isnan(fleet.goal[index]):
            ends_s.append(plane.entry_s + DEFAULT_DURATION_S)
        else:
            ends_s.append(plane.entry_s + float(fleet.planned_arrival_s[index]) + LATE_S)
    duration_s = max(ends_s, default=0.0)
    if duration_s > MAX_DURATION_S:
        raise TooLargeError(f"the flights last more than {MAX_DURATION_S} s: give a duration_s")
    return duration_s


def _with_goals(request: SimulationRequest, duration_s: float) -> list[EnteringAircraft]:
    """The request's aircraft, each with a goal.

    An aircraft that has none is bound for where it would be when the run ends.
    """
    fleet = Fleet.of(request)
    frame = fleet.frame
    flying_s = np.array([duration_s - plane.entry_s for plane in request.aircraft])
    # A geodesic is the shortest way for only half the globe.
    to_go_nm = np.minimum(
        flying_s * fleet.speed_kt / SECONDS_PER_HOUR, 10_000 if frame.geographic else np.inf
    )
    goal = np.where(
        fleet.has_goal, fleet.goal, frame.advance(fleet.position, fleet.track_deg, to_go_nm)[0]
    )
    # One that may not turn leaves abeam its goal.
    course = frame.course(fleet.position, goal)
    ahead_nm = course.distance_nm * np.cos(np.radians(course.departure_deg - fleet.track_deg))
    abeam = frame.advance(fleet.position, fleet.track_deg, np.maximum(ahead_nm, 0.001))[0]
    goal = np.where(fleet.off_course & ~fleet.can_turn, abeam, goal)
    aircraft = []
    for plane, end, is_held in zip(
        request.aircraft, goal.tolist(), fleet.outside_circle.tolist(), strict=True
    ):
        destination = Position.model_construct(**coordinates(end, frame.geographic))
        changes = {"destination": destination, "fixed": plane.fixed or is_held}
        aircraft.append(
            plane if plane.route or not plane.speed_kt else plane.model_copy(update=changes)
        )
    return aircraft


def _on_routes(fleet: Fleet) -> Fleet:
    """The fleet with each destination made a route, so that every flight ends at its goal.

    A flight that is off course flies on until it is told to turn.
    """
    states = fleet.intents.aircraft.copy()
    everyone = np.arange(len(fleet))
    states.has_route = fleet.has_goal
    routed = Intents.of(states, fleet.intents.waypoints, fleet.agility, fleet.frame)
    either = Trajectories.joined([routed.unchanged, fleet.unchanged])
    return replace(
        fleet,
        intents=replace(routed, unchanged=either.take(everyone + len(fleet) * fleet.off_course)),
    )


def _random_aircraft(entries: RandomEntries, duration_s: float) -> list[EnteringAircraft]:
    """Draw random flights that enter as a Poisson process.

    The entries begin before time 0, so that the sector starts out full.
    """
    chance = random.Random(entries.seed)
    radius_nm = entries.radius_nm
    mean_chord_nm = 2 * radius_nm * math.sin(SPREAD_RAD) / SPREAD_RAD
    rate_per_s = entries.mean_aircraft * (sum(SPEEDS_KT) / 2 / SECONDS_PER_HOUR) / mean_chord_nm
    time_s = -2 * radius_nm / min(SPEEDS_KT) * SECONDS_PER_HOUR
    aircraft: list[EnteringAircraft] = []
    while (time_s := time_s + chance.expovariate(rate_per_s)) < duration_s:
        start = cmath.rect(radius_nm, chance.uniform(0, math.tau))
        goal = -start * cmath.rect(1, 2 * chance.uniform(-SPREAD_RAD, SPREAD_RAD))
        speed_kt = chance.uniform(*SPEEDS_KT)
        done = max(-time_s, 0) * speed_kt / SECONDS_PER_HOUR / abs(goal - start)
        if done > 0.98:
            continue
        if len(aircraft) == MAX_FLIGHTS:
            raise TooLargeError(f"random_entries: the run would have over {MAX_FLIGHTS} flights")
        start += done * (goal - start)
        place = {"x_nm": start.real, "y_nm": start.imag}
        place_goal = {"x_nm": goal.real, "y_nm": goal.imag}
        state = {"id": f"R{len(aircraft) + 1}", "speed_kt": speed_kt, "entry_s": max(time_s, 0)}
        aircraft.append(parse(EnteringAircraft, state | place | {"destination": place_goal}))
    return aircraft
