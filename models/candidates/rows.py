"""The rows of a conflict table: which of one party's candidates clash with one of another's.

Candidates are sampled at common times. Between two samples each stays within a known distance of
its chord and between two altitudes, which settles nearly every pair without the exact test.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.arrays import Bools, Floats, Ints
from models.candidates.bits import ZERO, Words, bit, has
from models.candidates.clash import EXAMPLE_MINIMA, Effort, Minima, clashes
from models.compiled.clock import HAS_RUN_OUT, is_late
from models.compiled.jit import inlined, kernel, linked
from models.compiled.records import Float, Int, Record, Records, ShortInt
from models.flight.layout import EXAMPLE, Arrays
from models.flight.motion import bend, end_of, index_at, point_on
from models.flight.slabs import altitudes_between
from models.flight.variants import latest_end_s, top_speed
from models.geometry.surface import Vector, minus, norm, plus

MOST_SLICES = 32
CERTAIN = 1 << 40
FULL_ROW = 1
# The planes of `Table.samples`, and of `Table.boxes`, which go on with the same for the top corner.
X, Y, Z, STRAY, LOWEST, HIGHEST = range(6)


class RequirementFields:
    """The fields of a constraint: two parties keep a distance or a height apart for a time."""

    source = ShortInt()
    target = ShortInt()
    # Constraints with the same number, from 0, may be given up together. `HARD` never is.
    soft = ShortInt()
    reading = ShortInt()
    from_s = Float()
    until_s = Float()
    needed_nm = Float()
    needed_ft = Float()


class ArcFields(RequirementFields):
    """The fields of `Arc` and `Arcs`."""

    reverse = Int()
    first_row = Int()


class Arc(ArcFields, Record):
    """One direction of a constraint: from one candidate of the source to a row of the target's."""


class Arcs(ArcFields, Records[Arc], of=Arc):
    """The arcs of a table, sorted by source."""


class Table(NamedTuple):
    """A conflict table, as kernels read it."""

    trajectories: Arrays  # every candidate in the first reading, then in the second...
    first: Ints  # party k has the candidates first[k] : first[k + 1]
    movers: int  # these parties come first. The others have one candidate each.
    minima: Minima
    slice_s: float
    samples: Floats  # by reading, time, plane and candidate
    boxes: Floats  # round all of a party's candidates: by reading, party, slice and side
    arcs: Arcs  # sorted by source
    first_arc: Ints
    width: int  # words in a row
    # The rows that are known. Those that were worked out fill it from the front, and are all
    # forgotten when it is full. Those that were set from outside fill it from the back, and stay.
    rows: Words
    free: Ints  # the first word that is free, and the end of those that are
    row_at: NDArray[np.int32]  # by arc and candidate of its source. 0 if it is not known.
    marks: Ints  # scratch, by candidate
    work: Ints  # its one number grows by about one a nanosecond
    # Once this has run out, everything clashes: the row at FULL_ROW stands in for any unknown one.
    watch: Floats


def sample_parties(table: Table) -> None:
    """Fill in the samples of every candidate, and the boxes of every party."""
    for reading in range(len(table.samples)):
        for party in range(len(table.first) - 1):
            for number in range(table.boxes.shape[2]):
                for side in range(4):
                    table.boxes[reading, party, number, side] = math.inf
                    table.boxes[reading, party, number, 4 + side] = -math.inf
            for candidate in range(table.first[party], table.first[party + 1]):
                if is_late(table.watch):
                    return
                _sample(table, reading, party, candidate)


@inlined
def _sample(table: Table, reading: int, party: int, candidate: int) -> None:
    legs, climbs, spans, geographic = table.trajectories
    span = spans[reading * table.first[-1] + candidate]
    samples = table.samples[reading]
    leg = index_at(legs, span.first_leg, span.last_leg, 0.0)
    end_s = latest_end_s(table.trajectories, span)
    lagging = 0.0
    if span.pace_error > 0:
        lagging = span.pace_error * top_speed(legs, span)
    start = end = point_on(legs[leg], 0.0, geographic)
    samples[0, X, candidate], samples[0, Y, candidate], samples[0, Z, candidate] = start
    for number in range(table.boxes.shape[2]):
        from_s = number * table.slice_s
        to_s = (number + 1) * table.slice_s
        stray_nm = 0.0
        lowest_ft = math.inf
        highest_ft = -math.inf
        if from_s < end_s:
            last = leg
            while end_of(legs, last, span.last_leg) < to_s:
                last += 1
            end = point_on(legs[last], to_s, geographic)
            stray_nm = bend(legs[last], to_s, geographic) * table.slice_s**2 / 8
            if last > leg:
                stray_nm = _stray_round_corners(table, leg, last, from_s, start, end)
            leg = last
            stray_nm = stray_nm + lagging * to_s + 2 * span.gap_nm
            lowest_ft, highest_ft = altitudes_between(climbs, span, from_s, to_s)
            if highest_ft >= table.minima.high_from_ft:  # it needs more room
                lowest_ft -= table.minima.high_extra_ft
                highest_ft += table.minima.high_extra_ft
            if span.end_s < to_s * (1 + span.pace_error):  # so that no clash is taken for certain
                lowest_ft = -1e30
                highest_ft = 1e30
            box = table.boxes[reading, party, number]
            for axis in range(3):
                box[axis] = min(box[axis], min(start[axis], end[axis]) - stray_nm)
                box[4 + axis] = max(box[4 + axis], max(start[axis], end[axis]) + stray_nm)
            box[3] = min(box[3], lowest_ft)
            box[7] = max(box[7], highest_ft)
        after = samples[number + 1]
        after[X, candidate], after[Y, candidate], after[Z, candidate] = start = end
        samples[number, STRAY, candidate] = stray_nm + 1e-9
        samples[number, LOWEST, candidate] = lowest_ft
        samples[number, HIGHEST, candidate] = highest_ft


@kernel
def _stray_round_corners(
    table: Table, first: int, last: int, from_s: float, start: Vector, end: Vector
) -> float:
    legs, _, _, geographic = table.trajectories
    corner_nm = bulge_nm = 0.0
    for leg in range(first, last + 1):
        start_s = max(legs[leg].start_s, from_s)
        end_s = min(end_of(legs, leg, last), from_s + table.slice_s)
        on_chord = plus(start, (start_s - from_s) / table.slice_s, minus(end, start))
        if leg > first:
            corner_nm = max(
                corner_nm, norm(minus((legs[leg].x, legs[leg].y, legs[leg].z), on_chord))
            )
        bulge_nm = max(bulge_nm, bend(legs[leg], end_s, geographic) * (end_s - start_s) ** 2 / 8)
    return corner_nm + bulge_nm


def find_neighbours(table: Table, needed_nm: Floats, needed_ft: Floats, out: Bools) -> None:
    """Write by mover and later party whether their boxes come within that party's distances."""
    for mover in range(table.movers):
        for party in range(mover + 1, len(table.first) - 1):
            if is_late(table.watch):
                return
            for reading in range(len(table.boxes)):
                for number in range(table.boxes.shape[2]):
                    a = table.boxes[reading, mover, number]
                    b = table.boxes[reading, party, number]
                    gap_nm = max(a[0] - b[4], b[0] - a[4], a[1] - b[5], b[1] - a[5])
                    gap_nm = max(gap_nm, a[2] - b[6], b[2] - a[6])
                    if (
                        gap_nm < needed_nm[party]
                        and max(a[3] - b[7], b[3] - a[7]) < needed_ft[party]
                    ):
                        out[mover, party] = True
                        break


@inlined
def row_of(table: Table, arc: Arc, candidate: int) -> int:
    """Where in `table.rows` a candidate's row starts. The next call may overwrite it."""
    known = table.row_at[arc.first_row + candidate]
    return int(known) if known else new_row(table, arc, candidate)


@linked
def new_row(table: Table, arc: Arc, candidate: int) -> int:
    """Work out a candidate's row, and return where it starts."""
    if is_late(table.watch):
        return FULL_ROW
    if table.free[0] + table.width > table.free[1]:
        _forget_rows(table)
    start = table.free[0]
    count = table.first[arc.target + 1] - table.first[arc.target]
    mark(table, arc, table.first[arc.source] + candidate, table.first[arc.target], count)
    if table.watch[HAS_RUN_OUT]:
        return FULL_ROW
    table.row_at[arc.first_row + candidate] = start
    table.free[0] = start + table.width
    for word in range(table.width):
        table.rows[start + word] = ZERO
    for k in range(count):
        if table.marks[k] >= CERTAIN:
            table.rows[start + (k >> 6)] |= bit(k)
    return int(start)


@kernel
def is_broken(table: Table, arc: Arc, choice: Ints) -> bool:
    """Whether a choice breaks an arc into a mover. It works out no row."""
    known = table.row_at[arc.first_row + choice[arc.source]]
    if known:
        return has(table.rows, known, choice[arc.target])
    own = table.first[arc.source] + choice[arc.source]
    its = table.first[arc.target] + choice[arc.target]
    mark(table, arc, own, its, 1)
    return bool(table.marks[0] >= CERTAIN)


def find_broken(table: Table, arcs: Ints, choice: Ints, out: Bools) -> None:
    """Write for each of some arcs whether a choice breaks it."""
    for k in range(len(arcs)):
        out[k] = is_broken(table, table.arcs[arcs[k]], choice)


@kernel
def _forget_rows(table: Table) -> None:
    for place in range(len(table.row_at)):
        if 0 < table.row_at[place] < table.free[0]:
            table.row_at[place] = 0
    table.free[0] = FULL_ROW + table.width


@linked
def mark(table: Table, arc: Arc, own: int, first: int, count: int) -> None:
    """Give a mark of at least CERTAIN to those of the target's candidates that clash with one."""
    marks = table.marks
    slices = table.boxes.shape[2]
    spans = table.trajectories.spans
    for k in range(count):
        marks[k] = 0
    for number in range(slices):
        from_s = number * table.slice_s
        to_s = (number + 1) * table.slice_s
        if from_s < arc.until_s and to_s > arc.from_s and _nears_box(table, arc, own, number):
            is_high = table.samples[arc.reading, number, LOWEST, own] >= table.minima.low_top_ft
            certain = CERTAIN if is_high and arc.from_s <= from_s and to_s <= arc.until_s else 0
            _mark_slice(table, arc, own, (first, first + count), number, certain)
            table.work[0] += 2 * count
    sampled_s = slices * table.slice_s
    shift = arc.reading * table.first[-1]
    goes_on = min(arc.until_s, latest_end_s(table.trajectories, spans[shift + own])) > sampled_s
    effort = Effort(table.work, table.watch)
    for k in range(count):
        slices_near = marks[k]
        other = shift + first + k
        from_s = sampled_s
        until_s = (
            arc.until_s
            if goes_on and latest_end_s(table.trajectories, spans[other]) > sampled_s
            else 0.0
        )
        if 0 < slices_near < CERTAIN:
            from_s = math.log2(slices_near & -slices_near) * table.slice_s
            until_s = max(until_s, (math.floor(math.log2(slices_near)) + 1) * table.slice_s)
        from_s = max(from_s, arc.from_s)
        until_s = min(until_s, arc.until_s)
        if slices_near < CERTAIN and from_s < until_s:
            pair = (shift + own, other)
            needed = (arc.needed_nm, arc.needed_ft)
            if clashes(table.trajectories, pair, (from_s, until_s), needed, table.minima, effort):
                marks[k] = CERTAIN
    table.work[0] += 200 + 2 * count


@inlined
def _nears_box(table: Table, arc: Arc, own: int, number: int) -> bool:
    samples = table.samples[arc.reading]
    box = table.boxes[arc.reading, arc.target, number]
    within_nm = arc.needed_nm + samples[number, STRAY, own]
    for axis in range(3):
        start = samples[number, axis, own]
        end = samples[number + 1, axis, own]
        if min(start, end) - box[4 + axis] >= within_nm or box[axis] - max(start, end) >= within_nm:
            return False
    gap_ft = max(samples[number, LOWEST, own] - box[7], box[3] - samples[number, HIGHEST, own])
    return bool(gap_ft < arc.needed_ft)


@inlined
def _mark_slice(
    table: Table, arc: Arc, own: int, targets: tuple[int, int], number: int, certain: int
) -> None:
    """Mark what one slice of time shows. It has no branches, so several are done at once."""
    now = table.samples[arc.reading, number]
    then = table.samples[arc.reading, number + 1]
    first, end = targets
    marks = table.marks
    x0 = now[X, first:end]
    y0 = now[Y, first:end]
    z0 = now[Z, first:end]
    x1 = then[X, first:end]
    y1 = then[Y, first:end]
    z1 = then[Z, first:end]
    strays = now[STRAY, first:end]
    lows = now[LOWEST, first:end]
    highs = now[HIGHEST, first:end]
    start = (now[X, own], now[Y, own], now[Z, own])
    stop = (then[X, own], then[Y, own], then[Z, own])
    stray_nm = now[STRAY, own]
    lowest_ft = now[LOWEST, own]
    highest_ft = now[HIGHEST, own]
    needed_nm = arc.needed_nm
    needed_ft = arc.needed_ft
    possible = 1 << number
    for k in range(len(x0)):
        x = x0[k] - start[0]
        y = y0[k] - start[1]
        z = z0[k] - start[2]
        u = x1[k] - stop[0] - x
        v = y1[k] - stop[1] - y
        w = z1[k] - stop[2] - z
        share = min(max(-(x * u + y * v + z * w) / (u * u + v * v + w * w + 1e-300), 0.0), 1.0)
        squared = (x + share * u) ** 2 + (y + share * v) ** 2 + (z + share * w) ** 2
        doubt_nm = stray_nm + strays[k]
        may = (squared < (needed_nm + doubt_nm) ** 2) & (lows[k] - highest_ft < needed_ft)
        may &= lowest_ft - highs[k] < needed_ft
        must = (squared < max(needed_nm - doubt_nm, 0.0) ** 2) & (highs[k] - lowest_ft < needed_ft)
        must &= highest_ft - lows[k] < needed_ft
        marks[k] |= may * possible | (may & must) * certain


def copy_rows(table: Table, arcs: Ints, candidates: Ints, out: Words) -> None:
    """Copy out the row of each arc and candidate, working it out if need be."""
    for k in range(len(arcs)):
        start = row_of(table, table.arcs[arcs[k]], candidates[k])
        for word in range(table.width):
            out[k, word] = table.rows[start + word]


def make_room(table: Table) -> None:
    """Make room for one more row at the back."""
    if table.free[0] + 2 * table.width > table.free[1]:
        _forget_rows(table)


def example() -> Table:
    """A table of the types for which kernels are compiled."""
    ints = np.zeros(2, np.int64)
    floats = np.zeros((2, 2, 2, 2))
    store = np.zeros(1, np.uint64), ints, np.zeros(1, np.int32)
    return Table(
        EXAMPLE,
        ints,
        0,
        EXAMPLE_MINIMA,
        0.0,
        floats,
        floats,
        Arcs.zeros(1),
        ints,
        0,
        *store,
        ints,
        ints,
        np.zeros(3),
    )
