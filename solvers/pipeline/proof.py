"""What has been proven so far, and the status that a verified plan may claim from it."""

from dataclasses import dataclass

from models.continuous.costs import total, within_gap
from models.schema.answers import Status
from solvers.pipeline.draft import Draft
from solvers.pipeline.group_solver import SIDES_DROPPED
from solvers.pipeline.groups import Group
from solvers.pipeline.situation import Situation

CONTRADICTED = "the solver's bound lay above a verified plan, so it is not reported"


@dataclass
class Proof:
    situation: Situation
    bound: float | None = None
    infeasible: bool = False

    def learn(self, groups: list[Group]) -> None:
        scenario = self.situation.fleet.scenario
        # The models turn aircraft at once, so they prove nothing about flight with dynamics.
        if scenario.dynamics:
            return
        self.infeasible |= any(group.infeasible for group in groups)
        # With destinations the times of turning back are searched for, not optimised.
        if scenario.objective == "delay" and not scenario.control_circle:
            return
        if any(SIDES_DROPPED in group.warnings for group in groups):
            self.bound = None
        bounds = [group.bound for group in groups if group.bound is not None]
        if bounds:
            bound = total(scenario.objective, bounds)
            self.bound = bound if self.bound is None else max(self.bound, bound)

    def claim(self, draft: Draft) -> tuple[Status, float | None, list[str]]:
        """The status, the bound, and any warning."""
        if not draft.left.clear:
            # Paths that are separated as printed disprove it, though they are not safe to hold.
            if (self.infeasible or self.situation.hopeless) and not draft.verdict.clear:
                return "infeasible", None, []
            # A bound on full plans says nothing of a partial one that costs less.
            useful = self.bound is not None and self.bound <= draft.value
            return "unknown", self.bound if useful else None, []
        scenario, value = self.situation.fleet.scenario, draft.value
        if scenario.objective == "delay" and draft.stranded:
            return "feasible", None, []
        ideal = self._ideal()
        if within_gap(scenario.objective, value, ideal, scenario.gap):
            return "optimal", min(ideal, value), []
        if self.bound is None:
            return "feasible", None, []
        if self.infeasible or not within_gap(scenario.objective, self.bound, value, 1e-4):
            return "feasible", None, [CONTRADICTED]
        bound = min(max(self.bound, ideal), value)
        proven = within_gap(scenario.objective, value, bound, scenario.gap)
        return "optimal" if proven else "feasible", bound, []

    def _ideal(self) -> float:
        """The cost if there were no other traffic, which needs no solver to prove."""
        fleet = self.situation.fleet
        if fleet.scenario.objective != "fastest":
            return 0.0
        return float(fleet.weight @ (fleet.speed_kt - fleet.max_speed_kt))
