"""Solve a Pyomo model that has no binaries, with Ipopt."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from models.continuous.formulations.text import has_freedom, write_nl
from solvers.continuous.backends import with_casadi
from solvers.continuous.backends.quiet import as_file, show_log, shows_logs
from solvers.continuous.backends.smooth_problem import LastPoint, SmoothProblem

# Steps that cannot be interrupted, as multiples of the time that writing the model took:
# differentiating it, and Ipopt's start or any one of its iterations.
DERIVATIVES = 4.0
ITERATION = 1.5

# Takes a problem and a deadline.
RunIpopt = Callable[[SmoothProblem, float], LastPoint]

_named_ipopt: ContextVar[RunIpopt | None] = ContextVar("named_ipopt", default=None)


@contextmanager
def solving_with(run_ipopt: RunIpopt) -> Iterator[None]:
    """Make this Ipopt the named solver inside the block, whose log is shown if logs are wanted.

    Elsewhere `solve_nlp` uses CasADi's, in silence.
    """
    token = _named_ipopt.set(run_ipopt)
    try:
        yield
    finally:
        _named_ipopt.reset(token)


def solve_nlp(model: Any, deadline: float, options: Mapping[str, Any] | None = None) -> bool:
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
    problem = replace(SmoothProblem.from_nl(written.text), options=options or {})
    last_iteration = deadline - ITERATION * writing_s
    if time.monotonic() >= last_iteration:
        return False
    point = _run(problem, last_iteration)
    if np.isfinite(point.values).all():
        written.load(dict(enumerate(point.values)))
    return point.finished


def _run(problem: SmoothProblem, deadline: float) -> LastPoint:
    named = _named_ipopt.get()
    if named is None or not shows_logs():
        return (named or with_casadi.run_ipopt)(problem, deadline)
    # By way of a file, because CasADi would print to Python's standard output.
    with as_file("", ".log") as path:
        to_file = {"output_file": path, "file_print_level": 5, **problem.options}
        point = named(replace(problem, options=to_file), deadline)
        show_log(Path(path).read_text(errors="replace"))
    return point
