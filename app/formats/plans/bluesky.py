"""The plan as a BlueSky scenario file of timed HDG, SPD, ALT and DIRECT commands.

Traffic that did not come from a BlueSky file is created first, so that the file runs alone.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from app.formats.plans.bluesky_clearances import Navigation, navigation
from app.formats.plans.bluesky_wind import Air, air_of, wind_remarks, written_wind
from app.formats.plans.cleared import Cleared
from app.formats.plans.plan import FASTEST_KT, SHORTEST_LEG_S, Plan
from models.arrays import Complexes, Floats
from models.errors import InputError
from models.flight.polyline import Polyline
from models.schema.aircraft import Aircraft
from models.schema.conditions import Wind
from models.traffic.airspeed import cas_from_tas
from models.units import EARTH_RADIUS_NM, SECONDS_PER_HOUR, turn_between

# Separators, quotes, comments, continuations, arguments and the wildcard, and all but ASCII.
SYNTAX = re.compile(r"""[^!-~]|[,;'"#\\%*]""")
AIRCRAFT_TYPE = "B744"
ASSUMED_ALTITUDE_FT = 35_000.0
PLANE_REACH_NM = 1000
# BlueSky reads a lower speed as a Mach number.
LEAST_CAS_KT = 3.9
# BlueSky holds a heading and a CAS. A geodesic at one ground speed needs both renewed.
HEADING_STEP_DEG = 0.25
ALTITUDE_STEP_FT = 250.0
MOST_STEPS = 60


class Command(NamedTuple):
    time_s: float
    text: str


def write_bluesky(plan: Plan) -> str:
    source = plan.scenario.source
    known = source is not None and source.format == "bluesky"
    names = _existing_names(plan) if known else _new_names(plan)
    wind = written_wind(plan.scenario)
    commands = [] if known else list(_creations(plan, names, wind))
    for index, plane in enumerate(plan.scenario.aircraft):
        if plane.id not in names:
            continue
        name, clearance = names[plane.id], plan.clearances.get(plane.id)
        guided = navigation(plan, index, clearance, known) if clearance else Navigation()
        # One that hovers has no track to hold.
        if plane.speed_kt:
            commands += _steering(plan, index, name, guided, air_of(plane, wind, known))
        if clearance and clearance.kind == "level":
            commands.append(_level(name, clearance))
        if guided.direct_s < math.inf:
            commands += _direct(plan, index, name, guided, known)
    commands += [] if known else _deletions(plan, names)
    commands.sort(key=lambda command: command.time_s)
    start_s = _start_s(plan) if known else 0
    lines = [f"# {remark}" for remark in _remarks(plan, names, known)]
    lines += [f"# {remark}" for remark in wind_remarks(plan.scenario, wind, known)]
    lines += [f"{_clock(start_s + time_s)}>{text}" for time_s, text in commands]
    return "\n".join(lines) + "\n"


def _remarks(plan: Plan, names: dict[str, str], known: bool) -> Iterator[str]:
    yield f"A plan by deconflict, status {plan.outcome.status}. Speeds are CAS."
    for left in plan.outcome.left:
        who = [*left.aircraft, *([left.zone] if left.zone else [])]
        why = left.reason + "; clear if nobody errs" * left.only_margin
        yield f"NOT SEPARATED: {' and '.join(map(ascii, who))} ({why})."
    yield from (f"Cleared: {each.instruction!a}" for each in plan.clearances.values())
    if known:
        # Only at time 0 do ABS and REL agree, and BlueSky 1.1 has their meanings swapped.
        yield "PCALL this file at time 0 of the scenario that was resolved."
        return
    yield f"Aircraft types are not known: all are created as {AIRCRAFT_TYPE}."
    if not plan.scenario.geographic:
        yield "The scenario is planar: its middle is placed at latitude 0, longitude 0."
    if any(plane.altitude_ft is None for plane in plan.scenario.aircraft):
        yield f"The scenario has no altitudes: all fly at {ASSUMED_ALTITUDE_FT:.0f} ft."
    yield from (f"{own!a} is {name} here." for own, name in names.items() if name != own.upper())


def _existing_names(plan: Plan) -> dict[str, str]:
    """Those who manoeuvre and those they avoid. Others keep whatever BlueSky has them do."""
    ids = [*plan.maneuvers, *(other for m in plan.maneuvers.values() for other in m.avoids)]
    ids += [*plan.clearances, *(own for c in plan.clearances.values() for own in c.given.avoids)]
    for own in set(ids) & {plane.id for plane in plan.scenario.aircraft}:
        if SYNTAX.search(own):
            raise InputError(f"aircraft {own!r}: a BlueSky command cannot hold this id")
    return {own: own.upper() for own in ids}


def _new_names(plan: Plan) -> dict[str, str]:
    """Unique in upper case, and free of syntax. Ids that are good as they stand come first."""
    names: dict[str, str] = {}
    taken = set()
    suffixes = count(2)
    ids = [plane.id for plane in plan.scenario.aircraft]
    for own in sorted(ids, key=lambda own: SYNTAX.sub("_", own).upper() != own):
        name = stem = SYNTAX.sub("_", own).upper()
        while name in taken:
            name = f"{stem}_{next(suffixes)}"
        taken.add(name)
        names[own] = name
    return names


def _start_s(plan: Plan) -> float:
    at_s = plan.scenario.source.choices.get("at_s", 0) if plan.scenario.source else 0
    if not isinstance(at_s, int | float) or not 0 <= at_s <= 1e9:
        raise InputError("source.choices.at_s: must be a simulation time in seconds")
    return at_s


def _creations(plan: Plan, names: dict[str, str], wind: Wind | None) -> Iterator[Command]:
    if wind:
        yield Command(0, f"WIND 0,0,{_heading(wind.from_deg)},{wind.speed_kt:.4f}")
    unchanged = plan.fleet.unchanged
    final_ft = unchanged.at(
        np.arange(len(unchanged)), np.clip(unchanged.end_s, 0, plan.duration_s)
    ).altitude_ft
    places = _places(plan, plan.fleet.position)
    for plane, place, last_ft in zip(plan.scenario.aircraft, places, final_ft, strict=True):
        name, altitude = names[plane.id], _altitude(plane, plane.altitude_ft or 0)
        air = air_of(plane, wind, known=False)
        heading_deg, airspeed_kt = air.flying(plane.track_deg or 0, plane.speed_kt, altitude)
        state = f"{_heading(heading_deg)},{altitude:.1f},{_cas(airspeed_kt, altitude)}"
        yield Command(0, f"CRE {name},{AIRCRAFT_TYPE},{place.imag:.7f},{place.real:.7f},{state}")
        if plane.vertical_rate_fpm and last_ft != altitude and not plane.route:
            rate = plane.vertical_rate_fpm
            yield Command(0, f"ALT {name},{_altitude(plane, last_ft):.1f},{rate:.1f}")


def _deletions(plan: Plan, names: dict[str, str]) -> Iterator[Command]:
    """BlueSky would fly on past the end of a route, where nothing has been verified."""
    for plane in plan.scenario.aircraft:
        maneuver, clearance = plan.maneuvers.get(plane.id), plan.clearances.get(plane.id)
        holds_a_turn = maneuver and maneuver.turn_deg and maneuver.resume_s is None
        if clearance.arrives if clearance else plane.route and not holds_a_turn:
            yield Command(plan.flight(plane).time_s[-1], f"DEL {names[plane.id]}")


def _places(plan: Plan, points: Complexes) -> Complexes:
    if plan.scenario.geographic or not len(points):
        return points
    offsets = points - plan.fleet.position.mean()
    if np.abs(offsets).max() > PLANE_REACH_NM:
        raise InputError(f"BlueSky needs planar traffic within {PLANE_REACH_NM} NM of its middle")
    return np.asarray(offsets * math.degrees(1 / EARTH_RADIUS_NM))


def _level(name: str, clearance: Cleared) -> Command:
    level_ft, span = clearance.given.cleared_altitude_ft, clearance.flown.spans[0]
    climbs = clearance.flown.arrays.climbs[span.first_climb : span.last_climb + 1]
    rate_fpm = climbs[climbs.start_s <= clearance.acting_s].rate_ft_s[-1] * 60
    rate = f",{rate_fpm:.1f}" if rate_fpm else ""
    return Command(clearance.acting_s, f"ALT {name},{level_ft:.1f}{rate}")


def _direct(
    plan: Plan, index: int, name: str, guided: Navigation, known: bool
) -> Iterator[Command]:
    plane = plan.scenario.aircraft[index]
    if known:
        fix = plan.fleet.waypoint_name(index, guided.waypoint) or ""
        if SYNTAX.search(fix):
            raise InputError(f"waypoint {fix!r}: a BlueSky command cannot hold this name")
        yield Command(guided.direct_s, f"DIRECT {name},{fix.upper()}")
        return
    # DIRECT takes only a waypoint of the route. BlueSky names a position after its aircraft.
    ahead = [point.point for point in (plane.route or [])[guided.waypoint :]]
    for place in _places(plan, np.array(ahead or [plan.fleet.goal[index]], complex)):
        yield Command(guided.direct_s, f"ADDWPT {name},{place.imag:.7f},{place.real:.7f}")
    yield Command(guided.direct_s, f"DIRECT {name},{name}001")


def _steering(plan: Plan, index: int, name: str, guided: Navigation, air: Air) -> Iterator[Command]:
    """A command whenever the track or the CAS to hold changes."""
    plane = plan.scenario.aircraft[index]
    flight = plan.flight(plane)
    if flight.altitude_ft is None:
        flight = replace(
            flight, altitude_ft=plan.fleet.unchanged.at(index, flight.time_s).altitude_ft
        )
    assert flight.altitude_ft is not None
    if plane.route:
        for time_s in _on_own_levels(flight.time_s, plan.clearances.get(plane.id)):
            yield from _climbs(
                plane, name, time_s, np.interp(time_s, flight.time_s, flight.altitude_ft)
            )
    times = _step_times(flight, flight.altitude_ft)
    points = flight.at(times)
    legs = plan.frame.course(points[:-1], points[1:])
    tracks = legs.departure_deg + turn_between(legs.departure_deg, legs.arrival_deg) / 2
    heights = np.interp((times[:-1] + times[1:]) / 2, flight.time_s, flight.altitude_ft)
    altitude_ft = _altitude(plane, plane.altitude_ft or 0)
    _, airspeed_kt = air.flying(plane.track_deg or 0, plane.speed_kt, altitude_ft)
    # One that follows its route has no track selected.
    held_track = None if guided.from_s else _heading(plane.track_deg or 0)
    held_cas = _cas(airspeed_kt, altitude_ft)
    for k, (start_s, end_s) in enumerate(pairwise(times.tolist())):
        hours = (end_s - start_s) / SECONDS_PER_HOUR
        if hours <= 0 or legs.distance_nm[k] > 1.001 * FASTEST_KT * hours:
            raise InputError(f"manoeuvre of {plane.id!r}, path: faster than {FASTEST_KT} kt")
        altitude_ft = _altitude(plane, heights[k])
        is_steered = guided.from_s <= start_s + SHORTEST_LEG_S < guided.direct_s
        if is_steered and (track := _heading(tracks[k])) != held_track:
            held_track, heading_deg = track, air.heading_for(tracks[k], airspeed_kt, altitude_ft)
            yield Command(start_s, f"HDG {name},{_heading(heading_deg)}")
        _, airspeed_kt = air.flying(tracks[k], legs.distance_nm[k] / hours, altitude_ft)
        if (cas := _cas(airspeed_kt, altitude_ft)) != held_cas:
            held_cas = cas
            yield Command(start_s, f"SPD {name},{cas}")


def _on_own_levels(time_s: Floats, clearance: Cleared | None) -> list[Floats]:
    """The times before and after a cleared level, which has a command of its own."""
    if clearance is None or clearance.kind != "level":
        return [time_s]
    start_s, end_s = clearance.acting_s, clearance.resume_s
    before = np.append(time_s[time_s < start_s - SHORTEST_LEG_S], start_s)
    after = np.append(end_s, time_s[time_s > end_s + SHORTEST_LEG_S])
    return [times for times in (before, after) if len(times) > 1]


def _climbs(plane: Aircraft, name: str, time_s: Floats, altitude_ft: Floats) -> Iterator[Command]:
    """One command for each run of legs with the same vertical rate."""
    rates_fpm = np.round(np.diff(altitude_ft) / np.diff(time_s) * 60, 1)
    starts = np.flatnonzero(np.diff(rates_fpm, prepend=np.nan, append=np.nan) != 0)
    for start, end in pairwise(starts.tolist()):
        if rates_fpm[start]:
            target_ft = _altitude(plane, altitude_ft[end])
            yield Command(time_s[start], f"ALT {name},{target_ft:.1f},{rates_fpm[start]:.1f}")


def _step_times(flight: Polyline, altitude_ft: Floats) -> Floats:
    bend_deg = turn_between(flight.courses.departure_deg, flight.courses.arrival_deg)
    needed = np.maximum(
        abs(bend_deg) / HEADING_STEP_DEG, abs(np.diff(altitude_ft)) / ALTITUDE_STEP_FT
    )
    steps = np.ceil(needed).clip(1, MOST_STEPS).astype(int)
    spans = zip(pairwise(flight.time_s), steps, strict=True)
    starts = [np.linspace(start, end, n, endpoint=False) for (start, end), n in spans]
    return np.concatenate([*starts, flight.time_s[-1:]])


def _altitude(plane: Aircraft, altitude_ft: float) -> float:
    if plane.altitude_ft is None:
        return ASSUMED_ALTITUDE_FT
    return min(max(altitude_ft, min(plane.altitude_ft, 0)), 200_000)


def _heading(track_deg: float) -> str:
    return f"{round(track_deg, 5) % 360:.5f}"


def _cas(speed_kt: float, altitude_ft: float) -> str:
    cas_kt = cas_from_tas(speed_kt, altitude_ft)
    return f"{cas_kt:.4f}" if cas_kt >= LEAST_CAS_KT else "0"


def _clock(time_s: float) -> str:
    minutes, hundredths = divmod(round(time_s * 100), 6000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{hundredths / 100:05.2f}"
