"""One selection among clearances: the movers' offers, and the table of which conflict."""

from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Ints
from models.candidates.parties import Parties, Requirement, conflict_table
from models.flight.intent import Plan, fly, is_change, places_in
from models.flight.trajectory import stacked
from models.verifier.report import SeparationReport
from solvers.advise.context import Context
from solvers.resolve.requirements import ROUNDING_NM, requirements
from solvers.resolve.verified import Review
from solvers.selection.problem import Selected, Selection


@dataclass(frozen=True)
class Slate:
    context: Context
    candidates: Plan
    parties: Parties
    selection: Selection

    @classmethod
    def of(
        cls,
        context: Context,
        start: Plan,
        bystanders: Plan,
        report: SeparationReport,
        deadline: float,
    ) -> "Slate":
        """`report` is on the movers when they fly `start`. No choice will be worse than that."""
        fleet, movers = context.fleet, start["aircraft"].copy()
        offers = context.offers_for(movers, deadline)
        candidates = stacked([offer.plan for offer in offers])
        followed = set(context.baseline.conflicts_of(movers.tolist()))
        parties = conflict_table(
            fleet,
            candidates,
            bystanders,
            lambda plan: [fly(fleet.intents, plan, fleet.agility, 1)],
            [Requirement(0, fleet.horizon_s, -ROUNDING_NM)],
            requirements(context.baseline, report, followed, 0.0),
            deadline,
        )
        count = fleet.weight[candidates["aircraft"]] * is_change(candidates)
        cost, places = (
            np.concatenate([offer.cost for offer in offers]),
            places_in(candidates, start),
        )
        parties.table.relax_for(places, deadline)
        return cls(context, candidates, parties, Selection(parties.table, count, cost, places))

    def hinted(self, plan: Plan) -> "Slate":
        return replace(
            self, selection=replace(self.selection, hint=places_in(self.candidates, plan))
        )

    def plan_of(self, choice: Ints) -> Plan:
        return self.candidates[self.parties.table.arrays.first[: len(choice)] + choice]

    def learn_from(self, selected: Selected, review: Review) -> bool:
        """Add the losses that the verifier found and the table missed. True if there were any."""
        start, left = self.selection.start, review.left.keys() & self.context.resolvable.keys()
        self.parties.forbid(selected.choice, review.harm, start)
        if is_wrong := len(left) > selected.left:
            self.parties.forbid(selected.choice, left, start, soft=True)
        return is_wrong or bool(review.harm)
