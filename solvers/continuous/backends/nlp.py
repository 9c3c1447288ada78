"""Solve a Pyomo model that has no binaries, with Ipopt."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from models.continuous.formulations.text import has_freedom, write_nl
from solvers.continuous.backends import with_casadi
from solvers.continuous.backends.smooth_problem import LastPoint, SmoothProblem

# Steps that cannot be interrupted, as multiples of the time that writing the model took:
# differentiating it, and Ipopt's start or any one of its iterations.
DERIVATIVES = 4.0
ITERATION = 1.5

# Takes a problem and a deadline.
RunIpopt = Callable[[SmoothProblem, float], LastPoint]

_run_ipopt: ContextVar[RunIpopt] = ContextVar("run_ipopt", default=with_casadi.run_ipopt)


@contextmanager
def solving_with(run_ipopt: RunIpopt) -> Iterator[None]:
    """Make `solve_nlp` use this Ipopt inside the block. Elsewhere it uses CasADi's."""
    token = _run_ipopt.set(run_ipopt)
    try:
        yield
    finally:
        _run_ipopt.reset(token)


def solve_nlp(model: Any, deadline: float) -> bool:
    """Leaves Ipopt's last point in the model, for the caller to judge. False if time ran out."""
    if not has_freedom(model):
        return True
    began = time.monotonic()
    written = write_nl(model)
    writing_s = time.monotonic() - began
    if not written.variables:  # they all had coefficients of zero
        return True
    if time.monotonic() + (DERIVATIVES + ITERATION) * writing_s >= deadline:
        return False
    problem = SmoothProblem.from_nl(written.text)
    last_iteration = deadline - ITERATION * writing_s
    if time.monotonic() >= last_iteration:
        return False
    point = _run_ipopt.get()(problem, last_iteration)
    if np.isfinite(point.values).all():
        written.load(dict(enumerate(point.values)))
    return point.finished
