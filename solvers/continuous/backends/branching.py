"""The back ends that search over the binaries themselves."""

from abc import abstractmethod

from models.continuous.formulations.spec import Formulation, ModelSpec
from models.continuous.problem import Problem, Ratios
from solvers.continuous.backends.general import PyomoBackend, Run, RunLimits
from solvers.continuous.protocol import Outcome
from solvers.planning.budget import Budget


class GeneralBackend(PyomoBackend):
    """A solver that searches over the binaries itself."""

    # Whether it honours `RunLimits.scouting`.
    scouts = False
    # Whether its nodes are so slow that it should better a plan with small models first.
    reopens_sides = False

    def formulate(self, spec: ModelSpec) -> Formulation:
        from models.continuous.formulations.combined import combined_model

        return combined_model(spec)

    @abstractmethod
    def run(self, formulation: Formulation, limits: RunLimits) -> Run:
        """Hand the model to the solver once."""

    def _search(self, problem: Problem, budget: Budget, start: Ratios | None) -> Outcome:
        from solvers.continuous.backends.rounds import solve_in_rounds

        return solve_in_rounds(self, problem, budget, start)
