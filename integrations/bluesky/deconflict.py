"""Resolve conflicts with a deconflict service: PLUGIN DECONFLICT, then RESO DECONFLICT.

Copy this file into BlueSky's `plugins` folder. Only `init_plugin` and what follows it touch
BlueSky. Offsets and velocities are complex, north + i east, so that their phase is the track.
"""

import cmath
import hashlib
import http.client
import json
import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple
from urllib.parse import urlsplit

Json = dict[str, Any]
Pair = frozenset[str]

DEFAULT_URL = "http://127.0.0.1:8000"
MODES = ("resolve", "advise")
KT, FT, NM = 1852 / 3600, 0.3048, 1852.0  # in metres and seconds, as BlueSky has them
GRAVITY_M_S2 = 9.80665
SPHERE_M, WGS84_M, WGS84_E2 = 6_371_000.0, 6_378_137.0, 0.00669438
AIRBORNE_FT = 50.0

# The versions of BlueSky that the plugin has been flown in, by their `fingerprint`.
TRIED = {"33d288601582": "release 1.1.1", "a6f997194f8c": "commit 22fdf9e"}
# The parts of BlueSky that the plugin reaches into.
FINGERPRINTED = ("core/*.py", "traffic/*.py", "traffic/asas/*.py")

# A plan keeps the whole buffer, and only less than this share of it starts a new solve. The gap
# stops small errors from becoming a stream of instructions.
ALARM_SHARE = 0.25
LEAST_RFACH = 1.02
# The buffer of a climb or descent is a share of its rate. It is slow to solve for with many.
RATE_ERROR, FEW_CLIMBERS = 0.1, 8
MOST_SOLVES = 5  # at one look
# Solving further ahead than is acted on keeps a plan from bringing the next conflict near.
SOLVE_AHEAD = 2.0
LONGEST_LOOKAHEAD_S = 1800.0
# Of the autopilot's airspeed, so that one change after another does not add up.
SLOWEST_RATIO, FASTEST_RATIO = 0.94, 1.03
SAME_KT, SAME_NM = 0.5, 0.005
# The service ends a flight at its last waypoint, but BlueSky flies on.
SHORTEST_FLIGHT_S, NO_ROUTE_NM = 120.0, 1000.0
MOST_WAYPOINTS = 200
PIECE_FT = 3000.0  # true airspeed changes with altitude, so a climb is told in pieces
RETRY_S, RETRY_LOST_S = 20.0, 60.0
ANSWER_GRACE_S = 3.0
BUSY_PAUSE_S = 0.25
MOST_PATIENCE = 4.0  # time limits
# If time runs out on more than this many, one long solve does better than several short ones.
FEW_LEFT = 3


class Attempt(NamedTuple):
    buffer_share: float
    turns_deg: tuple[int, ...]  # the last is the limit
    level_changes_ft: tuple[int, ...]


# Each is tried only if the one before leaves a conflict.
ATTEMPTS = (
    Attempt(1.0, (5, 10, 15, 20, 30, 45), (1000, 2000)),
    Attempt(0.5, (10, 20, 30, 45, 60, 75), (1000, 2000, 3000, 4000)),
    Attempt(0.0, (10, 20, 30, 45, 60, 90), (1000, 2000, 3000, 4000)),
)


class ServiceError(Exception):
    """The service is down, or gives no usable answer."""


class LateError(ServiceError):
    """The service is there, but slow or busy."""


@dataclass(frozen=True)
class Service:
    """Uses no proxy and follows no redirect, so the key goes only to `url`."""

    url: str = DEFAULT_URL
    api_key: str = field(default="", repr=False)
    time_limit_s: float = 2.0
    grace_s: float = ANSWER_GRACE_S
    hold_s: float = 60.0

    def post(self, route: str, body: Json, timeout_s: float) -> Any:
        headers = {"Content-Type": "application/json"}
        if self.api_key:
            headers["X-API-Key"] = self.api_key
        try:
            with closing(self._connection(timeout_s)) as connection:
                path = urlsplit(self.url).path.rstrip("/") + route
                connection.request("POST", path, json.dumps(body), headers)
                response = connection.getresponse()
                text = response.read().decode(errors="replace")
        except (OSError, http.client.HTTPException) as fault:
            kind = LateError if isinstance(fault, TimeoutError) else ServiceError
            raise kind(f"no answer ({fault})") from fault
        except ValueError as fault:  # its text may quote the key
            raise ServiceError("the URL or the API key is malformed") from fault
        if response.status != 200:
            kind = LateError if response.status in (429, 503, 504) else ServiceError
            raise kind(f"HTTP {response.status} {_detail(text)!a}")
        with _reading_answer():
            return json.loads(text)

    def _connection(self, timeout_s: float) -> http.client.HTTPConnection:
        address = urlsplit(self.url)
        if address.scheme not in ("http", "https") or not address.hostname:
            raise ServiceError("the URL must start with http:// or https:// and a host")
        secure = address.scheme == "https"
        kind = http.client.HTTPSConnection if secure else http.client.HTTPConnection
        return kind(address.netloc, timeout=timeout_s)


def _detail(text: str) -> str:
    try:
        return str(json.loads(text)["detail"])[:300]
    except (ValueError, LookupError, TypeError):
        return text[:100]


@contextmanager
def _reading_answer() -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, TypeError) as fault:
        raise ServiceError(f"an unreadable answer ({type(fault).__name__})") from fault


class Place(NamedTuple):
    """On BlueSky's sphere. The service's WGS84 is mapped to it so that angles are kept."""

    lat_deg: float
    lon_deg: float

    def offset_nm(self, other: "Place") -> complex:
        here, there = math.radians(self.lat_deg), math.radians(other.lat_deg)
        across = cmath.rect(math.cos(there), math.radians(other.lon_deg - self.lon_deg))
        way = complex(math.cos(here) * math.sin(there) - math.sin(here) * across.real, across.imag)
        up = math.sin(here) * math.sin(there) + math.cos(here) * across.real
        return cmath.rect(math.atan2(abs(way), up) * SPHERE_M / NM, cmath.phase(way))

    def moved(self, offset_nm: complex) -> "Place":
        here, arc = math.radians(self.lat_deg), abs(offset_nm) * NM / SPHERE_M
        way = cmath.rect(math.sin(arc), cmath.phase(offset_nm))
        across = complex(math.cos(here) * math.cos(arc) - math.sin(here) * way.real, way.imag)
        lat = math.atan2(math.sin(here) * math.cos(arc) + math.cos(here) * way.real, abs(across))
        return Place(math.degrees(lat), self.lon_deg + math.degrees(cmath.phase(across)))

    @property
    def scale(self) -> float:
        """A length on WGS84, over that length here."""
        return WGS84_M / SPHERE_M * (1 - WGS84_E2 / 2 * math.sin(math.radians(self.lat_deg)) ** 2)

    def sent(self) -> Json:
        lon_deg = (self.lon_deg + 180) % 360 - 180
        return {"lat_deg": self.lat_deg + _shift_deg(self.lat_deg), "lon_deg": lon_deg}

    @staticmethod
    def received(point: Json) -> "Place":
        lat_deg = point["lat_deg"]
        return Place(lat_deg - _shift_deg(lat_deg - _shift_deg(lat_deg)), point["lon_deg"])


def _shift_deg(lat_deg: float) -> float:
    """From conformal to geodetic latitude."""
    return math.degrees(WGS84_E2 / 2 * math.sin(math.radians(2 * lat_deg)))


def ground_velocity(track_rad: float, airspeed_kt: float, wind: complex) -> complex:
    along = cmath.rect(1, track_rad)
    felt = wind / along
    return along * max(felt.real + math.sqrt(max(airspeed_kt**2 - felt.imag**2, 0)), 0.01)


@dataclass(frozen=True)
class Rules:
    horizontal_nm: float = 5.0
    vertical_ft: float = 1000.0
    buffer_nm: float = 0.25
    lookahead_s: float = 300.0
    bank_deg: float = 25.0
    acceleration_kt_s: float = 1.0

    @property
    def horizon_s(self) -> float:
        return min(max(SOLVE_AHEAD * self.lookahead_s, 1), LONGEST_LOOKAHEAD_S)

    def distance_nm(self, buffer_share: float) -> float:
        return self.horizontal_nm + buffer_share * self.buffer_nm

    def lead_nm(self, velocity: complex, onward: complex) -> float:
        """How far before a corner its turn begins."""
        turn_rad = min(abs(cmath.phase(onward * velocity.conjugate())), 2 * math.pi / 3)
        radius_m = abs(velocity * KT) ** 2 / (GRAVITY_M_S2 * math.tan(math.radians(self.bank_deg)))
        return radius_m / NM * math.tan(turn_rad / 2)


class Waypoint(NamedTuple):
    place: Place
    name: str | None = None
    altitude_ft: float | None = None
    speed: float | None = None  # a setting for `Plane.true_kt`, from here on


@dataclass(frozen=True)
class Plane:
    id: str
    place: Place
    altitude_ft: float
    velocity: complex  # over the ground, knots
    track_rad: float  # the autopilot's
    speed: float  # the autopilot's setting
    cleared_ft: float
    route: tuple[Waypoint, ...] = ()  # from the active waypoint on
    true_kt: Callable[[float, float], float] = lambda speed, altitude_ft: speed
    wind: complex = 0j
    airspeeds_kt: tuple[float, float] = (0.0, math.inf)  # its envelope
    rate_fpm: float = 1500.0  # on the way to `cleared_ft`
    level_change_fpm: float = 1500.0
    ceiling_ft: float = math.inf
    gradient_ft_nm: float = 300.0  # VNAV's
    descends_late: bool = True  # from a top of descent, and not at once
    fixed: bool = False  # RESOOFF: it avoids nobody
    ignored: bool = False  # NORESO: nobody avoids it

    @property
    def airspeed_kt(self) -> float:
        return max(abs(self.velocity - self.wind), 0.01)

    def attainable_kt(self, airspeed_kt: float) -> float:
        return min(max(airspeed_kt, self.airspeeds_kt[0]), self.airspeeds_kt[1])

    def rate_to_fpm(self, level_ft: float) -> float:
        on_its_way = (level_ft - self.altitude_ft) * (self.cleared_ft - self.altitude_ft) > 0
        return self.rate_fpm if on_its_way else self.level_change_fpm


@dataclass(frozen=True)
class Order:
    """Where it differs from the autopilot. Times are the simulation's."""

    via: tuple[Place, ...] = ()  # corners to fly by before the route
    skip: int = 0  # waypoints that the autopilot has yet to drop
    speeds: tuple[tuple[float, float], ...] = ()  # until when, and the true airspeed
    turned: bool = False  # whether the first of those came with a turn
    level_ft: float | None = None
    level_until_s: float = 0.0  # at least

    def __bool__(self) -> bool:
        return bool(self.via or self.skip or self.speeds or self.level_ft is not None)

    def speed_at(self, time_s: float) -> tuple[float, float | None]:
        return next((given for given in self.speeds if given[0] > time_s + 1e-6), (math.inf, None))


Orders = dict[str, Order]


class Steering(NamedTuple):
    velocity: complex
    level_ft: float | None
    skip: int
    off_route: bool


class Point(NamedTuple):
    """Of the route that the service is sent. A `knot` only marks a change of speed or climb."""

    place: Place
    kind: Literal["via", "waypoint", "knot", "end"]
    skip: int  # waypoints of the aircraft's own that come before it
    waypoint: Waypoint | None = None
    altitude_ft: float = 0.0
    speed_kt: float = 0.0  # over the ground, on the way to it
    time_s: float = 0.0


class Flight:
    """An aircraft as it now flies, in the service's terms, and the service's answer in its own."""

    def __init__(self, plane: Plane, order: Order, rules: Rules, now_s: float) -> None:
        self.plane, self.order, self.rules, self.now_s = plane, order, rules, now_s
        held_ft = order.level_ft
        self.cleared_ft = plane.cleared_ft if held_ft is None else held_ft
        self.rate_fpm = plane.rate_to_fpm(self.cleared_ft)
        self.has_profile = False  # a climb or descent that has yet to begin
        self.points = list(self._flown(self._corners()))[:MOST_WAYPOINTS]
        first = self.points[0]
        along = cmath.phase(plane.place.offset_nm(first.place))
        if abs(abs(cmath.rect(first.speed_kt, along) - plane.wind) - plane.airspeed_kt) > SAME_KT:
            # A speed holds from its waypoint on, so the one that it is changing to needs one here.
            here = Point(plane.place, "knot", first.skip, None, plane.altitude_ft)
            self.points = [here, *self.points[: MOST_WAYPOINTS - 1]]

    def _corners(self) -> list[Point]:
        plane, skip = self.plane, self.order.skip
        corners = [Point(place, "via", skip) for place in self.order.via]
        corners += [Point(w.place, "waypoint", k, w) for k, w in enumerate(plane.route)][skip:]
        places = [plane.place, *(corner.place for corner in corners)]
        if not plane.route:
            far = places[-1].moved(cmath.rect(NO_ROUTE_NM, plane.track_rad))
            return [*corners, Point(far, "end", 0)]
        short_nm = SHORTEST_FLIGHT_S / 3600 * max(abs(plane.velocity), 1)
        short_nm -= sum(abs(a.offset_nm(b)) for a, b in pairwise(places))
        if short_nm > SAME_NM:
            onward = cmath.rect(-short_nm, cmath.phase(places[-1].offset_nm(places[-2])))
            corners.append(Point(places[-1].moved(onward), "end", len(plane.route) - 1))
        return corners

    def _flown(self, corners: list[Point]) -> Iterator[Point]:
        """The corners with their altitudes and speeds, and knots between, as BlueSky flies them."""
        plane, rules, reach_s = self.plane, self.rules, 2 * self.rules.horizon_s
        # The first leg begins where the turn on to it is half done.
        direct = plane.place.offset_nm(corners[0].place)
        lead_nm = min(rules.lead_nm(plane.velocity, direct), abs(direct) / 2)
        start = plane.place.moved(cmath.rect(lead_nm, cmath.phase(plane.velocity)))
        places = [start, *(corner.place for corner in corners)]
        legs = [a.offset_nm(b) for a, b in pairwise(places)]
        ends_nm = list(accumulate(map(abs, legs), initial=lead_nm))
        pace = abs(plane.velocity)
        turns = (rules.lead_nm(cmath.rect(pace, cmath.phase(a)), b) for a, b in pairwise(legs))
        leads_nm = [lead_nm, *turns, 0.0]
        goals = [
            (k, min(corner.waypoint.altitude_ft, plane.ceiling_ft))
            for k, corner in enumerate(corners)
            if corner.waypoint and corner.waypoint.altitude_ft is not None
            if self.order.level_ft is None
        ]
        speed, feet, to_ft, rate_fpm = (
            plane.speed,
            plane.altitude_ft,
            self.cleared_ft,
            self.rate_fpm,
        )
        flown_nm = time_s = told_nm = told_s = 0.0

        def ground_kt(leg: complex, altitude_ft: float) -> float:
            ordered_kt = self.order.speed_at(self.now_s + time_s)[1]
            airspeed_kt = plane.attainable_kt(ordered_kt or plane.true_kt(speed, altitude_ft))
            return abs(ground_velocity(cmath.phase(leg), airspeed_kt, plane.wind))

        for k, (corner, leg) in enumerate(zip(corners, legs, strict=True)):
            speed_kt = max(pace, 0.01)
            while (left_nm := ends_nm[k + 1] - flown_nm) > 1e-9:
                if goals and feet == to_ft != goals[0][1] and time_s < reach_s:
                    at, goal_ft = goals[0]
                    to_go_nm = ends_nm[at + 1] - flown_nm
                    needed = abs(goal_ft - feet) / to_go_nm
                    waits = goal_ft < feet and plane.descends_late
                    top_nm = to_go_nm - leads_nm[k + 1] - (feet - goal_ft) / plane.gradient_ft_nm
                    if waits and top_nm > SAME_NM:
                        left_nm = min(left_nm, top_nm)
                    else:
                        steep = waits or goal_ft > feet
                        gradient = max(needed, plane.gradient_ft_nm) if steep else needed
                        to_ft, rate_fpm = goal_ft, gradient * ground_kt(leg, feet) / 60
                        self.has_profile = True
                piece_ft = to_ft - feet if rate_fpm else 0.0
                if time_s < reach_s and abs(piece_ft) > 1.5 * PIECE_FT:
                    piece_ft = math.copysign(PIECE_FT, piece_ft)
                speed_kt = ground_kt(leg, feet + piece_ft / 2)
                piece_s = abs(piece_ft) / rate_fpm * 60 if piece_ft else math.inf
                ordered_s = self.order.speed_at(self.now_s + time_s)[0] - self.now_s - time_s
                step_s = min(left_nm / speed_kt * 3600, piece_s, ordered_s)
                feet += piece_ft * step_s / piece_s
                feet = to_ft if abs(to_ft - feet) < 1e-3 else feet
                flown_nm, time_s = flown_nm + speed_kt * step_s / 3600, time_s + step_s
                # A knot within a turn would bend it.
                if (
                    ends_nm[k] + 1.2 * leads_nm[k] + 0.2
                    < flown_nm
                    < (ends_nm[k + 1] - 1.2 * leads_nm[k + 1] - 0.2)
                ):
                    place = places[k].moved(leg * (flown_nm - ends_nm[k]) / abs(leg))
                    mean_kt = (flown_nm - told_nm) / (time_s - told_s) * 3600
                    yield Point(place, "knot", corner.skip, None, feet, mean_kt, time_s)
                    told_nm, told_s = flown_nm, time_s
            if time_s > told_s:
                speed_kt = (flown_nm - told_nm) / (time_s - told_s) * 3600
            yield corner._replace(altitude_ft=feet, speed_kt=speed_kt, time_s=time_s)
            told_nm, told_s = flown_nm, time_s
            if time_s > reach_s and corner.kind != "via":
                return
            speed = (corner.waypoint and corner.waypoint.speed) or speed
            if goals and goals[0][0] == k:
                del goals[0]
                to_ft = feet if goals else to_ft

    @property
    def changes_level(self) -> bool:
        return self.has_profile or self.cleared_ft != self.plane.altitude_ft

    def described(self) -> Json:
        plane, scale = self.plane, self.plane.place.scale
        route = [point.place.sent() for point in self.points]
        for sent, point, after in zip(route, self.points, [*self.points[1:], None], strict=True):
            if point.waypoint and point.waypoint.name:
                sent["name"] = point.waypoint.name
            if self.has_profile:
                sent["altitude_ft"] = round(point.altitude_ft, 1)
            if after and (plane.wind or abs(after.speed_kt - point.speed_kt) > 0.01):
                sent["speed_kt"] = after.speed_kt * scale
        state = plane.place.sent() | {
            "id": plane.id,
            "track_deg": math.degrees(cmath.phase(plane.velocity)) % 360,
            "speed_kt": max(abs(plane.velocity) * scale, 0.001),
            "altitude_ft": plane.altitude_ft,
            "route": route,
        }
        if self.changes_level and not self.has_profile:
            rate_fpm = math.copysign(self.rate_fpm, self.cleared_ft - plane.altitude_ft)
            state |= {"vertical_rate_fpm": rate_fpm, "cleared_altitude_ft": self.cleared_ft}
        # The service refuses a wind that an aircraft could not fly against.
        speeds_kt = [abs(plane.velocity), *(p.speed_kt for p in self.points if p.time_s)]
        if plane.wind and abs(plane.wind) < 0.7 * min(plane.airspeed_kt, *speeds_kt):
            from_deg = math.degrees(cmath.phase(-plane.wind)) % 360
            state["wind"] = {"from_deg": from_deg, "speed_kt": abs(plane.wind) * scale}
        return state

    def limits(self) -> Json:
        plane = self.plane
        cruise_kt = plane.attainable_kt(plane.true_kt(plane.speed, plane.altitude_ft))
        low, high = (
            plane.attainable_kt(ratio * cruise_kt) / plane.airspeed_kt
            for ratio in (SLOWEST_RATIO, FASTEST_RATIO)
        )
        limits = {
            "min_speed_ratio": min(max(low, 0.9), 1),
            "max_speed_ratio": max(min(high, 1.1), 1),
            "vertical_rate_fpm": max(plane.level_change_fpm, 1),
        }
        if plane.ceiling_ft < math.inf:  # one that is above it sinks through any level there
            limits["max_altitude_ft"] = plane.ceiling_ft
        return limits

    def ordered(self, told: Json, over_s: float) -> Order:
        """From a manoeuvre or a clearance, whose conflicts would have ended in `over_s`."""
        plane, order, now_s = self.plane, self.order, self.now_s
        resume_s = told.get("resume_s", over_s)
        if "cleared_altitude_ft" in told:
            level_ft = told["cleared_altitude_ft"]
            return replace(order, level_ft=level_ft, level_until_s=now_s + resume_s)
        if "direct_to" in told:
            names = [p.get("name") for p in self.described()["route"]]
            name = told["direct_to"]
            return self._rejoining(names.index(name) if name in names else int(name.split()[1]) - 1)
        airspeed_kt = plane.airspeed_kt + told.get("speed_change_kt", 0) / plane.place.scale
        number = told.get("resume_waypoint")
        if told.get("turn_deg"):
            place, velocity = _on_path(told["path"], resume_s)
            if number is None:  # no recovery was found: the next look judges this one
                ahead = ((place.offset_nm(p.place) / velocity).real > 0 for p in self.points)
                number = next((k for k, is_so in enumerate(ahead) if is_so), len(self.points) - 1)
            onward, corner = self.points[number].place, place
            for _ in range(3):  # the service turns back at a time, and a route turns at a corner
                lead_nm = self.rules.lead_nm(velocity, corner.offset_nm(onward))
                corner = place.moved(cmath.rect(lead_nm, cmath.phase(velocity)))
            order = self._rejoining(number, corner)
            resume_s += 2 * lead_nm / abs(velocity) * 3600
        speeds = [(now_s + resume_s, airspeed_kt)]
        if number is not None and "resume_speed_kt" in told:
            goal = self.points[number].place
            back_kt = told["resume_speed_kt"] / plane.place.scale
            if abs(back_kt - plane.true_kt(plane.speed, plane.altitude_ft)) > SAME_KT:
                there = min(told["path"], key=lambda p: abs(Place.received(p).offset_nm(goal)))
                until_s = there["t_s"] if plane.route else resume_s + self.rules.horizon_s
                speeds.append((now_s + until_s, back_kt))
        return replace(order, speeds=tuple(speeds), turned=bool(told.get("turn_deg")))

    def _rejoining(self, number: int, *corners: Place) -> Order:
        """Never past the last waypoint: the flight beyond it is only foreseen."""
        own = [k for k, point in enumerate(self.points) if point.kind == "waypoint"]
        if own and self.points[-1].kind == "end":
            number = min(number, own[-1])
        first, *rest = self.points[number:]
        via = [first.place] if first.kind in ("via", "knot") else []
        via += [point.place for point in rest if point.kind == "via"]
        return replace(self.order, via=(*corners, *via), skip=first.skip)


def _on_path(path: list[Json], time_s: float) -> tuple[Place, complex]:
    legs = [(a, b) for a, b in pairwise(path) if b["t_s"] > a["t_s"]]
    a, b = next((leg for leg in legs if leg[1]["t_s"] > time_s - 0.01), legs[-1])
    start = Place.received(a)
    velocity = start.offset_nm(Place.received(b)) / (b["t_s"] - a["t_s"]) * 3600
    place = start.moved(velocity * max(time_s - a["t_s"], 1e-3) / 3600)
    return place, cmath.rect(abs(velocity), cmath.phase(-place.offset_nm(start)))


class Told(NamedTuple):
    order: Order
    words: str


class Conflict(NamedTuple):
    pair: Pair
    start_s: float
    distance_nm: float


class Planned(NamedTuple):
    plan: dict[str, Told]
    left: list[Conflict]
    out_of_time: bool


@dataclass(frozen=True)
class Picture:
    """The traffic at one instant, and the questions that the service answers about it."""

    ask: Callable[[str, Json], Any]
    flights: dict[str, Flight]
    rules: Rules

    def under(self, orders: Orders) -> "Picture":
        flights = {
            name: Flight(flight.plane, orders[name], self.rules, flight.now_s)
            for name, flight in self.flights.items()
            if name in orders
        }
        return replace(self, flights=self.flights | flights)

    @property
    def scale(self) -> float:
        return sum(flight.plane.place.scale for flight in self.flights.values()) / len(self.flights)

    def _scenario(self, aircraft: list[Json], buffer_share: float) -> Json:
        rules = self.rules
        horizontal_nm = rules.distance_nm(buffer_share) * self.scale
        return {
            "aircraft": aircraft,
            "separation": {"horizontal_nm": horizontal_nm, "vertical_ft": rules.vertical_ft},
            "lookahead_s": rules.horizon_s,
            "dynamics": {"bank_deg": rules.bank_deg, "acceleration_kt_s": rules.acceleration_kt_s},
        }

    def conflicts(self) -> list[Conflict]:
        """Every pair that comes within the buffer."""
        aircraft, scale = [flight.described() for flight in self.flights.values()], self.scale
        answer = self.ask("/v1/detect", self._scenario(aircraft, 1.0))
        with _reading_answer():
            return [
                Conflict(frozenset(c["aircraft"]), float(c["start_s"]), c["distance_nm"] / scale)
                for c in answer["conflicts"]
            ]

    def planes(self, pair: Pair) -> list[Plane]:
        return [self.flights[name].plane for name in pair]

    def alarms(self, conflicts: list[Conflict], within_s: float = math.inf) -> list[Conflict]:
        """A pair that is in the buffer already, and comes no closer, is left alone."""
        found = []
        for conflict in conflicts:
            one, other = self.planes(conflict.pair)
            now_nm = max(abs(one.place.offset_nm(other.place)) - SAME_NM, self.rules.horizontal_nm)
            close = conflict.distance_nm < min(self.rules.distance_nm(ALARM_SHARE), now_nm)
            if close and conflict.start_s < within_s and not (one.fixed and other.fixed):
                found.append(conflict)
        return found

    def harm(self, conflicts: list[Conflict]) -> float:
        rules = self.rules
        return sum(
            (1 if start_s < rules.lookahead_s else 0.25)
            * (rules.distance_nm(1) - distance_nm + (distance_nm < rules.horizontal_nm))
            for _, start_s, distance_nm in self.alarms(conflicts)
        )

    def concerned(self, conflicts: list[Conflict], already: set[str]) -> set[str]:
        """Those with an alarm within the look-ahead, and all whom later alarms link to them."""
        names = already.union(*(a.pair for a in self.alarms(conflicts, self.rules.lookahead_s)))
        pairs = [alarm.pair for alarm in self.alarms(conflicts)]
        while linked := set().union(*(pair - names for pair in pairs if pair & names)):
            names |= linked
        return names

    def solve(
        self, mode: str, attempt: Attempt, conflicts: list[Conflict], concerned: set[str]
    ) -> tuple[dict[str, Told], int]:
        """The plan, and how many pairs and ways home the service had no time for."""
        # A conflict that is far off, or only in the buffer, is left unless its aircraft are needed.
        is_first = attempt is ATTEMPTS[0]
        spared = {
            name
            for c in conflicts
            if is_first or c.start_s > self.rules.lookahead_s
            for name in c.pair
        }
        climbers = {name for name in concerned if self.flights[name].changes_level}
        aircraft = []
        for name, flight in self.flights.items():
            fixed = flight.plane.fixed or name in spared - concerned
            own: Json = {"fixed": True} if fixed else {"limits": flight.limits()}
            if name in climbers and len(climbers) <= FEW_CLIMBERS:
                own["uncertainty"] = {"vertical_rate_ratio": attempt.buffer_share * RATE_ERROR}
            aircraft.append(flight.described() | own)
        scenario = self._scenario(aircraft, attempt.buffer_share) | {
            "limits": dict.fromkeys(("max_left_deg", "max_right_deg"), attempt.turns_deg[-1]),
            "in_full": True,
        }
        if mode == "advise":
            menu = {"turns_deg": attempt.turns_deg, "level_changes_ft": attempt.level_changes_ft}
            scenario["menu"] = menu
        answer = self.ask(f"/v1/{mode}", scenario)
        with _reading_answer():
            plan, unrecovered = {}, 0
            for told in answer["clearances" if mode == "advise" else "maneuvers"]:
                name = told["id"]
                ends_s = [c["end_s"] for c in answer["conflicts"] if name in c["aircraft"]]
                over_s = max(ends_s, default=self.rules.lookahead_s) + RETRY_S
                order = self.flights[name].ordered(told, over_s)
                plan[name] = Told(order, told["instruction"])
                unrecovered += bool(told.get("turn_deg")) and "resume_s" not in told
            pairs = sum(left["reason"] == "time_limit" for left in answer["unresolved"])
            return plan, pairs and pairs + unrecovered


def is_lost(pair: list[Plane], rules: Rules) -> bool:
    one, other = pair
    level = abs(one.altitude_ft - other.altitude_ft) < rules.vertical_ft
    return level and abs(one.place.offset_nm(other.place)) < rules.horizontal_nm


class Controller:
    """Flies the orders, and at each interval has what is ahead resolved."""

    def __init__(
        self,
        service: Service,
        say: Callable[[str], None],
        interval_s: float = 5,
        mode: str = "resolve",
    ) -> None:
        self.service, self.say, self.interval_s, self.mode = service, say, interval_s, mode
        self.orders: Orders = {}
        self.retry_s: dict[Pair, float] = {}
        self.reported: dict[Pair, bool] = {}  # and whether the loss has come about
        self.due_s = -math.inf
        self.fault: str | None = None
        self.solves = self.instructions = 0

    def forget(self, names: Iterable[str]) -> None:
        gone = set(names)
        self.orders = {name: order for name, order in self.orders.items() if name not in gone}
        self.retry_s = {pair: at for pair, at in self.retry_s.items() if not pair & gone}
        self.reported = {pair: lost for pair, lost in self.reported.items() if not pair & gone}

    def needs(self, name: str, now_s: float) -> bool:
        """Between looks, most aircraft can be left out of `update`."""
        return now_s >= self.due_s or name in self.orders or any(name in p for p in self.reported)

    def update(self, planes: list[Plane], rules: Rules, now_s: float) -> dict[str, Steering]:
        """What to fly now. Everyone else follows the autopilot."""
        known = {plane.id: plane for plane in planes}
        self.orders = {
            name: left
            for name, order in self.orders.items()
            if name in known and not known[name].fixed
            if (left := self._left_of(order, known[name], rules, now_s))
        }
        self.reported = {
            pair: lost or is_lost([known[name] for name in pair], rules)
            for pair, lost in self.reported.items()
            if pair <= known.keys()
        }
        if now_s >= self.due_s:
            self._consult(planes, rules, now_s)
        steering = {name: _steering(known[name], o, now_s) for name, o in self.orders.items()}
        self.orders = {n: left for n, o in self.orders.items() if (left := replace(o, skip=0))}
        return steering

    def _left_of(self, order: Order, plane: Plane, rules: Rules, now_s: float) -> Order:
        if order.via:
            corner, *rest = order.via
            offset, after = plane.place.offset_nm(corner), [*rest, *(w.place for w in plane.route)]
            onward = corner.offset_nm(after[0]) if after else cmath.rect(1, plane.track_rad)
            step_nm = abs(plane.velocity) / 3600
            lead_nm = rules.lead_nm(cmath.rect(abs(plane.velocity), cmath.phase(offset)), onward)
            # One that is within the turning circle could never be reached.
            missed = abs(offset) < rules.lead_nm(plane.velocity, offset) * 2 + step_nm
            if missed or abs(offset) < lead_nm + step_nm / 2:
                order = replace(order, via=tuple(rest))
                self.instructions += 1
        if order.speeds and order.speeds[0][0] <= now_s:
            # The speed that went with a turn ends with the turn back, as one instruction.
            self.instructions += not order.turned
            order = replace(order, speeds=order.speeds[1:], turned=False)
        if self.fault and now_s >= order.level_until_s:
            order = replace(order, level_ft=None)
        return order

    def _ask(self, route: str, body: Json, patience: float = 1.0) -> Any:
        """Holds the simulation for a late answer, unless BlueSky's resolver has taken over."""
        service, limit_s, said = self.service, patience * self.service.time_limit_s, False
        until = time.monotonic() + (0 if self.fault else service.hold_s)
        while True:
            try:
                return service.post(
                    route, body | {"time_limit_s": limit_s}, limit_s + service.grace_s
                )
            except LateError as fault:
                if (left_s := until - time.monotonic()) <= 0:
                    raise
                if not said:
                    self.say(f"{service.url}: {fault}. The simulation is held for an answer.")
                # On a busy machine the same limit would only be missed again.
                limit_s, said = min(2 * limit_s, MOST_PATIENCE * service.time_limit_s), True
                time.sleep(min(BUSY_PAUSE_S, left_s))

    def _consult(self, planes: list[Plane], rules: Rules, now_s: float) -> None:
        self.due_s = now_s + self.interval_s
        self.retry_s = {pair: at_s for pair, at_s in self.retry_s.items() if at_s > now_s}
        try:
            for group in _points_of_view(planes):
                flights = {
                    p.id: Flight(p, self.orders.get(p.id, Order()), rules, now_s) for p in group
                }
                if len(group) > 1 or self.fault or self.orders:
                    self._look(Picture(self._ask, flights, rules), now_s)
        except ServiceError as fault:
            if not self.fault:
                self.say(f"{self.service.url}: {fault}. BlueSky's MVP takes over.")
            self.fault, self.due_s = str(fault), now_s + max(self.interval_s, RETRY_S)
        else:
            if self.fault and planes:
                self.fault = None
                self.say(f"{self.service.url} answers again, and takes over from MVP.")

    def _look(self, picture: Picture, now_s: float) -> None:
        picture, rules = self._end_levels(picture, now_s), picture.rules
        conflicts = picture.conflicts()
        if any(a.pair not in self.retry_s for a in picture.alarms(conflicts, rules.lookahead_s)):
            conflicts = self._resolve(picture, conflicts)
            for pair, start_s, _ in picture.alarms(conflicts, rules.lookahead_s):
                lost = is_lost(picture.planes(pair), rules)
                self.retry_s[pair] = now_s + (RETRY_LOST_S if lost else min(start_s / 4, RETRY_S))
        self._report(picture, conflicts)

    def _end_levels(self, picture: Picture, now_s: float) -> Picture:
        """BlueSky leaves a level at a rate of its own, so that is checked when the time comes."""
        ended = {
            name: replace(flight.order, level_ft=None)
            for name, flight in picture.flights.items()
            if flight.order.level_ft is not None and not flight.plane.fixed
            if now_s >= flight.order.level_until_s
        }
        while ended:
            pairs = (c.pair & ended.keys() for c in picture.under(ended).conflicts())
            if not (barred := {min(pair) for pair in pairs if pair}):
                break
            for name in barred:
                del ended[name]
                self.orders[name] = replace(self.orders[name], level_until_s=now_s + RETRY_S)
        self.orders |= ended
        self.instructions += len(ended)
        return picture.under(ended)

    def _resolve(self, picture: Picture, conflicts: list[Conflict]) -> list[Conflict]:
        """Gives the conflicts that are left."""
        best = self._planned(self.mode, picture, conflicts)
        if self.mode == "advise" and best.out_of_time:
            self.say("advise found no full plan in time, so resolve is asked.")
            other = self._planned("resolve", picture, conflicts)
            if picture.harm(other.left) < picture.harm(best.left):
                best = other
        for name, told in best.plan.items():
            self.orders[name] = told.order
            self.instructions += 1
            if self.mode == "advise":
                self.say(told.words)
        return best.left

    def _planned(self, mode: str, picture: Picture, conflicts: list[Conflict]) -> Planned:
        """Each plan is judged as it would be flown here."""
        plan: dict[str, Told] = {}
        attempt, concerned = 0, set[str]()
        for number in range(MOST_SOLVES):
            concerned = picture.concerned(conflicts, concerned)
            question = (mode, ATTEMPTS[attempt], conflicts, concerned)
            given, unreached = picture.solve(*question)
            self.solves += 1
            if not number and unreached > FEW_LEFT:
                patient = replace(picture, ask=partial(self._ask, patience=MOST_PATIENCE))
                given, unreached = patient.solve(*question)
                self.solves += 1
            after = picture.under({name: told.order for name, told in given.items()})
            left = after.conflicts() if given else conflicts
            # On a tie the plan is taken: it parts a pair that is too close already.
            gain = picture.harm(conflicts) - picture.harm(left)
            if gain > -SAME_NM:
                plan, picture, conflicts = plan | given, after, left
            alarms, rules = picture.alarms(conflicts), picture.rules
            starts_s = [a.start_s for a in alarms if not is_lost(picture.planes(a.pair), rules)]
            out_of_time = bool(unreached and starts_s)
            # More room is no help to a solve that was short of time, but going on from it is.
            if not (out_of_time and gain > 0):
                attempt += 1
                if min(starts_s, default=math.inf) >= rules.lookahead_s or attempt == len(ATTEMPTS):
                    break
        return Planned(plan, conflicts, out_of_time)

    def _report(self, picture: Picture, conflicts: list[Conflict]) -> None:
        rules = picture.rules
        left = {c.pair: c for c in picture.alarms(conflicts) if c.distance_nm < rules.horizontal_nm}
        for pair, conflict in left.items():
            if conflict.start_s < rules.lookahead_s and pair not in self.reported:
                self.reported[pair] = is_lost(picture.planes(pair), rules)
                names, minimum = " and ".join(sorted(pair)), f"{rules.horizontal_nm:g} NM"
                self.say(f"{names} are NOT separated: no plan was found for {minimum}.")
        for pair in [p for p in self.reported if p not in left and p <= picture.flights.keys()]:
            if all(plane.fixed for plane in picture.planes(pair)):
                continue  # as an ignored aircraft sees them
            again = "again" if self.reported.pop(pair) else "after all"
            self.say(f"{' and '.join(sorted(pair))} are separated {again}.")


def _steering(plane: Plane, order: Order, now_s: float) -> Steering:
    track_rad = plane.track_rad
    if order.via or order.skip:
        ahead = order.via[0] if order.via else plane.route[order.skip].place
        track_rad = cmath.phase(plane.place.offset_nm(ahead))
    airspeed_kt = order.speed_at(now_s)[1] or plane.true_kt(plane.speed, plane.altitude_ft)
    velocity = ground_velocity(track_rad, plane.attainable_kt(airspeed_kt), plane.wind)
    return Steering(velocity, order.level_ft, order.skip, bool(order.via))


def _points_of_view(planes: list[Plane]) -> Iterator[list[Plane]]:
    """Those who avoid each other; then each ignored one, which must get round them by itself."""
    heeded = [plane for plane in planes if not plane.ignored]
    if heeded:
        yield heeded
    for plane in planes:
        if plane.ignored and not plane.fixed:
            yield [plane, *(replace(other, fixed=True) for other in heeded)]


def fingerprint(package: Path) -> str:
    """Identify a BlueSky by its source, since one that runs from a checkout has no version."""
    digest = hashlib.sha256()
    for pattern in FINGERPRINTED:
        for source in sorted(package.glob(pattern), key=lambda path: path.name):
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


class ResumeInResolver:
    """Runs MVP in BlueSky 1.1.1, where a resolver itself decides when its aircraft resume."""

    def suspend(self) -> None:
        """Nothing but the selected resolver steers aircraft here."""

    def start(self, mvp: Any) -> None:
        mvp.resopairs.clear()

    def run(self, mvp: Any, conf: Any, ownship: Any, intruder: Any) -> None:
        mvp.update(conf, ownship, intruder)


class ResumeApart:
    """Runs MVP in later BlueSkys, where a `ResumeNavigation` decides when aircraft resume.

    That runs after any resolver. It marks both aircraft of each conflict as steered, and later
    sends them to a waypoint. So it is kept switched off, and is run for MVP alone.
    """

    def __init__(self, asas: Any) -> None:
        self.base = asas.ResumeNavigation
        self.method = asas.PastCPA

    def suspend(self) -> None:
        """Switch off the method that RESO or RESNAV has selected, and keep it for MVP."""
        if self.base.selected() is not self.base:
            self.method = self.base.selected()
            self.method().resopairs.clear()
            self.base.select()

    def start(self, mvp: Any) -> None:
        self.method().resopairs.clear()

    def run(self, mvp: Any, conf: Any, ownship: Any, intruder: Any) -> None:
        mvp.update(conf, ownship, intruder)
        # The method writes to the flags of the selected resolver, which is this plugin's.
        flags = ownship.cr.active
        under_orders = flags.copy()
        flags[:] = mvp.active
        self.method().resumenav(conf, ownship, intruder)
        mvp.active[:] = flags
        flags[:] = under_orders


def init_plugin() -> Json:
    import bluesky as bs

    settings = bs.settings
    settings.set_variable_defaults(
        deconflict_url=DEFAULT_URL,
        deconflict_interval_s=5.0,
        deconflict_time_limit_s=2.0,
        deconflict_hold_s=60.0,
        deconflict_mode="resolve",
    )
    if settings.deconflict_mode not in MODES:
        raise ValueError(f"deconflict_mode must be one of {MODES}")
    # Not registered above, because BlueSky sends registered settings to its clients.
    key = getattr(settings, "deconflict_api_key", os.environ.get("DECONFLICT_API_KEY", ""))
    limit_s, hold_s = settings.deconflict_time_limit_s, settings.deconflict_hold_s
    _register(bs, Service(settings.deconflict_url, key, limit_s, hold_s=hold_s))
    # BlueSky finds these two names by reading the source.
    return {"plugin_name": "DECONFLICT", "plugin_type": "sim"}


def _register(bs: Any, configured: Service) -> None:
    from bluesky.tools.aero import casormach2tas
    from bluesky.traffic import asas
    from bluesky.traffic.asas import MVP, ConflictDetection, ConflictResolution, StateBased

    if "DECONFLICT" in ConflictResolution.derived():
        return  # BlueSky starts a plugin again at every PLUGIN command

    version = TRIED.get(fingerprint(Path(bs.__file__).parent))
    resuming = ResumeApart(asas) if hasattr(asas, "ResumeNavigation") else ResumeInResolver()

    def say(text: str) -> None:
        print(f"DECONFLICT: {text}", flush=True)  # a detached BlueSky has no console
        bs.stack.echo(f"DECONFLICT: {text}")

    def true_kt(speed: float, altitude_ft: float) -> float:
        return float(casormach2tas(speed, altitude_ft * FT)) / KT

    class Deconflict(ConflictResolution):  # type: ignore[misc]
        """Climbs and descents stay with the autopilot, except under a level clearance."""

        def __init__(self) -> None:
            self.start_afresh(configured, bs.settings.deconflict_mode)
            super().__init__()
            with self.settrafarrays():
                self.levelled = self.active[:0].copy()

        @property
        def altactive(self) -> Any:
            return self.levelled

        vsactive = altactive

        def start_afresh(self, service: Service, mode: str) -> None:
            self.controller = Controller(service, say, bs.settings.deconflict_interval_s, mode)
            self.handed_over = False

        @classmethod
        def select(cls, instance: Any = None) -> None:
            if cls.selected() is not cls and cls.is_instantiated():
                cls().start_afresh(cls().controller.service, cls().controller.mode)
                cls().active[:] = cls().levelled[:] = False
                if version is None:
                    say(
                        "WARNING: the plugin has not been tried with this version of BlueSky, and "
                        f"may steer wrongly. It has been with {' and '.join(TRIED.values())}."
                    )
            super().select(instance)

        def reset(self) -> None:
            super().reset()
            self.start_afresh(self.controller.service, self.controller.mode)

        def create(self, n: int = 1) -> None:
            super().create(n)
            if not self.controller.fault:
                self.controller.due_s = -math.inf

        def delete(self, idx: Any) -> None:
            indices = idx if isinstance(idx, Iterable) else [idx]
            self.controller.forget(bs.traf.id[index] for index in indices)
            super().delete(idx)

        def update(self, conf: Any, ownship: Any, intruder: Any) -> None:
            """In place of `resolve`, which only moves aircraft that are themselves in conflict."""
            resuming.suspend()
            controller = self.controller
            now_s = bs.sim.simt
            wanted = partial(controller.needs, now_s=now_s)
            planes = {plane.id: plane for plane in read_planes(ownship, self, true_kt, wanted)}
            steering = controller.update([*planes.values()], read_rules(ownship, self), now_s)
            self.active[:] = self.levelled[:] = False
            for name, told in steering.items():
                self._steer(ownship, ownship.id.index(name), planes[name], told)
            if controller.fault:
                self._hand_over(conf, ownship, intruder)
            self.handed_over = bool(controller.fault)

        def _steer(self, traf: Any, k: int, plane: Plane, told: Steering) -> None:
            speed_kt, track = cmath.polar(told.velocity)
            self.active[k], self.trk[k], self.tas[k] = (
                True,
                math.degrees(track) % 360,
                speed_kt * KT,
            )
            if told.level_ft is not None:
                rate_fpm = plane.rate_to_fpm(told.level_ft)
                self.levelled[k], self.alt[k] = True, told.level_ft * FT
                self.vs[k] = rate_fpm * FT / 60
            route = traf.ap.route[k]
            if told.skip:
                route.iactwp += told.skip
                traf.actwp.next_qdr[k] = route.getnextqdr()  # DIRECT would keep the old turn
                route.direct(k, route.wpname[route.iactwp])
            elif told.off_route and plane.route:
                # BlueSky would drop the waypoint once it is abeam.
                traf.actwp.curlegdir[k] = traf.ap.qdr2wp[k]

        def _hand_over(self, conf: Any, ownship: Any, intruder: Any) -> None:
            """Orders are flown out, except by those whom MVP steers."""
            mvp = MVP()
            if not self.handed_over:
                resuming.start(mvp)
                mvp.active[:] = False
            if ConflictDetection.selected() is ConflictDetection:
                StateBased.select()
                say("MVP needs BlueSky's conflict detection, so that is now on.")
            mvp.resofach, mvp.resofacv = self.resofach, self.resofacv
            mvp.resooffac[:], mvp.noresoac[:] = self.resooffac, self.noresoac
            resuming.run(mvp, conf, ownship, intruder)
            for k in mvp.active.nonzero()[0]:
                self.controller.orders.pop(ownship.id[k], None)
                self.active[k] = self.levelled[k] = True
                for name in ("trk", "tas", "alt", "vs"):
                    getattr(self, name)[k] = getattr(mvp, name)[k]

    def status(word: str = "") -> tuple[bool, str]:
        """Show the state of the deconflict resolver, or give it a mode or another service's URL."""
        controller = resolver.controller
        if word.lower() in MODES:
            controller.mode = word.lower()
        elif word:
            # A scenario file can give this command, so the key stays with its own URL.
            key = configured.api_key if word == configured.url else ""
            controller.service = replace(configured, url=word, api_key=key)
            controller.due_s = -math.inf
        return True, (
            f"DECONFLICT: {controller.service.url}, {controller.fault or 'no fault'}; "
            f"{controller.solves} solves, {controller.instructions} instructions, "
            f"{len(controller.orders)} aircraft under orders; {controller.mode} mode; "
            f"BlueSky {version or 'of an untried version'}"
        )

    resolver = Deconflict()
    brief = "DECONFLICT [url | RESOLVE | ADVISE]"
    bs.stack.command(status, name="DECONFLICT", annotations="[word]", brief=brief)


def _known(value: float, otherwise: float) -> float:
    """Performance figures can be NaN or 0, as in the first step after CRE."""
    return float(value) if 0 < value < math.inf else otherwise


def read_rules(traf: Any, resolver: Any) -> Rules:
    """Where aircraft differ, the widest zone and the least agile aircraft stand for all."""
    horizontal_nm = float(traf.cd.rpz.max()) / NM
    accelerations = traf.perf.axmax[traf.perf.axmax > 0]
    return Rules(
        horizontal_nm=horizontal_nm,
        vertical_ft=round(float(traf.cd.hpz.max()) / FT, 3),
        buffer_nm=horizontal_nm * (max(resolver.resofach, LEAST_RFACH) - 1),
        lookahead_s=float(traf.cd.dtlookahead.max()),
        bank_deg=min(max(math.degrees(traf.ap.bankdef.min()), 1), 80),
        acceleration_kt_s=min(max(float(min(accelerations, default=KT)) / KT, 0.01), 100),
    )


def read_planes(
    traf: Any,
    resolver: Any,
    true_kt: Callable[[float, float], float],
    wanted: Callable[[str], bool],
) -> Iterator[Plane]:
    indices = [k for k, name in enumerate(traf.id) if wanted(name)]
    if not indices:
        return
    # The envelope is whatever the performance model leaves of a crawl and of a dash.
    ap, ones = traf.ap, traf.alt * 0 + 1
    slowest, rates, _ = traf.perf.limits(ones, abs(ap.vs), ap.alt.copy(), traf.ax)
    fastest = traf.perf.limits(ones * 1000, abs(ap.vs), ap.alt.copy(), traf.ax)[0]
    for k in indices:
        altitude_ft = round(float(traf.alt[k]) / FT, 1)
        place, velocity = Place(float(traf.lat[k]), float(traf.lon[k])), _knots(traf, "gs", k)
        # One with no position is nowhere, for BlueSky's own detection too.
        if not altitude_ft >= AIRBORNE_FT or not cmath.isfinite(sum(place) + velocity):
            continue
        ceiling_ft = _known(traf.perf.hmax[k], math.inf) / FT
        usual = min(ap.vsdef[k], _known(traf.perf.vsmax[k], math.inf))
        yield Plane(
            id=traf.id[k],
            place=place,
            altitude_ft=altitude_ft,
            velocity=velocity,
            track_rad=math.radians(ap.trk[k]),
            speed=_known(traf.selspd[k], float(traf.cas[k])),
            cleared_ft=round(min(float(ap.alt[k]) / FT, ceiling_ft), 1),
            route=tuple(_route(traf, k)),
            true_kt=true_kt,
            wind=_knots(traf, "wind", k),
            airspeeds_kt=(_known(slowest[k], 0) / KT, _known(fastest[k], math.inf) / KT),
            rate_fpm=min(_known(rates[k], abs(float(traf.vs[k]))) / FT * 60, 60_000),
            level_change_fpm=float(usual) / FT * 60,
            ceiling_ft=round(ceiling_ft, 1),
            gradient_ft_nm=ap.steepness * NM / FT,
            descends_late=bool(ap.swtod[k]),
            fixed=bool(resolver.resooffac[k]) or abs(velocity) < 1,
            ignored=bool(resolver.noresoac[k]),
        )


def _knots(traf: Any, name: str, k: int) -> complex:
    return complex(getattr(traf, f"{name}north")[k], getattr(traf, f"{name}east")[k]) / KT


def _route(traf: Any, k: int) -> Iterator[Waypoint]:
    route = traf.ap.route[k]
    if not traf.swlnav[k] or route.iactwp < 0:
        return
    for n in range(route.iactwp, route.nwp):
        has_altitude = traf.swvnav[k] and route.wpalt[n] >= 0
        has_speed = traf.swvnavspd[k] and route.wpspd[n] > 0
        yield Waypoint(
            Place(float(route.wplat[n]), float(route.wplon[n])),
            route.wpname[n] if route.wpname.count(route.wpname[n]) == 1 else None,
            round(float(route.wpalt[n]) / FT, 1) if has_altitude else None,
            float(route.wpspd[n]) if has_speed else None,
        )
