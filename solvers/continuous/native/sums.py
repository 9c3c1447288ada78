"""The search for the least `total_turn` or `delay`, from a plan that keeps every row."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from models.arrays import Floats, dot
from models.compiled.jit import AnyRecords
from models.continuous.costs import ABSOLUTE_GAP, LEAST_GAP, cost, within_gap
from models.continuous.problem import Problem, Ratios
from models.units import SECONDS_PER_HOUR
from solvers.continuous.native.context import Activity, SolveContext
from solvers.continuous.native.engine import until_settled
from solvers.continuous.native.model import DELAY, TERM, TURN
from solvers.continuous.native.timing import drive
from solvers.continuous.protocol import Outcome
from solvers.planning.budget import Budget, Stop
from solvers.planning.trace import Effort

MOST_MOVABLE = 30
# Shares of the gap: for the search, and for the deviation and the squares that its cost includes.
SEARCHED = 0.7
IMPURE = 0.25
# A larger offset would leave too few digits.
MOST_OFFSET = 1e6
# The terms are scaled anew once the best plan costs this share of what they were scaled for.
RESCALED_AT = 1 / 3
# No plane is steeper than about this many times its term.
STEEPEST = 30
# A track that passes this close to a tangent of the control circle has no useful curvature bound.
GRAZING = 0.1


def fits(problem: Problem) -> bool:
    """Whether this search can take a problem: its objective, its size and its geometry."""
    if problem.objective not in ("total_turn", "delay") or problem.movable.sum() > MOST_MOVABLE:
        return False
    return bool(np.isfinite(_terms(problem)["late_curvature"]).all())


def solve(problem: Problem, budget: Budget, start: Ratios) -> Outcome:
    """Search for the least sum. Rounding can leave it `EXHAUSTED`, short of a very small gap."""
    plan = start
    bound = 0.0
    nodes = 0
    stop = Stop.EXHAUSTED
    while stop is Stop.EXHAUSTED:
        search = Scaled(problem, budget.gap, plan)
        if search.context.best.full_cost is None:
            break
        stop = drive(search.context, search.run(), search.reporting(budget), np.inf)
        plan = search.context.best.plan
        bound = max(bound, search.bound())
        nodes += search.context.nodes
        if not search.is_outdated():
            break
    value = cost(problem, plan)
    if within_gap(problem.objective, value, bound, budget.gap):
        stop = Stop.PROVEN
    return Outcome("native", plan, min(bound, value), stop=stop, effort=Effort(nodes=nodes))


class Scaled:
    """A search whose terms add up to at most 1 for the plan that it starts from."""

    def __init__(self, problem: Problem, gap: float, start: Ratios) -> None:
        # Below this cost it is the absolute gap that counts.
        self.least_unit = ABSOLUTE_GAP[problem.objective] / max(gap, LEAST_GAP)
        self.problem = problem
        self.gap = gap
        self.unit = max(cost(problem, start), self.least_unit)
        even = replace(problem, weight=problem.weight / problem.weight.max())
        self.context = context = SolveContext(even, SEARCHED * gap, start)
        # The cost is the deviation + 2 × offset × Σ t + Σ t², and the last is at most 1.
        self.impurity = context.best.ceiling + 1
        self.offset = min(self.impurity / (2 * IMPURE * RESCALED_AT * context.gap), MOST_OFFSET)
        terms = _terms(problem)
        for name in ("scale", "steepest", "early_curvature", "late_curvature"):
            terms[name] *= problem.weight / self.unit
        terms["offset"] = self.offset
        context.add_terms(terms)

    def bound(self) -> float:
        """The lower bound on the objective, for plans that are no dearer than the start."""
        return max(self.context.bound - self.impurity, 0.0) / (2 * self.offset) * self.unit

    def value(self) -> float:
        """The best plan's objective, or a hair more."""
        return self.context.best.upper_bound / (2 * self.offset) * self.unit

    def is_outdated(self) -> bool:
        """Whether the best plan has become so cheap that the terms should be scaled anew."""
        return self.unit > self.least_unit and self.value() < RESCALED_AT * self.unit

    def run(self) -> Activity:
        """Search until the gap is closed or the scale is outdated."""
        with closing(until_settled(self.context)) as activity:
            for spent in activity:
                is_close = within_gap(
                    self.problem.objective, self.value(), self.bound(), self.gap / 2
                )
                if is_close or self.is_outdated():
                    return
                yield spent

    def reporting(self, budget: Budget) -> Budget:
        """The same budget, with progress reported in the objective's own unit."""
        if (tell := budget.on_progress) is None:
            return budget
        return replace(budget, on_progress=lambda *_: tell(self.value(), self.bound()))


def _terms(problem: Problem) -> AnyRecords:
    """Each aircraft's term, unweighted, in degrees or seconds."""
    terms = np.zeros(len(problem), TERM)
    movable = problem.movable
    terms["kind"] = TURN
    terms["fastest"] = problem.max_ratio
    if problem.objective == "total_turn":
        terms["scale"] = np.degrees(1)
        terms["steepest"] = STEEPEST * np.degrees(1)
    else:
        terms[movable] = _delay_terms(problem)[movable]
    return terms


def _delay_terms(problem: Problem) -> AnyRecords:
    recovery = problem.recovery
    terms = np.zeros(len(problem), TERM)
    assert recovery is not None
    speed = np.where(problem.movable, problem.speed_kt, 1) / SECONDS_PER_HOUR
    terms["kind"] = DELAY
    terms["scale"] = 1
    terms["fastest"] = problem.max_ratio
    terms["slowest"] = problem.max_ratio if recovery.at_top_speed else problem.min_ratio
    terms["goal"] = recovery.goal / speed
    terms["planned"] = recovery.planned_s
    if recovery.radius_nm is None:
        terms["resume"] = way = recovery.resume_s
        terms["early_curvature"] = way * problem.max_ratio / terms["slowest"]
    else:
        terms["resume"] = -1
        terms["centre"] = recovery.centre / speed
        radius = recovery.radius_nm / speed
        off_centre = np.abs(terms["centre"])
        terms["inside"] = radius**2 - off_centre**2
        way = radius + off_centre
        _bound_curvatures(problem, terms, radius)
    terms["steepest"] = STEEPEST * (way + 1)
    return terms


def _bound_curvatures(problem: Problem, terms: AnyRecords, radius: Floats) -> None:
    """Write the delay terms' curvature bounds: NaN if a track can graze or miss the circle.

    The centre lies a ahead and b abeam. The way to the edge is a + s, where s = √(inside + a²),
    and its second derivative by turn is −a − a² / s + b² × inside / s³. Its end goes round the
    circle at the rate 1 + a / s, whose own derivative is b × inside / s³.
    """
    centre = terms["centre"]
    inside = terms["inside"]
    far = np.abs(terms["centre"])
    left, right = problem.max_left_rad, problem.max_right_rad
    ends = dot(centre, np.exp(1j * np.array([left, -right])))
    is_behind = (-right <= np.angle(-centre)) & (np.angle(-centre) <= left)
    least_ahead = np.where(is_behind, -far, ends.min(axis=0))
    nearest = np.where(ends[0] * ends[1] > 0, np.abs(ends).min(axis=0), 0)
    is_smooth = (inside + nearest**2 > (GRAZING * far) ** 2) & ((inside >= 0) | (least_ahead > 0))
    root = np.sqrt(np.where(is_smooth, inside + nearest**2, np.nan))
    share = np.maximum(far / radius, nearest / root)
    skew = far * inside / root**3
    most = -least_ahead - nearest**2 / radius + far * np.maximum(skew, 0)
    least = -far * (1 + share) + far * np.minimum(skew, 0)
    slow, fast = problem.min_ratio, problem.max_ratio
    terms["sweep"] = (1 + share) ** 2
    terms["swing"] = radius * (terms["sweep"] + np.abs(skew))
    terms["early_curvature"] = terms["swing"] / terms["slowest"] - np.minimum(
        least / slow, least / fast
    )
    # The tangents to 1 / ratio lie between these.
    paces = (1 / slow, (2 - fast / slow) / slow)
    terms["late_curvature"] = np.max(
        [bend * pace for bend in (least, most) for pace in paces], axis=0
    )
    terms["late_curvature"] += radius * np.abs(skew) / fast
