"""Bonmin: branch and bound over local solves of the combined model, so it proves nothing."""

import json
import sys
from pathlib import Path

from models.continuous.formulations.spec import Formulation
from models.errors import SolverError
from solvers.continuous.backends.branching import GeneralBackend
from solvers.continuous.backends.child import run_child
from solvers.continuous.backends.general import Run, RunLimits

# Bonmin's cost when it has no solution is at least this.
NO_SOLUTION = 1e49
SETTINGS = {
    "algorithm": "B-BB",
    "bb_log_level": 0,
    "nlp_log_level": 0,
    "print_level": 0,
    "nlp_failure_behavior": "fathom",
}


class BonminBackend(GeneralBackend):
    name = "bonmin"
    description = "Bonmin on the combined Pyomo MINLP: every objective, without proof."
    proves_optimality = False
    library = ("casadi", "casadi")

    def run(self, formulation: Formulation, limits: RunLimits) -> Run:
        from models.continuous.formulations.text import write_nl

        written = write_nl(formulation.model)
        options = {
            "discrete": [variable.is_binary() for variable in written.variables.values()],
            "print_time": False,
            "calc_lam_p": False,
            "calc_multipliers": False,
            "bonmin": {
                **SETTINGS,
                "allowable_fraction_gap": limits.gap,
                "allowable_gap": limits.absolute_gap,
                "cutoff": min(limits.cutoff, NO_SOLUTION),
            },
        }
        script = Path(__file__).with_name("bonmin_program.py")
        files = {"model.nl": written.text, "options.json": json.dumps(options)}
        command = [sys.executable, "-P", str(script)]
        remains = run_child(self.name, command, files, "answer.json", limits.deadline)
        if remains.answer is None:
            return Run(solved=False, finished=False)
        answer = json.loads(remains.answer)
        solved = abs(answer["cost"]) < NO_SOLUTION and answer["status"] != "INFEASIBLE"
        if answer["status"] == "MINLP_ERROR" and not (solved or remains.interrupted):
            raise SolverError("bonmin stopped with an error")
        if solved:
            written.load(dict(enumerate(answer["values"])))
        return Run(solved, finished=not remains.interrupted)
