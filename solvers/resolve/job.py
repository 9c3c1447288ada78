"""The resolve job: detect, run the loop, answer."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from models.continuous.build import problem_without_rows
from models.schema.answers import Resolution
from models.schema.scenario import Scenario
from models.schema.statistics import StepStatistics
from models.traffic.fleet import Fleet
from models.traffic.pairs import Pair
from models.verifier.report import SeparationReport
from solvers.compile import warm_up
from solvers.continuous import registry
from solvers.continuous.dispatch import choose
from solvers.continuous.protocol import Backend
from solvers.planning.baseline import Baseline
from solvers.planning.loop import Job
from solvers.planning.parameters import TUNING
from solvers.planning.readings import Reading, readings_of
from solvers.planning.solve import Solve
from solvers.planning.steps import components
from solvers.resolve.answer import resolution
from solvers.resolve.model_step import ModelStep, ResolveGroup
from solvers.resolve.objective import Resolving
from solvers.resolve.sequence import RULES


def resolve(
    scenario: Scenario,
    on_progress: Callable[[float | None, float], None] | None = None,
    on_plan: Callable[[Resolution], None] | None = None,
    on_step: Callable[[StepStatistics], None] | None = None,
) -> Resolution:
    """The least changes that separate everyone.

    `on_plan` is given each verified answer that may yet be bettered, and `on_step` each step.
    """
    load_solvers(scenario)
    started = time.monotonic()
    fleet = Fleet.of(scenario)
    backend = first_choice(fleet)
    solve = Solve(fleet, partial(job_for, backend=backend), started, on_step)
    solve.run(1.0, on_plan and (lambda: on_plan(resolution(solve))), on_progress)
    return resolution(solve)


def load_solvers(scenario: Scenario) -> None:
    """Load what a scenario needs before the clock starts, or that could use up a short limit."""
    warm_up()
    if not _is_native(scenario):
        registry.warm_up()


def first_choice(fleet: Fleet) -> Backend:
    """The back end for a fleet. An unfit one is refused, even where there is no conflict."""
    if _is_native(fleet.scenario):
        return registry.backend("native")
    return choose(problem_without_rows(fleet), fleet.scenario.solver)


def job_for(
    fleet: Fleet, report: SeparationReport, backend: Backend, in_closed_loop: bool = False
) -> Job[Resolving]:
    """Resolve as the loop takes it. A closed loop flies plans exactly, and soon replaces them."""
    baseline = Baseline(fleet, report, fleet.movable, fleet.scenario.in_full)
    readings = (Reading.FLOWN,) if in_closed_loop else readings_of(fleet)
    resolving = Resolving(baseline, backend, readings, polishes=not in_closed_loop)
    return Job(
        resolving,
        _first_groups(resolving),
        lambda group, verified: ModelStep(group),
        RULES,
        has_path=fleet.has_goal | (fleet.scenario.dynamics is not None),
        again=partial(job_for, backend=backend, in_closed_loop=in_closed_loop),
    )


def _first_groups(job: Resolving) -> list[ResolveGroup]:
    fleet = job.fleet
    baseline = job.baseline
    steerable = filter(baseline.is_steerable, baseline.conflicts)
    # A pair that is too close now is parted, but an aircraft inside a zone is not led out.
    avoidable = (pair for pair in steerable if isinstance(pair, Pair) or not baseline.is_lost(pair))
    parts = components(avoidable, np.flatnonzero(job.always_recovering).tolist())
    everyone = np.arange(len(fleet))
    objective = fleet.scenario.objective
    if len(fleet) and (
        objective == "fastest" or (objective == "delay" and fleet.returns_at_top_speed)
    ):
        # Holding course is not free, so every aircraft is solved for.
        return [ResolveGroup(members=everyone, round=job.first_round, job=job)]
    if parts and len(fleet) <= TUNING.solved_whole and not fleet.has_route.any():
        return [ResolveGroup(members=everyone, round=job.first_round, job=job, parts=parts)]
    return [ResolveGroup(members=part, round=job.first_round, job=job) for part in parts]


def _is_native(scenario: Scenario) -> bool:
    return scenario.solver in ("auto", "native") and scenario.objective == "deviation"
