"""Solve one group: in full if a back end can, and otherwise as far as possible."""

import time
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Floats
from models.continuous.build import group_problem
from models.continuous.problem import NOBODY, Encounters, Plan, Problem
from solvers.continuous.dispatch import choose
from solvers.continuous.protocol import Backend, Budget, Outcome
from solvers.pipeline.groups import Group
from solvers.pipeline.situation import Situation
from solvers.pipeline.steering import parting, widest_misses

# Changes smaller than this are rounding error.
NO_CHANGE = 1e-13
MOST_PROJECTIONS = 5
SAME_PROJECTION_NM = 5e-8
# A partial plan is still owed when a solver has used all the time.
PARTIAL_GRACE_S = 0.02
SIDES_DROPPED = "no plan was found that keeps the sides in `passing`, so some were given up"


@dataclass
class GroupSolver:
    situation: Situation
    plan: Plan  # for the whole fleet; each solve writes its group's part
    resume_s: Floats  # when each aircraft is expected to turn back; NaN if unknown

    def solve(self, group: Group, budget: Budget) -> None:
        problem = self._problem(group)
        if not self.situation.fleet.frame.geographic:
            self._solve_as_posed(group, problem, budget)
            return
        # The projection is exact only at the plan it is centred on, so follow the plan.
        for _ in range(MOST_PROJECTIONS):
            earlier_bound, group.bound = group.bound, group.bound if group.corrected else None
            self._solve_as_posed(group, problem, budget.share(0.7))
            group.bound = earlier_bound if group.bound is None else group.bound
            centred = self._problem(group)
            if _agree(problem, centred, self.plan[group.members]) or not budget.remaining_s:
                return
            problem = centred
            if not group.finished:
                budget = replace(budget, quick=True)

    def _problem(self, group: Group) -> Problem:
        fleet, margins = self.situation.fleet, group.zone_margins_nm
        if group.zones_until_s:
            until_s = fleet.zone_horizons_s.copy()
            until_s[list(group.zones_until_s)] = list(group.zones_until_s.values())
            fleet = replace(fleet, zones_until_s=until_s)
        return group_problem(fleet, group.members, self.plan, group.cuts, margins, self.resume_s)

    def _solve_as_posed(self, group: Group, problem: Problem, budget: Budget) -> None:
        backend = choose(problem, self.situation.fleet.scenario.solver)
        start = self.plan[group.members]
        wishes = self._parting(group, problem)
        outcome = None
        notes: tuple[str, ...] = ()
        if wishes is not None and not group.infeasible:
            outcome = _attempt(backend, _with_rows(problem, wishes), budget.share(0.5), start)
            wishes = None if outcome else wishes
        if outcome is None and problem.encounters.side.any():
            outcome = _attempt(backend, problem, budget.share(0.5), start)
            if outcome is None:
                rows = replace(problem.encounters, side=0 * problem.encounters.side)
                problem, notes = replace(problem, encounters=rows), (SIDES_DROPPED,)
                group.bound = None  # it was proven with the sides
            else:
                _note_proof(group, outcome)
        if outcome is None and group.infeasible:
            outcome = Outcome(group.solver or backend.name, infeasible=True)
        elif outcome is None:
            outcome = backend.solve(problem, budget, start if (start != 1).any() else None)
            _note_proof(group, outcome)
        group.solver, group.finished = outcome.solver, outcome.finished
        group.warnings = (*outcome.warnings, *notes)
        self._adopt(group, problem, outcome, wishes, budget)

    def _adopt(
        self,
        group: Group,
        problem: Problem,
        outcome: Outcome,
        wishes: Encounters | None,
        budget: Budget,
    ) -> None:
        plan = outcome.plan
        if plan is None:
            plan = _best_partial(problem, budget.share(0.5), self.plan[group.members])
            if outcome.solver != "native":
                note = f"{outcome.solver} gave no plan, so the native engine's heuristic made this"
                group.warnings = (*group.warnings, note)
        group.given_up, group.partial = frozenset(), False
        if outcome.plan is None and not problem.satisfied(plan):
            left = problem.encounters.take(~problem.encounters.satisfied(plan))
            misses = widest_misses(problem, left)
            wishes = misses if wishes is None else wishes.joined(misses)
            group.partial = True
        if wishes is not None and len(wishes):
            kept = problem.encounters.take(problem.encounters.satisfied(plan))
            wished = replace(problem, encounters=kept.joined(wishes))
            plan = _best_partial(wished, budget.share(0.5), plan, keep_start=True)
        if group.partial:
            left = problem.encounters.take(~problem.encounters.satisfied(plan))
            left = left.take(left.second != NOBODY)
            first, second = group.members[left.first].tolist(), group.members[left.second].tolist()
            group.given_up = frozenset(zip(first, second, strict=True))
        self.plan[group.members] = np.where(np.abs(plan - 1) < NO_CHANGE, 1, plan)
        group.stale = False

    def _parting(self, group: Group, problem: Problem) -> Encounters | None:
        situation = self.situation
        if not situation.already_lost:
            return None
        members = set(group.members.tolist())
        lost = [
            pair
            for pair in sorted(situation.already_lost, key=situation.already_lost.__getitem__)
            if members.issuperset(pair) and situation.steerable(pair)
        ]
        return parting(situation.fleet, group.members, problem, lost) if lost else None


def _attempt(backend: Backend, problem: Problem, budget: Budget, start: Plan) -> Outcome | None:
    """Try a problem that asks for more than is needed. None if that gives no plan."""
    if backend.unfit(problem):
        return None
    outcome = backend.solve(problem, budget, start if (start != 1).any() else None)
    return outcome if outcome.plan is not None else None


def _with_rows(problem: Problem, rows: Encounters) -> Problem:
    return replace(problem, encounters=problem.encounters.joined(rows))


def _note_proof(group: Group, outcome: Outcome) -> None:
    """Corrections ask for more than is needed, so nothing proven with them counts."""
    if group.corrected:
        return
    group.infeasible = outcome.infeasible
    if outcome.bound is not None:
        group.bound = outcome.bound if group.bound is None else max(group.bound, outcome.bound)


def _best_partial(problem: Problem, budget: Budget, start: Plan, keep_start: bool = False) -> Plan:
    from solvers.continuous.native.partial import best_partial

    budget = replace(budget, deadline=max(budget.deadline, time.monotonic() + PARTIAL_GRACE_S))
    # An earlier plan is worth building on only while it breaks nothing that holding course keeps.
    holding = problem.holding_course()
    sound = keep_start or (
        (problem.encounters.satisfied(start) >= problem.encounters.satisfied(holding)).all()
        and (problem.barriers.satisfied(start) >= problem.barriers.satisfied(holding)).all()
    )
    return best_partial(problem, budget, start if sound else None)


def _agree(posed: Problem, centred: Problem, plan: Plan) -> bool:
    """Whether two projections put every pair that matters at the same distance."""
    posed_nm, true_nm = posed.encounters.closest(plan)[1], centred.encounters.closest(plan)[1]
    needed_nm = posed.encounters.distance_nm
    matters = (np.minimum(posed_nm, true_nm) < needed_nm + 1e-3) & posed.encounters.satisfied(plan)
    return bool((np.abs(posed_nm - true_nm)[matters] < SAME_PROJECTION_NM).all())
