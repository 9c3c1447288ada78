"""Solve a model that has no binaries, with the Ipopt that CasADi ships."""

import time
from functools import cache
from typing import Any

import casadi
import numpy as np

from models.continuous.formulations.text import has_freedom, write_nl
from solvers.continuous.backends.quiet import as_file

# Neighbouring rows share one aircraft, so a block of them is differentiated in a few sweeps.
BLOCK_ROWS = 60
# Steps that cannot be interrupted, as multiples of the time that writing the model took:
# differentiating it, and Ipopt's start or any one of its iterations.
DERIVATIVES, ITERATION = 4.0, 1.5
CASADI_OPTIONS = {
    "print_time": False,
    # These would print through Python's own streams, which are not silenced.
    "show_eval_warnings": False,
    "inputs_check": False,
    # Only the point is wanted.
    "calc_lam_p": False,
    "no_nlp_grad": True,
}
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


@cache
def load_ipopt() -> None:
    """CasADi would otherwise load it during the first solve."""
    casadi.load_nlpsol("ipopt")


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
    nl = casadi.NlpBuilder()
    with as_file(written.text, ".nl") as path:
        nl.import_nl(path)
    problem, derivatives = _differentiated(nl)
    left_s = min(deadline - time.monotonic() - ITERATION * writing_s, 1e9)
    if left_s <= 0:
        return False
    options = CASADI_OPTIONS | derivatives | {"ipopt": IPOPT_OPTIONS | {"max_wall_time": left_s}}
    ipopt = casadi.nlpsol("ipopt", "ipopt", problem, options)
    found = ipopt(x0=nl.x_init, lbx=nl.x_lb, ubx=nl.x_ub, lbg=nl.g_lb, ubg=nl.g_ub)
    status = ipopt.stats()["return_status"]
    if status == "NonIpopt_Exception_Thrown":  # CasADi catches a Ctrl-C while Ipopt runs
        raise KeyboardInterrupt
    point = found["x"].elements()
    if np.isfinite(point).all():
        written.load(dict(enumerate(point)))
    return bool(status != "Maximum_WallTime_Exceeded")


def _differentiated(nl: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The problem and its derivatives, under the names that `casadi.nlpsol` looks for."""
    x, parameters = casadi.SX.sym("x", len(nl.x)), casadi.SX.sym("parameters", 0)
    graph = casadi.Function("nl", nl.x, [casadi.densify(nl.f), casadi.vertcat(*nl.g)])
    cost, rows = graph.call(casadi.vertsplit(x))
    rows = casadi.densify(casadi.vec(rows))
    multipliers, factor = casadi.SX.sym("multipliers", len(nl.g)), casadi.SX.sym("factor")
    blocks = casadi.vertsplit(rows, BLOCK_ROWS) if nl.g else []
    jacobian = casadi.vertcat(casadi.SX(0, len(nl.x)), *(casadi.jacobian(b, x) for b in blocks))
    hessian = casadi.triu(casadi.hessian(factor * cost + casadi.dot(multipliers, rows), x)[0])
    derivatives = {
        "jac_g": casadi.Function("jacobian", [x, parameters], [rows, jacobian]),
        "hess_lag": casadi.Function("hessian", [x, parameters, factor, multipliers], [hessian]),
    }
    return {"x": x, "f": cost, "g": rows}, derivatives
