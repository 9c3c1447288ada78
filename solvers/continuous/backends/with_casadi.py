"""Run the Ipopt that CasADi ships."""

import time
from functools import cache
from typing import Any

import casadi

from solvers.continuous.backends.smooth_problem import IPOPT_OPTIONS, LastPoint, SmoothProblem
from solvers.continuous.backends.versions import bundled_version

CASADI_OPTIONS = {
    "print_time": False,
    # These would print through Python's own streams, which are not silenced.
    "show_eval_warnings": False,
    "inputs_check": False,
    # Only the point is wanted.
    "calc_lam_p": False,
    "no_nlp_grad": True,
}


@cache
def load_ipopt() -> None:
    """Load the library now. CasADi would otherwise do so during the first solve."""
    casadi.load_nlpsol("ipopt")


def version() -> str:
    """The version of CasADi's Ipopt."""
    return bundled_version("ipopt")


def run_ipopt(problem: SmoothProblem, deadline: float) -> LastPoint:
    nl = problem.nl
    parameters = casadi.SX.sym("parameters", 0)
    # Ipopt refuses a limit of zero, and one of infinity.
    left_s = min(max(deadline - time.monotonic(), 1e-6), 1e9)
    options = CASADI_OPTIONS | {
        "jac_g": casadi.Function(
            "jacobian", [problem.x, parameters], [problem.rows, problem.jacobian]
        ),
        "hess_lag": casadi.Function(
            "hessian",
            [problem.x, parameters, problem.cost_factor, problem.multipliers],
            [casadi.triu(problem.hessian)],
        ),
        "ipopt": {**IPOPT_OPTIONS, "max_wall_time": left_s, **problem.options},
    }
    functions = {"x": problem.x, "f": problem.cost, "g": problem.rows}
    ipopt = casadi.nlpsol("ipopt", "ipopt", functions, options)
    found = ipopt(x0=nl.x_init, lbx=nl.x_lb, ubx=nl.x_ub, lbg=nl.g_lb, ubg=nl.g_ub)
    return LastPoint(found["x"].elements(), was_finished(ipopt))


def was_finished(ipopt: Any) -> bool:
    """Whether a solver's last run ended before its time was up."""
    status = ipopt.stats()["return_status"]
    if status == "NonIpopt_Exception_Thrown":  # CasADi catches a Ctrl-C while Ipopt runs
        raise KeyboardInterrupt
    return bool(status != "Maximum_WallTime_Exceeded")
