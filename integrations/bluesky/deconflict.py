"""Resolve conflicts with a deconflict service: PLUGIN DECONFLICT, then RESO DECONFLICT.

Copy this file into BlueSky's `plugins` folder. Only `init_plugin` and what follows it touch
BlueSky. Velocities are complex knots, north + i east, so that their phase is the compass track.
"""

import cmath
import http.client
import json
import math
import os
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from urllib.parse import urlsplit

Json = dict[str, Any]
Pair = frozenset[str]
Sides = dict[Pair, Json]

DEFAULT_URL = "http://127.0.0.1:8000"
KT, FT, NM = 1852 / 3600, 0.3048, 1852.0  # in metres and seconds, as BlueSky has them
GRAVITY_M_S2 = 9.80665
SPHERE_M, WGS84_M, WGS84_E2 = 6_371_000.0, 6_378_137.0, 0.00669438
AIRBORNE_FT = 50.0

# Shares of the buffer. A plan keeps all of it, a way back half, and only less than a quarter
# starts a new solve. The gaps stop small errors from becoming a stream of instructions.
RETURN_SHARE, ALARM_SHARE = 0.5, 0.25
LEAST_RFACH = 1.02
# Solving further ahead than is acted on stops a conflict from being put off again and again.
SOLVE_AHEAD = 4.0
LONGEST_LOOKAHEAD_S = 1800.0
# Of the autopilot's airspeed, so that one change after another does not add up.
SLOWEST_RATIO, FASTEST_RATIO = 0.94, 1.03
SAME_VELOCITY_KT = 0.5
ROUNDING_NM = 1e-4
RETRY_UNRESOLVED_S = 20.0
# How often one whose conflict is over, but whose way back is barred, is offered a shortcut.
SHORTCUT_EVERY_S = 30.0
SMALL_KT = 15.0  # a smaller change of velocity is not worth an instruction, unless it is needed
# Without the service, an order is held for this long after its conflicts would have ended.
BLIND_HOLD_S = 60.0
ANSWER_GRACE_S = 3.0
# After a failure, the service is left alone for this many times as long as the failure took.
PAUSE_RATIO = 4.0


class Attempt(NamedTuple):
    buffer_share: float
    max_turn_deg: float
    keep_sides: bool
    instant: bool = False


# Each is tried only if the one before leaves a conflict.
ATTEMPTS = (Attempt(1.0, 45, True), Attempt(0.4, 90, False), Attempt(0.0, 90, False))
SHORTCUTS = (Attempt(1.0, 90, False, instant=True), Attempt(0.5, 90, False, instant=True))


class ServiceError(Exception):
    """The service is down, slow, or gives no usable answer."""


@dataclass(frozen=True)
class Service:
    """Uses no proxy and follows no redirect, so the key goes only to `url`."""

    url: str = DEFAULT_URL
    api_key: str = field(default="", repr=False)
    time_limit_s: float = 2.0
    grace_s: float = ANSWER_GRACE_S

    def post(self, route: str, body: Json) -> Any:
        headers = {"Content-Type": "application/json"}
        if self.api_key:
            headers["X-API-Key"] = self.api_key
        try:
            with closing(self._connection()) as connection:
                path = urlsplit(self.url).path.rstrip("/") + route
                connection.request("POST", path, json.dumps(body), headers)
                response = connection.getresponse()
                text = response.read().decode(errors="replace")
        except (OSError, http.client.HTTPException) as fault:
            raise ServiceError(f"no answer ({fault})") from fault
        except ValueError as fault:  # its text may quote the key
            raise ServiceError("the URL or the API key is malformed") from fault
        if response.status != 200:
            raise ServiceError(f"HTTP {response.status} {_detail(text)!a}")
        with _reading_answer():
            return json.loads(text)

    def _connection(self) -> http.client.HTTPConnection:
        address = urlsplit(self.url)
        if address.scheme not in ("http", "https") or not address.hostname:
            raise ServiceError("the URL must start with http:// or https:// and a host")
        secure = address.scheme == "https"
        kind = http.client.HTTPSConnection if secure else http.client.HTTPConnection
        return kind(address.netloc, timeout=self.time_limit_s + self.grace_s)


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


@dataclass(frozen=True)
class Rules:
    horizontal_nm: float = 5.0
    vertical_ft: float = 1000.0
    buffer_nm: float = 0.25
    lookahead_s: float = 300.0
    bank_deg: float = 25.0
    acceleration_kt_s: float = 1.0

    def distance_nm(self, buffer_share: float) -> float:
        return self.horizontal_nm + buffer_share * self.buffer_nm

    def scenario(self, aircraft: list[Json], buffer_share: float, instant: bool) -> Json:
        horizontal_nm = self.distance_nm(buffer_share)
        dynamics = {"bank_deg": self.bank_deg, "acceleration_kt_s": self.acceleration_kt_s}
        return {
            "aircraft": aircraft,
            "separation": {"horizontal_nm": horizontal_nm, "vertical_ft": self.vertical_ft},
            "lookahead_s": min(max(SOLVE_AHEAD * self.lookahead_s, 1), LONGEST_LOOKAHEAD_S),
            "dynamics": None if instant else dynamics,
        }


@dataclass(frozen=True)
class Plane:
    id: str
    lat_deg: float
    lon_deg: float
    altitude_ft: float
    velocity: complex  # over the ground
    autopilot: complex  # the ground velocity that it would settle on, left alone
    wind: complex = 0j
    airspeeds_kt: tuple[float, float] = (0.0, math.inf)  # its envelope, true airspeed
    vertical_rate_fpm: float = 0.0
    cleared_altitude_ft: float | None = None
    fixed: bool = False  # RESOOFF: it avoids nobody
    ignored: bool = False  # NORESO: nobody avoids it

    def state(self) -> Json:
        state = {
            "id": self.id,
            "lat_deg": self.lat_deg,
            "lon_deg": (self.lon_deg + 180) % 360 - 180,
            "altitude_ft": self.altitude_ft,
            "vertical_rate_fpm": self.vertical_rate_fpm,
            "cleared_altitude_ft": self.cleared_altitude_ft,
        }
        return state | self.figures(self.velocity)

    def freedom(self) -> Json:
        if self.fixed:
            return {"fixed": True}
        cruise_kt, now_kt = abs(self.autopilot - self.wind), self.figures(self.velocity)["speed_kt"]
        low, high = (
            self.figures(self._at_airspeed(self.velocity, ratio * cruise_kt))["speed_kt"]
            for ratio in (SLOWEST_RATIO, FASTEST_RATIO)
        )
        return {"limits": {"min_speed_kt": min(low, now_kt), "max_speed_kt": max(high, now_kt)}}

    def attainable(self, velocity: complex) -> complex:
        return self._at_airspeed(velocity, abs(velocity - self.wind))

    def _at_airspeed(self, along: complex, airspeed_kt: float) -> complex:
        slowest, fastest = self.airspeeds_kt
        airspeed_kt = min(max(airspeed_kt, slowest), fastest)
        return ground_velocity(cmath.phase(along), airspeed_kt, self.wind)

    def figures(self, velocity: complex) -> Json:
        north, east = _stretch(self.lat_deg)
        speed_kt, track = cmath.polar(complex(velocity.real * north, velocity.imag * east))
        return {"track_deg": math.degrees(track) % 360, "speed_kt": max(speed_kt, 0.001)}

    def velocity_of(self, figures: Json) -> complex:
        north, east = _stretch(self.lat_deg)
        velocity = cmath.rect(figures["speed_kt"], math.radians(figures["track_deg"]))
        return complex(velocity.real / north, velocity.imag / east)


def ground_velocity(track_rad: float, airspeed_kt: float, wind: complex) -> complex:
    along = cmath.rect(1, track_rad)
    felt = wind / along
    return along * max(felt.real + math.sqrt(max(airspeed_kt**2 - felt.imag**2, 0)), 0.001)


def _stretch(lat_deg: float) -> tuple[float, float]:
    """BlueSky flies on a sphere. On WGS84 the same motion is up to 0.6% faster or slower."""
    squash = 1 - WGS84_E2 * math.sin(math.radians(lat_deg)) ** 2
    east = WGS84_M / math.sqrt(squash) / SPHERE_M
    return east * (1 - WGS84_E2) / squash, east


@dataclass(frozen=True)
class Order:
    """A ground velocity, held along a great circle."""

    velocity: complex
    lon_deg: float  # where `velocity` applies
    needed_until_s: float  # when the conflicts that it resolves would have ended
    shortcut_s: float  # from when it may give way to a shortcut

    def moved_to(self, plane: Plane) -> "Order":
        east_rad = math.radians((plane.lon_deg - self.lon_deg + 180) % 360 - 180)
        bend = cmath.rect(1, east_rad * math.sin(math.radians(plane.lat_deg)))
        return replace(self, velocity=self.velocity * bend, lon_deg=plane.lon_deg)


Orders = dict[str, Order]
Wishes = dict[str, Order | None]  # None stands for the autopilot


class Conflict(NamedTuple):
    pair: Pair
    start_s: float
    distance_nm: float


class Plan(NamedTuple):
    orders: Orders
    sides: Sides
    alarms: list[Conflict]  # those that it leaves


@dataclass(frozen=True)
class Picture:
    """The traffic at one instant, and the questions that the service answers about it."""

    service: Service
    planes: dict[str, Plane]
    rules: Rules
    now_s: float

    @property
    def free(self) -> list[str]:
        return [name for name, plane in self.planes.items() if not plane.fixed]

    def alarms(self, conflicts: list[Conflict]) -> list[Conflict]:
        return [
            conflict
            for conflict in conflicts
            if conflict.distance_nm < self.rules.distance_nm(ALARM_SHARE)
            and not all(self.planes[name].fixed for name in conflict.pair)
        ]

    def intent(self, name: str, order: Order | None) -> complex:
        plane = self.planes[name]
        return plane.attainable(order.velocity) if order else plane.autopilot

    def changing(self, name: str, order: Order | None) -> bool:
        return abs(self.intent(name, order) - self.planes[name].velocity) > SAME_VELOCITY_KT

    def turned_back(self, names: set[str], others: Orders) -> "Picture":
        """As if these flew on their autopilots already, and only they could move."""
        planes = {
            name: replace(p, velocity=self.intent(name, others.get(name)), fixed=name not in names)
            for name, p in self.planes.items()
        }
        return replace(self, planes=planes)

    def review(
        self, orders: Orders, wishes: Wishes, partners: Collection[Pair]
    ) -> tuple[Orders, list[Conflict]]:
        """Grant each wish that is clear. Gives the orders and the conflicts that are left."""
        standing = {name: orders.get(name) for name in self.planes}
        # Turns are slow to verify, so wishes must first pass as instant changes.
        granted, conflicts = self._grant(standing, wishes, partners, instant=True)
        if granted or any(self.changing(name, order) for name, order in standing.items()):
            granted, conflicts = self._grant(standing, granted, partners, instant=False)
        return {name: order for name, order in (standing | granted).items() if order}, conflicts

    def _grant(
        self, standing: Wishes, wishes: Wishes, partners: Collection[Pair], instant: bool
    ) -> tuple[Wishes, list[Conflict]]:
        """Each wish flies as one more aircraft, so that one request tests them all."""
        doubles = {name: f"{name} instead" for name in wishes}
        owner = {name: name for name in standing} | {doubles[name]: name for name in wishes}
        flights = standing | {doubles[name]: wish for name, wish in wishes.items()}
        found = self._conflicts(flights, owner, instant)
        # A stranger beyond the look-ahead can be resolved later. A partner would bounce.
        blocking = [
            labels
            for labels, conflict in found.items()
            if conflict.start_s < self.rules.lookahead_s or conflict.pair in partners
        ]
        flying = set(standing)
        for name, double in doubles.items():
            trial = flying - {name} | {double}
            if not any(double in labels and labels <= trial for labels in blocking):
                flying = trial
        granted = {name: wish for name, wish in wishes.items() if name not in flying}
        return granted, [conflict for labels, conflict in found.items() if labels <= flying]

    def _conflicts(
        self, flights: Wishes, owner: dict[str, str], instant: bool
    ) -> dict[Pair, Conflict]:
        """By the labels of the two flights."""
        aircraft, maneuvers = [], []
        for label, order in flights.items():
            name = owner[label]
            aircraft.append(self.planes[name].state() | {"id": label})
            if self.changing(name, order):
                figures = self.planes[name].figures(self.intent(name, order))
                maneuvers.append({"id": label} | figures)
        scenario = self.rules.scenario(aircraft, RETURN_SHARE, instant)
        answer = self.service.post("/v1/verify", {"scenario": scenario, "maneuvers": maneuvers})
        with _reading_answer():
            return {
                frozenset(found["aircraft"]): Conflict(
                    frozenset(owner[label] for label in found["aircraft"]),
                    float(found["start_s"]),
                    float(found["distance_nm"]),
                )
                for found in answer["conflicts"]
            }

    def solve(self, attempt: Attempt, sides: Sides) -> tuple[Orders, Sides]:
        kept = [side for pair, side in sides.items() if pair <= self.planes.keys()]
        aircraft = [plane.state() | plane.freedom() for plane in self.planes.values()]
        scenario = self.rules.scenario(aircraft, attempt.buffer_share, attempt.instant) | {
            "limits": dict.fromkeys(("max_left_deg", "max_right_deg"), attempt.max_turn_deg),
            "passing": kept if attempt.keep_sides else [],
            "time_limit_s": self.service.time_limit_s,
        }
        answer = self.service.post("/v1/resolve", scenario)
        with _reading_answer():
            orders = {m["id"]: self._order(m, answer["conflicts"]) for m in answer["maneuvers"]}
            return orders, {frozenset(side["aircraft"]): side for side in answer["passing"]}

    def _order(self, maneuver: Json, conflicts: list[Json]) -> Order:
        plane, involved = self.planes[maneuver["id"]], {maneuver["id"], *maneuver["avoids"]}
        ends_s = [c["end_s"] for c in conflicts if involved.intersection(c["aircraft"])]
        until_s = self.now_s + max(ends_s, default=self.rules.lookahead_s)
        return Order(plane.velocity_of(maneuver), plane.lon_deg, until_s, until_s)


class Controller:
    """At each interval: send back those who can go, then resolve what is ahead."""

    def __init__(self, service: Service, say: Callable[[str], None], interval_s: float = 5) -> None:
        self.service, self.say, self.interval_s = service, say, interval_s
        self.orders: Orders = {}
        self.sides: Sides = {}
        self.given_up_s: dict[Pair, float] = {}
        self.reported: set[Pair] = set()
        self.due_s = self._shortcut_s = self._pause_until = -math.inf
        self.fault: str | None = None
        self.solves = self.instructions = 0

    def forget(self, names: Iterable[str]) -> None:
        gone = set(names)
        self.orders = {name: order for name, order in self.orders.items() if name not in gone}
        self.sides = {pair: side for pair, side in self.sides.items() if not pair & gone}
        self.given_up_s = {pair: at for pair, at in self.given_up_s.items() if not pair & gone}
        self.reported = {pair for pair in self.reported if not pair & gone}

    def update(self, planes: list[Plane], rules: Rules, now_s: float) -> dict[str, complex]:
        """The ground velocities to fly now. Everyone else follows the autopilot."""
        self.orders = {
            plane.id: self.orders[plane.id].moved_to(plane)
            for plane in planes
            if plane.id in self.orders and not plane.fixed
        }
        if now_s >= self.due_s and time.monotonic() >= self._pause_until:
            self.due_s = now_s + self.interval_s
            self._consult(planes, rules, now_s)
        if self.fault:
            over_s = now_s - BLIND_HOLD_S
            self.forget(n for n, order in self.orders.items() if order.needed_until_s < over_s)
        self.sides = {pair: side for pair, side in self.sides.items() if pair & self.orders.keys()}
        return {name: order.velocity for name, order in self.orders.items()}

    def _consult(self, planes: list[Plane], rules: Rules, now_s: float) -> None:
        started, groups = time.monotonic(), list(_points_of_view(planes))
        self.forget(group[0].id for group in groups if len(group) == 1)
        groups = [group for group in groups if len(group) > 1]
        try:
            for group in groups:
                self._steer(Picture(self.service, {p.id: p for p in group}, rules, now_s))
            if groups and self.fault:
                self.fault = None
                self.say(f"{self.service.url} answers again.")
        except ServiceError as fault:
            if not self.fault:
                self.say(f"{self.service.url}: {fault}. New conflicts are NOT being resolved.")
            self.fault = str(fault)
            self._pause_until = time.monotonic() + PAUSE_RATIO * (time.monotonic() - started)

    def _steer(self, picture: Picture) -> None:
        returns: Wishes = {name: None for name in picture.free if name in self.orders}
        orders, conflicts = picture.review(self.orders, returns, self.sides)
        self._issue(picture.free, orders)
        if any(
            alarm.start_s < picture.rules.lookahead_s
            and picture.now_s >= self.given_up_s.get(alarm.pair, -math.inf) + RETRY_UNRESOLVED_S
            for alarm in picture.alarms(conflicts)
        ):
            self._resolve(picture)
        elif picture.now_s >= self._shortcut_s:
            self._offer_shortcuts(picture, {c.pair: c.distance_nm for c in conflicts})

    def _offer_shortcuts(self, picture: Picture, before_nm: dict[Pair, float]) -> None:
        """Neighbours on near-parallel tracks can bar each other's way back for ever.

        So solve as if they had turned back already, and take that plan if it can be flown.
        """
        free = set(picture.free)
        barred = {n for n in free & self.orders.keys() if self.orders[n].shortcut_s < picture.now_s}
        if not barred:
            return
        self._shortcut_s = picture.now_s + SHORTCUT_EVERY_S
        movable = free & barred.union(*(pair for pair in self.sides if pair & barred))
        others = {name: order for name, order in self.orders.items() if name not in movable}
        for attempt in SHORTCUTS:
            given, sides = picture.turned_back(movable, others).solve(attempt, self.sides)
            self.solves += 1
            given = {name: replace(order, shortcut_s=0) for name, order in given.items()}
            as_before = {
                name: self.orders.get(name)
                for name, order in given.items()
                if abs(order.velocity - picture.intent(name, self.orders.get(name))) < SMALL_KT
            }
            orders, conflicts = picture.review(others | given, as_before, self.sides | sides)
            alarms = picture.alarms(conflicts)
            if all(a.distance_nm >= before_nm.get(a.pair, math.inf) - ROUNDING_NM for a in alarms):
                self._issue(picture.free, orders)
                self.sides |= sides
                return

    def _resolve(self, picture: Picture) -> None:
        plans = []
        for attempt in ATTEMPTS:
            plans.append(self._plan(picture, attempt))
            if not any(alarm.start_s < picture.rules.lookahead_s for alarm in plans[-1].alarms):
                break
        minimum_nm = picture.rules.horizontal_nm
        plan = min(plans, key=lambda p: sum(max(minimum_nm - a.distance_nm, 0) for a in p.alarms))
        self._issue(picture.free, plan.orders)
        self.sides = plan.sides
        for pair, start_s, distance_nm in plan.alarms:
            if start_s >= picture.rules.lookahead_s:
                continue
            if distance_nm < minimum_nm and pair not in self.reported:
                self.reported.add(pair)
                names = " and ".join(sorted(pair))
                self.say(f"{names} are NOT separated: no plan was found for {minimum_nm:g} NM.")
            self.given_up_s[pair] = picture.now_s

    def _plan(self, picture: Picture, attempt: Attempt) -> Plan:
        given, sides = picture.solve(attempt, self.sides)
        self.solves += 1
        # The solver has everyone else hold the present velocity, even in the middle of a turn.
        for name in picture.free:
            if name not in given and picture.changing(name, self.orders.get(name)):
                plane, until_s = picture.planes[name], picture.now_s + picture.rules.lookahead_s
                given[name] = Order(plane.velocity, plane.lon_deg, until_s, until_s)
        # Whoever can go on as before is spared an instruction.
        as_before, sides = {name: self.orders.get(name) for name in given}, self.sides | sides
        orders, conflicts = picture.review(self.orders | given, as_before, sides)
        return Plan(orders, sides, picture.alarms(conflicts))

    def _issue(self, names: list[str], orders: Orders) -> None:
        for name in names:
            self.instructions += orders.get(name) is not self.orders.get(name)
            if name in orders:
                self.orders[name] = orders[name]
            else:
                self.orders.pop(name, None)


def _points_of_view(planes: list[Plane]) -> Iterator[list[Plane]]:
    """Those who avoid each other; then each ignored one, which must get round them by itself."""
    heeded = [plane for plane in planes if not plane.ignored]
    yield heeded
    for plane in planes:
        if plane.ignored and not plane.fixed:
            yield [plane, *(replace(other, fixed=True) for other in heeded)]


def init_plugin() -> Json:
    import bluesky as bs

    bs.settings.set_variable_defaults(
        deconflict_url=DEFAULT_URL, deconflict_interval_s=5.0, deconflict_time_limit_s=2.0
    )
    # Not registered above, because BlueSky sends registered settings to its clients.
    key = getattr(bs.settings, "deconflict_api_key", os.environ.get("DECONFLICT_API_KEY", ""))
    _register(bs, Service(bs.settings.deconflict_url, key, bs.settings.deconflict_time_limit_s))
    # BlueSky finds these two names by reading the source.
    return {"plugin_name": "DECONFLICT", "plugin_type": "sim"}


def _register(bs: Any, configured: Service) -> None:
    from bluesky.traffic.asas import ConflictResolution

    if "DECONFLICT" in ConflictResolution.derived():
        return  # BlueSky starts a plugin again at every PLUGIN command

    def say(text: str) -> None:
        print(f"DECONFLICT: {text}", flush=True)  # a detached BlueSky has no console
        bs.stack.echo(f"DECONFLICT: {text}")

    class Deconflict(ConflictResolution):  # type: ignore[misc]
        """Track and speed come from the service. Climbs and descents stay with the autopilot."""

        altactive = vsactive = False

        def __init__(self) -> None:
            self.start_afresh(configured)
            super().__init__()

        def start_afresh(self, service: Service) -> None:
            self.controller = Controller(service, say, bs.settings.deconflict_interval_s)

        @classmethod
        def select(cls, instance: Any = None) -> None:
            if cls.selected() is not cls and cls.is_instantiated():
                cls().start_afresh(cls().controller.service)
                cls().active[:] = False
            super().select(instance)

        def reset(self) -> None:
            super().reset()
            self.start_afresh(self.controller.service)

        def create(self, n: int = 1) -> None:
            super().create(n)
            self.controller.due_s = -math.inf

        def delete(self, idx: Any) -> None:
            indices = idx if isinstance(idx, Iterable) else [idx]
            self.controller.forget(bs.traf.id[index] for index in indices)
            super().delete(idx)

        def update(self, conf: Any, ownship: Any, intruder: Any) -> None:
            """In place of `resolve`, which only moves aircraft that are themselves in conflict."""
            planes = list(_planes(ownship, self))
            orders = self.controller.update(planes, _rules(ownship, self), bs.sim.simt)
            for index, name in enumerate(ownship.id):
                speed_kt, track = cmath.polar(orders.get(name, 0j))
                self.active[index] = name in orders
                self.trk[index], self.tas[index] = math.degrees(track) % 360, speed_kt * KT
                route = ownship.ap.route[index]
                if name in orders and route.iactwp == route.nwp - 1:
                    # BlueSky would drop the last waypoint once it is abeam, and end the route.
                    ownship.actwp.curlegdir[index] = ownship.ap.qdr2wp[index]

    def status(url: str = "") -> tuple[bool, str]:
        """Show the state of the deconflict resolver, or give it another service's URL."""
        controller = resolver.controller
        if url:
            # A scenario file can give this command, so the key stays with its own URL.
            key = configured.api_key if url == configured.url else ""
            controller.service = replace(configured, url=url, api_key=key)
        return True, (
            f"DECONFLICT: {controller.service.url}, {controller.fault or 'no fault'}; "
            f"{controller.solves} solves, {controller.instructions} instructions, "
            f"{len(controller.orders)} aircraft under orders"
        )

    resolver = Deconflict()
    bs.stack.command(status, name="DECONFLICT", annotations="[word]", brief="DECONFLICT [url]")


def _rules(traf: Any, resolver: Any) -> Rules:
    """Where aircraft differ, the widest zone and the least agile aircraft stand for all."""
    horizontal_nm = float(traf.cd.rpz.max()) / NM
    return Rules(
        horizontal_nm=horizontal_nm,
        vertical_ft=round(float(traf.cd.hpz.max()) / FT, 3),
        buffer_nm=horizontal_nm * (max(resolver.resofach, LEAST_RFACH) - 1),
        lookahead_s=float(traf.cd.dtlookahead.max()),
        bank_deg=min(max(math.degrees(traf.ap.bankdef.min()), 1), 80),
        acceleration_kt_s=min(max(float(traf.perf.axmax.min()) / KT, 0.01), 100),
    )


def _planes(traf: Any, resolver: Any) -> Iterator[Plane]:
    envelope = traf.perf.currentlimits()
    for k, name in enumerate(traf.id):
        altitude_ft = round(float(traf.alt[k]) / FT, 1)
        if altitude_ft < AIRBORNE_FT:
            continue
        known = envelope is not None and envelope[1][k] > 0
        slowest, fastest = (envelope[0][k] / KT, envelope[1][k] / KT) if known else (0, math.inf)
        wind = complex(traf.windnorth[k], traf.windeast[k]) / KT
        airspeed_kt = min(max(traf.ap.tas[k] / KT, slowest), fastest)
        ceiling_m = traf.perf.hmax[k] or math.inf
        cleared_ft = round(float(min(traf.ap.alt[k], ceiling_m)) / FT, 1)
        rate_fpm = min(abs(traf.ap.vs[k]), traf.perf.vsmax[k] or math.inf) / FT * 60
        level = cleared_ft == altitude_ft
        yield Plane(
            id=name,
            lat_deg=float(traf.lat[k]),
            lon_deg=float(traf.lon[k]),
            altitude_ft=altitude_ft,
            velocity=complex(traf.gsnorth[k], traf.gseast[k]) / KT,
            autopilot=ground_velocity(_settled_track_rad(traf, k), airspeed_kt, wind),
            wind=wind,
            airspeeds_kt=(slowest, fastest),
            vertical_rate_fpm=0.0 if level else math.copysign(rate_fpm, cleared_ft - altitude_ft),
            cleared_altitude_ft=None if level else cleared_ft,
            fixed=bool(resolver.resooffac[k]) or traf.gs[k] < KT,
            ignored=bool(resolver.noresoac[k]),
        )


def _settled_track_rad(traf: Any, k: int) -> float:
    """A turn towards a waypoint swings wide, and so ends beyond the present bearing."""
    track_rad = math.radians(traf.ap.trk[k])
    if not traf.swlnav[k]:
        return track_rad
    turn_rad = math.remainder(track_rad - math.radians(traf.trk[k]), math.tau)
    radius_m = traf.gs[k] ** 2 / (GRAVITY_M_S2 * math.tan(traf.ap.bankdef[k]))
    wide_rad = math.atan2(radius_m * (1 - math.cos(turn_rad)), traf.ap.dist2wp[k])
    return track_rad + math.copysign(wide_rad, turn_rad)
