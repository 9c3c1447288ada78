"""From a solver's numbers to manoeuvres as printed, judged, and harmless to separated pairs."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Floats
from models.continuous.costs import change_costs, total
from models.continuous.problem import Plan
from models.errors import SolverError
from models.geometry.zones import zone_name
from models.paths.maneuver import as_printed
from models.schema.answers import Maneuver
from models.units import compass, turn_between
from models.verifier.flown import Flown
from models.verifier.losses import Pair
from models.verifier.plan import broken_limits
from models.verifier.survey import Survey, survey
from models.verifier.verdict import judge
from solvers.pipeline.instructions import instruction
from solvers.pipeline.returns import ReturnPlanner, WayBack
from solvers.pipeline.situation import Situation

# A path with no goal runs this long past its turn or its last close pass, without a look-ahead.
RUN_ON_S = 120.0
LONGEST_PATH_S = 86_400.0


@dataclass(frozen=True)
class Trial:
    """A plan in the figures that would be printed, with each manoeuvre held."""

    situation: Situation
    plan: Plan
    withdrawn: frozenset[int] = frozenset()

    @cached_property
    def figures(self) -> tuple[Floats, Floats]:
        fleet, changed = self.situation.fleet, self.plan != 1
        turn = np.clip(-np.degrees(np.angle(self.plan)), -fleet.max_left_deg, fleet.max_right_deg)
        speed = np.clip(fleet.speed_kt * np.abs(self.plan), fleet.min_speed_kt, fleet.max_speed_kt)
        return np.where(changed, compass(fleet.track_deg + turn), fleet.track_deg), speed

    @cached_property
    def moving(self) -> list[int]:
        chosen = self.situation.always_returning | (self.plan != 1)
        return [index for index in np.flatnonzero(chosen).tolist() if index not in self.withdrawn]

    @cached_property
    def homing(self) -> list[int]:
        """Those of the moving that have a goal to return to."""
        aimless = np.isnan(self.situation.fleet.goal[self.moving]).tolist()
        return [index for index, none in zip(self.moving, aimless, strict=True) if not none]

    @cached_property
    def holding(self) -> Flown:
        return Flown.holding(self.situation.fleet, *self.figures)

    @cached_property
    def flights(self) -> list[tuple[Flown, Survey]]:
        """As flown and, where that differs, with instant changes: both are to be separated."""
        flights = [self.holding]
        if self.holding.trajectories:
            flights.append(Flown(self.situation.fleet, self.holding.straight))
        return [(flown, survey(flown, find_least=flown is self.holding)) for flown in flights]

    @cached_property
    def held(self) -> Survey:
        first, last = self.flights[0][1], self.flights[-1][1]
        return first if first is last else first.merged(last)

    def harmless(self) -> "Trial":
        """Less the manoeuvres that, held, bring separated aircraft into conflict."""
        trial = self
        while culprits := trial.involved(trial.held, self.situation.before):
            trial = trial.without(culprits)
        return trial

    def involved(self, found: Survey, known: Survey) -> set[int]:
        """The manoeuvring aircraft in the conflicts that are found and were not known."""
        pairs = found.losses.keys() - known.losses.keys()
        entries = found.intrusions.keys() - known.intrusions.keys()
        aircraft = {index for pair in pairs for index in pair} | {index for index, _ in entries}
        return aircraft.intersection(self.moving)

    def without(self, aircraft: set[int]) -> "Trial":
        plan = self.plan.copy()
        plan[list(aircraft)] = 1
        return Trial(self.situation, plan, self.withdrawn | aircraft)


@dataclass(frozen=True)
class Draft:
    """Manoeuvres that the verifier has flown."""

    trial: Trial
    ways: dict[int, WayBack]
    maneuvers: list[Maneuver]
    verdict: Survey  # of the manoeuvres as printed

    @cached_property
    def left(self) -> Survey:
        """What goes wrong as printed, or if the manoeuvres are simply held."""
        held = self.trial.held
        return held if held is self.verdict else self.verdict.merged(held)

    @cached_property
    def stranded(self) -> list[int]:
        """Those that have a goal but no safe way back to it."""
        return [index for index in self.trial.homing if index not in self.ways]

    @cached_property
    def value(self) -> float:
        fleet, moving = self.trial.situation.fleet, self.trial.moving
        objective = fleet.scenario.objective
        if objective == "delay":
            terms = np.array([abs(maneuver.delay_s or 0) for maneuver in self.maneuvers])
        else:
            terms = change_costs(objective, self.trial.plan[moving], fleet.speed_kt[moving])
        return total(objective, (fleet.weight[moving] * terms).tolist()) + 0.0

    @property
    def rank(self) -> tuple[int, int, float]:
        """Lower is better."""
        return len(self.left.losses) + len(self.left.intrusions), len(self.stranded), self.value

    @property
    def flown(self) -> Flown:
        return self.trial.holding.following({k: way.trajectory for k, way in self.ways.items()})


def first_draft(trial: Trial) -> Draft:
    """With the ways back that the recovery rule gives, whether they are safe or not."""
    fleet, homing = trial.situation.fleet, trial.homing
    planner = ReturnPlanner(trial.situation, trial.holding, trial.held)
    if fleet.scenario.control_circle:
        return _judged(trial, planner.by_circle_rule(homing))
    return _judged(trial, planner.to_destinations(homing) if homing else {})


def made_harmless(draft: Draft) -> Draft:
    """Mend the return legs, then withdraw manoeuvres until no separated pair is in conflict."""
    while True:
        trial = draft.trial
        trouble = sorted(trial.involved(draft.left, trial.held) & draft.ways.keys())
        if trouble and trial.situation.fleet.scenario.control_circle:
            planner = ReturnPlanner(trial.situation, trial.holding, trial.held)
            draft = _judged(trial, planner.with_other_speeds(draft.ways, trouble))
        culprits = trial.involved(draft.left, trial.situation.before)
        if not culprits:
            return draft
        draft = first_draft(trial.without(culprits).harmless())


def _judged(trial: Trial, ways: dict[int, WayBack]) -> Draft:
    fleet = trial.situation.fleet
    maneuvers = _maneuvers(trial, ways)
    if any(maneuver.path for maneuver in maneuvers):
        verdict, violations = judge(fleet, maneuvers)
    else:
        # The trial has flown these very figures.
        verdict, violations = trial.held, broken_limits(fleet, *trial.figures)
    if violations:
        raise SolverError(f"the verifier refused the plan: {violations[0]}")
    return Draft(trial, ways, maneuvers, verdict)


def _maneuvers(trial: Trial, ways: dict[int, WayBack]) -> list[Maneuver]:
    fleet, (track, speed) = trial.situation.fleet, trial.figures
    turn = np.where(fleet.can_turn, turn_between(fleet.track_deg, track), 0)
    columns = np.array([track, speed, turn, speed - fleet.speed_kt]).T[trial.moving]
    avoids, homing = _avoided(trial), set(trial.homing)
    maneuvers = []
    for index, figures in zip(trial.moving, columns.tolist(), strict=True):
        track_deg, speed_kt, turn_deg, change_kt = figures
        way, name = ways.get(index), fleet.ids[index]
        maneuver = Maneuver(
            id=name,
            track_deg=track_deg,
            speed_kt=speed_kt,
            turn_deg=turn_deg,
            speed_change_kt=change_kt,
            avoids=avoids[index],
            instruction=instruction(name, track_deg, speed_kt, turn_deg, way and way.resume_s),
        )
        if way is not None:
            maneuver.path, maneuver.resume_s = way.path.to_wire(), way.resume_s
            maneuver.delay_s = way.arrival_s - fleet.planned_arrival_s(index)
        elif fleet.scenario.dynamics or index in homing:
            flight = trial.holding.trajectory(index)
            maneuver.path = as_printed(flight.until(_path_end_s(trial, index))).to_wire()
        maneuvers.append(maneuver)
    return maneuvers


def _path_end_s(trial: Trial, index: int) -> float:
    horizon_s, before = trial.situation.fleet.horizon_s, trial.situation.before.losses
    if math.isfinite(horizon_s):
        return max(horizon_s, RUN_ON_S)
    passes_s = [time_s for pair, time_s in trial.held.tight.items() if index in pair]
    passes_s += [loss.closest_s for pair, loss in before.items() if index in pair]
    last_pass_s = min(max(passes_s, default=0), LONGEST_PATH_S)
    return max(last_pass_s, trial.holding.trajectory(index).head_end_s) + RUN_ON_S


def _avoided(trial: Trial) -> dict[int, list[str]]:
    """Those it was in conflict with, and those it now passes as closely as it may."""
    fleet, before = trial.situation.fleet, trial.situation.before
    pairs: set[Pair] = before.losses.keys() | trial.held.tight.keys()
    avoided: dict[int, list[str]] = {index: [] for index in trial.moving}
    for index, other in sorted([*pairs, *(pair[::-1] for pair in pairs)]):
        avoided.get(index, []).append(fleet.ids[other])
    for index, zone in before.intrusions:
        avoided.get(index, []).append(zone_name(fleet.scenario.zones, zone))
    return avoided
