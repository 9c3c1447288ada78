"""Control a sector of Project Bluebird's digital twin with clearances from /v1/advise.

Only `Sector` touches Bluebird. Places are complex NM, north + i east, so that the phase of an
offset is its compass track.
"""

import cmath
import http.client
import json
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple
from urllib.parse import urlsplit

Json = dict[str, Any]
Alarms = dict[tuple[str, ...], float]
Ask = Callable[[str, Json], Any]

STEP_S = 6.0  # Bluebird also takes this long to act on a command
TURN_DEG_S, RATE_FPM = 1.5, 2000.0
BANK_DEG = 29.0  # gives that rate of turn at 400 kt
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
MENU = {"turns_deg": [10, 20, 30], "speed_changes_kt": [20, 40], "level_changes_ft": [1000, 2000]}
URGENT_MENU = MENU | {"turns_deg": [15, 30, 45, 60], "speed_changes_kt": [40], "resume_step_s": 30}
ATTEMPTS = ((PLANNED_NM, MENU), (ALARM_NM + 0.1, URGENT_MENU), (MINIMUM_NM + 0.1, URGENT_MENU))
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


class Fix(NamedTuple):
    place: complex
    altitude_ft: float | None = None  # reached on a steady gradient
    speed_kt: float | None = None  # from here on
    is_corner: bool = True  # or else it only marks a change of climb or speed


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


def _in_line(track: Track, route: tuple[Fix, ...]) -> tuple[Fix, ...]:
    """The aircraft steers for the first corner, so the fixes before that are told as on its way."""
    count = next(k for k, fix in enumerate(route) if fix.is_corner)
    heading, corner = cmath.rect(1, math.radians(track.heading_deg)), route[count].place
    least_nm = _lead_nm(track.speed_kt, heading, corner - track.place)
    start = track.place + least_nm * heading
    way, lined = cmath.rect(1, cmath.phase(corner - start)), []
    for fix in route[:count]:
        least_nm = max(((fix.place - start) / way).real, least_nm + 0.05)
        lined.append(fix._replace(place=start + min(least_nm, abs(corner - start)) * way))
    return (*lined, *route[count:])


def _changes_of_climb(legs: list[tuple[Json, Json]]) -> Iterator[Fix]:
    rates = [(b["altitude_ft"] - a["altitude_ft"]) / (b["t_s"] - a["t_s"]) * 60 for a, b in legs]
    for (_, point), (before, after) in zip(legs, pairwise(rates), strict=False):
        if abs(after - before) > 0.1 * max(abs(before), abs(after)) + 10:
            feet = point["altitude_ft"]
            yield Fix(_place(point), round(feet, -3 if abs(feet - round(feet, -3)) < 20 else 0))


@dataclass(frozen=True)
class Flight:
    """The service keeps no state, so each clearance becomes part of the route."""

    track: Track
    route: tuple[Fix, ...]
    speed_kt: float  # to the first fix
    filed: Filed
    exit_way: complex  # the unit direction in which it leaves
    is_leaving: bool = False

    @classmethod
    def entering(cls, track: Track, filed: Filed) -> "Flight":
        *fixes, last = filed.fixes
        way = cmath.rect(1, cmath.phase(last - [track.place, *fixes][-1]))
        route = (*map(Fix, fixes), Fix(last + BEYOND_NM * way))
        flight = cls(track, route, round(track.speed_kt), filed, way)  # Bluebird takes whole knots
        change_nm = abs(filed.exit_ft - track.altitude_ft) / RATE_FPM / 60 * track.speed_kt
        if change_nm:
            flight = flight.marked(change_nm, altitude_ft=filed.exit_ft)
        return flight.finished().settled()

    @property
    def legs(self) -> list[complex]:
        return [b - a for a, b in pairwise([self.track.place, *(f.place for f in self.route)])]

    @property
    def length_nm(self) -> float:
        return sum(map(abs, self.legs))

    def marked(self, along_nm: float, **marks: Any) -> "Flight":
        """With an altitude or a speed at this distance. One within a turn goes to its corner."""
        route, legs, speed_kt = list(self.route), self.legs, self.speed_kt
        for k, (leg, onward) in enumerate(zip(legs, [*legs[1:], legs[-1]], strict=True)):
            along_nm -= abs(leg)
            if abs(along_nm) <= _lead_nm(speed_kt, leg, onward) + 0.2:
                route[k] = route[k]._replace(**marks)
                break
            if along_nm < 0:
                place = route[k].place + along_nm * leg / abs(leg)
                route.insert(k, Fix(place, is_corner=False, **marks))
                break
        return replace(self, route=tuple(route))

    def along_nm(self, place: complex) -> float:
        """How far along the route its nearest point to a place is."""
        found, before_nm = [], 0.0
        for leg, fix in zip(self.legs, self.route, strict=True):
            back = min(max(((fix.place - place) / leg).real, 0), 1) if leg else 0
            before_nm += abs(leg)
            found.append((abs(fix.place - back * leg - place), before_nm - back * abs(leg)))
        return min(found)[1]

    def finished(self) -> "Flight":
        exit_ft, end = self.filed.exit_ft, self.route[-1].place
        route = [
            fix._replace(altitude_ft=exit_ft) if abs(fix.place - end) < LEVEL_BY_NM + 0.5 else fix
            for fix in self.route
        ]
        flight = replace(self, route=tuple(route))
        along_nm = self.length_nm - LEVEL_BY_NM
        return flight.marked(along_nm, altitude_ft=exit_ft) if along_nm > 1 else flight

    def reshaped(self, corners: Sequence[complex], marks: Sequence[Fix]) -> "Flight":
        flight = replace(self, route=tuple(map(Fix, corners)))
        for mark in marks:
            given = {"altitude_ft": mark.altitude_ft, "speed_kt": mark.speed_kt}
            if (along_nm := flight.along_nm(mark.place)) > 0.2:
                flight = flight.marked(along_nm, **{k: v for k, v in given.items() if v})
        return flight.finished()

    def in_lane(self, offset_nm: float) -> "Flight":
        corners = [fix.place for fix in self.route[:-1] if fix.is_corner]
        end = self.filed.fixes[-1] + self.exit_way * complex(BEYOND_NM, offset_nm)
        return self.reshaped([*corners, end], [f for f in self.route[:-1] if any(f[1:3])])

    def levelled(self, level_ft: float) -> "Flight":
        """Going to a level now, and holding it for long enough to be given a clearance."""
        change_nm = abs(level_ft - self.track.altitude_ft) / RATE_FPM / 60 * self.speed_kt
        route = tuple(fix._replace(altitude_ft=None) for fix in self.route)
        flight = replace(self, route=route).marked(change_nm, altitude_ft=level_ft)
        return flight.marked(max(self.length_nm / 2, change_nm), altitude_ft=level_ft).finished()

    def cleared(self, clearance: Json) -> "Flight":
        path, kind, first = clearance["path"], clearance["kind"], 0
        legs = [(a, b) for a, b in pairwise(path) if b["t_s"] > a["t_s"] + 0.01]
        resume_s, corners = clearance.get("resume_s", path[-1]["t_s"]), []
        a, b = next((leg for leg in legs if leg[1]["t_s"] > resume_s - 0.01), legs[-1])
        way = _place(b) - _place(a)
        back = _place(a) + way * (resume_s - a["t_s"]) / (b["t_s"] - a["t_s"])
        if kind == "direct":
            first = int(clearance["direct_to"].removeprefix("waypoint ")) - 1
        elif kind == "turn":
            first, corner = clearance["resume_waypoint"], back
            for _ in range(3):  # the service turns back at a time, and a route turns at a corner
                lead_nm = _lead_nm(self.speed_kt, way, self.route[first].place - corner)
                corner = back + lead_nm * way / abs(way)
            corners = [corner]
        kept = self.route[first:]
        joins = kind in ("turn", "direct")
        corners += [f.place for k, f in enumerate(kept) if f.is_corner or (joins and not k)]
        speed_kt = self.speed_kt + clearance.get("speed_change_kt", 0)
        marks = [Fix(fix.place, None, fix.speed_kt) for fix in kept if fix.speed_kt]
        if kind == "speed":
            marks = [mark for mark in marks if self.along_nm(mark.place) > self.along_nm(back)]
        if kind != "level":
            # It resumes at the speed that the route had there.
            passed = self.route[:first]
            if kind == "speed":
                passed = tuple(f for f in kept if self.along_nm(f.place) <= self.along_nm(back))
            speeds_kt = [self.speed_kt, *(fix.speed_kt for fix in passed if fix.speed_kt)]
            if kind == "direct":
                speed_kt = speeds_kt[-1]
            elif speeds_kt[-1] != speed_kt:
                marks.append(Fix(back, None, speeds_kt[-1]))
        flight = replace(self, speed_kt=speed_kt, track=self.track._replace(speed_kt=speed_kt))
        return flight.reshaped(corners, [*marks, *_changes_of_climb(legs)]).settled()

    def settled(self) -> "Flight":
        """With a fix for the exit level, if it is at that level by then, for clearances to keep."""
        exit_ft, along_nm = self.filed.exit_ft, self.length_nm - SETTLED_NM
        given = [(0.0, self.track.altitude_ft)]
        given += [(self.along_nm(f.place), f.altitude_ft) for f in self.route if f.altitude_ft]
        before = [feet for at_nm, feet in given if at_nm < along_nm]
        after = [feet for at_nm, feet in given if at_nm >= along_nm]
        is_settled = along_nm > 1 and {before[-1], *after} == {exit_ft}
        return self.marked(along_nm, altitude_ft=exit_ft) if is_settled else self

    def moved(self, track: Track) -> "Flight":
        """Without the fixes that it has passed, or should now turn at."""
        route, speed_kt, step_nm = self.route, self.speed_kt, track.speed_kt * STEP_S / 3600
        heading, due_ft = cmath.rect(1, math.radians(track.heading_deg)), None
        while len(route) > 1:
            offset = route[0].place - track.place
            corner = next(fix.place for fix in route if fix.is_corner)
            to_go_nm = abs(corner - track.place) - abs(corner - route[0].place)
            if route[0].is_corner:
                lead_nm = _lead_nm(speed_kt, offset, route[1].place - route[0].place)
                too_tight = abs(offset) < 2 * _lead_nm(speed_kt, heading, offset)
                to_go_nm = 0 if too_tight else abs(offset) - lead_nm
            if to_go_nm > step_nm / 2:
                break
            due_ft, speed_kt = route[0].altitude_ft or due_ft, route[0].speed_kt or speed_kt
            route = route[1:]
        track = track._replace(speed_kt=speed_kt)
        flight = replace(self, track=track, route=route, speed_kt=speed_kt)
        if ((track.place - self.filed.fixes[-1]) / self.exit_way).real > BEYOND_NM / 2:
            return replace(flight, is_leaving=True)
        next_ft = next((fix.altitude_ft for fix in route if fix.altitude_ft), None)
        if due_ft and due_ft == next_ft != track.altitude_ft:
            # Or it would creep to the level that it should be holding.
            late_nm = abs(due_ft - track.altitude_ft) / RATE_FPM / 60 * speed_kt
            return flight.marked(max(late_nm, step_nm), altitude_ft=due_ft)
        return flight

    def command(self) -> Command:
        track, legs, to_go_nm, goal_ft = self.track, self.legs, 0.0, self.filed.exit_ft
        aim = next(fix for fix in self.route if fix.is_corner)
        heading_deg = math.degrees(cmath.phase(aim.place - track.place))
        if aim is not self.route[0]:  # it may pass that fix to one side
            to_go_nm = abs(aim.place - track.place) - abs(aim.place - self.route[0].place)
            to_go_nm -= abs(legs[0])
        for leg, onward, fix in zip(legs, [*legs[1:], legs[-1]], self.route, strict=True):
            to_go_nm += abs(leg)
            if fix.altitude_ft is not None:
                # The service meets a corner's altitude where its turn begins.
                goal_ft, to_go_nm = fix.altitude_ft, to_go_nm - _lead_nm(self.speed_kt, leg, onward)
                break
        if len(self.route) == 1:  # it is past the fix by which it was to be level
            to_go_nm -= LEVEL_BY_NM
        minutes = max(round(to_go_nm / self.speed_kt * 3600 / STEP_S), 1) * STEP_S / 60
        rate_fpm = min(math.ceil(abs(goal_ft - track.altitude_ft) / minutes), 2 * RATE_FPM)
        if not rate_fpm and not goal_ft % 1000:
            rate_fpm = RATE_FPM  # Bluebird hands over only at the exact level, to the last bit
        # Bluebird clears only to whole thousands, so the rate sees to what lies between.
        whole = math.ceil if goal_ft > track.altitude_ft else math.floor
        heading_deg = track.heading_deg if self.is_leaving else heading_deg
        return Command(
            round(heading_deg) % 360, self.speed_kt, 1000 * whole(goal_ft / 1000), rate_fpm
        )

    def described(self) -> Json:
        track = self.track
        route = [
            _sent(fix.place) | {"altitude_ft": fix.altitude_ft, "speed_kt": fix.speed_kt}
            for fix in _in_line(track, self.route)
        ]
        state = {"track_deg": track.heading_deg, "speed_kt": self.speed_kt, "route": route}
        return _sent(track.place) | state | {"altitude_ft": track.altitude_ft}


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
        is_new = not tracks.keys() <= self.flights.keys()
        self.flights = {
            name: (self.flights.get(name) or Flight.entering(track, filed(name))).moved(track)
            for name, track in tracks.items()
        }
        if is_new or now_s >= self.due_s:
            # Bluebird sets a new aircraft back by a step, soon after it appears.
            self.due_s = now_s + min(self._look(), 2 * STEP_S if is_new else math.inf)
        return {name: flight.command() for name, flight in self.flights.items()}

    def _look(self) -> float:
        """Gives the time to the next look."""
        if not (alarms := self._parted(self._alarms(self.flights))):
            return LOOK_EVERY_S
        # Those who have only used up some of their buffer are at first not told again.
        for minimum_nm, menu in ATTEMPTS:
            movable = {n for pair in alarms for n in pair} if menu is MENU else set(self.flights)
            movable -= {name for pair in self.parting for name in pair}
            scenario = self._scenario(self.flights, minimum_nm)
            for plane in scenario["aircraft"]:
                plane["fixed"] = plane["id"] not in movable
            request = scenario | {"menu": menu, "time_limit_s": self.time_limit_s}
            for clearance in self.ask("/v1/advise", request)["clearances"]:
                name = clearance["id"]
                self.flights[name] = self.flights[name].cleared(clearance)
                self.clearances += 1
                self.say(clearance["instruction"])
            alarms = self._changed_lanes(self._parted(self._alarms(self.flights)))
            if min(alarms.values(), default=math.inf) > 4 * LOOK_EVERY_S:
                break
        return min(min(alarms.values(), default=math.inf) / 4, LOOK_EVERY_S)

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
                if pair in alarms and self.flights[name].length_nm > 2 * LEVEL_BY_NM:
                    trial = self.flights | {name: self.flights[name].in_lane(offset_nm)}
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
                slowest, fastest = (
                    min(flight.speed_kt, SPEEDS_KT[0]),
                    max(flight.speed_kt, SPEEDS_KT[1]),
                )
                limits = {"min_speed_kt": slowest, "max_speed_kt": fastest}
                aircraft.append({"id": name, "limits": limits} | flight.described())
        low_ft, high_ft = self.levels_ft
        return {
            "aircraft": aircraft,
            "separation": {"horizontal_nm": minimum_nm},
            "lookahead_s": LOOKAHEAD_S,
            "dynamics": {"bank_deg": BANK_DEG, "acceleration_kt_s": 100},
            "limits": {
                "max_left_deg": 60,
                "max_right_deg": 60,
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
        tracks = {
            name: a_step_on(
                Track(self.place(plane.pos2d()), plane.heading, plane.speed_tas, plane.fl * 100),
                in_force[name],
            )
            for name, plane in planes.items()
        }
        for name, command in self.agent.step(environment.time, tracks, self._filed).items():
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
