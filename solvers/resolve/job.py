"""The resolve job: detect, run the loop, answer."""

import time
from collections.abc import Callable

import numpy as np

from models.continuous.build import problem_without_rows
from models.deadline import collector_paused
from models.schema.answers import Conflict, Resolution, ZoneEntry
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.verifier.report import conflicts, zone_entries
from models.verifier.traffic import Traffic
from models.verifier.verdict import report_unchanged, traffic_of
from solvers.compile import warm_up
from solvers.continuous import registry
from solvers.continuous.dispatch import choose
from solvers.continuous.protocol import Backend, Budget
from solvers.resolve.answer import resolution
from solvers.resolve.baseline import Baseline
from solvers.resolve.context import Context
from solvers.resolve.continuous_step import ContinuousStep
from solvers.resolve.loop import Agenda, Loop, components
from solvers.resolve.readings import Reading, readings_of
from solvers.resolve.verified import VerifiedPlan

# Up to this many aircraft, one solve of everything costs less than growing groups step by step.
SOLVED_WHOLE = 40


def resolve(
    scenario: Scenario,
    on_progress: Callable[[float | None, float], None] | None = None,
    on_plan: Callable[[Resolution], None] | None = None,
) -> Resolution:
    """`on_plan` is given each verified answer that may yet be bettered."""
    load_solvers(scenario)
    started = time.monotonic()
    with collector_paused():
        fleet = Fleet.of(scenario)
        backend, traffic = first_choice(fleet), traffic_of(fleet)
        baseline = Baseline(
            fleet, report_unchanged(fleet, traffic), fleet.movable, scenario.in_full
        )
        detected, deadline = detection(baseline, started)
        context = Context(baseline, backend)
        loop = new_loop(context, traffic, readings_of(fleet))

    def answer() -> Resolution:
        with collector_paused():
            return resolution(context, loop, detected, started)

    budget = Budget(deadline, scenario.gap, on_progress=on_progress)
    loop.run(budget, on_plan and (lambda: on_plan(answer())))
    return answer()


def detection(
    baseline: Baseline, started: float
) -> tuple[tuple[list[Conflict], list[ZoneEntry]], float]:
    """The conflicts as they are printed, and the deadline that leaves time to print the rest."""
    fleet, losses, found_at = baseline.fleet, baseline.conflicts, time.monotonic()
    detected = conflicts(losses, fleet.ids), zone_entries(losses, fleet.ids, fleet.zones)
    # The answer may have to explain every conflict or, with few, to measure everyone again.
    now = time.monotonic()
    kept_back_s = 3 * (now - found_at) + (found_at - started) / (1 + len(losses) / 10)
    return detected, now + fleet.scenario.time_limit_s - kept_back_s


def load_solvers(scenario: Scenario) -> None:
    """Before the clock starts, since a first compile or import would use up a short time limit."""
    warm_up()
    if not _is_native(scenario):
        registry.warm_up()


def first_choice(fleet: Fleet) -> Backend:
    """So that an unfit solver is refused even where there is no conflict."""
    if _is_native(fleet.scenario):
        return registry.backend("native")
    return choose(problem_without_rows(fleet), fleet.scenario.solver)


def new_loop(context: Context, traffic: Traffic, readings: tuple[Reading, ...]) -> Loop:
    fleet, baseline, scenario = context.fleet, context.baseline, context.fleet.scenario
    steerable = filter(baseline.is_steerable, baseline.conflicts)
    avoidable = (pair for pair in steerable if pair[1] >= 0 or not baseline.is_lost(pair))
    parts = components(avoidable, np.flatnonzero(context.always_returning).tolist())
    everyone, first = np.arange(len(fleet)), context.first_round
    top_speed = scenario.objective == "delay" and fleet.returns_at_top_speed
    is_small = len(fleet) <= SOLVED_WHOLE and not fleet.has_route.any()
    if len(fleet) and (scenario.objective == "fastest" or top_speed):
        steps = [ContinuousStep(context, everyone, first)]
    elif parts and is_small:
        steps = [ContinuousStep(context, everyone, first, parts=parts)]
    else:
        steps = [ContinuousStep(context, part, first) for part in parts]
    has_paths = bool(fleet.has_goal.any() or scenario.dynamics)
    return Loop(VerifiedPlan(baseline, traffic, readings), Agenda(steps), context.rank, has_paths)


def _is_native(scenario: Scenario) -> bool:
    return scenario.solver in ("auto", "native") and scenario.objective == "deviation"
