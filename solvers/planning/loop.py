"""The loop: take a step, verify its plan, adopt that if it is better, and see what follows."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from models.arrays import Bools, Floats
from models.deadline import OutOfTimeError
from models.flight.layout import Spans
from models.flight.plan import Plan
from models.traffic.fleet import Fleet
from models.verifier.report import Passes, SeparationReport
from models.verifier.traffic import Traffic
from models.verifier.verdict import report_unchanged, traffic_of
from solvers.planning.agenda import LAST, Agenda, Entry
from solvers.planning.baseline import Baseline
from solvers.planning.budget import Budget
from solvers.planning.draft import Draft
from solvers.planning.parameters import TUNING
from solvers.planning.proofs import Proof
from solvers.planning.readings import Reading
from solvers.planning.steps import Group, Result, Step, Stopped
from solvers.planning.trace import StepRecord, Trace
from solvers.planning.verified import Review, VerifiedPlan

AGroup = TypeVar("AGroup", bound=Group, covariant=True)
AResult = TypeVar("AResult", bound=Result, covariant=True)


@dataclass(frozen=True)
class Attempt(Generic[AGroup, AResult]):
    """A step that has been taken, with the verifier's word on its plan if it had one."""

    loop: "Loop[Aim]"
    group: AGroup
    step: Step
    result: AResult
    review: Review | None

    @property
    def draft(self) -> Draft:
        """The plan that the group's next selection would start from."""
        return Draft(self.loop.verified, self.group.draft)


# What a rule gives: the group's next step, new groups in its place, or None if it does not apply.
Following = Step | list[Any] | None


class Rule(NamedTuple):
    """A row of a job's table of what follows what. The first row that applies decides."""

    after: type[Result] | tuple[type[Result], ...]
    then: Callable[[Attempt[Any, Any]], Following]


class Aim(Protocol):
    """What a job's steps share, as far as the loop needs it."""

    @property
    def baseline(self) -> Baseline:
        """The traffic before any instruction."""

    @property
    def readings(self) -> tuple[Reading, ...]:
        """The ways of flying a plan that must each be separated."""

    def rank(self, plan: Plan, spans: Spans, left: Passes) -> tuple[float, ...]:
        """How good a plan is, given its spans and the conflicts that it leaves. Lower wins."""


AnAim = TypeVar("AnAim", bound=Aim, covariant=True)


@dataclass(frozen=True)
class Job(Generic[AnAim]):
    """What resolve or advise gives the loop."""

    aim: AnAim
    groups: Sequence[Group]
    first_step: Callable[[Any, VerifiedPlan], Step]
    rules: Sequence[Rule]
    # Which aircraft's instructions have a path in the answer.
    has_path: Bools
    # The same job for other traffic, such as this with smaller errors.
    again: Callable[[Fleet, SeparationReport], "Job[AnAim]"]


class Loop(Generic[AnAim]):
    """One solve: its verified plan, its agenda, and all that has been proven.

    It can be stopped between any two steps and within any review, and always has a plan to give.
    """

    def __init__(self, job: Job[AnAim], traffic: Traffic, trace: Trace | None = None) -> None:
        """`traffic` has nobody instructed yet."""
        self.job = job
        self.baseline = job.aim.baseline
        self.trace = trace or Trace()
        self.verified = VerifiedPlan(self.baseline, traffic, job.aim.readings)
        errs = bool(self.baseline.fleet.errs.any())
        self.agenda = Agenda(self._lacks_only_margin) if errs else Agenda()
        for group in reversed(job.groups):
            self.agenda.add_group(group)
        self.proofs: list[Proof] = []
        # For each aircraft, the solver and the warnings of the last back end that solved for it.
        self._source_of: dict[int, tuple[str, tuple[str, ...]]] = {}
        # What the last review took for each aircraft. It foretells what the next will need.
        self._review_each_s = 0.0
        # Whether there are errors to give up. A loop that stands in for another gives up none.
        self.may_fall_back = errs
        self._with_errors_times: dict[float, Loop[AnAim]] = {}
        # The time that is kept back for writing the present instructions into an answer.
        self.writing_s = 0.0
        self._kept_for_writing_s = np.zeros(len(self.baseline.fleet))

    def _lacks_only_margin(self, group: Group) -> bool:
        """Whether a group has no nominal conflict left in which anyone may be instructed."""
        left = self.verified.left_of(group.members)
        nominal = (pair for pair, loss in left.items() if loss.is_nominal_loss)
        return not any(map(self.baseline.is_steerable, nominal))

    def run(
        self, budget: Budget, grace_s: float = 0.0, on_plan: Callable[[], None] | None = None
    ) -> None:
        """Take steps until the agenda is empty or the time is up.

        Reviews may go on for `grace_s` past the deadline. `on_plan` is called before a search that
        may be long, if the plan has changed.
        """
        told = 0
        while self.agenda and time.monotonic() < (deadline := budget.deadline - self.writing_s):
            entry = self.agenda.first()
            if on_plan and entry.round >= 1 and told < self.verified.adoptions:
                told = self.verified.adoptions
                on_plan()
                continue
            is_quick = entry.round < 1
            own = self._share_for(entry, Budget(deadline, budget.gap, is_quick, budget.on_progress))
            self.take(entry, own, deadline + grace_s)

    def _share_for(self, entry: Entry, budget: Budget) -> Budget:
        """A step's part of the time that is left. A first look is limited by its work instead."""
        after_s = entry.size * TUNING.reviews_kept_back * self._review_each_s
        after_s += self._writing_each_s[entry.group.members].sum()
        share = max(1 - after_s / max(budget.remaining_s, 1e-9), 0.5)
        if entry.round < 1:
            # A group that runs out of time must still have some to fall back in.
            return budget.share(share / 2 if self.may_fall_back else share)
        own = budget.share(share * self.agenda.share_of(entry))
        return replace(own, spare_s=share * budget.remaining_s - own.remaining_s)

    @cached_property
    def _writing_each_s(self) -> Floats:
        """The most that writing each aircraft's instruction into an answer takes."""
        fleet = self.baseline.fleet
        instruction_s, path_s, point_s = TUNING.writing_s
        # An arc takes about ten points.
        points = fleet.intents.waypoint_counts * (10 if fleet.scenario.dynamics else 1)
        return np.asarray(instruction_s + self.job.has_path * (path_s + point_s * points))

    def take(self, entry: Entry, budget: Budget, review_by: float, prefix: str = "") -> None:
        """Take one entry's step, and put what follows on the agenda. `prefix` is for the trace."""
        started = time.monotonic()
        self.agenda.remove(entry.group)
        step = entry.step or self.job.first_step(entry.group, self.verified)
        result: Result = Stopped()
        review = adopted = None
        try:
            result = step.solve(self.verified, budget)
            self.proofs += [result.proof] if result.proof else []
            if result.plan is not None:
                review = self._reviewed(result.plan, review_by, result.gives_up_margin)
                adopted = self._adopt_if_better(review, review_by)
        except OutOfTimeError:
            result = Stopped(solver=result.solver, effort=result.effort, stages=result.stages)
            review = None
        if result.solver and not isinstance(result, Stopped):
            source = (result.solver, result.warnings)
            self._source_of |= dict.fromkeys(entry.group.members.tolist(), source)
        self._record(prefix, step, result, adopted, time.monotonic() - started)
        self._follow(Attempt(self, entry.group, step, result, review))

    def _reviewed(self, plan: Plan, deadline: float, gives_up_margin: bool) -> Review:
        started = time.monotonic()
        try:
            return self.verified.review(plan, deadline, gives_up_margin)
        finally:
            # A review also takes about ten aircraft's time whatever its size.
            self._review_each_s = (time.monotonic() - started) / (len(plan) + 10)

    def _adopt_if_better(self, review: Review, deadline: float) -> bool:
        """Adopt as much of a plan as does no harm, unless that ranks lower than what is there."""
        verified = self.verified
        harmless = verified.harmless(review, deadline)
        if harmless is None:
            return False
        who = harmless.members
        if self._ranks_lower(harmless):
            return False
        writing_s = self._writing_each_s[who] * harmless.plan.is_change
        self.writing_s += float((writing_s - self._kept_for_writing_s[who]).sum())
        self._kept_for_writing_s[who] = writing_s
        verified.adopt(harmless)
        return True

    def _ranks_lower(self, review: Review) -> bool:
        """Whether a plan is worse than the verified one: by its conflicts, or else for the job."""
        verified = self.verified
        who = review.members
        left = verified.left_of(who)
        own = self._conflict_rank(review.left)
        present = self._conflict_rank(left)
        if own != present:
            return own > present
        rank = self.job.aim.rank
        spans = verified.flown.spans.take(who)
        return rank(review.plan, review.spans, review.left) > rank(
            verified.plan.take(who), spans, left
        )

    def _conflict_rank(self, left: Passes) -> tuple[int, int, int]:
        """Nominal conflicts count first, then those that are new, and then all."""
        nominal = sum(loss.is_nominal_loss for loss in left.values())
        return nominal, len(left.keys() - self.baseline.conflicts.keys()), len(left)

    def _record(
        self, prefix: str, step: Step, result: Result, adopted: bool | None, seconds: float
    ) -> None:
        for stage in result.stages:
            self.trace.add(stage._replace(step=prefix + stage.step))
        aircraft = len(step.group.members if result.plan is None else result.plan)
        figures = (result.solver, result.effort, result.value, result.bound, adopted)
        self.trace.add(StepRecord(prefix + step.name, result.stop, seconds, aircraft, *figures))

    def _follow(self, attempt: Attempt[Group, Result]) -> None:
        following = self._first_that_applies(attempt)
        if isinstance(following, list):
            for group in following:
                self.agenda.add_group(group)
        elif following is not None:
            is_repeat = following is attempt.step
            self.agenda.add_step(following, LAST if is_repeat else following.priority)

    def _first_that_applies(self, attempt: Attempt[Group, Result]) -> Following:
        for after, then in self.job.rules:
            if isinstance(attempt.result, after) and (following := then(attempt)):
                return following
        return None

    def with_errors_times(self, factor: float, deadline: float) -> "Loop[AnAim]":
        """The loop of the same job with smaller errors. It is made once, and shares the trace."""
        if factor not in self._with_errors_times:
            fleet = self.baseline.fleet.with_errors_times(factor)
            traffic = traffic_of(fleet)
            job = self.job.again(fleet, report_unchanged(fleet, traffic, deadline))
            other = self._with_errors_times[factor] = Loop(job, traffic, self.trace)
            other.may_fall_back = False
        return self._with_errors_times[factor]

    def solvers(self) -> Counter[str]:
        """For each back end, the number of aircraft that it solved for last."""
        return Counter(solver for solver, _ in self._source_of.values())

    def warnings(self) -> list[str]:
        """What those back ends had to say."""
        sources = dict.fromkeys(self._source_of.values())
        return list(dict.fromkeys(words for _, warnings in sources for words in warnings))


def take_again(attempt: Attempt[Group, Stopped]) -> Following:
    """The rule for a step that ran out of time: it is taken again, after all others."""
    return attempt.step
