"""Run the system's Ipopt through cyipopt, an optional extra. CasADi evaluates the functions."""

import time
from typing import Any

import casadi
import numpy as np

from models.arrays import Floats
from models.errors import SolverError
from solvers.continuous.backends.smooth_problem import IPOPT_OPTIONS, LastPoint, SmoothProblem

try:
    import cyipopt
except ImportError as error:
    raise SolverError(
        f"cyipopt is installed but cannot be loaded ({error}): install the Ipopt library that it "
        "was built against, or uninstall it to use CasADi's"
    ) from error

# Ipopt's return codes. Those from INVALID_PROBLEM down mean that it broke down, except for
# INVALID_NUMBER, which a poor starting point can cause.
STOPPED_BY_CALLBACK = 5
INVALID_PROBLEM = -11
INVALID_NUMBER = -13


def version() -> str:
    """The version of the system's Ipopt."""
    return ".".join(map(str, cyipopt.IPOPT_VERSION))


def run_ipopt(problem: SmoothProblem, deadline: float) -> LastPoint:
    nl = problem.nl
    ipopt = cyipopt.Problem(
        n=len(nl.x),
        m=len(nl.g),
        problem_obj=_Callbacks(problem, deadline),
        lb=nl.x_lb,
        ub=nl.x_ub,
        cl=nl.g_lb,
        cu=nl.g_ub,
    )
    for name, value in {**IPOPT_OPTIONS, **problem.options}.items():
        try:
            ipopt.add_option(name, value)
        except TypeError:
            raise SolverError(f"ipopt has no option {name!r} that takes {value!r}") from None
    point, report = ipopt.solve(np.array(nl.x_init))
    status = report["status"]
    if status <= INVALID_PROBLEM and status != INVALID_NUMBER:
        raise SolverError(f"ipopt failed: {report['status_msg'].decode()}")
    return LastPoint(point.tolist(), finished=status != STOPPED_BY_CALLBACK)


class _Evaluator:
    """Gives an expression's nonzeros. Its buffers spare CasADi's slow conversion of arrays."""

    def __init__(self, symbols: list[Any], expression: Any) -> None:
        self._function = casadi.Function("evaluator", symbols, [expression])
        self._buffer, self._evaluate = self._function.buffer()
        self._inputs = [np.zeros(symbol.numel()) for symbol in symbols]
        self._output = np.zeros(expression.nnz())
        for index, array in enumerate(self._inputs):
            self._buffer.set_arg(index, array.data)
        self._buffer.set_res(0, self._output.data)

    def __call__(self, *arguments: Floats | float) -> Floats:
        for array, argument in zip(self._inputs, arguments, strict=True):
            array[:] = argument
        self._evaluate()
        return self._output.copy()


class _Callbacks:
    """What Ipopt calls during a solve, under the names that cyipopt looks for."""

    def __init__(self, problem: SmoothProblem, deadline: float) -> None:
        x = problem.x
        # cyipopt refuses a Hessian with no entries, so the diagonal is always there.
        lower = casadi.tril(problem.hessian)
        lower = casadi.project(lower, lower.sparsity() + casadi.Sparsity.diag(x.numel()))
        self._deadline = deadline
        self._cost = _Evaluator([x], problem.cost)
        self._jacobian_entries = problem.jacobian.sparsity().get_triplet()
        self._hessian_entries = lower.sparsity().get_triplet()
        self.gradient = _Evaluator([x], casadi.densify(casadi.gradient(problem.cost, x)))
        self.constraints = _Evaluator([x], problem.rows)
        self.jacobian = _Evaluator([x], problem.jacobian)
        self.hessian = _Evaluator([x, problem.multipliers, problem.cost_factor], lower)

    def objective(self, x: Floats) -> float:
        return float(self._cost(x)[0])

    def jacobianstructure(self) -> Any:
        return self._jacobian_entries

    def hessianstructure(self) -> Any:
        return self._hessian_entries

    def intermediate(self, *_: float) -> bool:
        """Whether to go on. Ipopt before 3.14, which Debian ships, has no wall-clock limit."""
        return time.monotonic() < self._deadline
