"""The loop: solve a group, fly its plan, verify it, then merge or refine."""

import heapq
import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from models.arrays import Ints
from models.deadline import OutOfTimeError
from models.flight.intent import is_change
from solvers.continuous.protocol import Budget
from solvers.resolve.readings import Reading
from solvers.resolve.steps import GroupResult, Rank, Step
from solvers.resolve.verified import Review, VerifiedPlan

# The time that is kept back for wording each instruction, with a path and without. It is several
# times what a fast machine needs.
ANSWER_S, ANSWER_WITH_PATH_S = 5e-5, 6e-4
# The first looks are taken however short the limit is, within the allowance that it has.
LEAST_S = 0.01
# A step leaves time for this many reviews of its plan, up to a share of all that is left.
REVIEWS, MOST_KEPT_BACK = 4, 0.5
# With less time than this left, nobody needs an interim plan.
INTERIM_S = 0.05


class Agenda:
    """The steps to come, easiest first. An aircraft is in one group, which has one step at most."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self._heap: list[tuple[float, int, int, Step]] = []
        self._step_of: dict[int, Step] = {}
        self._waiting: dict[int, Step] = {}
        # Among equals the newest comes first, so that a group is seen through once it is begun.
        self._numbers = count(step=-1)
        for step in reversed(steps):
            self.add(step)

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, step: Step, later: bool = False) -> None:
        """It takes the place of any step that waits for one of its members.

        A step that is put off until `later` comes after all others, with all the time that is left.
        """
        for index in step.members.tolist():
            self._waiting.pop(id(self._step_of.get(index)), None)
            self._step_of[index] = step
        self._waiting[id(step)] = step
        heapq.heappush(
            self._heap,
            (math.inf if later else step.round, len(step.members), next(self._numbers), step),
        )

    def pop(self) -> Step:
        while id(step := heapq.heappop(self._heap)[-1]) not in self._waiting:
            pass
        return self._waiting.pop(id(step))

    def groups(self, aircraft: Iterable[int]) -> Ints:
        listed = list(aircraft)
        steps = {id(step): step for step in map(self._step_of.get, listed) if step is not None}
        return np.unique(np.concatenate([listed, *(step.members for step in steps.values())]))

    def waits_for(self, index: int) -> bool:
        return id(self._step_of.get(index)) in self._waiting

    def share_of(self, step: Step) -> float:
        """Of the time left, by size, among the steps of its round. A first look limits itself."""
        if step.round < 1:
            return 1.0
        waiting = (entry for entry in self._heap if id(entry[-1]) in self._waiting)
        peers = sum(size for round, size, _, _ in waiting if round <= step.round)
        return len(step.members) / (len(step.members) + peers)


@dataclass
class Loop:
    verified: VerifiedPlan
    agenda: Agenda
    rank: Rank
    has_paths: bool
    results: list[GroupResult] = field(default_factory=list)
    # For each aircraft, the last result that a back end gave for it.
    source_of: dict[int, GroupResult] = field(default_factory=dict)
    instructed: int = 0
    # What the last review took for each aircraft. It foretells what the next will need.
    review_each_s: float = 0.0

    def run(self, budget: Budget, on_plan: Callable[[], None] | None = None) -> None:
        """`on_plan` is called before a step that may be long, if the plan has changed."""
        told, answer_each_s = 0, ANSWER_WITH_PATH_S if self.has_paths else ANSWER_S
        last_moment = max(budget.deadline, time.monotonic() + LEAST_S)
        while self.agenda and time.monotonic() < (
            deadline := last_moment - answer_each_s * self.instructed
        ):
            step = self.agenda.pop()
            if (
                step.round >= 1
                and on_plan
                and told < self.verified.adoptions
                and budget.remaining_s > INTERIM_S
            ):
                told = self.verified.adoptions
                self.agenda.add(step)
                on_plan()
                continue
            allowed = replace(budget, deadline=deadline, quick=step.round < 1)
            after_s = len(step.members) * (REVIEWS * self.review_each_s + answer_each_s)
            share = 1 - min(after_s / max(allowed.remaining_s, 1e-9), MOST_KEPT_BACK)
            self._take(step, allowed.share(share * self.agenda.share_of(step)), deadline)

    def _take(self, step: Step, budget: Budget, deadline: float) -> None:
        try:
            solved = step.solve(self.verified, budget)
        except OutOfTimeError:
            self.agenda.add(step, later=True)
            return
        result, review = solved.result, None
        self.results.append(replace(result, plan=None))
        if result.solver:  # a plan that the selection engine finishes is still this solver's
            self.source_of |= dict.fromkeys(step.members.tolist(), self.results[-1])
        if result.plan is not None:
            before = time.monotonic()
            review = self.verified.review(result.plan)
            self.review_each_s = (time.monotonic() - before) / (len(result.plan) + 10)
            if (harmless := self.verified.harmless(review, deadline)) is not None:
                self._adopt_if_better(harmless)
        for following in solved.next_steps(self.verified, review, self.agenda.groups):
            self.agenda.add(following)

    def _adopt_if_better(self, review: Review) -> None:
        verified, who = self.verified, review.members
        present, left = (
            verified.plan.take(who),
            verified.report_on(who).unresolved(verified.baseline.in_full),
        )
        new = self.rank(review.plan, review.flights[Reading.FLOWN].spans, review.left)
        if new <= self.rank(present, verified.flown.spans.take(who), left):
            self.instructed += int(is_change(review.plan).sum() - is_change(present).sum())
            verified.adopt(review)

    def solvers(self) -> Counter[str]:
        """Of the results that the plan is made of."""
        return Counter(result.solver for result in self._sources() if result.solver)

    def warnings(self) -> list[str]:
        return list(dict.fromkeys(words for result in self._sources() for words in result.warnings))

    def _sources(self) -> list[GroupResult]:
        return list({id(result): result for result in self.source_of.values()}.values())


def components(pairs: Iterable[tuple[int, int]], loners: Iterable[int] = ()) -> list[Ints]:
    """The connected sets of aircraft, each sorted, largest first. Zones join nothing."""
    neighbours: dict[int, list[int]] = {index: [] for index in loners}
    for first, second in pairs:
        neighbours.setdefault(first, [])
        if second >= 0:
            neighbours[first].append(second)
            neighbours.setdefault(second, []).append(first)
    found, seen = [], set()
    for start in sorted(neighbours):
        if start in seen:
            continue
        seen.add(start)
        component = [start]
        for index in component:
            fresh = [other for other in neighbours[index] if other not in seen]
            seen.update(fresh)
            component += fresh
        found.append(np.array(sorted(component), np.int64))
    return sorted(found, key=len, reverse=True)
