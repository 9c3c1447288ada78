"""The advise job: detect, run the loop, answer."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from models.arrays import Ints
from models.deadline import collector_paused
from models.errors import TooLargeError
from models.flight.intent import Plan
from models.schema.advice import Advisory
from models.schema.menu import Menu
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.verifier.traffic import Traffic
from models.verifier.verdict import report_unchanged, traffic_of
from solvers.advise.answer import advisory
from solvers.advise.context import Context, may_be_cleared, solver_for
from solvers.advise.group_step import GroupStep
from solvers.advise.sweep_step import SweepStep
from solvers.compile import warm_up
from solvers.continuous import registry
from solvers.continuous.protocol import Budget
from solvers.resolve.baseline import Baseline
from solvers.resolve.job import detection
from solvers.resolve.loop import Agenda, Loop, components
from solvers.resolve.margins import solved
from solvers.resolve.readings import Reading
from solvers.resolve.steps import Solved, Step
from solvers.resolve.verified import VerifiedPlan

# One table holds at most so many aircraft and clearances.
MOST_MEMBERS, MOST_CLEARANCES = 400, 160_000
# The clearances that a slow machine tables in a third of a second, on the plane and the ellipsoid.
CLEARANCES_A_SECOND, LEAST_CLEARANCES = (40_000, 8000), 2000
# A group that is too large for its menu first gets every so many times to resume.
THINNINGS, THINNED_SHARE = (2, 4, 8, 16), 0.5
# A group with this share of all aircraft would soon take in the rest, and be solved again.
NEARLY_ALL = 0.5
# Of the time limit, for finding alternatives.
ALTERNATIVES_SHARE = 0.1


def advise(scenario: Scenario, on_plan: Callable[[Advisory], None] | None = None) -> Advisory:
    """`on_plan` is given each verified answer that may yet be bettered, without alternatives."""
    load_solvers(scenario)
    started = time.monotonic()
    with collector_paused():
        context, traffic = context_of(fleet_of(scenario))
        detected, deadline = detection(context.baseline, started)
        loop = new_loop(context, traffic)

    def answer(alternatives_by: float | None) -> Advisory:
        with collector_paused():
            return advisory(context, loop, detected, started, alternatives_by)

    budget = Budget(deadline, scenario.gap).share(1 - ALTERNATIVES_SHARE)
    solved(
        loop,
        lambda fleet: new_loop(*context_of(fleet)),
        budget,
        on_plan and (lambda: on_plan(answer(None))),
    )
    return answer(deadline)


def load_solvers(scenario: Scenario) -> None:
    warm_up()
    if solver_for(scenario) != "native":
        registry.warm_up()


def fleet_of(scenario: Scenario) -> Fleet:
    return Fleet.of(scenario.model_copy(update={"in_full": True}))


def context_of(fleet: Fleet) -> tuple[Context, Traffic]:
    traffic, menu = traffic_of(fleet), fleet.scenario.menu or Menu()
    baseline = Baseline(fleet, report_unchanged(fleet, traffic), may_be_cleared(fleet, menu), True)
    return Context(baseline, menu), traffic


def new_loop(context: Context, traffic: Traffic) -> Loop:
    parts, everyone = components(context.resolvable), np.arange(len(context.fleet))
    if parts and _is_nearly_all(context, parts[0]):
        parts = [everyone]
    verified = VerifiedPlan(context.baseline, traffic, (Reading.FLOWN,))
    steps = [_FirstStep(context, part) for part in parts]
    return Loop(verified, Agenda(steps), context.rank, has_paths=True)


@dataclass(frozen=True)
class _FirstStep:
    """Sizing a group takes time, so it waits for its turn."""

    context: Context
    members: Ints
    round: int = 0

    def solve(self, verified: VerifiedPlan, budget: Budget) -> Solved:
        return _step_for(self.context, self.members, None).solve(verified, budget)


def _is_nearly_all(context: Context, members: Ints) -> bool:
    count = len(context.fleet)
    is_most = len(members) >= max(NEARLY_ALL * count, 6) and context.solver == "native"
    return is_most and _fits(context, np.arange(count))


def _step_for(context: Context, members: Ints, hint: Plan | None) -> Step:
    if _fits(context, members):
        return GroupStep(context, members, partial(_step_for, context), hint=hint)
    if context.solver != "native":
        raise TooLargeError(
            f"Too large for {context.solver}: {len(members)} aircraft depend on each other. "
            "Use the native solver, a smaller menu or a longer time limit."
        )
    sweep = SweepStep(context, members)
    for thinning in THINNINGS if context.fleet.has_goal.any() else ():
        if _fits(thinned := context.thinned(thinning), members, THINNED_SHARE):
            return GroupStep(thinned, members, partial(_step_for, context), hint=hint, then=sweep)
    return sweep


def _fits(context: Context, members: Ints, share: float = 1.0) -> bool:
    if len(members) <= 2:
        return True
    fleet = context.fleet
    in_time = CLEARANCES_A_SECOND[fleet.frame.geographic] * fleet.scenario.time_limit_s
    most = min(max(in_time, LEAST_CLEARANCES), MOST_CLEARANCES)
    return len(members) <= MOST_MEMBERS and context.most_clearances(members) <= share * most
