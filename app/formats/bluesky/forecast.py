"""A simulated aircraft as one of a scenario: its state, and the route that it will fly."""

import math
from typing import Any

from app.formats.bluesky import remarks
from app.formats.bluesky.flight import REACHED_NM, Flight, bearing_deg
from app.formats.bluesky.world import World
from app.formats.read_report import LeftOut, ReadReport
from app.formats.snapshot import State
from models.geometry.frames import frame_for
from models.schema.aircraft import LEAST_SPEED_KT, MAX_SPEED_KT, MAX_WAYPOINTS
from models.schema.base import coordinates
from models.schema.scenario import MAX_GEOGRAPHIC_LOOKAHEAD_S

LONGEST_LEG_S = 1e6
SAME_SPEED_RATIO = 1e-4
FASTEST_CLIMB_FPM = 60_000


def state_of(name: str, world: World) -> State:
    """This flies the aircraft on, so ask once."""
    flight = world.flight(name)
    climb = flight.climb(flight.steer())
    track_deg, speed_kt = flight.velocity(flight.point, flight.altitude_ft)
    if speed_kt > MAX_SPEED_KT:
        raise LeftOut("out_of_range", f"speed {speed_kt:.0f} kt")
    if speed_kt < LEAST_SPEED_KT and flight.altitude_ft <= 0:
        raise LeftOut("on_ground")
    if not flight.has_speed:
        raise LeftOut("no_velocity")
    state = {"id": name, **coordinates(flight.point, True), "track_deg": track_deg}
    state |= {"speed_kt": speed_kt, "altitude_ft": flight.altitude_ft}
    if rate_fpm := climb.fpm(speed_kt):
        state["vertical_rate_fpm"] = min(max(rate_fpm, -FASTEST_CLIMB_FPM), FASTEST_CLIMB_FPM)
        state["cleared_altitude_ft"] = climb.goal_ft
    if speed_kt < LEAST_SPEED_KT:
        return state | {"speed_kt": 0.0, "fixed": True}
    if name in world.fixed:
        state["fixed"] = True
    if wind := flight.wind.at(flight.point, flight.altitude_ft):
        _give_wind(state, bearing_deg(-wind), abs(wind), world.read_report)
    start = flight.point
    route = _route(name, flight, speed_kt, world) or _to_edge_of_area(flight, world)
    if flight.left_area:
        if frame_for(True).course(start, flight.point).distance_nm < REACHED_NM:
            raise LeftOut("deleted", "leaves the AREA now")
        world.read_report.remark(remarks.LEAVES_AREA, name)
    if route:
        state["route"] = route
        if any("altitude_ft" in point for point in route):
            state.pop("cleared_altitude_ft", None)
    return state


def _give_wind(state: State, from_deg: float, speed_kt: float, read_report: ReadReport) -> None:
    read_report.remark(
        "Tracks and ground speeds allow for the wind, but manoeuvres do not: {names}.",
        f"{state['id']} has {from_deg:03.0f}/{speed_kt:.0f} kt",
    )


def _to_edge_of_area(flight: Flight, world: World) -> list[dict[str, Any]]:
    """Only a route can end a flight, so one that has none gains that point."""
    if flight.area.shape is None:
        return []
    flight.fly_until(flight.time_s + MAX_GEOGRAPHIC_LOOKAHEAD_S, world.spend)
    return [coordinates(flight.point, True)] if flight.left_area else []


def _route(name: str, flight: Flight, speed_kt: float, world: World) -> list[dict[str, Any]]:
    """The fixes, and between them the points at which a climb or the ground speed changes."""
    read_report, fixes = world.read_report, flight.route.fixes[flight.route.active :]
    if not flight.lnav:
        return []
    if unknown := next((fix for fix in fixes if fix.point is None), None):
        read_report.remark(remarks.ROUTE_STOPS, f"{name} at {unknown.name}")
    if unknown is fixes[0]:
        return []
    by_vnav = flight.vnav and flight.route.next_altitude() is not None
    if not flight.vnav and any(fix.altitude_ft for fix in fixes):
        read_report.remark(remarks.VNAV_OFF, name)
    points: list[dict[str, Any]] = []
    until_s = flight.time_s + MAX_GEOGRAPHIC_LOOKAHEAD_S
    lands = not unknown and fixes[-1].kind == "destination"
    flies_on = False
    while not flight.left_area:
        on_route = flight.steer() < math.inf
        left_s = LONGEST_LEG_S if on_route else until_s - flight.time_s
        if not on_route and (lands or left_s < 1):
            break
        if len(points) == MAX_WAYPOINTS:
            if on_route or not flies_on:
                read_report.remark(remarks.ROUTE_CUT, name)
            break
        world.spend(1)
        fix, start_ft = flight.bound_for, flight.altitude_ft
        leg = flight.fly_leg(left_s)
        if not LEAST_SPEED_KT <= leg.speed_kt <= MAX_SPEED_KT:
            break  # it has stopped
        flies_on |= not on_route
        point = coordinates(flight.point, True)
        flight.steer()
        if fix and fix.point is not None and flight.bound_for is not fix:
            point = coordinates(fix.point, True) | {"name": fix.name[:100]}
        if by_vnav and (leg.climbed_ft or (fix and "name" in point and fix.altitude_ft)):
            point["altitude_ft"] = flight.altitude_ft
        if points and by_vnav and leg.climbed_ft:
            points[-1]["altitude_ft"] = start_ft
        if points and not math.isclose(leg.speed_kt, speed_kt, rel_tol=SAME_SPEED_RATIO):
            speed_kt = points[-1]["speed_kt"] = leg.speed_kt
        points.append(point)
    if flies_on and not unknown and not flight.left_area:
        read_report.remark(remarks.FLIES_ON, name)
    return points
