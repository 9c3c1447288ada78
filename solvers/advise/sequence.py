"""What follows what in advise: the table at the end of this file, and its rules.

A group that fits one table is solved alone with the whole menu, which proves its plan best. A
large one first gets a part of the menu, and one that never fits is swept a few aircraft at a time.
"""

from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Ints
from models.errors import TooLargeError
from models.flight.plan import Plan
from models.traffic.pairs import AnyPair, aircraft_in
from solvers.advise.offering import Advising, Clearances
from solvers.planning.fall_back import (
    FallBackResult,
    fall_back,
    fall_back_in_haste,
    nominal_conflicts,
    note_fall_back,
)
from solvers.planning.loop import Attempt, Following, Rule, take_again
from solvers.planning.neighbourhood import SelectionResult, SelectionStep, neighbourhood_of, retry
from solvers.planning.parameters import TUNING
from solvers.planning.steps import Group, Phase, Priority, Result, Stopped
from solvers.planning.verified import VerifiedPlan
from solvers.selection.engine import MILLISECOND


@dataclass(eq=False, kw_only=True)
class AdviseGroup(Group):
    """A group in advise, with the search that it is part way through."""

    job: Advising
    # Instructions for some members, from the smaller group that this one has grown out of.
    hint: Plan | None = None
    # The group's search alone, as the next round would go on with it. None once that is over.
    search: SelectionStep | None = None
    # Whether it is too large for one table, and so is swept.
    is_swept: bool = False
    # Whether a sweep of this round has changed the plan.
    has_changed: bool = False


AfterSelection = Attempt[AdviseGroup, SelectionResult]
AfterAny = Attempt[AdviseGroup, Result]


def first_step(group: AdviseGroup, verified: VerifiedPlan) -> SelectionStep:
    """A group's first look: at as much of the menu as is quick to table."""
    job = group.job
    members = group.members
    group.is_swept = not fits(job, members, TUNING.most_clearances)
    if job.solver != "native" and group.is_swept:
        raise TooLargeError(
            f"Too large for {job.solver}: {len(members)} aircraft depend on each other. "
            "Use the native solver or a smaller menu."
        )
    whole = alone(group, verified)
    group.search = None if group.is_swept else whole
    if job.solver != "native":
        return whole
    if job.first_thinning:
        return _next_sweep(group, verified) or whole
    first_look = TUNING.first_clearances[job.fleet.frame.geographic]
    for thinning in (0, *TUNING.thinnings):
        if fits(job, members, first_look, thinning):
            return alone(group, verified, thinning) if thinning else whole
    return _next_sweep(group, verified) or whole


def fits(job: Advising, members: Ints, most_clearances: int, thinning: int = 0) -> bool:
    """Whether a group can be solved in one table of a size."""
    return len(members) <= TUNING.most_members and job.fits(members, most_clearances, thinning)


def alone(group: AdviseGroup, verified: VerifiedPlan, thinning: int = 0) -> SelectionStep:
    """The step that solves a group as if nobody else flew."""
    job = group.job
    movers = group.members[job.baseline.movable[group.members]]
    hint = verified.plan.take(movers)
    if group.hint is not None:
        hint[np.searchsorted(movers, group.hint.aircraft)] = group.hint
    is_resolved = verified.left_of(group.members).keys().isdisjoint(job.resolvable)
    return SelectionStep(
        group=group,
        priority=Priority(group.round, Phase.POLISH if is_resolved else Phase.SEARCH),
        source=Clearances(job, "part of the menu" if thinning else "menu", job.solver, thinning),
        movers=movers,
        work=_work(len(group.members)) * TUNING.work_growth ** min(group.round, 12),
        is_alone=True,
        proves=not thinning,
        hint=hint,
    )


def _work(aircraft: int) -> float:
    return (2 + aircraft**2 / 16) * MILLISECOND


def merge(attempt: AfterSelection) -> Following:
    """A plan that was made alone hits aircraft outside the group: take in them and their groups."""
    group = attempt.group
    review = attempt.review
    assert review is not None
    members = group.members.tolist()
    involved = aircraft_in(review.harm)
    if not attempt.result.step.is_alone or involved.issubset(members):
        return None
    merged = np.array(sorted(attempt.loop.agenda.with_their_groups([*members, *involved])))
    return [AdviseGroup(members=merged, round=min(group.round, 1), job=group.job, hint=review.plan)]


def note_selection(attempt: AfterSelection) -> None:
    """Keep a search of the whole menu for the next round, unless it is over."""
    group = attempt.group
    result = attempt.result
    group.hint = None
    if result.step.proves:
        going = replace(result.step, shortlist=None, searcher=None, retries=0)
        if not group.job.first_thinning:  # otherwise all the tables together would fill the memory
            going = replace(going, shortlist=result.shortlist, searcher=result.searcher)
        group.search = None if result.stop.is_final else going
    elif (result.selected.choice != result.shortlist.selection.start).any():
        group.has_changed = True


def sweep(attempt: AfterAny) -> Following:
    """The group is large, or the traffic crowded: free each aircraft in turn with those near it."""
    return _next_sweep(attempt.group, attempt.loop.verified) if _sweeps(attempt.group) else None


def _sweeps(group: AdviseGroup) -> bool:
    job = group.job
    return group.is_swept or (
        group.round == 0 and job.solver == "native" and job.first_thinning > 0
    )


def _next_sweep(group: AdviseGroup, verified: VerifiedPlan) -> SelectionStep | None:
    """In crowded traffic, the first look sweeps with a part of the menu before all of it."""
    wanted = _in_need(group, verified)
    thinning = 0 if group.round else group.job.first_thinning
    return _sweep(group, verified, wanted, thinning) or _sweep(group, verified, wanted)


def sweep_nominal(attempt: AfterAny) -> Following:
    """A nominal conflict is left: try to resolve that much of it, with no harm to any margin."""
    group = attempt.group
    verified = attempt.loop.verified
    if not group.job.fleet.errs.any():
        return None
    pairs = sorted(nominal_conflicts(verified.left_of(group.members)))
    return _sweep(group, verified, _movable_in(group, pairs))


def _in_need(group: AdviseGroup, verified: VerifiedPlan) -> list[int]:
    """The aircraft in conflict, and after the first look all the instructed.

    Nominal conflicts come first, and then the soonest.
    """
    left = verified.left_of(group.members)
    pairs = sorted(
        left.keys() & group.job.resolvable.keys(),
        key=lambda pair: (not left[pair].is_nominal_loss, left[pair].start_s, pair),
    )
    instructed = group.members[verified.plan.take(group.members).is_change]
    # Another order each round, so that other aircraft are freed together.
    shuffled = np.random.default_rng(group.round).permutation(instructed).tolist()
    return _movable_in(group, pairs) + (shuffled if group.round else [])


def _movable_in(group: AdviseGroup, pairs: list[AnyPair]) -> list[int]:
    movable = group.job.baseline.movable
    return [index for pair in pairs for index in pair.aircraft if movable[index]]


def _sweep(
    group: AdviseGroup, verified: VerifiedPlan, wanted: list[int], thinning: int = 0
) -> SelectionStep | None:
    """A selection round the first wanted aircraft that has not been freed in this round."""
    job = group.job
    name = "sweep with part of the menu" if thinning else "sweep"
    if not (waiting := group.untried(name, wanted)):
        return None
    most = TUNING.sweep_movers[min(group.round, len(TUNING.sweep_movers) - 1)]

    if job.first_thinning and not (thinning or group.round):
        most = TUNING.crowded_movers

    def pairs_of(index: int) -> list[AnyPair]:
        left = verified.left_of(np.array([index])).keys() & job.resolvable.keys()
        return [*sorted(left), *job.baseline.conflicts_of([index]), *verified.passes.of([index])]

    movers = neighbourhood_of(waiting[0], pairs_of, job.baseline, job.table_sizes, most)
    group.note_tried(name, movers.tolist())
    return SelectionStep(
        group=group,
        priority=Priority(group.round, Phase.SEARCH if thinning else Phase.WIDER_SEARCH),
        source=Clearances(job, name, "native", thinning),
        movers=movers,
        work=_work(len(movers)) * (1 + group.round),
    )


def next_round(attempt: AfterAny) -> Following:
    """Some search stopped early, or sweeps still gain: begin the next round, with more work."""
    group = attempt.group
    verified = attempt.loop.verified
    may_gain = group.has_changed or group.round < len(TUNING.sweep_movers)
    if not (group.search or group.may_resolve_more or (group.is_swept and may_gain)):
        return None
    group.begin_round()
    group.has_changed = False
    if group.search is None:
        return sweep(attempt) or fall_back(attempt)
    longer = alone(group, verified)
    return replace(group.search, priority=longer.priority, work=longer.work, hint=longer.hint)


# After each step the rows are tried from the top, and the first that gives something decides.
# A `note_` row only updates the group. A group for which no row gives anything is finished.
RULES = (
    Rule(Stopped, fall_back_in_haste),
    Rule(Stopped, take_again),
    Rule(SelectionResult, merge),
    Rule(SelectionResult, retry),
    Rule(SelectionResult, note_selection),
    Rule(FallBackResult, note_fall_back),
    Rule(Result, sweep),
    Rule(Result, sweep_nominal),
    Rule(Result, fall_back),
    Rule(Result, next_round),
)
