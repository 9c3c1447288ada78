"""HiGHS: the speed-only and heading-only MILPs."""

import math
import time
from typing import Any

from models.continuous.formulations.linear import why_not_linear
from models.continuous.formulations.spec import Formulation, ModelSpec
from models.continuous.problem import Problem
from models.errors import SolverError
from solvers.continuous.backends.branching import GeneralBackend
from solvers.continuous.backends.general import Run, RunLimits, check_size
from solvers.continuous.backends.quiet import as_file

OPTIONS = {
    "output_flag": False,
    "threads": 1,
    # An error in a binary is multiplied by M.
    "mip_feasibility_tolerance": 1e-8,
    "primal_feasibility_tolerance": 1e-8,
    # The search brings its own plan, and nodes are cheap: these cost several times what they save.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


class HighsBackend(GeneralBackend):
    name = "highs"
    description = (
        "HiGHS on the Pyomo MILPs: speed alone, or heading alone at equal speeds, with proof."
    )
    proves_optimality = True
    library = ("highspy", "highspy")

    def unfit(self, problem: Problem) -> str | None:
        if len(problem.encounters):
            check_size(problem, self.name)
        return why_not_linear(problem)

    def formulate(self, spec: ModelSpec) -> Formulation:
        from models.continuous.formulations.milp import linear_model

        return linear_model(spec)

    def run(self, formulation: Formulation, limits: RunLimits) -> Run:
        return run_model(formulation.model, limits)


def run_model(model: Any, limits: RunLimits) -> Run:
    import highspy

    from models.continuous.formulations.text import write_lp

    written = write_lp(model)
    highspy.Highs.resetGlobalScheduler(True)  # or it refuses another number of threads
    highs = highspy.Highs()
    for option, value in OPTIONS.items():
        highs.setOptionValue(option, value)
    with as_file(written.text, ".lp") as path:
        if highs.readModel(path) == highspy.HighsStatus.kError:
            raise SolverError("highs could not read the model")
    _configure(highs, limits)
    highs.run()
    solved = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    if solved:
        names = highs.allVariableNames()
        written.load(dict(zip(names, highs.getSolution().col_value, strict=True)))
    has_binaries = any(variable.is_binary() for variable in written.variables.values())
    return _verdict(highs, solved, has_binaries)


def _configure(highs: Any, limits: RunLimits) -> None:
    highs.setOptionValue("time_limit", max(limits.deadline - time.monotonic(), 1e-3))
    highs.setOptionValue("mip_rel_gap", limits.gap)
    highs.setOptionValue("mip_abs_gap", limits.absolute_gap)
    if report := limits.on_progress:
        highs.cbMipInterrupt.subscribe(
            lambda event: report(math.inf, event.data_out.mip_dual_bound)
        )


def _verdict(highs: Any, solved: bool, has_binaries: bool) -> Run:
    status, info = highs.getModelStatus().name, highs.getInfo()
    # Every variable that the cost rewards is bounded.
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):
        return Run(solved=False, finished=True, bound=math.inf)
    if status not in ("kOptimal", "kTimeLimit"):
        raise SolverError(f"highs stopped with status {status[1:]}")
    finished = status == "kOptimal"
    if has_binaries:
        return Run(solved, finished, info.mip_dual_bound)
    return Run(solved, finished, info.objective_function_value if finished else -math.inf)
