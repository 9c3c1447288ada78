"""The feedback law. At each interval: send back those who can go, then resolve what is ahead."""

import math
import time
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.paths.maneuver import Trajectory, as_printed, held, returning
from models.paths.polyline import Polyline
from models.schema.answers import Maneuver
from models.schema.scenario import MAX_GEOGRAPHIC_LOOKAHEAD_S, Passing, Scenario, Settings
from models.schema.simulation import Advice, SimulationRequest
from models.traffic.fleet import Fleet
from models.units import SECONDS_PER_HOUR, turn_between
from models.verifier.flown import Flown
from models.verifier.intrusions import intrusions
from models.verifier.passes import too_close_to
from models.verifier.survey import survey
from solvers.pipeline.instructions import instruction
from solvers.resolve import resolve_fleet
from solvers.simulation.airborne import Airborne

DEFAULT_LOOKAHEAD_S = 600.0
# Solving further ahead than is acted on stops a conflict from being put off again and again.
SOLVE_AHEAD = 1.5
# A way back may meet a stranger after this share of the look-ahead: there is time to resolve that.
RESUME_AHEAD = 0.75
# A random flight enters only when it is clear for this long, as if handed over by a neighbour.
HANDOVER_S = 120.0
HANDOVER_MINIMA = 1.5
# No plan is given out that brings a new conflict as soon as this.
IMMINENT_S = 90.0


@dataclass(frozen=True)
class Picture:
    """The traffic at one instant, on a clock that starts then."""

    settings: Scenario
    planes: list[Airborne]
    now_s: float

    @cached_property
    def fleet(self) -> Fleet:
        aircraft = [plane.state(self.now_s) for plane in self.planes]
        fleet = Fleet.of(self.settings.model_copy(update={"aircraft": aircraft}))
        staying_s = np.array([plane.staying_for_s(self.now_s) for plane in self.planes])
        present_s = np.stack([0 * staying_s, staying_s])
        return replace(fleet, levels=replace(fleet.levels, present_s=present_s))

    @cached_property
    def flown(self) -> Flown:
        turns = {
            index: plane.turn_ahead(self.now_s)
            for index, plane in enumerate(self.planes)
            if plane.turning_for_s(self.now_s) > 0
        }
        return Flown(self.fleet, self.fleet.holding_course(), turns)

    def to_solve(self, passing: list[Passing], limit_s: float) -> Fleet:
        """One that is turning counts from when it is on its new line. Returns are made later."""
        fleet = self.fleet
        assert fleet.levels.present_s is not None
        from_s = [plane.turning_for_s(self.now_s) for plane in self.planes]
        levels = replace(fleet.levels, present_s=np.stack([from_s, fleet.levels.present_s[1]]))
        scenario = fleet.scenario.model_copy(update={"passing": passing, "time_limit_s": limit_s})
        return replace(fleet, scenario=scenario, levels=levels, goal=fleet.goal * math.nan)


class Controller:
    def __init__(self, request: SimulationRequest) -> None:
        self.lookahead_s = request.lookahead_s or DEFAULT_LOOKAHEAD_S
        self.horizon_s = min(SOLVE_AHEAD * self.lookahead_s, MAX_GEOGRAPHIC_LOOKAHEAD_S)
        settings = {name: getattr(request, name) for name in Settings.model_fields}
        settings |= {"lookahead_s": self.horizon_s, "control_circle": None}
        if request.objective == "delay":
            settings["objective"] = "deviation"
        self.settings = Scenario.model_construct(aircraft=[], **settings)
        self.sides = {frozenset(passing.aircraft): passing for passing in request.passing}
        self.side_changes = self.solves = 0
        self.warnings: dict[str, None] = {}

    def has_room_for(self, plane: Airborne, others: list[Airborne], now_s: float) -> bool:
        flown = Picture(self.settings, [plane, *others], now_s).flown
        clearance_nm = HANDOVER_MINIMA * flown.fleet.separation_nm
        near = too_close_to(flown, 0, np.arange(1, len(others) + 1), 0, HANDOVER_S, clearance_nm)
        return not len(near)

    def step(self, planes: list[Airborne], now_s: float, limit_s: float) -> None:
        picture = Picture(self.settings, planes, now_s)
        for index, plane in enumerate(planes):
            free = not (plane.on_route or plane.plan.aircraft.fixed or plane.turning_for_s(now_s))
            if free and self._resume(picture, index):
                picture = Picture(self.settings, planes, now_s)
        ahead = survey(picture.flown, find_least=False)
        starts_s = [loss.start_s for loss in ahead.losses.values()]
        starts_s += [
            entry.start_s
            for (index, _), entry in ahead.intrusions.items()
            if entry.start_s < planes[index].staying_for_s(now_s)
        ]
        if min(starts_s, default=math.inf) < self.lookahead_s:
            self._resolve(picture, limit_s, set(ahead.losses))

    def _resolve(self, picture: Picture, limit_s: float, known: set[tuple[int, int]]) -> None:
        index_of = {name: index for index, name in enumerate(picture.fleet.ids)}
        passing = [given for pair, given in self.sides.items() if pair <= index_of.keys()]
        answer = resolve_fleet(picture.to_solve(passing, limit_s), time.monotonic())
        self.solves += 1
        self.warnings |= dict.fromkeys(answer.warnings)
        flights = {
            index_of[m.id]: held(picture.fleet, index_of[m.id], m.track_deg, m.speed_kt)
            for m in answer.maneuvers
        }
        # The solve did not see the turns that are under way, so look at those before speaking.
        if picture.flown.trajectories and flights:
            losses = survey(picture.flown.following(flights), find_least=False).losses
            if any(loss.start_s < IMMINENT_S for pair, loss in losses.items() if pair not in known):
                return
        for maneuver, (index, flight) in zip(answer.maneuvers, flights.items(), strict=True):
            _avoid(picture.planes[index], picture.now_s, maneuver, flight)
        for given in answer.passing:
            earlier = self.sides.get(frozenset(given.aircraft), given)
            self.side_changes += earlier.side != given.side
            self.sides[frozenset(given.aircraft)] = given

    def _resume(self, picture: Picture, index: int) -> bool:
        plane, fleet, now_s = picture.planes[index], picture.fleet, picture.now_s
        to_go_nm = float(fleet.frame.course(fleet.position[index], fleet.goal[index]).distance_nm)
        on_time_kt = to_go_nm / max(plane.planned_s - now_s, 1e-3) * SECONDS_PER_HOUR
        delay_s = fleet.scenario.dynamics.delay_s if fleet.scenario.dynamics else 0
        path = returning(fleet, index, picture.flown.trajectory(index), delay_s, on_time_kt)
        if path is None or not self._is_clear(picture, index, path):
            return False
        track_deg = float(path.courses.departure_deg[-1])
        speed_kt = float(path.speeds[-1]) * SECONDS_PER_HOUR
        speed_kt = float(np.clip(speed_kt, fleet.min_speed_kt[index], fleet.max_speed_kt[index]))
        turn_deg = float(turn_between(fleet.track_deg[index], track_deg))
        plane.follow(now_s, Polyline(path.knots_s[:-1], path.points[:-1]), track_deg, speed_kt)
        plane.arrival_s = now_s + float(path.knots_s[-1])
        words = instruction(plane.id, track_deg, speed_kt, turn_deg, None) + ", direct"
        figures = {"t_s": now_s, "track_deg": track_deg, "speed_kt": speed_kt}
        plane.advice.append(Advice(kind="resume", avoids=[], instruction=words, **figures))
        return True

    def _is_clear(self, picture: Picture, index: int, path: Polyline) -> bool:
        """Clear of those it has been steered round for as far as is solved, so nothing bounces."""
        fleet, arrival_s = picture.fleet, float(path.knots_s[-1])
        flown = picture.flown.following({index: Trajectory.of_polyline(path, arrival_s)})
        others = np.delete(np.arange(len(fleet)), index)
        hit = too_close_to(flown, index, others, 0, self.horizon_s, fleet.separation_nm)
        if any(frozenset((fleet.ids[index], fleet.ids[k])) in self.sides for k in hit.tolist()):
            return False
        soon_s = RESUME_AHEAD * self.lookahead_s
        if len(hit) and len(too_close_to(flown, index, hit, 0, soon_s, fleet.separation_nm)):
            return False
        return not intrusions(flown, np.array([index]), self.horizon_s)


def _avoid(plane: Airborne, now_s: float, maneuver: Maneuver, flight: Trajectory) -> None:
    turn = as_printed(flight.until(flight.head_end_s))
    plane.follow(now_s, turn, flight.track_deg, maneuver.speed_kt)
    plane.arrival_s = math.inf
    figures = maneuver.model_dump(include={"track_deg", "speed_kt", "avoids", "instruction"})
    plane.advice.append(Advice(t_s=now_s, kind="avoid", **figures))
