"""Solve a group's continuous model, with the rounds that errors and the ellipsoid need."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from models.continuous.build import GroupModel
from models.continuous.costs import cost
from models.continuous.problem import NOBODY, Problem, Ratios
from models.traffic.pairs import AnyPair, Pair, zone_pairs_in
from models.verifier.report import between_aircraft
from solvers.continuous.dispatch import choose
from solvers.continuous.protocol import Outcome
from solvers.planning.budget import Budget, Stop
from solvers.planning.parameters import TUNING
from solvers.planning.proofs import Proof
from solvers.planning.steps import Result
from solvers.resolve import partial
from solvers.resolve.objective import Resolving

# After this many rounds of cases, pairs that meet only in the far future must come no closer.
PATIENT_ROUNDS = 2
# On the ellipsoid a model is centred on its plan again until the two agree, which its proof needs.
MOST_PROJECTIONS = 5
SAME_PROJECTION_NM = 5e-8


@dataclass(frozen=True, kw_only=True)
class ModelResult(Result):
    """Turns and speeds that are made at once and held, as a model sees them."""

    model: GroupModel
    ratios: Ratios | None = None
    # The rows that they keep. It is None if the model was too large to search.
    satisfied: Problem | None = None
    # The conflicts that they do not resolve.
    left: frozenset[AnyPair] = frozenset()


def solve_held(
    job: Resolving, model: GroupModel, budget: Budget, start: Ratios | None, or_partial: bool
) -> ModelResult:
    """Solve a model, and again with each case of pace errors that its plan turns out to break.

    With `or_partial`, a search that finds no full plan gives a partial one.
    """
    if not model.states.pace_error.any():
        return _solve_centred(job, model, budget, start, or_partial)
    share = TUNING.search_share
    result = _solve_centred(job, model, budget.share(share), start, or_partial)
    for number in range(TUNING.most_case_rounds):
        if result.ratios is None or not budget.remaining_s:
            break
        stricter = result.model.with_cases_for(result.ratios, result.left, number >= PATIENT_ROUNDS)
        if stricter is None:
            break
        again = _solve_centred(job, stricter, budget.share(share), result.ratios, or_partial)
        # What was proven with fewer cases still holds.
        result = replace(again, proof=again.proof or result.proof)
    return result


def _solve_centred(
    job: Resolving, model: GroupModel, budget: Budget, start: Ratios | None, or_partial: bool
) -> ModelResult:
    """Solve a model. On the ellipsoid it is exact only where it is centred, so follow the plan."""
    holding = np.ones(len(model.members), complex)
    problem = model.problem(holding if start is None else start, budget.deadline)
    if not (model.fleet.frame.geographic and job.is_modelled(model.members)):
        return _solve_as_posed(job, model, problem, budget, start, or_partial)
    share = TUNING.search_share
    result = _solve_as_posed(job, model, problem, budget.share(share), start, or_partial)
    for _ in range(MOST_PROJECTIONS - 1):
        if result.ratios is None or not result.stop.is_final or result.left:
            break
        centred = model.problem(result.ratios, budget.deadline)
        if _agree(problem, centred, result.ratios):
            break
        again = _solve_as_posed(job, model, centred, budget.share(share), result.ratios, or_partial)
        if again.ratios is None:
            stop = Stop.EXHAUSTED if again.stop.is_final else again.stop
            return replace(result, stop=stop, proof=None, bound=None)
        problem = centred
        result = again
    return result


def _solve_as_posed(
    job: Resolving,
    model: GroupModel,
    problem: Problem,
    budget: Budget,
    start: Ratios | None,
    or_partial: bool,
) -> ModelResult:
    """Solve for all that is wished, then for less, and then for what can be had."""
    baseline = job.baseline
    members = set(model.members.tolist())
    conflicts = baseline.conflicts_of(members)
    within = (pair for pair in between_aircraft(conflicts) if members.issuperset(pair))
    pairs = list(filter(baseline.is_steerable, within))
    lost = sorted(filter(baseline.is_lost, pairs), key=lambda pair: conflicts[pair].distance_nm)
    is_spared = bool(lost) or not job.is_modelled(model.members)
    problem = partial.with_spare(model, problem) if is_spared else problem
    sides_free = partial.on_either_side(problem) if model.sides else problem
    attempts = [problem, sides_free] if problem.encounters.side.any() else [problem]
    parting = partial.parting(model, problem, lost) if lost else None
    if parting is not None:
        floors = partial.floors(model, baseline, lost)
        attempts = [partial.with_rows(each, floors) for each in attempts]
        attempts.insert(0, partial.with_rows(attempts[0], parting))
    # A start that breaks rows may be a partial plan, which is worth some time to better.
    goes_on = or_partial and not budget.quick and start is not None and not problem.satisfied(start)
    share = TUNING.search_share if goes_on else 0.9 if or_partial and not budget.quick else 1
    asked, outcome = first_solved(job, attempts, budget.share(share), start)
    ratios = outcome.plan
    left: set[AnyPair] = set(lost)
    warnings = outcome.warnings
    proof = _proof(job, model, asked, outcome) if outcome.infeasible or not lost else None
    if ratios is None and (or_partial or outcome.infeasible):
        sides_free = sides_free if is_spared else partial.with_spare(model, sides_free)
        asked = partial.with_rows(sides_free, partial.floors(model, baseline, pairs))
        begun = partial.if_harmless(asked, start) if goes_on else None
        ratios = partial.most_rows(asked, budget.share(0.5), begun)
        broken = sides_free.encounters.take(~sides_free.encounters.satisfied(ratios))
        soft = [partial.widest_misses(sides_free, broken), *([parting] if parting else [])]
        ratios, asked = partial.with_soft_constraints(asked, ratios, soft, budget)
        left |= _left_by(model, sides_free, ratios, conflicts.keys())
        if outcome.solver != "native":
            warnings += (
                f"{outcome.solver} gave no plan, so the native engine's heuristic made this",
            )
    elif ratios is not None and parting is not None and asked is not attempts[0]:
        ratios, asked = partial.with_soft_constraints(asked, ratios, [parting], budget)
    stop = outcome.stop
    # Beside a pair that is lost already, what the rest costs is of little account.
    if (lost and outcome.plan is not None) or (stop is Stop.PROVEN and proof is None):
        stop = Stop.EXHAUSTED
    return ModelResult(
        stop=stop,
        plan=None if ratios is None else job.plan_of(model.members, ratios),
        proof=proof,
        solver=outcome.solver,
        warnings=warnings,
        value=None if ratios is None else cost(asked, ratios),
        bound=proof.bound if proof else None,
        effort=outcome.effort,
        stages=outcome.stages,
        model=model,
        ratios=ratios,
        satisfied=asked,
        left=frozenset(left),
    )


def first_solved(
    job: Resolving, attempts: list[Problem], budget: Budget, start: Ratios | None
) -> tuple[Problem, Outcome]:
    """Solve problems in turn. Gives the first that has a plan, or else the last."""
    backend = choose(attempts[-1], job.fleet.scenario.solver)
    for problem in attempts[:-1]:
        if not backend.unfit(problem):
            outcome = backend.solve(problem, budget.share(0.5), start)
            if outcome.plan is not None:
                return problem, outcome
    return attempts[-1], backend.solve(attempts[-1], budget, start)


def _proof(job: Resolving, model: GroupModel, problem: Problem, outcome: Outcome) -> Proof | None:
    fleet = job.fleet
    members = model.members
    # Following conflicts where that was not asked for shuts out plans that are allowed.
    if not (job.is_modelled(members) and model.is_relaxation) or (
        model.followed and not job.baseline.in_full
    ):
        return None
    bound = outcome.bound
    # Unless the circle sets them, the times of turning back are searched for, not optimised.
    if fleet.scenario.objective == "delay":
        is_set = job.turns_back_at_circle & (fleet.wind_kt == 0)
        bound = bound if (is_set | ~fleet.movable)[members].all() else None
    rows = problem.encounters
    sided = np.flatnonzero(rows.side)
    sides = map(Pair, members[rows.first[sided]].tolist(), members[rows.second[sided]].tolist())
    return Proof(members, outcome.infeasible, bound, sides=frozenset(sides))


def _left_by(
    model: GroupModel, problem: Problem, plan: Ratios, conflicts: Collection[AnyPair]
) -> set[AnyPair]:
    """The pairs whose rows a plan breaks."""
    rows = problem.encounters.take(~problem.encounters.satisfied(plan))
    members = model.members
    is_pair = rows.second != NOBODY
    barriers = problem.barriers
    first, second = (members[who[is_pair]].tolist() for who in (rows.first, rows.second))
    entering = {
        *members[rows.first[~is_pair]],
        *members[barriers.aircraft[~barriers.satisfied(plan)]],
    }
    entries = (pair for pair in zone_pairs_in(conflicts) if pair.first in entering)
    return {*map(Pair, first, second), *entries}


def _agree(posed: Problem, centred: Problem, plan: Ratios) -> bool:
    """Whether two projections put every pair that matters at the same distance."""
    posed_nm = posed.encounters.closest(plan)[1]
    true_nm = centred.encounters.closest(plan)[1]
    needed_nm = posed.encounters.distance_nm
    matters = (np.minimum(posed_nm, true_nm) < needed_nm + 1e-3) & posed.encounters.satisfied(plan)
    return bool((np.abs(posed_nm - true_nm)[matters] < SAME_PROJECTION_NM).all())
