"""Calls at the end of an array, and just past it. Only the checked build can run them safely."""

from types import SimpleNamespace

import numpy as np

from models.candidates.table import ConflictTable
from models.compiled.jit import entry
from solvers.continuous.native.simd import LANES, load, total
from tests.candidates.tables import Offered
from tests.support.scenes import scene


def outcome(call, *arguments):
    try:
        call(*arguments)
    except IndexError:
        return "IndexError"
    return "returned"


def in_a_kernel():
    """Ask for the last of five trajectories, and for a sixth."""
    flights = Offered.of(scene(0, "", count=5), 0, size=1).fleet.unchanged
    return [outcome(flights.at, number, 0.0) for number in (4, 5)]


def in_a_linked_kernel():
    """Work out a row with room for its marks, and with one too few. Only `mark` writes there."""
    outcomes = []
    for room in (3, 2):
        arrays = Offered.of(scene(0, ""), 0, size=3).parties().table.arrays
        table = ConflictTable(arrays._replace(marks=np.zeros(room, np.int64)))
        into_a_mover = np.flatnonzero(arrays.arcs.target < arrays.movers)[:1]
        outcomes.append(outcome(table.rows, into_a_mover, np.zeros(1, np.int64)))
    return outcomes


def _sum_of_lanes(values, start):
    return total(load(values, start))


def in_a_vector():
    """Load the last eight numbers of an array, and eight of which one is past its end."""
    values = np.zeros(2 * LANES)
    compiled = entry(SimpleNamespace(folder=None), _sum_of_lanes, values, 0)
    return [outcome(compiled, values, start) for start in (LANES, LANES + 1)]
