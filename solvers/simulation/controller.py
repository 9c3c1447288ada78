"""The feedback law: when a conflict is within the look-ahead, resolve the traffic as it stands."""

import math
import time

import numpy as np

from models.flight.intent import Intents
from models.flight.plan import Vertical
from models.schema.scenario import MAX_GEOGRAPHIC_LOOKAHEAD_S, Passing, Scenario, Settings
from models.schema.simulation import SimulationRequest
from models.traffic.fleet import Fleet
from models.verifier.measuring import measure
from models.verifier.report import losses_in
from models.verifier.rule import SeparationRule
from models.verifier.traffic import Traffic
from models.verifier.verdict import report_unchanged
from solvers.planning.budget import Budget
from solvers.planning.loop import Aim, Loop
from solvers.planning.paths import avoided, close_passes
from solvers.resolve.answer import sides_passed
from solvers.simulation.flights import Flight, as_of, fleet_at
from solvers.simulation.planners import planner_for
from solvers.simulation.world import World

DEFAULT_LOOKAHEAD_S = 600.0
# Solving further ahead than is acted on keeps a plan from bringing the next conflict near.
SOLVE_AHEAD = 1.5
# A random flight enters only when it is clear for this long, as if handed over by a neighbour.
HANDOVER_S = 120.0
HANDOVER_MINIMA = 1.5
# An unresolved conflict is tried again after this share of the time to it, and within this long.
RETRY_SHARE = 0.25
RETRY_S = 60.0
OUT_OF_TIME = "step_limit_s stopped some solves while conflicts were left"


def solve_settings(request: SimulationRequest) -> Scenario:
    """The settings of each solve in a run, as a scenario with no aircraft."""
    horizon_s = SOLVE_AHEAD * (request.lookahead_s or DEFAULT_LOOKAHEAD_S)
    settings = {name: getattr(request, name) for name in Settings.model_fields}
    settings |= {"lookahead_s": min(horizon_s, MAX_GEOGRAPHIC_LOOKAHEAD_S), "in_full": True}
    settings |= {"control_circle": None, "time_limit_s": request.step_limit_s, "menu": request.menu}
    if request.objective == "delay":
        settings["objective"] = "deviation"
    return Scenario.model_construct(aircraft=[], **settings)


class Controller:
    """The simulated controller, which watches the traffic and instructs flights.

    It remembers the side on which each pair passes, so that later solves keep to it.
    """

    def __init__(self, request: SimulationRequest, everyone: Fleet, world: World) -> None:
        self.world = world
        self.sees_errors = bool(everyone.errs.any())
        self.settings = solve_settings(request)
        self.lookahead_s = request.lookahead_s or DEFAULT_LOOKAHEAD_S
        self.planner = planner_for(request, everyone)
        self.rule = SeparationRule.of(request.separation)
        self.everyone = self.planner.allowing_for(everyone, request.interval_s)
        self.sides = {frozenset(passing.aircraft): passing for passing in request.passing}
        self.side_changes = self.solves = 0
        self.warnings: dict[str, None] = {}
        # Trajectories are known in advance, so nothing need be looked at before this time.
        self.due_s = 0.0

    def has_room_for(self, flight: Flight, others: list[Flight], now_s: float) -> bool:
        """Whether a flight that enters now stays well clear of the others for `HANDOVER_S`."""
        flying = as_of([flight, *others], now_s)
        errors_nm = self.everyone.intents.aircraft.position_nm[
            [each.index for each in (flight, *others)]
        ]
        needed_nm = HANDOVER_MINIMA * (self.rule.horizontal_nm + errors_nm[0] + errors_nm[1:])
        pairs = [(0, k) for k in range(1, len(flying))]
        found = measure(flying, pairs, 0.0, HANDOVER_S, self.rule, needed_nm.max(initial=0))
        return bool((found.distance_nm >= needed_nm).all())

    def step(self, flights: list[Flight], now_s: float, deadline: float) -> None:
        """Look at the traffic, if a look is due, and solve and instruct if that is needed.

        It is needed when a conflict is within the look-ahead, or a flight that can manoeuvre is
        without a recovery.
        """
        if now_s < self.due_s:
            return
        everyone = self.everyone
        horizon_s = self.everyone.horizon_s
        flying = as_of(flights, now_s)
        who = np.array([flight.index for flight in flights])
        if self.sees_errors:
            flying = Intents.on(
                everyone.intents.aircraft[who], everyone.intents.waypoints, flying
            ).unchanged
        # How far ahead the trajectories can be trusted: for ever, unless aircraft err.
        foreseen_s = 0 if self.world.errs else math.inf
        traffic = Traffic(flying, self.rule, everyone.zones, horizon_s, everyone.followed_s)
        report = report_unchanged(everyone, traffic)
        soonest_s = min((loss.start_s for loss in report.losses.values()), default=horizon_s)
        off_route = [flight.index for flight in flights if not flight.has_recovery]
        if (
            soonest_s >= self.lookahead_s
            and not (everyone.has_goal & everyone.movable)[off_route].any()
        ):
            self.due_s = now_s + min(soonest_s - self.lookahead_s, foreseen_s)
            return
        names = {everyone.ids[flight.index] for flight in flights}
        passing = [given for pair, given in self.sides.items() if pair <= names]
        fleet = fleet_at(
            everyone, flights, flying, now_s, self.settings.model_copy(update={"passing": passing})
        )
        budget = Budget(
            min(time.monotonic() + self.settings.time_limit_s, deadline), self.settings.gap
        )
        loop = self.planner.solved(fleet, report, traffic, budget)
        self.solves += soonest_s < self.lookahead_s
        self.warnings |= dict.fromkeys(loop.warnings())
        self._instruct(fleet, loop, flights, now_s)
        self._note_sides(fleet, loop)
        unresolved_s = [loss.start_s for loss in losses_in(loop.verified.passes.all).values()]
        if unresolved_s and loop.agenda:
            self.warnings[OUT_OF_TIME] = None
        is_any_off_route = not all(
            flights[k].has_recovery for k in np.flatnonzero(fleet.has_goal & fleet.movable)
        )
        self.due_s = now_s + min(
            foreseen_s,
            0 if is_any_off_route else horizon_s - self.lookahead_s,
            min(RETRY_SHARE * min(unresolved_s), RETRY_S) if unresolved_s else math.inf,
        )

    def _instruct(self, fleet: Fleet, loop: Loop[Aim], flights: list[Flight], now_s: float) -> None:
        plan = loop.verified.instructed
        who = np.array([flight.index for flight in flights])
        planned = loop.verified.flown.take(plan.aircraft)
        flown = self.world.flown(fleet, who, plan, planned)
        avoids = avoided(fleet, close_passes(loop.verified), plan.aircraft.tolist())
        for row, (told, index) in enumerate(zip(plan, plan.aircraft.tolist(), strict=True)):
            flight = flights[index]
            advice = list(
                self.planner.advice(
                    fleet, plan[row : row + 1], planned.extracted(row), avoids[index]
                )
            )
            for each in advice:
                each.t_s = now_s + each.t_s / flight.pace
            # A level leaves an earlier recovery as it was.
            is_level = told.vertical == Vertical.LEVEL
            acting_s = math.inf if is_level else told.start_s + fleet.agility.delay_s
            flight.follow(
                flown.extracted(row).later(flight.own_time_s(now_s)), now_s + acting_s, advice
            )

    def _note_sides(self, fleet: Fleet, loop: Loop[Aim]) -> None:
        for pair, side in sides_passed(loop.verified, close_passes(loop.verified)).items():
            names = [fleet.ids[index] for index in pair]
            given = Passing(aircraft=names, side="left" if side > 0 else "right")
            self.side_changes += self.sides.get(frozenset(names), given).side != given.side
            self.sides[frozenset(names)] = given
