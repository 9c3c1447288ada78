"""A simulated aircraft as one of a scenario: its state, and the route that it will fly."""

import math
from typing import Any

from app.formats.bluesky import remarks
from app.formats.bluesky.flight import REACHED_NM, Flight
from app.formats.bluesky.world import World
from app.formats.read_report import LeftOut
from app.formats.snapshot import State
from app.formats.winds import airspeed_kt, fix_if_too_slow, wind_field
from models.geometry.frames import frame_for
from models.schema.aircraft import LEAST_SPEED_KT, MAX_SPEED_KT, MAX_WAYPOINTS
from models.schema.base import coordinates
from models.schema.scenario import MAX_GEOGRAPHIC_LOOKAHEAD_S

LONGEST_LEG_S = 1e6
SAME_SPEED_RATIO = 1e-4
FASTEST_CLIMB_FPM = 60_000
STRONGEST_WIND_KT = 500


def state_of(name: str, world: World) -> State:
    """This flies the aircraft on, so ask once."""
    flight = world.flight(name)
    climb = flight.climb(flight.steer())
    track_deg, speed_kt = flight.velocity(flight.point, flight.altitude_ft)
    if speed_kt > MAX_SPEED_KT:
        raise LeftOut("out_of_range", f"speed {speed_kt:.0f} kt")
    lifts_off = climb.fpm(speed_kt) > 0
    if speed_kt < LEAST_SPEED_KT and flight.altitude_ft <= 0 and not lifts_off:
        raise LeftOut("on_ground")
    if not flight.has_speed:
        raise LeftOut("no_velocity")
    state = {"id": name, **coordinates(flight.point, True), "track_deg": track_deg}
    state |= {"speed_kt": speed_kt, "altitude_ft": flight.altitude_ft}
    if rate_fpm := climb.fpm(speed_kt):
        state["vertical_rate_fpm"] = min(max(rate_fpm, -FASTEST_CLIMB_FPM), FASTEST_CLIMB_FPM)
        state["cleared_altitude_ft"] = climb.goal_ft
    if wind_kt := flight.wind.at(flight.point, flight.altitude_ft):
        if abs(wind_kt) > STRONGEST_WIND_KT:
            raise LeftOut("out_of_range", f"wind {abs(wind_kt):.0f} kt")
        state["wind"] = wind_field(wind_kt)
        world.read_report.remark(remarks.KEEPS_WIND, name)
    if speed_kt < LEAST_SPEED_KT:
        return state | {"speed_kt": 0.0, "fixed": True}
    if name in world.fixed:
        state["fixed"] = True
    start, airspeeds_kt = flight.point, [airspeed_kt(track_deg, speed_kt, wind_kt)]
    route = _route(name, flight, airspeeds_kt, wind_kt, world) or _to_edge_of_area(flight, world)
    if wind_kt and fix_if_too_slow(state, airspeeds_kt, wind_kt, world.read_report) and route:
        # A route is refused in a wind that could stop it. Its ground speeds hold without.
        del state["wind"]
    if flight.left_area:
        if frame_for(True).course(start, flight.point).distance_nm < REACHED_NM:
            raise LeftOut("deleted", "leaves the AREA now")
        world.read_report.remark(remarks.LEAVES_AREA, name)
    if route:
        state["route"] = route
        if any("altitude_ft" in point for point in route):
            state.pop("cleared_altitude_ft", None)
    return state


def _to_edge_of_area(flight: Flight, world: World) -> list[dict[str, Any]]:
    """Only a route can end a flight, so one that has none gains that point."""
    if flight.area.shape is None:
        return []
    flight.fly_until(flight.time_s + MAX_GEOGRAPHIC_LOOKAHEAD_S, world.spend)
    return [coordinates(flight.point, True)] if flight.left_area else []


def _route(
    name: str, flight: Flight, airspeeds_kt: list[float], wind_kt: complex, world: World
) -> list[dict[str, Any]]:
    """The fixes, and between them the points at which a climb or the speed changes.

    `airspeeds_kt` gains the airspeed that each new ground speed needs in the aircraft's one wind.
    """
    speed_kt = flight.velocity(flight.point, flight.altitude_ft)[1]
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
        fix, start_ft, track_deg = flight.bound_for, flight.altitude_ft, flight.track_deg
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
        # A waypoint with no speed holds the airspeed, or the ground speed if the wind is dropped.
        leg_kt = airspeed_kt(track_deg, leg.speed_kt, wind_kt)
        held = ((leg.speed_kt, speed_kt), (leg_kt, airspeeds_kt[-1]))
        if points and not all(math.isclose(*each, rel_tol=SAME_SPEED_RATIO) for each in held):
            speed_kt = points[-1]["speed_kt"] = leg.speed_kt
            airspeeds_kt.append(leg_kt)
        points.append(point)
    if flies_on and not unknown and not flight.left_area:
        read_report.remark(remarks.FLIES_ON, name)
    return points
