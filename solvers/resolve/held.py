"""Solve a group's model once: for all that is wished, then for less, then for what can be had."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from models.continuous.build import GroupModel
from models.continuous.problem import NOBODY, Plan, Problem
from models.verifier.report import Pair
from solvers.continuous.dispatch import choose
from solvers.continuous.protocol import Budget, Outcome
from solvers.resolve import partial
from solvers.resolve.context import Context
from solvers.resolve.steps import GroupResult, Proof, Stop

MOST_PROJECTIONS, MOST_CASE_ROUNDS, PATIENT_ROUNDS = 5, 16, 2
SAME_PROJECTION_NM = 5e-8


@dataclass(frozen=True)
class HeldPlan:
    """Turns and speeds that are made at once and held, as a model sees them."""

    model: GroupModel
    result: GroupResult
    ratios: Plan | None = None
    satisfied: Problem | None = None  # the rows that it keeps
    left: frozenset[Pair] = frozenset()  # the conflicts that it does not resolve


def solve_held(
    context: Context, model: GroupModel, budget: Budget, start: Plan | None, or_partial: bool
) -> HeldPlan:
    errs = model.states["pace_error"].any()
    held = _solve_cases(context, model, budget.share(0.7 if errs else 1), start, or_partial)
    for number in range(MOST_CASE_ROUNDS if errs else 0):
        if held.ratios is None:
            break
        if not (
            stricter := held.model.with_cases_for(held.ratios, held.left, number >= PATIENT_ROUNDS)
        ):
            break
        proof, held = (
            held.result.proof,
            _solve_cases(context, stricter, budget.share(0.7), held.ratios, or_partial),
        )
        # What was proven with fewer cases still holds.
        held = replace(held, result=replace(held.result, proof=held.result.proof or proof))
    return held


def _solve_cases(
    context: Context, model: GroupModel, budget: Budget, start: Plan | None, or_partial: bool
) -> HeldPlan:
    holding = np.ones(len(model.members), complex)
    problem = model.problem(holding if start is None else start, budget.deadline)
    if not (model.fleet.frame.geographic and context.is_modelled(model.members)):
        return _solve_as_posed(context, model, problem, budget, start, or_partial)
    # The projection is exact only at the plan that it is centred on, so follow the plan.
    held = _solve_as_posed(context, model, problem, budget.share(0.7), start, or_partial)
    for _ in range(MOST_PROJECTIONS - 1):
        if held.ratios is None or held.result.stop is Stop.CUT_SHORT or held.left:
            break
        centred = model.problem(held.ratios, budget.deadline)
        if _agree(problem, centred, held.ratios):
            break
        again = _solve_as_posed(context, model, centred, budget.share(0.7), held.ratios, or_partial)
        if again.ratios is None:
            return replace(held, result=replace(held.result, stop=again.result.stop, proof=None))
        problem, held = centred, again
    return held


def _solve_as_posed(
    context: Context,
    model: GroupModel,
    problem: Problem,
    budget: Budget,
    start: Plan | None,
    or_partial: bool,
) -> HeldPlan:
    baseline, members = context.baseline, set(model.members.tolist())
    conflicts = baseline.conflicts_of(members)
    pairs = [pair for pair in conflicts if members.issuperset(pair) and baseline.is_steerable(pair)]
    lost = sorted(filter(baseline.is_lost, pairs), key=lambda pair: conflicts[pair].distance_nm)
    is_spared = bool(lost) or not context.is_modelled(model.members)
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
    share = 0.7 if goes_on else 0.9 if or_partial and not budget.quick else 1
    asked, outcome = first_solved(context, attempts, budget.share(share), start)
    ratios, left, warnings = outcome.plan, set(lost), outcome.warnings
    proof = _proof(context, model, asked, outcome) if outcome.infeasible or not lost else None
    if ratios is None and (or_partial or outcome.infeasible):
        sides_free = sides_free if is_spared else partial.with_spare(model, sides_free)
        asked = partial.with_rows(sides_free, partial.floors(model, baseline, pairs))
        ratios = partial.most_rows(
            asked, budget.share(0.5), partial.if_harmless(asked, start) if goes_on else None
        )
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
    # Beside a pair that is lost already, what the rest costs is of little account.
    is_done = outcome.finished or (bool(lost) and outcome.plan is not None)
    plan = None if ratios is None else context.plan_of(model.members, ratios)
    stop = Stop.FINISHED if is_done else Stop.CUT_SHORT
    result = GroupResult(plan, stop, outcome.solver, proof, warnings)
    return HeldPlan(model, result, ratios, asked, frozenset(left))


def first_solved(
    context: Context, attempts: list[Problem], budget: Budget, start: Plan | None
) -> tuple[Problem, Outcome]:
    """The first of the problems that gives a plan, or else the last."""
    backend = choose(attempts[-1], context.fleet.scenario.solver)
    for problem in attempts[:-1]:
        if not backend.unfit(problem):
            outcome = backend.solve(problem, budget.share(0.5), start)
            if outcome.plan is not None:
                return problem, outcome
    return attempts[-1], backend.solve(attempts[-1], budget, start)


def _proof(context: Context, model: GroupModel, problem: Problem, outcome: Outcome) -> Proof | None:
    fleet, members = context.fleet, model.members
    # Following conflicts where that was not asked for shuts out plans that are allowed.
    if not (context.is_modelled(members) and model.is_relaxation) or (
        model.followed and not context.baseline.in_full
    ):
        return None
    bound = outcome.bound
    # Unless the circle sets them, the times of turning back are searched for, not optimised.
    if fleet.scenario.objective == "delay":
        is_set = context.turns_back_at_circle & (fleet.wind_kt == 0)
        bound = bound if (is_set | ~fleet.movable)[members].all() else None
    rows = problem.encounters
    sided = np.flatnonzero(rows.side)
    sides = zip(
        members[rows.first[sided]].tolist(), members[rows.second[sided]].tolist(), strict=True
    )
    return Proof(members, outcome.infeasible, bound, sides=frozenset(sides))


def _left_by(
    model: GroupModel, problem: Problem, plan: Plan, conflicts: Collection[Pair]
) -> set[Pair]:
    rows, members = problem.encounters.take(~problem.encounters.satisfied(plan)), model.members
    is_pair, barriers = rows.second != NOBODY, problem.barriers
    first, second = (members[who[is_pair]].tolist() for who in (rows.first, rows.second))
    entering = {
        *members[rows.first[~is_pair]],
        *members[barriers.aircraft[~barriers.satisfied(plan)]],
    }
    entries = {pair for pair in conflicts if pair[1] < 0 and pair[0] in entering}
    return set(zip(first, second, strict=True)) | entries


def _agree(posed: Problem, centred: Problem, plan: Plan) -> bool:
    """Whether two projections put every pair that matters at the same distance."""
    posed_nm, true_nm = posed.encounters.closest(plan)[1], centred.encounters.closest(plan)[1]
    needed_nm = posed.encounters.distance_nm
    matters = (np.minimum(posed_nm, true_nm) < needed_nm + 1e-3) & posed.encounters.satisfied(plan)
    return bool((np.abs(posed_nm - true_nm)[matters] < SAME_PROJECTION_NM).all())
