"""A selection as a Pyomo MILP: a binary for each clearance and for each unresolved conflict."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from models.arrays import Bools, Floats, Ints
from models.candidates.table import HARD, ConflictTable
from models.deadline import check_time
from models.errors import TooLargeError

MAX_PAIRS = 400_000_000
MAX_TERMS = 1_500_000


class Clashes(NamedTuple):
    """Which candidates of two parties clash, as a matrix with a row for each of the source's."""

    source: int
    target: int
    soft: int
    matrix: Bools


def selection_model(table: ConflictTable, count: Floats, cost: Floats, deadline: float) -> Any:
    """Build the MILP that chooses one candidate for each aircraft.

    The model has the expressions `left` (the number of unresolved conflicts), `count` and `cost`,
    and no objective. `terms` is its size.

    `chosen` is indexed by the candidates that no cheaper one of the same aircraft can stand in for.
    """
    first = table.arrays.first
    movers = table.arrays.movers
    kept, constraints = undominated(table, list(all_clashes(table, deadline)), deadline)
    numbers = [(first[mover] + kept[mover]).tolist() for mover in range(movers)]
    model = pyo.ConcreteModel("selection")
    model.chosen = pyo.Var([number for own in numbers for number in own], domain=pyo.Binary)
    model.is_left = pyo.Var(sorted({each.soft for each in constraints} - {HARD}), domain=pyo.Binary)
    chosen = [[model.chosen[number] for number in own] for own in numbers]

    def any_of(party: int, some: Bools) -> Any:
        """An expression that is 1 if a party takes one of `some` candidates.

        It sums those candidates, or subtracts the others from 1 if that is shorter.
        """
        if party >= movers or some.all():
            return 1
        is_most = 2 * some.sum() > len(some)
        listed = [chosen[party][k] for k in np.flatnonzero(some ^ is_most).tolist()]
        model.terms += len(listed)
        return 1 - pyo.quicksum(listed) if is_most else pyo.quicksum(listed)

    model.one_each = pyo.ConstraintList()
    model.apart = pyo.ConstraintList()
    model.terms = 0
    for own in chosen:
        model.one_each.add(pyo.quicksum(own) == 1)
    for source, target, soft, matrix in constraints:
        check_time(deadline)
        for sources, targets in _bicliques(matrix):
            excuse = 0 if soft == HARD else model.is_left[soft]
            model.apart.add(any_of(source, sources) + any_of(target, targets) <= 1 + excuse)
        if model.terms > MAX_TERMS:
            raise _too_large(f"it would have over {MAX_TERMS:,} terms")
    model.left = pyo.Expression(expr=pyo.quicksum(model.is_left.values()))
    for name, prices in (("count", count), ("cost", cost)):
        total = pyo.quicksum(float(prices[k]) * each for k, each in model.chosen.items())
        model.add_component(name, pyo.Expression(expr=total))
    return model


def _too_large(why: str) -> TooLargeError:
    return TooLargeError(f"Too large for a Pyomo model: {why}. Offer a smaller menu.")


def all_clashes(table: ConflictTable, deadline: float) -> Iterator[Clashes]:
    """Yield the clash matrix of each two parties that have any clash."""
    arcs = table.arrays.arcs
    sizes = table.sizes
    once = np.flatnonzero(arcs.source > arcs.target)
    if sizes[arcs.source[once]] @ sizes[arcs.target[once]] > MAX_PAIRS:
        raise _too_large(f"over {MAX_PAIRS:,} pairs of clearances might conflict")
    for arc in once.tolist():
        check_time(deadline)
        source, target, soft = (int(each[arc]) for each in (arcs.source, arcs.target, arcs.soft))
        with table.until(deadline):
            matrix = table.rows(np.full(sizes[source], arc), np.arange(sizes[source]))
        if matrix.any():
            yield Clashes(source, target, soft, matrix[:, : sizes[target]])


def undominated(
    table: ConflictTable, constraints: list[Clashes], deadline: float
) -> tuple[list[Ints], list[Clashes]]:
    """Drop each candidate that clashes with everything that a cheaper one clashes with.

    Returns the candidates that each party keeps, and the constraints on those alone.
    """
    kept = [np.arange(size) for size in table.sizes.tolist()]
    for mover in [*range(table.arrays.movers)] * 2:
        check_time(deadline)
        parts = [np.zeros((len(kept[mover]), 1), bool)]
        parts += [
            c.matrix[kept[mover]][:, kept[c.target]] for c in constraints if c.source == mover
        ]
        parts += [c.matrix[kept[c.source]].T[kept[mover]] for c in constraints if c.target == mover]
        clashing = np.packbits(np.hstack(parts), axis=1)
        waiting = kept[mover]
        needed = []
        while len(waiting):
            needed.append(waiting[0])
            is_better_somewhere = (clashing[0] & ~clashing).any(axis=1)
            clashing = clashing[is_better_somewhere]
            waiting = waiting[is_better_somewhere]
        kept[mover] = np.array(needed)
    return kept, [
        c._replace(matrix=c.matrix[kept[c.source]][:, kept[c.target]]) for c in constraints
    ]


def _bicliques(matrix: Bools) -> Iterator[tuple[Bools, Bools]]:
    """Sets of the two parties' candidates that all clash. Together they cover every clash."""
    for its in np.unique(matrix, axis=0):
        if its.any():
            yield np.asarray(matrix[:, its].all(axis=1)), its
