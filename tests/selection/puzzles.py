"""Selections whose clashes are drawn at random, and their best choices by brute force."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.candidates.clash import EXAMPLE_MINIMA
from models.candidates.table import HARD, ConflictTable, Constraints
from models.flight.trajectory import Trajectories
from solvers.selection.problem import Selection
from tests.support.clock import deadline_in


class Clashes(NamedTuple):
    """One constraint: which candidates of a mover clash with which of a later party's."""

    one: int
    other: int
    soft: int
    matrix: np.ndarray


@dataclass
class Puzzle:
    """A selection in plain arrays. Candidate 0 of everyone breaks no hard constraint."""

    counts: list[np.ndarray]  # by mover and candidate
    costs: list[np.ndarray]
    constraints: list[Clashes]
    bystanders: int = 0

    @property
    def sizes(self):
        return [len(own) for own in self.costs]

    def ranks(self, choice):
        """Soft constraints given up, count and cost. A broken hard one makes the first infinite.

        A choice has an index for each mover, or arrays of them that broadcast.
        """
        everyones = [*choice, *[0] * self.bystanders]
        broken = {HARD: False}
        for one, other, soft, matrix in self.constraints:
            broken[soft] = broken.get(soft, False) | matrix[everyones[one], everyones[other]]
        left = np.where(broken.pop(HARD), np.inf, 0) + sum(broken.values())
        count = sum(own[index] for own, index in zip(self.counts, choice, strict=True))
        cost = sum(own[index] for own, index in zip(self.costs, choice, strict=True))
        return left, count, cost

    def all_ranks(self):
        """The three ranks of every choice, each in an array with an axis for each mover."""
        return np.broadcast_arrays(*self.ranks(np.ix_(*map(range, self.sizes))))

    def best(self):
        """The choice of the lowest rank."""
        left, count, cost = self.all_ranks()
        is_best = left == left.min()
        is_best &= count <= count[is_best].min() + 1e-9
        return np.array(np.unravel_index(np.where(is_best, cost, np.inf).argmin(), cost.shape))

    def selection(self, hint=None):
        """The same, as the engine is given it."""
        start = np.zeros(len(self.sizes), np.int64)
        counts = np.concatenate(self.counts)
        return Selection(self._table(), counts, np.concatenate(self.costs), start, hint)

    def _table(self):
        """Every row is set from outside, so the flights in it are never looked at."""
        movers = len(self.sizes)
        first = np.cumsum([0, *self.sizes, *[1] * self.bystanders])
        points = np.array([[0.0, 0, 0, 0, 0], [1, 1, 0, 0, 0]])
        flight = Trajectories.through(np.array([0, 2]), points, geographic=False)
        flights = flight.take(np.zeros(first[-1], np.int64))
        table = ConflictTable.sampled([flights], first, movers, EXAMPLE_MINIMA, 1, deadline_in())
        # The table sorts its arcs, so each carries the number of its constraint as a time.
        rows = [(*each[:3], 0, number, 0, 0, 0) for number, each in enumerate(self.constraints)]
        table = table.constrained(Constraints.of(rows))
        for number, arc in enumerate(table.arrays.arcs):
            if arc.target < movers:
                matrix = self.constraints[int(arc.from_s)].matrix
                for candidate, row in enumerate(matrix if arc.source < arc.target else matrix.T):
                    table.set_row(number, candidate, row)
        return table


def drawn(seed, sizes, *, soft_share=1.0, density=0.5, weights=(1.0,), step=None, bystanders=0):
    """A puzzle in which about `density` of all pairs of candidates clash.

    Half of the pairs of parties conflict if nobody moves. With a `step`, costs are a few of its
    multiples, so that many choices tie.
    """
    rng = np.random.default_rng(seed)
    counts = [rng.choice(weights) * (np.arange(size) > 0) for size in sizes]
    costs = []
    for size in sizes:
        own = rng.integers(0, 4, size - 1) * step if step else rng.uniform(0.1, 3, size - 1)
        costs.append(np.append(0.0, np.sort(own)))
    everyones = [*sizes, *[1] * bystanders]
    constraints = []
    for soft, (one, other) in enumerate(itertools.combinations(range(len(everyones)), 2)):
        if one >= len(sizes):
            continue
        shape = everyones[one], everyones[other]
        hard = rng.random(shape) < density / 2
        hard[0, 0] = False
        constraints.append(Clashes(one, other, HARD, hard))
        if rng.random() < soft_share / 2:
            # Two constraints of one number are given up together.
            for _ in range(rng.integers(1, 3)):
                conflicts = rng.random(shape) < density / 2
                conflicts[0, 0] = True
                constraints.append(Clashes(one, other, soft, conflicts))
    return Puzzle(counts, costs, constraints, bystanders)


def covering(weights, edges):
    """A vertex cover as a puzzle: of two movers that share an edge, one must move."""
    both_stay = np.array([[True, False], [False, False]])
    return Puzzle(
        counts=[np.array([0.0, weight]) for weight in weights],
        costs=[np.array([0.0, 1.0]) for _ in weights],
        constraints=[Clashes(*edge, soft, both_stay) for soft, edge in enumerate(edges)],
    )
