"""Which pairs of candidates conflict. A row is worked out when it is first asked for."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.candidates import kernels
from models.candidates.bits import Words, packed
from models.candidates.clash import Minima
from models.candidates.rows import FULL_ROW, MOST_SLICES, Arcs, RequirementFields, Table
from models.compiled.clock import set_watch, stop_if_late
from models.compiled.records import Record, Records
from models.flight.trajectory import Trajectories
from models.geometry.surface import GREATEST_CURVATURE

SLICE_S = 90.0
HARD = -1
# The words that the known rows may take: 96 MB.
MOST_WORDS = 12_000_000


class Constraint(RequirementFields, Record):
    """What two parties must keep to. The source is a mover."""


class Constraints(RequirementFields, Records[Constraint], of=Constraint):
    """The constraints of a table."""


@dataclass(frozen=True)
class ConflictTable:
    """Which pairs of candidates clash.

    Its parties are aircraft and zones. Only the movers, which come first, have a choice.
    """

    arrays: Table

    @classmethod
    def sampled(
        cls,
        readings: Sequence[Trajectories],
        first: Ints,
        movers: int,
        minima: Minima,
        span_s: float,
        deadline: float,
    ) -> "ConflictTable":
        """A table with no constraints yet. Beyond `span_s`, every pair takes the exact test."""
        slices = min(max(math.ceil(span_s / SLICE_S), 1), MOST_SLICES)
        parties = len(first) - 1
        most = int(np.diff(first).max())
        arrays = Table(
            trajectories=Trajectories.joined(readings).arrays,
            first=first,
            movers=movers,
            minima=minima,
            slice_s=span_s / slices,
            samples=np.empty((len(readings), slices + 1, 6, first[-1])),
            boxes=np.empty((len(readings), parties, slices, 8)),
            arcs=Arcs.empty(0),
            first_arc=np.zeros(parties + 1, np.int64),
            width=-(-most // 64),
            rows=np.empty(0, np.uint64),
            free=np.ones(2, np.int64),
            row_at=np.empty(0, np.int32),
            marks=np.empty(most, np.int64),
            work=np.zeros(1, np.int64),
            watch=np.zeros(3),
        )
        table = cls(arrays)
        with table.until(deadline):
            kernels.sample_parties(arrays)
        return table

    @contextmanager
    def until(self, deadline: float) -> Iterator[None]:
        """Stop all work on the table at a deadline, and then raise `OutOfTimeError`."""
        watch = self.arrays.watch
        set_watch(watch, deadline)
        try:
            yield
            stop_if_late(watch)
        finally:
            set_watch(watch, math.inf)

    @property
    def sizes(self) -> Ints:
        """The number of each party's candidates."""
        return np.diff(self.arrays.first)

    def neighbours(self, needed_nm: Floats, needed_ft: Floats, until_s: float) -> Bools:
        """Whether each mover may come within the distances that each later party needs."""
        table = self.arrays
        near = np.zeros((table.movers, len(needed_nm)), bool)
        kernels.find_neighbours(table, needed_nm, needed_ft, near)
        sampled_s = table.slice_s * table.boxes.shape[2]
        if until_s > sampled_s * (1 + 1e-9):
            spans = table.trajectories.spans
            ends_s = (
                (spans.end_s / (1 - spans.pace_error)).reshape(len(table.samples), -1).max(axis=0)
            )
            goes_on = np.maximum.reduceat(ends_s, table.first[:-1]) > sampled_s
            near |= np.triu(goes_on[: table.movers, None] & goes_on, 1)
        return near

    def constrained(self, constraints: Constraints) -> "ConflictTable":
        """The same table with these constraints, and no row worked out yet."""
        table = self.arrays
        count = len(constraints)
        ends = np.concatenate([constraints.source, constraints.target])
        order = np.argsort(ends, kind="stable")
        arcs = Arcs.empty(2 * count)
        given = constraints[order % max(count, 1)]
        arcs.soft = given.soft
        arcs.reading = given.reading
        arcs.from_s = given.from_s
        arcs.until_s = given.until_s
        arcs.needed_nm = given.needed_nm
        arcs.needed_ft = given.needed_ft
        if table.trajectories.geographic:  # as a chord
            half_rad = np.minimum(given.needed_nm * GREATEST_CURVATURE / 2, 1)
            arcs.needed_nm = 2 * np.sin(half_rad) / GREATEST_CURVATURE
        is_soft = arcs.soft != HARD  # numbered without gaps
        if is_soft.any():
            arcs.soft[is_soft] = np.unique(arcs.soft[is_soft], return_inverse=True)[1]
        opposite = (order + count) % max(2 * count, 1)
        arcs.source = ends[order]
        arcs.target = ends[opposite]
        arcs.reverse = np.argsort(order)[opposite]
        # Nothing asks which candidates of a party clash, if it has but one.
        lengths = self.sizes[ends[order]] * (ends[opposite] < table.movers)
        arcs.first_row = np.cumsum(lengths) - lengths
        total = int(lengths.sum())
        rows = np.empty(min((2 * total + 6) * table.width, MOST_WORDS), np.uint64)
        rows[FULL_ROW:][: table.width] = np.iinfo(np.uint64).max
        return ConflictTable(
            table._replace(
                arcs=arcs,
                first_arc=np.searchsorted(ends[order], np.arange(len(table.first))),
                rows=rows,
                free=np.array([FULL_ROW + table.width, len(rows)]),
                row_at=np.zeros(total, np.int32),
            )
        )

    def rows(self, arcs: Ints, candidates: Ints) -> Bools:
        """Which of the target's candidates clash, for each arc and candidate of its source."""
        words = self.packed_rows(arcs, candidates)
        return np.unpackbits(words.view(np.uint8), axis=1, bitorder="little").astype(bool)

    def packed_rows(self, arcs: Ints, candidates: Ints) -> Words:
        """The same as `rows`, with a bit for each candidate."""
        words = np.empty((len(arcs), self.arrays.width), np.uint64)
        kernels.copy_rows(self.arrays, arcs, candidates, words)
        return words

    def set_row(self, arc: int, candidate: int, clashing: Bools) -> None:
        """Set a row from outside. It is never forgotten."""
        table = self.arrays
        place = self.arrays.arcs.first_row[arc] + candidate
        if table.row_at[place] < table.free[1]:
            kernels.make_room(table)
            table.free[1] -= table.width
            table.row_at[place] = table.free[1]
        table.rows[table.row_at[place] :][: table.width] = packed(clashing, table.width)

    def _broken(self, choice: Ints, is_asked: Bools) -> Ints:
        """One arc of each of these constraints that a choice breaks."""
        arcs = self.arrays.arcs
        everyones = np.concatenate([choice, np.zeros_like(self.arrays.first)])
        asked = np.flatnonzero(is_asked & (arcs.source > arcs.target))
        is_broken = np.empty(len(asked), bool)
        kernels.find_broken(self.arrays, asked, everyones, is_broken)
        return np.asarray(asked[is_broken])

    def softs_broken(self, choice: Ints) -> int:
        """The number of soft constraints that a choice gives up."""
        softs = self.arrays.arcs.soft
        return len(set(softs[self._broken(choice, softs != HARD)].tolist()))

    def relax_for(self, choice: Ints) -> None:
        """Drop the hard constraints that a choice breaks. They were more than could be asked."""
        table = self.arrays
        arcs = self.arrays.arcs
        for arc in self._broken(choice, arcs.soft == HARD).tolist():
            for each in (arc, arcs.reverse[arc]):
                first = arcs.first_row[each]
                size = self.sizes[arcs.source[each]]
                arcs.until_s[each] = 0
                table.row_at[first : first + size * (arcs.target[each] < table.movers)] = 0

    def forbid(self, parties: tuple[int, int], candidates: tuple[int, int], soft: bool) -> bool:
        """Add a clash that the verifier found, to the soft or the hard constraints of two parties.

        False if they have none of that kind.
        """
        arcs = self.arrays.arcs
        between = (arcs.source == max(parties)) & (arcs.target == min(parties))
        found = np.flatnonzero(between & ((arcs.soft != HARD) == soft))
        if not len(found):
            return False
        its, own = candidates if parties[0] < parties[1] else candidates[::-1]
        for arc, source, target in ((found[0], own, its), (arcs.reverse[found[0]], its, own)):
            if arcs.target[arc] < self.arrays.movers:
                row = self.rows(np.array([arc], np.int64), np.array([source]))[0]
                row[target] = True
                self.set_row(arc, source, row)
        return True
