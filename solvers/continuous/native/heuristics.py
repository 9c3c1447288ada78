"""Find good plans without proof, by local search and then neighbourhood search."""

import math
import random
from itertools import count

from models.continuous.problem import Ratios
from solvers.continuous.native import kernels
from solvers.continuous.native.branch_and_bound import is_exhausted, new_search
from solvers.continuous.native.context import MILLISECOND, Activity, SolveContext
from solvers.continuous.native.local_search import new_state
from solvers.continuous.native.neighbourhoods import new_neighbourhood
from solvers.continuous.native.polish import Incumbent

# A fast pace finds some plan soonest, and a slow one finds a cheaper plan.
PACES = (1.0, 0.3, 0.1, 0.3, 0.05, 0.2)
# The share of aircraft that lose their place when the best plan is shaken.
SHAKEN = 0.12
MOST_MEMBERS = 40


class Heuristics:
    """Improves a solve's best plan by episodes of local search and neighbourhood search."""

    def __init__(self, context: SolveContext, origin: Ratios) -> None:
        """Allocate the searches. Every fresh plan starts from `origin`."""
        self.context = context
        self.model = context.model
        self.origin = origin
        # Each member brings a row for every other aircraft.
        members = min(len(context.movable), MOST_MEMBERS, max(6000 // len(context.problem), 8))
        self.near = new_neighbourhood(context.model, members)
        self.search = new_search(context.model, members, 1e-5, partial=True)
        self.state = new_state(context.model)
        self.rng = random.Random(0)
        self.free = 1.0  # how many aircraft to free, on average

    def run(self) -> Activity:
        """Run one episode after another, for as long as the caller asks for more work."""
        best = self.context.best
        for episode in count():
            fresh = self.context.scored(self._start_of(episode))
            work = 0
            for spent in self._search_locally(fresh, episode):
                work += spent
                best.consider(fresh)
                yield spent
            patience = max(work, 2 * MILLISECOND)
            for spent in self._improve(fresh, patience):
                best.consider(fresh)
                yield spent
            yield from self._improve(best, patience * min(episode, 3))

    def _start_of(self, episode: int) -> Ratios:
        # Shaking breaks rows at will, which a partial plan may not.
        if episode < 2 or episode % 4 == 0 or self.context.best.full_cost is None:
            return self.origin
        plan = self.context.best.plan.copy()
        movable = self.context.movable.tolist()
        plan[self.rng.sample(movable, math.ceil(SHAKEN * len(movable)))] = 1
        return plan

    def _search_locally(self, best: Incumbent, episode: int) -> Activity:
        cycle, place = divmod(episode, len(PACES))
        tally = self.state.tally
        self.state.plan[:] = best.plan
        tally["pace"] = PACES[place]
        tally["moves"] = 0
        # Give up after enough sweeps for the penalties to have risen, and later each time round.
        most_moves = len(best.plan) * 150 / PACES[place] * math.sqrt(1 + cycle)
        while True:
            yield 1000 + kernels.search_locally(self.model, self.state, best, MILLISECOND)
            if not tally["broken"] or tally["moves"] > most_moves:
                return

    def _improve(self, best: Incumbent, patience: int) -> Activity:
        """Search neighbourhoods until this much work has gone by without a gain of 1%."""
        fruitless = 0
        while fruitless < patience:
            broken, cost = best.rank
            spent = self._search_neighbourhood(best)
            fruitless = 0 if best.rank < (broken, 0.99 * cost) else fruitless + spent
            yield spent

    def _search_neighbourhood(self, best: Incumbent) -> int:
        near = self.near
        search = self.search
        kernels.pick(self.model, best, near, self.free)
        kernels.aim(self.model, search, best, near.members, near.free, best.ceiling)
        spent = kernels.advance(self.model, search, best, 1000 * (len(near.members) + 10) ** 2)
        # Free as many aircraft as can be searched in full two times in three.
        self.free *= 1.05 if is_exhausted(search) else 0.9
        self.free = min(max(self.free, 1.0), len(near.members))
        return spent + 30_000 + 15 * int(search.node.tally["watched"])
