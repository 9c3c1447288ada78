"""Bonmin: branch and bound over local solves. It is exact only where the model is convex."""

import json
import math
import re
import sys
from pathlib import Path

from models.continuous.formulations.spec import Formulation, ModelSpec
from models.errors import SolverError
from solvers.continuous.backends.branching import GeneralBackend
from solvers.continuous.backends.child import run_child
from solvers.continuous.backends.general import Run, RunLimits
from solvers.continuous.backends.versions import bundled_version
from solvers.planning.trace import Effort

# Bonmin's cost when it has no solution is at least this.
NO_SOLUTION = 1e49
SETTINGS = {
    "algorithm": "B-BB",
    "bb_log_level": 1,  # for the nodes and the bound, which CasADi does not pass on
    "nlp_log_level": 1,
    "print_level": 0,
    "sb": "yes",
    "nlp_failure_behavior": "fathom",
}
# It drops a node that Ipopt fails on, and its bound then proves nothing. The log says so.
FAILED_NODE = re.compile(r"FAILED|Optimization failed on an NLP")
# Bonmin drops a node that cannot gain this much, and its log gives the bound to about this.
BOUND_ERROR = 1e-5


class BonminBackend(GeneralBackend):
    name = "bonmin"
    description = (
        "Bonmin on the combined Pyomo MINLP: every objective, with a bound only for deviation."
    )
    proves_optimality = False
    library = ("casadi", "casadi")
    reopens_sides = True

    def formulate(self, spec: ModelSpec) -> Formulation:
        from models.continuous.formulations.relaxed import quadratic_model

        problem = spec.problem
        rows = problem.encounters
        # Either of these would need more chords than Bonmin can branch on.
        turns_at_one_speed = (problem.can_turn & ~problem.can_change_speed).any()
        has_time_window = ((rows.start_s > 0) | (rows.end_s < math.inf)).any()
        if problem.objective == "deviation" and not (turns_at_one_speed or has_time_window):
            return quadratic_model(spec)
        return super().formulate(spec)

    def run(self, formulation: Formulation, limits: RunLimits) -> Run:
        from models.continuous.formulations.text import write_nl

        written = write_nl(formulation.model)
        options = {
            "discrete": [variable.is_integer() for variable in written.variables.values()],
            "print_time": False,
            "calc_lam_p": False,
            "calc_multipliers": False,
            "bonmin": {
                **SETTINGS,
                "allowable_fraction_gap": limits.gap,
                "allowable_gap": limits.absolute_gap,
                "cutoff": min(limits.cutoff, NO_SOLUTION),
                **limits.options,
            },
        }
        script = Path(__file__).with_name("bonmin_program.py")
        files = {"model.nl": written.text, "options.json": json.dumps(options)}
        command = [sys.executable, "-P", str(script)]
        remains = run_child(self.name, command, files, "answer.json", limits.deadline)
        nodes = re.findall(r"iterations and (\d+) nodes", remains.log)
        effort = Effort(bundled_version(self.name), *written.size, int(nodes[-1]) if nodes else 0)
        if remains.answer is None:
            return Run(solved=False, finished=False, effort=effort)
        answer = json.loads(remains.answer)
        solved = abs(answer["cost"]) < NO_SOLUTION and answer["status"] != "INFEASIBLE"
        if answer["status"] == "MINLP_ERROR" and not (solved or remains.interrupted):
            raise SolverError("bonmin stopped with an error")
        if solved:
            written.load(dict(enumerate(answer["values"])))
        finished = not remains.interrupted and answer["status"] != "LIMIT_EXCEEDED"
        bound = -math.inf
        # The caller's options can make it a heuristic.
        if formulation.is_convex and not limits.options and not FAILED_NODE.search(remains.log):
            # Only branching looks at the cutoff, so with no binaries "infeasible" is Ipopt's slip.
            endings = ("SUCCESS", "INFEASIBLE") if effort.binaries else ("SUCCESS",)
            is_complete = finished and answer["status"] in endings
            cost = answer["cost"] if solved else math.inf
            bound = _bound(cost, limits) if is_complete else _logged_bound(remains.log, limits)
        return Run(solved, finished, bound, effort)


def _bound(cost: float, limits: RunLimits) -> float:
    """What a complete search of a convex model proves. With no cutoff and no plan, nothing."""
    if cost == math.inf:
        return limits.cutoff - BOUND_ERROR if limits.cutoff < math.inf else -math.inf
    gap = max(limits.gap * abs(cost), limits.absolute_gap)
    return min(cost - gap, limits.cutoff) - BOUND_ERROR


def _logged_bound(log: str, limits: RunLimits) -> float:
    """The bound of a search that was stopped early."""
    match = re.search(r"Partial search .*\(best possible (-?[\d.]+(?:e[-+]?\d+)?)\)", log)
    if match is None or abs(float(match[1])) >= NO_SOLUTION:
        return -math.inf
    return min(float(match[1]), limits.cutoff) - BOUND_ERROR
