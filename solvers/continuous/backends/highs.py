"""HiGHS: the speed-only and heading-only MILPs, and an outer approximation of `deviation`."""

import math
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from models.continuous.formulations.linear import why_not_linear
from models.continuous.formulations.size import check_size
from models.continuous.formulations.spec import Formulation, ModelSpec
from models.continuous.problem import Problem
from models.errors import InputError, SolverError
from solvers.continuous.backends.branching import GeneralBackend
from solvers.continuous.backends.general import Run, RunLimits
from solvers.continuous.backends.quiet import as_file, shows_logs
from solvers.planning.trace import Effort

OPTIONS = {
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
        "HiGHS on the Pyomo MILPs, with proof: deviation with any controls, and the linear "
        "objectives with speed alone, or heading alone at equal speeds."
    )
    proves_optimality = True
    library = ("highspy", "highspy")

    def unfit(self, problem: Problem) -> str | None:
        if len(problem.encounters):
            check_size(problem, self.name)
        return None if problem.objective == "deviation" else why_not_linear(problem)

    def formulate(self, spec: ModelSpec) -> Formulation:
        from models.continuous.formulations.milp import linear_model
        from models.continuous.formulations.relaxed import outer_model

        return outer_model(spec) if why_not_linear(spec.problem) else linear_model(spec)

    def run(self, formulation: Formulation, limits: RunLimits) -> Run:
        return run_model(formulation.model, limits)


def run_model(model: Any, limits: RunLimits) -> Run:
    import highspy

    from models.continuous.formulations.text import write_lp

    written = write_lp(model)
    highspy.Highs.resetGlobalScheduler(True)  # or it refuses another number of threads
    highs = highspy.Highs()
    _set_options(highs, {"output_flag": shows_logs(), **OPTIONS})
    with as_file(written.text, ".lp") as path:
        if highs.readModel(path) == highspy.HighsStatus.kError:
            raise SolverError("highs could not read the model")
    _configure(highs, limits)
    highs.run()
    solved = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    if solved:
        names = highs.allVariableNames()
        written.load(dict(zip(names, highs.getSolution().col_value, strict=True)))
    variables, binaries = written.size
    finished, bound = _verdict(highs, binaries > 0)
    effort = Effort(highs.version(), variables, binaries, max(highs.getInfo().mip_node_count, 0))
    # It has not looked at what costs more than the cutoff.
    return Run(solved, finished, min(bound, limits.cutoff), effort)


def _set_options(highs: Any, options: Mapping[str, Any]) -> None:
    for option, value in options.items():
        if highs.setOptionValue(option, value).name == "kError":
            raise InputError(f"options: highs has no option {option!r} that takes {value!r}")


def _configure(highs: Any, limits: RunLimits) -> None:
    highs.setOptionValue("time_limit", max(limits.deadline - time.monotonic(), 1e-3))
    highs.setOptionValue("mip_rel_gap", limits.gap)
    highs.setOptionValue("mip_abs_gap", limits.absolute_gap)
    highs.setOptionValue("objective_bound", limits.cutoff)
    _set_options(highs, limits.options)
    if report := limits.on_progress:
        highs.cbMipInterrupt.subscribe(lambda event: report(event.data_out.mip_dual_bound))


def _has_bounded_cost(model: Any) -> bool:
    """Whether every variable is bounded on the side that the cost rewards."""
    cost = np.array(model.col_cost_)
    rewarded = np.where(cost > 0, model.col_lower_, model.col_upper_)
    return bool(np.isfinite(rewarded[cost != 0]).all())


def _verdict(highs: Any, has_binaries: bool) -> tuple[bool, float]:
    """Whether it finished, and its bound."""
    status, info = highs.getModelStatus().name, highs.getInfo()
    if status == "kUnboundedOrInfeasible" and not _has_bounded_cost(highs.getLp()):
        raise SolverError("highs found the model unbounded or infeasible")
    if status in ("kInfeasible", "kUnboundedOrInfeasible", "kObjectiveBound"):
        return True, math.inf
    if status not in ("kOptimal", "kTimeLimit", "kSolutionLimit"):
        raise SolverError(f"highs stopped with status {status[1:]}")
    finished = status != "kTimeLimit"
    if has_binaries:
        return finished, info.mip_dual_bound
    return finished, info.objective_function_value if status == "kOptimal" else -math.inf
