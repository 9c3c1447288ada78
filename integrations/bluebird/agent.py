"""Control a sector of Project Bluebird's digital twin with clearances from /v1/advise.

Only `Sector` touches Bluebird. Places are complex NM, north + i east, so that the phase of an
offset is its compass track.
"""

import cmath
import http.client
import json
import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Any, NamedTuple
from urllib.parse import urlsplit

Json = dict[str, Any]
Alarms = dict[tuple[str, ...], float]
Ask = Callable[[str, Json], Any]
Schedule = tuple[tuple[int, float], ...]  # steps, and the value at each

STEP_S = 6.0  # Bluebird also takes this long to act on a command
TURN_DEG_S, RATE_FPM, STEEPEST_FPM = 1.5, 2000.0, 4000.0
CHORD_NM = 0.1  # the most by which the route that is sent cuts a turn
STRAY_NM, STRAY_FT = 0.2, 5.0
LONGEST_S = 3600.0  # of one flight
# Bluebird may put the next aircraft 1000 ft from a new one, so that holds its level for a while.
ENTRY_S = 66.0
# The service turns at once. Given this much notice, an aircraft can start early and keep to that.
NOTICE_S = 12.0
# A plan keeps the first, and only less than the second asks for a new one.
PLANNED_NM, ALARM_NM = 6.0, 5.4
MINIMUM_NM = 5.0
LOOKAHEAD_S, LOOK_EVERY_S = 900.0, 30.0
WALL_NM = 1.0  # kept from the sector's sides
# A route ends this far past the boundary, and is at its exit level this far before its end.
BEYOND_NM, LEVEL_BY_NM = 3.0, 8.0
# Bluebird keeps new traffic clear of a level that is held, so the exit level is taken early.
SETTLED_NM = 25.0
LANES_NM = (0.0, 6.5, -6.5)  # where to cross the boundary, beside the exit fix
MENU: Json = {
    "turns_deg": [10, 20, 30],
    "speed_changes_kt": [20, 40],
    "level_changes_ft": [1000, 2000],
}
URGENT_MENU = MENU | {"turns_deg": [15, 30, 45, 60], "speed_changes_kt": [40], "resume_step_s": 30}
ATTEMPTS = ((PLANNED_NM, MENU), (ALARM_NM + 0.1, URGENT_MENU), (MINIMUM_NM + 0.1, URGENT_MENU))
NO_LEVELS = {"min_altitude_ft": 1, "max_altitude_ft": 1}  # no level lies within these
SPEEDS_KT = (330.0, 470.0)  # Bluebird sets no limits, and its traffic enters at 350 to 450 kt
ANSWER_S = 60.0
ACTIONS = (
    "change_heading_to",
    "change_cas_to",
    "change_flight_level_to",
    "change_vertical_speed_to",
)


class Track(NamedTuple):
    place: complex
    heading_deg: float
    speed_kt: float
    altitude_ft: float


class Filed(NamedTuple):
    fixes: Sequence[complex]  # after the entry fix, and up to the exit fix
    exit_ft: float


class Command(NamedTuple):
    heading_deg: float
    speed_kt: float
    level_ft: float
    rate_fpm: float


class Moment(NamedTuple):
    track: Track
    corners: tuple[complex, ...]  # it steers for the first


def service(url: str, api_key: str = "") -> Ask:
    """Any failure raises: the simulator waits for the agent, so nothing flies unwatched."""
    address = urlsplit(url)
    kinds = {"http": http.client.HTTPConnection, "https": http.client.HTTPSConnection}
    if address.scheme not in kinds or not address.hostname:
        raise ValueError("the URL must start with http:// or https:// and a host")
    headers = {"Content-Type": "application/json"} | ({"X-API-Key": api_key} if api_key else {})

    def ask(route: str, body: Json) -> Any:
        with closing(kinds[address.scheme](address.netloc, timeout=ANSWER_S)) as connection:
            connection.request("POST", address.path.rstrip("/") + route, json.dumps(body), headers)
            response = connection.getresponse()
            text = response.read().decode(errors="replace")
        if response.status != 200:
            raise RuntimeError(f"{route} answered {response.status}: {text[:300]}")
        return json.loads(text)

    return ask


def a_step_on(track: Track, command: Command) -> Track:
    """Where a command that is given now will find the aircraft."""
    place, heading_deg, speed_kt, altitude_ft = track
    wanted_deg, speed_kt, level_ft, rate_fpm = command
    for _ in range(int(STEP_S)):
        turn_deg = _within(math.remainder(wanted_deg - heading_deg, 360), TURN_DEG_S)
        place += cmath.rect(speed_kt / 3600, math.radians(heading_deg + turn_deg / 2))
        heading_deg += turn_deg
    altitude_ft += _within(level_ft - altitude_ft, rate_fpm * STEP_S / 60)
    return Track(place, heading_deg % 360, speed_kt, round(altitude_ft, 3))


def _within(value: float, most: float) -> float:
    return min(max(value, -most), most)


def _lead_nm(speed_kt: float, inbound: complex, outbound: complex) -> float:
    """How far before a corner its turn begins."""
    turn_rad = min(abs(cmath.phase(outbound * inbound.conjugate())), 2.4)
    return speed_kt / 3600 / math.radians(TURN_DEG_S) * math.tan(turn_rad / 2)


def _sent(place: complex) -> Json:
    return {"x_nm": place.imag, "y_nm": place.real}


def _place(point: Json) -> complex:
    return complex(point["y_nm"], point["x_nm"])


def _steps(seconds: float) -> int:
    return round(seconds / STEP_S)


def _steps_to_climb(feet: float, rate_fpm: float) -> int:
    return math.ceil(abs(feet) / rate_fpm * 60 / STEP_S)


def _bends(places: Sequence[complex]) -> set[int]:
    """The ends, and the places between that it takes for straight lines to keep near the rest."""
    kept, spans = {0, len(places) - 1}, [(0, len(places) - 1)]
    while spans:
        first, last = spans.pop()
        start, back = places[first], cmath.rect(1, -cmath.phase(places[last] - places[first]))
        asides = ((abs(((places[k] - start) * back).imag), k) for k in range(first + 1, last))
        aside_nm, k = max(asides, default=(0, 0))
        if aside_nm > CHORD_NM:
            kept.add(k)
            spans += [(first, k), (k, last)]
    return kept


def _still_ahead(track: Track, corners: tuple[complex, ...]) -> tuple[complex, ...]:
    """Without the corners at which it should now turn, or which it can no longer reach."""
    heading = cmath.rect(1, math.radians(track.heading_deg))
    while len(corners) > 1:
        offset = corners[0] - track.place
        turn_nm = _lead_nm(track.speed_kt, offset, corners[1] - corners[0])
        reach_nm = 2 * _lead_nm(track.speed_kt, heading, offset)
        if abs(offset) > max(turn_nm + track.speed_kt * STEP_S / 7200, reach_nm):
            break
        corners = corners[1:]
    return corners


def _heading_deg(track: Track, corners: Sequence[complex]) -> float:
    offset = corners[0] - track.place
    is_out = len(corners) == 1 and abs(offset) < BEYOND_NM / 2
    return track.heading_deg if is_out else math.degrees(cmath.phase(offset)) % 360


def _altitude_ft(levels: Schedule, step: int) -> float:
    for (before, from_ft), (after, to_ft) in pairwise(levels):
        if step < after:
            return from_ft + (to_ft - from_ft) * (step - before) / (after - before)
    return levels[-1][1]


def _speed_kt(speeds: Schedule, step: int) -> float:
    return next(speed_kt for start, speed_kt in reversed(speeds) if start <= step)


def _flyable(levels: Schedule, exit_ft: float, due: int) -> Schedule:
    """Kept to for as long as the exit level can still be reached when due, and never too steep."""
    now = levels[0][0]
    for last in range(max(due, now), now - 1, -1):
        last_ft = _altitude_ft(levels, last)
        if last + _steps_to_climb(exit_ft - last_ft, STEEPEST_FPM) <= due:
            break
    flyable = [levels[0]]
    for step, feet in (*(at for at in levels if at[0] < last), (last, last_ft), (due, exit_ft)):
        before, from_ft = flyable[-1]
        if (step := max(step, before + _steps_to_climb(feet - from_ft, STEEPEST_FPM))) > before:
            if len(flyable) > 1 and flyable[-2][1] == from_ft == feet:
                flyable.pop()
            flyable.append((step, feet))
    return tuple(flyable)


@dataclass(frozen=True)
class Flight:
    """The service keeps no state, so it is told the flight to come, as this autopilot will fly it.

    Altitudes and speeds go by the step, and not by the place, so a turn cannot shift them.
    """

    filed: Filed
    exit_way: complex  # the unit direction in which it leaves
    step: int  # since it appeared
    levels: Schedule  # with steady rates between
    speeds: Schedule  # each from its step on
    future: tuple[Moment, ...] = ()  # one for each step from now to the end

    @classmethod
    def entering(cls, track: Track, filed: Filed) -> "Flight":
        *fixes, last = filed.fixes
        way = cmath.rect(1, cmath.phase(last - [track.place, *fixes][-1]))
        feet, held = track.altitude_ft, _steps(ENTRY_S)
        there = held + _steps_to_climb(filed.exit_ft - feet, RATE_FPM)
        levels = ((0, feet), (held, feet), (there, filed.exit_ft))
        flight = cls(filed, way, 0, levels, ((0, round(track.speed_kt)),))  # Bluebird takes knots
        return flight.foreseen(track, (*fixes, last + BEYOND_NM * way))

    @property
    def track(self) -> Track:
        return self.future[0].track

    @property
    def corners(self) -> tuple[complex, ...]:
        return self.future[0].corners

    @property
    def entering_s(self) -> float:
        return max(ENTRY_S - self.step * STEP_S, 0)

    @property
    def is_leaving(self) -> bool:
        return len(self.future) < 3

    def step_with(self, to_go_nm: float) -> int:
        """The last at which it has at least this far to go."""
        steps_nm = (moment.track.speed_kt * STEP_S / 3600 for moment in reversed(self.future[1:]))
        return self.step + sum(nm >= to_go_nm for nm in accumulate(steps_nm)) - 1

    def foreseen(self, track: Track, corners: tuple[complex, ...]) -> "Flight":
        future = []
        for step in range(self.step, self.step + _steps(LONGEST_S)):
            corners = _still_ahead(track, corners)
            future.append(Moment(track, corners))
            past_nm = ((track.place - self.filed.fixes[-1]) / self.exit_way).real
            if len(corners) == 1 and past_nm > BEYOND_NM - track.speed_kt * STEP_S / 7200:
                break
            steered = Command(_heading_deg(track, corners), _speed_kt(self.speeds, step), 0, 0)
            track = a_step_on(track, steered)
        flight = replace(self, future=tuple(future))
        levels = ((self.step, track.altitude_ft), *(at for at in self.levels if at[0] > self.step))
        due = flight.step_with(LEVEL_BY_NM)
        return replace(flight, levels=_flyable(levels, self.filed.exit_ft, due))

    def after(self, track: Track) -> "tuple[Flight, bool]":
        """A step later, and whether it has strayed from what the service was told."""
        flight = replace(self, step=self.step + 1)
        if len(self.future) == 1:
            return replace(flight, future=(Moment(track, (track.place,)),)), False
        (place, *_), corners = self.future[1]
        off_ft = abs(track.altitude_ft - _altitude_ft(self.levels, flight.step))
        if abs(track.place - place) > STRAY_NM or off_ft > STRAY_FT:
            return flight.foreseen(track, corners), True
        return replace(flight, future=(Moment(track, corners), *self.future[2:])), False

    def in_lane(self, offset_nm: float) -> "Flight":
        end = self.filed.fixes[-1] + self.exit_way * complex(BEYOND_NM, offset_nm)
        return self.foreseen(self.track, (*self.corners[:-1], end))

    def levelled(self, level_ft: float) -> "Flight":
        """Going to a level now, and holding it for long enough to be given a clearance."""
        there = self.step + _steps_to_climb(level_ft - self.track.altitude_ft, RATE_FPM)
        levels = ((there, level_ft), (max(self.step + len(self.future) // 2, there), level_ft))
        return replace(self, levels=levels).foreseen(self.track, self.corners)

    def cleared(self, clearance: Json) -> "Flight":
        path, corners = clearance["path"], self.corners
        legs = [(a, b) for a, b in pairwise(path) if b["t_s"] > a["t_s"] + 0.01]
        if clearance["kind"] in ("turn", "direct"):
            places = [*map(_place, path)]
            corners = (*(places[k] for k in sorted(_bends(places))[1:-1]), corners[-1])
        levels, speeds, before_fpm = [], [], math.nan
        for a, b in legs:
            step, seconds = self.step + _steps(a["t_s"]), b["t_s"] - a["t_s"]
            rate_fpm = (b["altitude_ft"] - a["altitude_ft"]) / seconds * 60
            if not math.isclose(rate_fpm, before_fpm, rel_tol=0.02, abs_tol=0.5):
                levels.append((step, round(a["altitude_ft"], 1)))
            speeds.append((step, round(abs(_place(b) - _place(a)) / seconds * 3600)))
            before_fpm = rate_fpm
        levels.append((self.step + _steps(path[-1]["t_s"]), path[-1]["altitude_ft"]))
        if self.entering_s and clearance["kind"] != "level":  # it may skip the end of the hold
            held = _steps(ENTRY_S)
            kept = [(step, _altitude_ft(self.levels, step)) for step in range(self.step, held + 1)]
            levels = kept + [at for at in levels if at[0] > held]
        flight = replace(self, levels=tuple(levels), speeds=tuple(speeds))
        return flight.foreseen(self.track, corners)

    def command(self) -> Command:
        track, then = self.track, (self.step + 1, self.filed.exit_ft)
        step, goal_ft = next((at for at in self.levels if at[0] > self.step), then)
        minutes = (step - self.step) * STEP_S / 60
        needed_fpm = round(abs(goal_ft - track.altitude_ft) / minutes, 6)
        rate_fpm = min(math.ceil(needed_fpm), STEEPEST_FPM)
        if not rate_fpm and not goal_ft % 1000:
            rate_fpm = RATE_FPM  # Bluebird hands over only at the exact level, to the last bit
        # Bluebird clears only to whole thousands, so the rate sees to what lies between.
        whole = math.ceil if goal_ft > track.altitude_ft else math.floor
        heading_deg, speed_kt = _heading_deg(track, self.corners), _speed_kt(self.speeds, self.step)
        return Command(heading_deg, speed_kt, 1000 * whole(goal_ft / 1000), rate_fpm)

    def described(self) -> Json:
        """Its turns are told as chords. The service would round a corner in its own way."""
        tracks, now = [moment.track for moment in self.future], self.step
        end = len(tracks) - 1
        changes = {k for k in range(1, end) if tracks[k].speed_kt != tracks[k + 1].speed_kt}
        marks = changes | {step - now for step, _ in self.levels} | {end}
        settled = self.step_with(SETTLED_NM)
        if _altitude_ft(self.levels, settled) == self.filed.exit_ft:
            marks.add(settled - now)
        route = [
            _sent(tracks[k].place)
            | ({"altitude_ft": _altitude_ft(self.levels, now + k)} if k in marks else {})
            | ({"speed_kt": tracks[k + 1].speed_kt} if k in changes else {})
            for k in sorted(marks | _bends([track.place for track in tracks]))
            if 0 < k <= end
        ]
        state = {"altitude_ft": tracks[0].altitude_ft, "speed_kt": tracks[1].speed_kt}
        return _sent(tracks[0].place) | state | {"route": route}


class Agent:
    """`walls` are the sides of the sector that nobody may cross."""

    def __init__(
        self,
        ask: Ask,
        walls: Sequence[tuple[complex, complex]],
        levels_ft: tuple[float, float],
        time_limit_s: float = 1.0,
        say: Callable[[str], None] = print,
    ) -> None:
        self.ask, self.say, self.time_limit_s = ask, say, time_limit_s
        self.walls = walls
        self.levels_ft = levels_ft
        self.flights: dict[str, Flight] = {}
        self.parting: set[tuple[str, ...]] = set()
        self.due_s = -math.inf
        self.clearances = 0

    def step(
        self, now_s: float, tracks: dict[str, Track], filed: Callable[[str], Filed]
    ) -> dict[str, Command]:
        """Call it every `STEP_S`, with the sector's aircraft as they will be a step on."""
        known, self.flights = self.flights, {}
        for name, track in tracks.items():
            if name in known:
                self.flights[name], is_news = known[name].after(track)
            else:
                self.flights[name], is_news = Flight.entering(track, filed(name)), True
            if is_news:
                self.due_s = now_s
        if now_s >= self.due_s:
            self.due_s = now_s + self._look()
        return {name: flight.command() for name, flight in self.flights.items()}

    def _look(self) -> float:
        """Gives the time to the next look."""
        if not (alarms := self._parted(self._alarms(self.flights))):
            return LOOK_EVERY_S
        # Those who have only used up some of their buffer are at first not told again.
        for minimum_nm, menu in ATTEMPTS:
            movable = {n for pair in alarms for n in pair} if menu is MENU else set(self.flights)
            movable -= {name for pair in self.parting for name in pair}
            if menu is MENU:
                waits_s = (self.flights[name].entering_s for name in movable)
                menu = menu | {"starts_s": [max([NOTICE_S, *waits_s])]}
            alarms = self._changed_lanes(self._parted(self._advised(movable, minimum_nm, menu)))
            if min(alarms.values(), default=math.inf) > 4 * LOOK_EVERY_S:
                break
        return min(min(alarms.values(), default=math.inf) / 4, LOOK_EVERY_S)

    def _advised(self, movable: set[str], minimum_nm: float, menu: Json) -> Alarms:
        """Gives what is left. The service may hold a level for too long to reach the exit level.
        Cut short, that can be of no use, and then it is asked again with no level for that one."""
        request = self._scenario(self.flights, minimum_nm)
        request |= {"menu": menu, "time_limit_s": self.time_limit_s}
        planes = {plane["id"]: plane for plane in request["aircraft"]}
        for name, plane in planes.items():
            plane["fixed"] = name not in movable
            is_early = self.flights[name].entering_s > min(menu.get("starts_s", [0]))
            if is_early and minimum_nm > ALARM_NM:  # but for the last attempt
                plane["limits"] = NO_LEVELS
        while True:
            answer = self.ask("/v1/advise", request)
            given = {clearance["id"]: clearance for clearance in answer["clearances"]}
            flights = self.flights | {n: self.flights[n].cleared(c) for n, c in given.items()}
            alarms = self._alarms(flights)
            unforeseen = alarms.keys() - {tuple(left["aircraft"]) for left in answer["unresolved"]}
            levelled = {name for name, clearance in given.items() if clearance["kind"] == "level"}
            if not (refused := levelled & {name for pair in unforeseen for name in pair}):
                break
            for name in refused:
                planes[name]["limits"] = NO_LEVELS
        self.flights, self.clearances = flights, self.clearances + len(given)
        for clearance in given.values():
            self.say(clearance["instruction"])
        return alarms

    def _parted(self, alarms: Alarms) -> Alarms:
        """Gives the rest. Advise has nothing for a pair that is too close already, as Bluebird can
        make them, so those are sent to levels 1000 ft apart."""
        close = {pair for pair, start_s in alarms.items() if len(pair) == 2 and not start_s}
        self.parting &= close
        for pair in sorted(close - self.parting):
            names = sorted(pair, key=lambda name: self.flights[name].track.altitude_ft)
            low, high = (self.flights[name].track for name in names)
            if abs(low.place - high.place) < MINIMUM_NM:
                self.parting.add(pair)
                level_ft = round(low.altitude_ft, -3)
                for name, feet in zip(names, (level_ft, level_ft + 1000), strict=True):
                    self.flights[name] = self.flights[name].levelled(feet)
                self.say(f"{' and '.join(pair)} are NOT separated, and are given two levels")
                return self._parted(self._alarms(self.flights))
        return {pair: start_s for pair, start_s in alarms.items() if pair not in self.parting}

    def _changed_lanes(self, alarms: Alarms) -> Alarms:
        """No clearance moves a route's end, which two may be due at together and on one level."""
        for pair in list(alarms):
            exits = {(self.flights[n].filed.fixes[-1], self.flights[n].filed.exit_ft) for n in pair}
            if len(pair) == 1 or len(exits) > 1:
                continue
            for name, offset_nm in ((name, offset_nm) for name in pair for offset_nm in LANES_NM):
                flight = self.flights[name]
                if pair in alarms and flight.step_with(2 * LEVEL_BY_NM) >= flight.step:
                    trial = self.flights | {name: flight.in_lane(offset_nm)}
                    if (left := self._alarms(trial)).keys() < alarms.keys():
                        self.flights, alarms = trial, left
        return alarms

    def _alarms(self, flights: dict[str, Flight]) -> Alarms:
        """When each pair comes too close, or an aircraft to a wall."""
        scenario = self._scenario(flights, ALARM_NM)
        scenario["zones"] = [_wall(*ends, WALL_NM / 3) for ends in self.walls]
        if not scenario["aircraft"]:
            return {}
        found = self.ask("/v1/detect", scenario)
        alarms = {tuple(c["aircraft"]): c["start_s"] for c in found["conflicts"]}
        return alarms | {(entry["aircraft"],): entry["start_s"] for entry in found["zone_entries"]}

    def _scenario(self, flights: dict[str, Flight], minimum_nm: float) -> Json:
        aircraft = []
        for name, flight in flights.items():
            if not flight.is_leaving:
                aircraft.append({"id": name} | flight.described())
        low_ft, high_ft = self.levels_ft
        return {
            "aircraft": aircraft,
            "separation": {"horizontal_nm": minimum_nm},
            "lookahead_s": LOOKAHEAD_S,
            "limits": {
                "max_left_deg": 60,
                "max_right_deg": 60,
                "min_speed_kt": min([SPEEDS_KT[0], *(plane["speed_kt"] for plane in aircraft)]),
                "max_speed_kt": max([SPEEDS_KT[1], *(plane["speed_kt"] for plane in aircraft)]),
                "vertical_rate_fpm": RATE_FPM,
                "min_altitude_ft": low_ft,
                "max_altitude_ft": high_ft,
            },
            "zones": [_wall(*ends, WALL_NM) for ends in self.walls],
        }


def _wall(start: complex, end: complex, reach_nm: float) -> Json:
    aside = 1j * reach_nm * (end - start) / abs(end - start)
    return {"points": [*map(_sent, (start + aside, end + aside, end - aside, start - aside))]}


class Sector:
    """The agent on one sector of a Bluebird simulator: call `control()` before each `evolve(6)`."""

    def __init__(self, simulator: Any, name: str, ask: Ask, **options: Any) -> None:
        self.manager, self.name = simulator.manager, name
        airspace = self.manager.environment.airspace
        sector, self.fixes = airspace.sectors[name], airspace.fixes.places
        corners = sector.boundary().boundary_vertices
        self.origin = corners[0]
        places, fixes = [*map(self.place, corners)], [*map(self.place, self.fixes.values())]
        # A side with a fix on it is a way in and out.
        walls = [
            (a, b)
            for a, b in pairwise([*places, places[0]])
            if a != b and all(abs(f - a) + abs(f - b) > abs(b - a) + 0.05 for f in fixes)
        ]
        volume = sector.volumes[0]
        self.agent = Agent(ask, walls, (volume.min_fl * 100, volume.max_fl * 100), **options)

    def place(self, position: Any) -> complex:
        distance_nm, bearing_deg = self.origin.distance(position), self.origin.bearing_to(position)
        return cmath.rect(distance_nm, math.radians(bearing_deg))

    def _north_deg(self, position: Any) -> float:
        """Where true north points on the plane."""
        lat_rad = math.radians((self.origin.lat + position.lat) / 2)
        return float((self.origin.lon - position.lon) * math.sin(lat_rad))

    def _filed(self, callsign: str) -> Filed:
        environment = self.manager.environment
        agreed = environment.exit_coordination(self.name, callsign)
        names = environment.aircraft[callsign].flight_plan.route.filed
        # The first two are the fix outside the sector and the one on its boundary.
        fixes = [self.place(self.fixes[name]) for name in names[2 : names.index(agreed.fix) + 1]]
        return Filed(fixes, agreed.fl * 100)

    def control(self) -> None:
        from bluebird_dt.core import Action

        environment, actions = self.manager.environment, []
        planes = {n: p for n, p in environment.aircraft.items() if p.current_sector == self.name}
        # Bluebird can lose a command to a new aircraft, so what is in force is read back.
        in_force = {name: _selected(plane) for name, plane in planes.items()}
        norths_deg = {name: self._north_deg(plane.pos2d()) for name, plane in planes.items()}
        tracks = {}
        for name, plane in planes.items():
            heading_deg, told = plane.heading + norths_deg[name], in_force[name]
            track = Track(self.place(plane.pos2d()), heading_deg, plane.speed_tas, plane.fl * 100)
            told = told._replace(heading_deg=told.heading_deg + norths_deg[name])
            tracks[name] = a_step_on(track, told)
        for name, wanted in self.agent.step(environment.time, tracks, self._filed).items():
            command = wanted._replace(heading_deg=round(wanted[0] - norths_deg[name]) % 360)
            values = (*command[:2], command.level_ft / 100, command.rate_fpm)
            for kind, value, new, old in zip(ACTIONS, values, command, in_force[name], strict=True):
                if new != old:
                    actions.append(Action(name, kind, value))
        self.manager.receive_actions(actions)


def _selected(plane: Any) -> Command:
    told = plane.selected_instructions
    heading_deg = plane.heading if told.heading is None else told.heading
    rate_fpm = RATE_FPM if told.vertical_speed is None else abs(told.vertical_speed)
    return Command(heading_deg, told.cas, plane.selected_fl * 100, rate_fpm)
