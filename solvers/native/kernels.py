"""The kernels that Python calls. Importing this loads them from disk, or compiles them."""

import numpy as np

from models.arrays import Bools, Ints
from models.problem.problem import Plan, Problem
from solvers.native import model as models
from solvers.native.jit import entry, mark_complete
from solvers.native.model import AIRCRAFT, OBSTACLE, Model, clamped, is_kept, point_of
from solvers.native.neighbourhoods import Neighbourhoods, improve, new_neighbourhoods
from solvers.native.polish import SCORE, Incumbent, plan_cost
from solvers.native.scope import aim
from solvers.native.search import Search, advance, new_search


def pack(problem: Problem, reference: Plan) -> tuple[Model, float]:
    """The model, and a cost that no plan reaches. What `reference` keeps needs no nudge."""
    rows, barriers = problem.encounters, problem.barriers
    model = _empty_model(len(problem), len(rows) + len(barriers))._replace(
        wall_normal=np.array(barriers.normal, complex).ravel(),
        wall_least=np.array(barriers.least, float).ravel(),
    )
    limits = (problem.min_ratio, problem.max_ratio, problem.max_left_rad, problem.max_right_rad)
    ceiling = _fill(
        model,
        np.array((problem.weight, *limits), float),
        np.array((rows.first, rows.second, rows.side), np.int64),
        np.ascontiguousarray(rows.offset, complex),
        np.ascontiguousarray(rows.along, complex),
        np.ascontiguousarray(rows.across, complex),
        np.array((rows.start_s, rows.end_s, rows.distance_nm), float),
        np.array(barriers.aircraft, np.int64),
        np.array(reference, complex),
    )
    return model, ceiling


def new_incumbent(model: Model, plan: Plan, ceiling: float) -> Incumbent:
    best = Incumbent(np.array([(0, 0.0, ceiling)], SCORE)[0], np.array(plan, complex))
    _assess(model, best)
    return best


def _empty_model(aircraft: int, rows: int) -> Model:
    return Model(
        np.zeros(aircraft, AIRCRAFT),
        np.zeros(aircraft + rows, OBSTACLE),
        np.zeros(0, complex),
        np.zeros(0),
        np.zeros(aircraft + 1, np.int64),
        np.empty(aircraft + 2 * rows, np.int64),
    )


def _assess_plan(model: Model, best: Incumbent) -> None:
    for who in range(len(best.plan)):
        best.plan[who] = clamped(model.aircraft[who], best.plan[who])
    best.score.cost, best.score.broken = plan_cost(model, best.plan), 0
    for obstacle in model.obstacles:
        best.score.broken += not is_kept(model, obstacle, point_of(obstacle, best.plan))


def _aim_search(
    model: Model, search: Search, best: Incumbent, members: Ints, free: Bools, target: float
) -> None:
    aim(model, search, best, members, free, target)


def _run(
    model: Model,
    search: Search,
    best: Incumbent,
    near: Neighbourhoods,
    until_work: int,
    whole: bool,
) -> bool:
    if whole:
        return advance(model, search, best, until_work)
    improve(model, search, best, near, until_work)
    return False


_model = _empty_model(1, 0)
_ints, _plan, _table = np.zeros(1, np.int64), np.ones(1, complex), np.zeros((2, 2))
_search, _best = new_search(_model, 1), Incumbent(np.zeros(1, SCORE)[0], _plan)
_pairs = _table.astype(complex)
_fill = entry(
    models.fill,
    _model,
    _table,
    _table.astype(np.int64),
    _plan,
    _pairs,
    _pairs,
    _table,
    _ints,
    _plan,
)
_assess = entry(_assess_plan, _model, _best)
aim_search = entry(_aim_search, _model, _search, _best, _ints, np.ones(1, bool), 0.0)
run = entry(_run, _model, _search, _best, new_neighbourhoods(_model, 1), 0, True)
mark_complete()
