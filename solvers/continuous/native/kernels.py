"""The kernels that Python calls. Importing this loads them from disk, or compiles them."""

import math
import time

import numpy as np

from models.compiled.jit import entry, mark_complete
from models.continuous.problem import NOBODY, ROUNDING, Problem, Ratios
from solvers.continuous.native import (
    LIBRARY,
    branch_and_bound,
    local_search,
    neighbourhoods,
    polish,
    scope,
)
from solvers.continuous.native.model import PackedModel, empty_model
from solvers.continuous.native.packing import fill

# Obstacles whose memory is claimed between two looks at the clock: 3 MB.
CLAIMED_AT_ONCE = 20_000


def pack(
    problem: Problem, reference: Ratios, deadline: float = math.inf
) -> tuple[PackedModel, float]:
    """Pack a problem for the kernels. Returns the model, and a cost that no plan reaches.

    `reference` may breach rows by rounding.

    Raises TimeoutError if a large model's memory cannot be had by the deadline.
    """
    rows = problem.encounters
    barriers = problem.barriers
    model = empty_model(len(problem), len(rows), len(barriers))
    for first in range(CLAIMED_AT_ONCE, len(model.obstacles), CLAIMED_AT_ONCE):
        if time.monotonic() > deadline:
            raise TimeoutError
        model.obstacles[first : first + CLAIMED_AT_ONCE : 16]["side"] = 0  # a write to each page
    model.wall_normal[:] = barriers.normal.ravel()
    model.wall_least[:] = barriers.least.ravel()
    limits = (problem.min_ratio, problem.max_ratio, problem.max_left_rad, problem.max_right_rad)
    second = np.where(rows.second == NOBODY, rows.first, rows.second)
    # Compiled code takes the arrays' types and layout on trust.
    ceiling = _fill(
        model,
        np.array((problem.weight, *limits), float),
        np.array((rows.first, second, rows.side), np.int64),
        np.ascontiguousarray(rows.offset, complex),
        np.ascontiguousarray(rows.along, complex),
        np.ascontiguousarray(rows.across, complex),
        np.ascontiguousarray(rows.drift, complex),
        np.array((rows.start_s, rows.end_s, rows.distance_nm), float),
        np.array(barriers.aircraft, np.int64),
        np.array(reference, complex),
        ROUNDING,
    )
    return model, ceiling


_model = empty_model(1, 0, 0)
_ints = np.zeros(1, np.int64)
_plan = np.ones(1, complex)
_floats, _int_table, _pairs = (np.zeros((2, 2), kind) for kind in (float, np.int64, complex))
_search = branch_and_bound.new_search(_model, 1, 0.0, False)
_best = polish.new_incumbent(_plan, 0.0)

_fill = entry(
    LIBRARY,
    fill,
    _model,
    _floats,
    _int_table,
    _plan,
    _pairs,
    _pairs,
    _plan,
    _floats,
    _ints,
    _plan,
    0.0,
)
assess = entry(LIBRARY, polish.assess, _model, _best, False)
aim = entry(LIBRARY, scope.aim, _model, _search, _best, _ints, np.ones(1, bool), 0.0)
take_flanks = entry(LIBRARY, scope.take_flanks, _model, _search, _ints)
advance = entry(LIBRARY, branch_and_bound.advance, _model, _search, _best, 0)
pick = entry(
    LIBRARY, neighbourhoods.pick, _model, _best, neighbourhoods.new_neighbourhood(_model, 1), 0.0
)
search_locally = entry(
    LIBRARY, local_search.search_locally, _model, local_search.new_state(_model), _best, 0
)
mark_complete(LIBRARY)
