"""The resolve job: detect, group, dispatch, solve, verify, answer."""

import time
from collections import Counter
from collections.abc import Callable

from models.continuous.build import problem_without_rows
from models.schema.answers import Objective, Resolution
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.verifier.verdict import input_warnings, survey_unchanged
from solvers.compile import warm_up
from solvers.continuous import registry
from solvers.continuous.dispatch import choose
from solvers.continuous.protocol import Backend, Budget
from solvers.pipeline.draft import Draft
from solvers.pipeline.explanation import passing, plan_warnings, unresolved
from solvers.pipeline.proof import Proof
from solvers.pipeline.search import Search
from solvers.pipeline.situation import Situation


def resolve(
    scenario: Scenario,
    on_progress: Callable[[float | None, float], None] | None = None,
    on_plan: Callable[[Resolution], None] | None = None,
) -> Resolution:
    """`on_plan` is given each verified answer that may yet be bettered."""
    load_solvers(scenario)
    started = time.monotonic()
    return resolve_fleet(Fleet.of(scenario), started, on_progress, on_plan)


def load_solvers(scenario: Scenario) -> None:
    """Before the clock starts, since a first compile or import would use up a short time limit."""
    if scenario.solver in ("auto", "native"):
        warm_up()
    if not _is_native(scenario):
        registry.warm_up()


def resolve_fleet(
    fleet: Fleet,
    started: float,
    on_progress: Callable[[float | None, float], None] | None = None,
    on_plan: Callable[[Resolution], None] | None = None,
) -> Resolution:
    """The time limit runs from `started`, on the clock of `time.monotonic`."""
    scenario = fleet.scenario
    backend = _first_choice(fleet)
    budget = Budget(started + scenario.time_limit_s, scenario.gap, on_progress=on_progress)
    situation = Situation(fleet, survey_unchanged(fleet), budget)
    search, proof = Search(situation, backend), Proof(situation)
    best: Draft | None = None
    for draft in search.drafts():
        proof.learn(search.grouping.groups)
        if best is None or draft.rank <= best.rank:
            best = draft
        if on_plan and search.unfinished():
            on_plan(_answer(best, search, proof, started))
    assert best is not None
    return _answer(best, search, proof, started)


def _first_choice(fleet: Fleet) -> Backend:
    """So that an unfit solver is refused even where there is no conflict."""
    if _is_native(fleet.scenario):
        return registry.backend("native")
    return choose(problem_without_rows(fleet), fleet.scenario.solver)


def _is_native(scenario: Scenario) -> bool:
    return scenario.solver in ("auto", "native") and scenario.objective == "deviation"


def _answer(draft: Draft, search: Search, proof: Proof, started: float) -> Resolution:
    fleet, before = search.fleet, search.situation.before
    status, bound, doubts = proof.claim(draft)
    solvers = Counter(group.solver for group in search.grouping.groups if group.solver)
    warnings = input_warnings(fleet) + plan_warnings(draft, search) + doubts
    if len(solvers) > 1:
        warnings.append(f"groups of aircraft went to different solvers: {', '.join(solvers)}")
    return Resolution(
        status=status,
        solver=solvers.most_common(1)[0][0] if solvers else search.backend.name,
        objective=Objective(name=fleet.scenario.objective, value=draft.value, bound=bound),
        conflicts=before.conflicts(fleet),
        zone_entries=before.zone_entries(fleet),
        maneuvers=draft.maneuvers,
        unresolved=unresolved(draft, search),
        passing=passing(draft),
        min_separation_nm=draft.verdict.min_separation_nm,
        warnings=warnings,
        settings=fleet.scenario.settings_in_force(),
        solve_time_s=time.monotonic() - started,
    )
