"""The advise job: detect, run the loop, answer."""

import time
from collections.abc import Callable

import numpy as np

from models.schema.advice import Advisory
from models.schema.menu import Menu
from models.schema.scenario import Scenario
from models.schema.statistics import StepStatistics
from models.traffic.fleet import Fleet
from models.verifier.report import SeparationReport
from solvers.advise.answer import advisory
from solvers.advise.offering import Advising, may_be_cleared, solver_for
from solvers.advise.sequence import RULES, AdviseGroup, first_step, fits
from solvers.compile import warm_up
from solvers.continuous import registry
from solvers.planning.baseline import Baseline
from solvers.planning.fall_back import nominal_conflicts
from solvers.planning.loop import Job
from solvers.planning.parameters import TUNING
from solvers.planning.solve import Solve
from solvers.planning.steps import components

# A group smaller than this is quick to solve again, whatever share of all aircraft it is.
SMALL_GROUP = 6


def advise(
    scenario: Scenario,
    on_plan: Callable[[Advisory], None] | None = None,
    on_step: Callable[[StepStatistics], None] | None = None,
) -> Advisory:
    """The fewest clearances that separate everyone.

    `on_plan` is given each verified answer that may yet be bettered, without alternatives, and
    `on_step` each step.
    """
    load_solvers(scenario)
    started = time.monotonic()
    solve = Solve(fleet_of(scenario), job_for, started, on_step)
    share = 1 - TUNING.alternatives_share
    solve.run(share, on_plan and (lambda: on_plan(advisory(solve, with_alternatives=False))))
    return advisory(solve, with_alternatives=True)


def load_solvers(scenario: Scenario) -> None:
    """Load what a scenario needs before the clock starts, or that could use up a short limit."""
    warm_up()
    if solver_for(scenario) != "native":
        registry.warm_up()


def fleet_of(scenario: Scenario) -> Fleet:
    """A scenario's fleet for advise, which always resolves in full."""
    return Fleet.of(scenario.model_copy(update={"in_full": True}))


def job_for(fleet: Fleet, report: SeparationReport) -> Job[Advising]:
    """Advise as the loop takes it."""
    menu = fleet.scenario.menu or Menu()
    job = Advising(Baseline(fleet, report, may_be_cleared(fleet, menu), True), menu)
    # A pair that is lost already in the worst case may yet be kept apart if nobody errs.
    nominal = nominal_conflicts(job.baseline.conflicts) if fleet.errs.any() else set()
    parts = components([*job.resolvable, *filter(job.baseline.is_steerable, sorted(nominal))])
    everyone = np.arange(len(fleet))
    is_most = parts and len(parts[0]) >= max(TUNING.nearly_all * len(fleet), SMALL_GROUP)
    first_look = TUNING.first_clearances[fleet.frame.geographic]
    if is_most and job.solver == "native" and fits(job, everyone, first_look):
        parts = [everyone]
    groups = [AdviseGroup(members=part, job=job) for part in parts]
    return Job(job, groups, first_step, RULES, has_path=np.ones(len(fleet), bool), again=job_for)
