"""Run any solver that Pyomo's `SolverFactory` finds, as the built-in back ends are run."""

import inspect
import math
import shutil
import time
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import OptSolver, TerminationCondition
from pyomo.util.vars_from_expressions import get_vars_from_components

from models.continuous.formulations.spec import Formulation
from models.errors import InputError, SolverError
from models.schema.suggestions import did_you_mean
from solvers.continuous.backends.general import Run, RunLimits
from solvers.continuous.backends.quiet import shows_logs
from solvers.planning.trace import Effort

# The solvers whose names start so prove their bounds on nonconvex models. Others may be local.
GLOBAL = ("baron", "gurobi", "scip", "appsi_gurobi", "appsi_maingo")
BREAKDOWNS = (
    TerminationCondition.error,
    TerminationCondition.internalSolverError,
    TerminationCondition.solverFailure,
    TerminationCondition.licensingProblems,
    TerminationCondition.invalidProblem,
    TerminationCondition.unbounded,
)


class FactorySolver:
    """A solver of Pyomo's, by its name or as an object that the user has made."""

    def __init__(self, solver: Any, is_convex: bool) -> None:
        """`is_convex` says that only the model's integers are nonconvex."""
        self._solver = _found(solver) if isinstance(solver, str) else solver
        if not hasattr(self._solver, "solve"):
            raise InputError(f"solver: should be a name or a Pyomo solver, not {solver!r}")
        own_name = getattr(solver, "name", type(solver).__name__)
        self.name: str = solver if isinstance(solver, str) else own_name
        if not self._solver.available(exception_flag=False):
            raise InputError(f"solver: Pyomo knows {self.name!r}, but it is not installed")
        self.proves_optimality = is_convex or self.name.lower().startswith(GLOBAL)
        parameters = inspect.signature(self._solver.solve).parameters
        # The others, such as MindtPy, take their settings as keywords and load their own answers.
        self._is_classic = isinstance(self._solver, OptSolver) or "timelimit" in parameters

    @property
    def takes_time_limit(self) -> bool:
        """Whether Pyomo has a way to tell it the time limit."""
        return self._is_classic or "time_limit" in getattr(self._solver, "CONFIG", ())

    def run(self, formulation: Formulation, limits: RunLimits) -> Run:
        """Solve once, with the solver's own gap unless the options give one."""
        model = formulation.model
        results = self._solver.solve(model, **self._keywords(limits))
        ending = results.solver.termination_condition
        if ending in BREAKDOWNS:
            raise SolverError(f"{self.name} stopped with status {ending}")
        is_infeasible = ending == TerminationCondition.infeasible
        solved = not is_infeasible and (len(results.solution) > 0 or not self._is_classic)
        if solved and self._is_classic:
            model.solutions.load_from(results)
        bound = results.problem.lower_bound
        if not isinstance(bound, int | float) or not math.isfinite(bound):
            bound = -math.inf
        return Run(
            solved,
            finished=ending != TerminationCondition.maxTimeLimit,
            bound=(math.inf if is_infeasible else bound) if self.proves_optimality else -math.inf,
            effort=self._effort(model),
        )

    def _keywords(self, limits: RunLimits) -> dict[str, Any]:
        # Some solvers take only whole seconds.
        seconds = max(math.floor(limits.deadline - time.monotonic()), 1)
        options = dict(limits.options)
        if self._is_classic:
            fixed = {"load_solutions": False, "timelimit": seconds, "tee": shows_logs()}
            return fixed | {"options": options}
        known = getattr(self._solver, "CONFIG", ())
        ours = {"time_limit": seconds, "tee": shows_logs()}
        keywords = {name: value for name, value in ours.items() if name in known}
        return keywords | ({"options": options} if "options" in known else options)

    def _effort(self, model: Any) -> Effort:
        version = self._solver.version() if hasattr(self._solver, "version") else None
        rows = (pyo.Constraint, pyo.Objective)
        used = list(get_vars_from_components(model, rows, include_fixed=False, active=True))
        return Effort(
            ".".join(map(str, version)) if version else None,
            len(used),
            sum(variable.is_integer() for variable in used),
        )


def _found(name: str) -> Any:
    """Pyomo takes a name that it does not know for that of an AMPL solver on the PATH."""
    if name not in pyo.SolverFactory and not shutil.which(name):
        hint = did_you_mean(name, ["bonmin", "couenne", *pyo.SolverFactory])
        raise InputError(f"solver: Pyomo finds no solver called {name!r}{hint}")
    return pyo.SolverFactory(name)
