"""The selection step: choose one candidate for each of some aircraft, while the others keep theirs.

A job says what the candidates are by giving a `Source`.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from models.arrays import Floats, Ints
from models.candidates.parties import Parties, conflict_table, within_reach
from models.flight.plan import Plan
from models.flight.trajectory import Trajectories
from models.traffic.pairs import AnyPair, aircraft_in
from models.verifier.report import SeparationReport
from solvers.planning.baseline import Baseline, passes_of
from solvers.planning.budget import Budget
from solvers.planning.draft import Draft
from solvers.planning.loop import Attempt, Following
from solvers.planning.parameters import TUNING
from solvers.planning.proofs import Proof
from solvers.planning.requirements import Requirements, add_nominal
from solvers.planning.steps import Group, Priority, Result
from solvers.planning.verified import VerifiedPlan
from solvers.selection.problem import Searcher, Selected, Selection


class Candidates(NamedTuple):
    """The candidates of some aircraft. Each one's are sorted by count, and then by cost."""

    plan: Plan
    counts: Floats
    costs: Floats


class Source(Protocol):
    """What a job offers in one kind of selection, and what it asks of a choice."""

    @property
    def name(self) -> str:
        """What the trace calls such a selection."""

    @property
    def solver(self) -> str | None:
        """The solver that a plan of these candidates is credited to, if any."""

    def candidates(self, present: Plan, report: SeparationReport, deadline: float) -> Candidates:
        """The candidates of the aircraft that now have these instructions, which are among them."""

    def requirements(self, movers: Ints, report: SeparationReport) -> Requirements:
        """What a choice must keep to. `report` is on the movers as they are."""

    def fly(self, plan: Plan) -> Sequence[Trajectories]:
        """The trajectories of some candidates, in each reading that is to be kept apart."""

    def searcher(self, selection: Selection) -> Searcher:
        """Whatever is to solve a selection."""


@dataclass(frozen=True)
class Shortlist:
    """The candidates of one selection, with the table of which of them conflict."""

    candidates: Plan
    parties: Parties
    selection: Selection
    # The conflicts that are to be followed beyond the look-ahead, and that the table does not.
    unfollowed: frozenset[AnyPair] = frozenset()

    @property
    def legs(self) -> int:
        """The number of legs in the table, which its time and memory grow with."""
        return len(self.parties.table.arrays.trajectories.legs)

    def plan_of(self, choice: Ints) -> Plan:
        """The instructions of a choice, which counts each mover's candidates from 0."""
        return self.candidates[self.parties.table.arrays.first[: len(choice)] + choice]


@dataclass(frozen=True, kw_only=True)
class SelectionResult(Result):
    """A choice of candidates, and the search that made it, which can go on."""

    step: "SelectionStep"
    shortlist: Shortlist
    searcher: Searcher
    selected: Selected


@dataclass(frozen=True, kw_only=True)
class SelectionStep:
    """One search among the candidates of some aircraft, the movers."""

    group: Group
    priority: Priority
    source: Source
    movers: Ints
    # The counted work that it may do, and the work after which it stops if only cost could fall.
    work: float
    settled_work: float = np.inf
    # If true, the group is solved from no instruction as if nobody else flew. That is a relaxation.
    is_alone: bool = False
    # If true, the candidates are all that the job allows, so what is proven alone holds.
    proves: bool = False
    # Instructions to start from, if they are better than the present ones.
    hint: Plan | None = None
    # What it takes over from an earlier step: aircraft that were in the way, conflicts that came
    # back beyond the look-ahead, a table, and a search.
    in_the_way: frozenset[int] = frozenset()
    recurring: frozenset[AnyPair] = frozenset()
    shortlist: Shortlist | None = None
    searcher: Searcher | None = None
    retries: int = 0

    @property
    def name(self) -> str:
        """What the trace calls it."""
        return self.source.name

    def solve(self, verified: VerifiedPlan, budget: Budget) -> SelectionResult:
        """Make the table, unless an earlier step has, and search it."""
        draft = Draft(verified, self.group.draft)
        started = time.monotonic()
        latest = budget.deadline + budget.spare_s
        shortlist = self.shortlist or self.new_shortlist(draft, latest)
        searcher = self.searcher or self._new_searcher(shortlist, latest)
        deadline = min(budget.deadline + time.monotonic() - started, latest)
        # A search that stopped before it had read its table would waste the making of it.
        least = TUNING.work_a_leg * shortlist.legs
        selected = searcher.run(deadline, max(self.work, least), max(self.settled_work, least))
        # A draft stands or falls as a whole.
        who = np.union1d(self.movers, draft.review.members) if draft.review else self.movers
        plan = draft.plan_of(who)
        plan[np.searchsorted(who, self.movers)] = shortlist.plan_of(selected.choice)
        proof = None
        if self.proves:
            proof = Proof(
                self.group.members, selected.least_left > 0, least_rank=selected.least_rank
            )
        effort = selected.effort
        if effort.variables is None:  # the selection engine has a binary for each candidate
            choices = len(shortlist.candidates)
            effort = effort._replace(variables=choices, binaries=choices)
        return SelectionResult(
            stop=selected.stop,
            plan=plan,
            proof=proof,
            solver=self.source.solver,
            value=selected.cost if self.source.solver else None,
            bound=selected.least_rank[2] if self.proves else None,
            effort=effort,
            step=self,
            shortlist=shortlist,
            searcher=searcher,
            selected=selected,
        )

    def new_shortlist(self, draft: Draft, deadline: float) -> Shortlist:
        """Work out the candidates and their table."""
        baseline = draft.verified.baseline
        fleet = baseline.fleet
        movers = self.movers
        if self.is_alone:
            present = Plan.unchanged(movers)
            report = _report_alone(baseline, self.group.members)
            wanted = self.source.requirements(movers, report)
            bystanders = Plan.unchanged(np.setdiff1d(self.group.members, movers))
        else:
            present = draft.plan_of(movers)
            report = draft.report_on(movers)
            wanted = self.source.requirements(movers, report)
            if fleet.errs.any():
                add_nominal(wanted, baseline, report)
            known = aircraft_in(wanted.special) | self.in_the_way
            until_s = max(each.until_s for each in wanted.usual)
            others = within_reach(fleet, movers, until_s, TUNING.most_bystanders, known)
            bystanders = draft.plan_of(others)
        unfollowed = self._unfollowed(baseline, wanted, report)
        wanted.end_at(fleet.horizon_s, unfollowed)
        offered, count, cost = self.source.candidates(present, report, deadline)
        parties = conflict_table(fleet, offered, bystanders, self.source.fly, *wanted, deadline)
        start = offered.places_of(present)
        with parties.table.until(deadline):
            parties.table.relax_for(start)
        selection = Selection(parties.table, count, cost, start)
        return Shortlist(offered, parties, selection, unfollowed)

    def _unfollowed(
        self, baseline: Baseline, wanted: Requirements, report: SeparationReport
    ) -> frozenset[AnyPair]:
        """To follow long routes is most of a table's work, so it waits until a conflict recurs."""
        if not baseline.in_full or baseline.fleet.horizon_s == np.inf:
            return frozenset()
        waypoints = baseline.fleet.intents.waypoint_counts
        return frozenset(
            pair
            for pair in wanted.special.keys() & baseline.conflicts.keys()
            if waypoints[list(pair.aircraft)].max() > 1
            and pair not in report.later
            and pair not in self.recurring
        )

    def _new_searcher(self, shortlist: Shortlist, deadline: float) -> Searcher:
        hint = None if self.hint is None else shortlist.candidates.places_of(self.hint)
        with shortlist.parties.table.until(deadline):
            return self.source.searcher(replace(shortlist.selection, hint=hint))


def _report_alone(baseline: Baseline, members: Ints) -> SeparationReport:
    passes, later = (
        passes_of(members.tolist(), some, baseline.pairs_of)
        for some in (baseline.report.passes, baseline.report.later)
    )
    return SeparationReport(passes, later)


def retry(attempt: Attempt[Group, SelectionResult]) -> Following:
    """If the verifier finds losses that the table missed, add them to it and select again."""
    result = attempt.result
    review = attempt.review
    step = result.step
    assert review is not None
    most = TUNING.most_retries_for_a_proof if step.is_alone else TUNING.most_retries
    if step.retries >= most:
        return None
    baseline = attempt.loop.baseline
    movers = set(step.movers.tolist())
    resolvable = [
        pair
        for pair in review.left
        if not movers.isdisjoint(pair.aircraft)
        and pair in baseline.conflicts
        and not baseline.is_hopeless(pair)
    ]
    is_overstated = len(resolvable) > result.selected.left
    if not (review.harm or is_overstated):
        return None
    step = replace(step, searcher=None, retries=step.retries + 1)
    parties = result.shortlist.parties
    if strangers := aircraft_in(review.harm).difference(parties.aircraft.tolist()):
        return replace(step, shortlist=None, in_the_way=step.in_the_way | strangers)
    if recurring := result.shortlist.unfollowed.intersection(review.report.later):
        return replace(step, shortlist=None, recurring=step.recurring | recurring)
    start = result.shortlist.selection.start
    parties.forbid(result.selected.choice, review.harm, start)
    if is_overstated:
        parties.forbid(result.selected.choice, resolvable, start, soft=True)
    return replace(
        step, shortlist=result.shortlist, hint=result.shortlist.plan_of(result.selected.choice)
    )


def neighbourhood_of(
    first: int,
    pairs_of: Callable[[int], Iterable[AnyPair]],
    baseline: Baseline,
    sizes: Floats,
    most: int,
) -> Ints:
    """Movers for one selection: an aircraft, and outwards from it along the pairs that each is in.

    `sizes` are the legs that each aircraft's candidates have. The first two are taken at any size.
    """
    movers = [first]
    room = TUNING.most_legs - sizes[first]
    for index in movers:
        for other in (other for pair in pairs_of(index) for other in pair.aircraft):
            has_room = len(movers) < most and (sizes[other] <= room or len(movers) < 2)
            if has_room and baseline.movable[other] and other not in movers:
                movers.append(other)
                room -= sizes[other]
    return np.array(sorted(movers))
