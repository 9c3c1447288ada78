"""The feedback law: when a conflict is within the look-ahead, resolve the traffic as it stands."""

import math
import time

import numpy as np

from models.flight.trajectory import Trajectories
from models.schema.scenario import MAX_GEOGRAPHIC_LOOKAHEAD_S, Passing, Scenario, Settings
from models.schema.simulation import Advice, SimulationRequest
from models.traffic.fleet import Fleet
from models.units import compass, turn_between
from models.verifier.rule import SeparationRule
from models.verifier.traffic import Traffic, measure
from models.verifier.verdict import report_unchanged
from solvers.continuous.protocol import Budget
from solvers.resolve.answer import sides_passed
from solvers.resolve.baseline import Baseline
from solvers.resolve.context import Context
from solvers.resolve.job import first_choice, new_loop
from solvers.resolve.loop import Loop
from solvers.resolve.maneuvers import avoided, close_passes
from solvers.resolve.readings import Reading
from solvers.resolve.wording import Digits, change_in_words
from solvers.simulation.flights import Flight, fleet_at

DEFAULT_LOOKAHEAD_S = 600.0
# Solving further ahead than is acted on keeps a plan from bringing the next conflict near.
SOLVE_AHEAD = 1.5
# A random flight enters only when it is clear for this long, as if handed over by a neighbour.
HANDOVER_S = 120.0
HANDOVER_MINIMA = 1.5
# What a solve has left is tried again after this share of the time to it, and within this long.
RETRY_SHARE, RETRY_S = 0.25, 60.0


def solve_settings(request: SimulationRequest) -> Scenario:
    """Those of each solve, with no aircraft."""
    horizon_s = SOLVE_AHEAD * (request.lookahead_s or DEFAULT_LOOKAHEAD_S)
    settings = {name: getattr(request, name) for name in Settings.model_fields}
    settings |= {"lookahead_s": min(horizon_s, MAX_GEOGRAPHIC_LOOKAHEAD_S), "in_full": True}
    settings |= {"control_circle": None, "time_limit_s": request.step_limit_s}
    if request.objective == "delay":
        settings["objective"] = "deviation"
    return Scenario.model_construct(aircraft=[], **settings)


class Controller:
    def __init__(self, request: SimulationRequest, everyone: Fleet) -> None:
        self.everyone, self.settings = everyone, solve_settings(request)
        self.lookahead_s = request.lookahead_s or DEFAULT_LOOKAHEAD_S
        self.backend, self.rule = first_choice(everyone), SeparationRule.of(request.separation)
        self.sides = {frozenset(passing.aircraft): passing for passing in request.passing}
        self.side_changes = self.solves = 0
        self.warnings: dict[str, None] = {}
        # Trajectories are known in advance, so nothing need be looked at before this time.
        self.due_s = 0.0

    def has_room_for(self, flight: Flight, others: list[Flight], now_s: float) -> bool:
        flying = Trajectories.joined([each.trajectory for each in (flight, *others)])
        pairs, needed_nm = (
            [(0, k) for k in range(1, len(flying))],
            HANDOVER_MINIMA * self.rule.horizontal_nm,
        )
        found = measure(flying, pairs, now_s, now_s + HANDOVER_S, self.rule, needed_nm)
        return bool((found["distance_nm"] >= needed_nm).all())

    def step(self, flights: list[Flight], now_s: float, deadline: float) -> None:
        if now_s < self.due_s:
            return
        flying = Trajectories.joined([flight.trajectory for flight in flights]).later(-now_s)
        everyone, horizon_s = self.everyone, self.everyone.horizon_s
        traffic = Traffic(flying, self.rule, everyone.zones, horizon_s, everyone.followed_s)
        report = report_unchanged(everyone, traffic)
        soonest_s = min((loss.start_s for loss in report.losses.values()), default=horizon_s)
        adrift = [flight.index for flight in flights if not flight.has_way_home]
        if (
            soonest_s >= self.lookahead_s
            and not (everyone.has_goal & everyone.movable)[adrift].any()
        ):
            self.due_s = now_s + soonest_s - self.lookahead_s
            return
        names = {everyone.ids[flight.index] for flight in flights}
        passing = [given for pair, given in self.sides.items() if pair <= names]
        fleet = fleet_at(
            everyone, flights, flying, now_s, self.settings.model_copy(update={"passing": passing})
        )
        context = Context(
            Baseline(fleet, report, fleet.movable, True), self.backend, polishes=False
        )
        loop = new_loop(context, traffic, (Reading.FLOWN,))
        loop.run(
            Budget(min(time.monotonic() + self.settings.time_limit_s, deadline), self.settings.gap)
        )
        self.solves += soonest_s < self.lookahead_s
        self.warnings |= dict.fromkeys(loop.warnings())
        self._instruct(context, loop, flights, now_s)
        self._note_sides(context, loop)
        left_s = [loss.start_s for loss in loop.verified.report.losses.values()]
        is_adrift = context.stranded(loop.verified.plan, loop.verified.flown.spans).any()
        self.due_s = now_s + min(
            0 if is_adrift else horizon_s - self.lookahead_s,
            min(RETRY_SHARE * min(left_s), RETRY_S) if left_s else math.inf,
        )

    def _instruct(self, context: Context, loop: Loop, flights: list[Flight], now_s: float) -> None:
        fleet, plan, flown = context.fleet, loop.verified.instructed, loop.verified.flown
        avoids = avoided(fleet, close_passes(loop.verified), plan["aircraft"].tolist())
        for told in plan:
            index, turn_deg, change_kt = (
                int(told["aircraft"]),
                told["turn_deg"],
                told["speed_change_kt"],
            )
            trajectory, name, advice = flown.extracted(index), fleet.ids[index], []
            digits = Digits.for_flight(fleet.max_speed_kt[index], fleet.horizon_s)
            track_deg, speed_kt = (
                compass(fleet.track_deg[index] + turn_deg),
                fleet.speed_kt[index] + change_kt,
            )
            if turn_deg or change_kt:
                words = change_in_words(name, float(track_deg), speed_kt, turn_deg, digits)
                figures = {"track_deg": track_deg, "speed_kt": speed_kt, "instruction": words}
                advice.append(Advice(t_s=now_s, kind="avoid", avoids=avoids[index], **figures))
            if trajectory.spans["resume_s"][0] < math.inf:
                advice.append(_resumption(fleet, index, trajectory, digits, now_s))
            flights[index].follow(trajectory.later(now_s), now_s + fleet.agility.delay_s, advice)

    def _note_sides(self, context: Context, loop: Loop) -> None:
        for pair, side in sides_passed(loop.verified).items():
            names = [context.fleet.ids[index] for index in pair]
            given = Passing(aircraft=names, side="left" if side > 0 else "right")
            self.side_changes += self.sides.get(frozenset(names), given).side != given.side
            self.sides[frozenset(names)] = given


def _resumption(
    fleet: Fleet, index: int, trajectory: Trajectories, digits: Digits, now_s: float
) -> Advice:
    span, legs = trajectory.spans[0], trajectory.arrays.legs
    resume_s, speed_kt = float(span["resume_s"]), float(span["resume_speed_kt"])
    facing_s = legs["start_s"][(legs["start_s"] >= resume_s) & (legs["turn_rate"] == 0)][0]
    before_deg, track_deg = trajectory.at(
        0, np.array([resume_s - 1e-6, facing_s])
    ).track_deg.tolist()
    turn_deg, waypoint = (
        float(turn_between(before_deg, track_deg)),
        fleet.waypoint_name(index, span["resume_waypoint"]),
    )
    words = change_in_words(fleet.ids[index], track_deg, speed_kt, turn_deg, digits)
    words += f", direct {waypoint}" if waypoint else ", direct"
    figures = {"t_s": now_s + resume_s, "track_deg": track_deg, "speed_kt": speed_kt}
    return Advice(kind="resume", avoids=[], instruction=words, **figures)
