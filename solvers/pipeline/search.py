"""The loop: solve the groups, fly the plan, and grow or correct the groups until it holds."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.arrays import Floats
from models.continuous.costs import ABSOLUTE_GAP
from models.errors import TooLargeError
from models.verifier.flown import Flown
from models.verifier.losses import Pair
from models.verifier.survey import Survey
from solvers.continuous.protocol import Backend
from solvers.pipeline.corrections import (
    correct_pair,
    correct_zone,
    see_past_zones,
    see_through,
    stagger,
)
from solvers.pipeline.draft import Draft, Trial, first_draft, made_harmless
from solvers.pipeline.group_solver import GroupSolver
from solvers.pipeline.groups import MAX_GROUP, Group, Grouping, components
from solvers.pipeline.situation import Situation

# Up to this many aircraft, one solve of everything costs less than growing groups round by round.
SOLVED_WHOLE = 40
# Two knots of conflicts this large multiply each other's search if they are solved as one.
KNOT = 4
# Shares of the time left. The rest is kept for mending a plan that the verifier faults.
LOOK_SHARE = 0.4
PROOF_SHARE = 0.9
RETIMINGS = 2
STAGGERINGS = 3
RESUME_AFTER_S = 20.0


class Search:
    def __init__(self, situation: Situation, backend: Backend) -> None:
        self.situation, self.backend, self.budget = situation, backend, situation.budget
        self.fleet = fleet = situation.fleet
        self.solver = GroupSolver(situation, np.ones(len(fleet), complex), self._expected_resumes())
        self.knots = components(
            filter(situation.steerable, situation.before.losses),
            [entry[0] for entry in situation.before.intrusions if situation.avoidable(entry)]
            + np.flatnonzero(situation.always_returning).tolist(),
        )
        named = fleet.scenario.solver != "auto"
        small = len(fleet) <= SOLVED_WHOLE and (named or backend.has_quick_look)
        whole = situation.everyone_changes or (small and bool(self.knots))
        groups = [list(range(len(fleet)))] if whole and len(fleet) else self.knots
        if groups and len(groups[0]) > MAX_GROUP:
            raise TooLargeError(f"more than {MAX_GROUP} aircraft would have to be solved together")
        self.grouping = Grouping(fleet.scenario.objective, groups)
        self.out_of_time = False
        self._retimings = self._staggerings = 0
        self._seen_through: set[Pair] = set()
        self._checking_s = 0.0

    def drafts(self) -> Iterator[Draft]:
        """Safe plans: a first one soon, and better ones if there is time."""
        if self.backend.has_quick_look or not self._needs_no_mending():
            yield from self._settle(proving=False)
            if self._worth_splitting():
                yield from self._split()
        if self.unfinished() and self.budget.remaining_s > self._checking_s:
            for group in self.unfinished():
                group.stale = True
            yield from self._settle(proving=True)
        elif any(group.solver is None for group in self.grouping.groups):
            yield from self._settle(proving=True)
        if self._worth_splitting():
            yield from self._split()

    def unfinished(self) -> list[Group]:
        return [group for group in self.grouping.groups if not group.finished]

    def _needs_no_mending(self) -> bool:
        """Whether one group holds everyone, and its model leaves nothing out."""
        scenario, groups = self.fleet.scenario, self.grouping.groups
        exact = not (scenario.geographic or scenario.dynamics or scenario.control_circle)
        return exact and len(groups) == 1 and len(groups[0].members) == len(self.fleet)

    def _worth_splitting(self) -> bool:
        """Whether solving everything at once went badly, and there are parts to solve instead."""
        groups = self.grouping.groups
        if len(self.knots) < 2 or len(groups) > 1 or self.situation.everyone_changes:
            return False
        slow = self.backend.has_quick_look and not groups[0].finished and len(self.knots[1]) >= KNOT
        return (groups[0].partial or slow) and self.budget.remaining_s > 0

    def _split(self) -> Iterator[Draft]:
        self.grouping = Grouping(self.fleet.scenario.objective, self.knots)
        self.solver.plan[:], self.knots = 1, []
        yield from self._settle(proving=False)

    def _settle(self, proving: bool) -> Iterator[Draft]:
        while True:
            self._solve_stale(proving)
            checking_from = time.monotonic()
            trial = Trial(self.situation, self.solver.plan.copy())
            if any(self._mend(flown, found) for flown, found in trial.flights):
                continue
            first = first_draft(trial.harmless())
            draft = made_harmless(first)
            self._checking_s = time.monotonic() - checking_from
            yield draft
            if not (
                self._mend_returns(first, draft) or self._make_way(draft) or self._retime(draft)
            ):
                return

    def _mend_returns(self, first: Draft, harmless: Draft) -> bool:
        """Correct for the conflicts on the first draft's return legs, unless they cost nothing."""
        held = first.trial.held
        at_best = (len(held.losses) + len(held.intrusions), *first.rank[1:])
        return harmless.rank > at_best and self._mend(first.flown, first.verdict)

    def _make_way(self, draft: Draft) -> bool:
        """Correct the pairs that keep each other from going back to their destinations."""
        if not draft.stranded or self._staggerings >= STAGGERINGS or not self.budget.remaining_s:
            return False
        self._staggerings += 1
        tight, plan = draft.trial.held.tight, self.solver.plan
        near = self.situation.before.losses.keys() | tight.keys()
        put_off = {pair for pair, time_s in tight.items() if time_s > self.fleet.horizon_s - 1e-3}
        put_off, self._seen_through = put_off - self._seen_through, put_off | self._seen_through
        done = [
            (see_through if pair in put_off else stagger)(group, pair, self.fleet, plan)
            for pair in sorted(near - draft.left.losses.keys())
            if (group := self.grouping.shared(pair)) and set(pair) & set(draft.stranded)
        ]
        done += [
            see_past_zones(group, index, self.fleet)
            for index in draft.stranded
            if (group := self.grouping.of(index))
        ]
        return any(done)

    def _solve_stale(self, proving: bool) -> None:
        stale = [group for group in self.grouping.groups if group.stale]
        budget = replace(self.budget, deadline=self.budget.deadline - self._checking_s)
        if not proving:
            quick = self.backend.has_quick_look
            budget = replace(budget if quick else budget.share(LOOK_SHARE), quick=quick)
        elif not self._needs_no_mending():
            budget = budget.share(PROOF_SHARE)
        for number, group in enumerate(stale):
            self.solver.solve(
                group, budget if budget.quick else budget.share(1 / (len(stale) - number))
            )

    def _mend(self, flown: Flown, found: Survey) -> bool:
        """Grow or correct groups for what went wrong. False if nothing more can be done."""
        situation, grouping = self.situation, self.grouping
        pairs = [pair for pair in found.losses if situation.resolvable(pair)]
        entries = [entry for entry in found.intrusions if situation.avoidable(entry)]
        apart = [pair for pair in pairs if grouping.shared(pair) is None]
        together = [
            (group, pair)
            for pair in pairs
            if (group := grouping.shared(pair)) and pair not in group.given_up
            if not situation.before_anyone_reacts(found.losses[pair].start_s)
        ]
        entering = [
            (group, entry)
            for entry in entries
            if (group := grouping.of(entry[0]))
            if not (group.partial and entry in situation.before.intrusions)
        ]
        if not (apart or together or entering):
            return False
        if not self.budget.remaining_s:
            self.out_of_time = True
            return False
        plan = self.solver.plan
        done = [correct_pair(g, pair, found.losses[pair], flown, plan) for g, pair in together]
        done += [
            correct_zone(g, entry, found.intrusions[entry], self.fleet) for g, entry in entering
        ]
        done += [grouping.join(linked) for linked in components(apart)]
        return any(done)

    def _expected_resumes(self) -> Floats:
        """For `delay` with destinations, the model needs a time at which each turns back."""
        resume_s = np.full(len(self.fleet), np.nan)
        if self.fleet.scenario.objective == "delay":
            for pair, loss in self.situation.before.losses.items():
                resume_s[list(pair)] = np.fmax(
                    resume_s[list(pair)], loss.closest_s + RESUME_AFTER_S
                )
        return resume_s

    def _retime(self, draft: Draft) -> bool:
        """Solve again with the times at which aircraft can really turn back, if delay is left."""
        scenario = self.fleet.scenario
        if scenario.objective != "delay" or scenario.control_circle or self._retimings >= RETIMINGS:
            return False
        if draft.value <= ABSOLUTE_GAP["delay"] or not self.budget.remaining_s:
            return False
        self._retimings += 1
        for index, way in draft.ways.items():
            late = (
                abs(way.arrival_s - self.fleet.planned_arrival_s(index))
                > ABSOLUTE_GAP["delay"] / 10
            )
            group = self.grouping.of(index)
            if late and group and not abs(way.resume_s - self.solver.resume_s[index]) < 1:
                self.solver.resume_s[index], group.stale = way.resume_s + RESUME_AFTER_S / 4, True
        return any(group.stale for group in self.grouping.groups)
