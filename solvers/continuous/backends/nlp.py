"""Solve a model that has no binaries with Ipopt. CasADi supplies the derivatives."""

import time
from typing import Any

import casadi
import cyipopt
import numpy as np

from models.arrays import Floats
from models.continuous.formulations.text import write_nl
from solvers.continuous.backends.quiet import as_file

# Neighbouring rows share one aircraft, so a block of them is differentiated in a few sweeps.
BLOCK_ROWS = 60
OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",
    "tol": 1e-9,
    "constr_viol_tol": 1e-9,
    "acceptable_tol": 1e-7,
    "acceptable_constr_viol_tol": 1e-9,
    # By default Ipopt relaxes every row by more than the margin that plans keep.
    "bound_relax_factor": 0.0,
    "mu_strategy": "adaptive",
    "max_iter": 150,
}


def solve_nlp(model: Any, deadline: float) -> None:
    """Leaves Ipopt's last point in the model, for the caller to judge."""
    if model.nvariables() == 0:
        return
    written = write_nl(model)
    nl = casadi.NlpBuilder()
    with as_file(written.text, ".nl") as path:
        nl.import_nl(path)
    solver = cyipopt.Problem(
        n=len(nl.x),
        m=len(nl.g),
        problem_obj=_Callbacks(nl, deadline),
        lb=nl.x_lb,
        ub=nl.x_ub,
        cl=nl.g_lb,
        cu=nl.g_ub,
    )
    for name, value in OPTIONS.items():
        solver.add_option(name, value)
    point, _ = solver.solve(np.array(nl.x_init))
    if np.isfinite(point).all():
        written.load(dict(enumerate(point.tolist())))


class _Compiled:
    """A CasADi function of arrays that gives its result's nonzeros, without conversions."""

    def __init__(self, inputs: list[Any], result: Any) -> None:
        self._function = casadi.Function("compiled", inputs, [result])
        self._buffer, self._evaluate = self._function.buffer()
        self._inputs = [np.zeros(symbol.numel()) for symbol in inputs]
        self._result = np.zeros(result.nnz())
        for index, array in enumerate(self._inputs):
            self._buffer.set_arg(index, array.data)
        self._buffer.set_res(0, self._result.data)

    def __call__(self, *arguments: Floats | float) -> Floats:
        for array, argument in zip(self._inputs, arguments, strict=True):
            array[:] = argument
        self._evaluate()
        return self._result.copy()


class _Callbacks:
    """The methods that cyipopt looks for, by its names."""

    def __init__(self, nl: Any, deadline: float) -> None:
        self._deadline = deadline
        x = casadi.SX.sym("x", len(nl.x))
        graph = casadi.Function("nl", nl.x, [casadi.densify(nl.f), casadi.vertcat(*nl.g)])
        cost, rows = graph(*casadi.vertsplit(x))
        rows = casadi.densify(casadi.vec(rows))
        multipliers, factor = casadi.SX.sym("multipliers", len(nl.g)), casadi.SX.sym("factor")
        lagrangian = factor * cost + casadi.dot(multipliers, rows)
        blocks = casadi.vertsplit(rows, BLOCK_ROWS) if nl.g else []
        jacobian = casadi.vertcat(casadi.SX(0, len(nl.x)), *(casadi.jacobian(b, x) for b in blocks))
        hessian = casadi.tril(casadi.hessian(lagrangian, x)[0]) + 0 * casadi.SX.eye(len(nl.x))
        self._cost = _Compiled([x], cost)
        self.gradient = _Compiled([x], casadi.densify(casadi.gradient(cost, x)))
        self.constraints = _Compiled([x], rows)
        self.jacobian = _Compiled([x], jacobian)
        self.hessian = _Compiled([x, multipliers, factor], hessian)
        self._patterns = jacobian.sparsity().get_triplet(), hessian.sparsity().get_triplet()

    def objective(self, x: Floats) -> float:
        return float(self._cost(x)[0])

    def jacobianstructure(self) -> Any:
        return self._patterns[0]

    def hessianstructure(self) -> Any:
        return self._patterns[1]

    def intermediate(self, *_: float) -> bool:
        return time.monotonic() < self._deadline
