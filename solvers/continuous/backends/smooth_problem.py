"""A model with no binaries as Ipopt takes it: its functions, their derivatives and its bounds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import casadi

from solvers.continuous.backends.quiet import as_file

# Neighbouring rows share one aircraft, so a block of them is differentiated in a few sweeps.
BLOCK_ROWS = 60
IPOPT_OPTIONS = {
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


class LastPoint(NamedTuple):
    """Where Ipopt stopped. It need not be feasible."""

    values: list[float]
    finished: bool  # False if time ran out


@dataclass(frozen=True)
class SmoothProblem:
    """The expressions are CasADi's, in the symbols `x`, `cost_factor` and `multipliers`."""

    # CasADi's reading of the NL file, which holds the bounds and the starting point.
    nl: Any
    x: Any
    cost: Any
    rows: Any
    jacobian: Any
    cost_factor: Any
    multipliers: Any
    # Of the Lagrangian, with both triangles.
    hessian: Any
    # Ipopt's options for this problem, which win over `IPOPT_OPTIONS`.
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def from_nl(cls, text: str) -> "SmoothProblem":
        nl = casadi.NlpBuilder()
        with as_file(text, ".nl") as path:
            nl.import_nl(path)
        x = casadi.SX.sym("x", len(nl.x))
        graph = casadi.Function("nl", nl.x, [casadi.densify(nl.f), casadi.vertcat(*nl.g)])
        cost, rows = graph.call(casadi.vertsplit(x))
        rows = casadi.densify(casadi.vec(rows))
        blocks = casadi.vertsplit(rows, BLOCK_ROWS) if nl.g else []
        jacobian = casadi.vertcat(
            casadi.SX(0, len(nl.x)), *(casadi.jacobian(block, x) for block in blocks)
        )
        cost_factor = casadi.SX.sym("cost_factor")
        multipliers = casadi.SX.sym("multipliers", len(nl.g))
        hessian, _ = casadi.hessian(cost_factor * cost + casadi.dot(multipliers, rows), x)
        return cls(nl, x, cost, rows, jacobian, cost_factor, multipliers, hessian)
