"""Four-dimensional trajectories, many at a time, in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Complexes, Floats, Ints
from models.flight import kernels
from models.flight.layout import Arrays, Climbs, Legs, Spans
from models.flight.motion import SAMPLE_COLUMNS
from models.geometry.frames import Frame, frame_for
from models.units import SECONDS_PER_HOUR

# How far a printed chord may be from its arc. The contract promises 0.005 NM.
CHORD_TOLERANCE_NM = 0.002
# The longest chord. It is well short of half the earth, beyond which a chord would be flown the
# other way round.
LONGEST_GEODESIC_NM = 5000.0
# Room for more legs than this is worth giving back.
LARGE_ROOM = 4000


@dataclass(frozen=True)
class States:
    """Aircraft at instants, in arrays of the shape that was asked for."""

    frame: Frame
    columns: Floats

    @property
    def cartesian(self) -> Floats:
        """Each point in three coordinates, in NM."""
        return self.columns[..., :3]

    @property
    def heading(self) -> Floats:
        """Each direction of flight, as a unit vector in three coordinates."""
        return self.columns[..., 3:6]

    @property
    def position(self) -> Complexes:
        """Each position: x + i y, or longitude + i latitude."""
        return self.frame.from_cartesian(self.cartesian)

    @property
    def track_deg(self) -> Floats:
        """Each compass track."""
        return self.frame.track_of(self.position, self.heading)

    @property
    def speed_kt(self) -> Floats:
        """Each ground speed."""
        return self.columns[..., 6] * SECONDS_PER_HOUR

    @property
    def altitude_ft(self) -> Floats:
        """Each altitude."""
        return self.columns[..., 7]

    @property
    def next_waypoint(self) -> Ints:
        """The number of each aircraft's next waypoint in its route."""
        return self.columns[..., 8].astype(np.int64)

    @property
    def is_on_route(self) -> Bools:
        """Whether each aircraft is on its way to its next waypoint."""
        return self.columns[..., 9] > 0

    @property
    def velocity(self) -> Floats:
        """Each ground velocity in three coordinates, in NM/s."""
        return self.heading * self.columns[..., 6:7]


class Chords(NamedTuple):
    """Timed points on trajectories. Those of trajectory k are `starts[k] : starts[k + 1]`."""

    starts: Ints
    time_s: Floats
    states: States

    def flown(self) -> "Trajectories":
        """The trajectories that fly straight from each point to the next."""
        points = np.column_stack([self.time_s, self.states.cartesian, self.states.altitude_ft])
        return Trajectories.through(self.starts, points, self.states.frame.geographic)


@dataclass(frozen=True)
class Trajectories:
    """Flights in space and time, one for each span. They are never changed once they are made."""

    arrays: Arrays

    @classmethod
    def with_room(cls, count: int, legs: int, climbs: int, geographic: bool) -> "Trajectories":
        """Empty trajectories with room for so many legs and climbs, for a kernel to fill."""
        return cls(Arrays(Legs.empty(legs), Climbs.empty(climbs), Spans.empty(count), geographic))

    @classmethod
    def through(cls, starts: Ints, points: Floats, geographic: bool) -> "Trajectories":
        """Trajectories that fly straight between timed points.

        The columns of `points` are the time, three coordinates and the altitude.
        """
        made = cls.with_room(len(starts) - 1, len(points), len(points), geographic)
        kernels.join_points(starts, np.ascontiguousarray(points), made.arrays)
        return made.trimmed()

    @classmethod
    def joined(cls, parts: "Sequence[Trajectories]") -> "Trajectories":
        """The trajectories of all the parts, in order."""
        if len(parts) == 1:
            return parts[0]
        legs = [part.arrays.legs for part in parts]
        climbs = [part.arrays.climbs for part in parts]
        spans = Spans.joined([part.spans for part in parts])
        sizes = np.array([list(map(len, legs)), list(map(len, climbs))])
        legs_before, climbs_before = (sizes.cumsum(axis=1) - sizes).repeat(list(map(len, parts)), 1)
        spans.first_leg += legs_before
        spans.last_leg += legs_before
        spans.first_climb += climbs_before
        spans.last_climb += climbs_before
        geographic = parts[0].arrays.geographic
        return cls(Arrays(Legs.joined(legs), Climbs.joined(climbs), spans, geographic))

    def __len__(self) -> int:
        return len(self.arrays.spans)

    @property
    def frame(self) -> Frame:
        """The surface that they are flown on."""
        return frame_for(self.arrays.geographic)

    @property
    def spans(self) -> Spans:
        """The record of each trajectory."""
        return self.arrays.spans

    @property
    def end_s(self) -> Floats:
        """When each flight ends, which may be never."""
        return np.asarray(self.spans.end_s)

    @property
    def errs(self) -> bool:
        """Whether any of the flights has an error to allow for."""
        return any(map(np.count_nonzero, _errors_of(self.spans)))

    def trimmed(self) -> "Trajectories":
        """The same trajectories, without the room that a kernel left unused."""
        legs, climbs, spans, geographic = self.arrays
        if not len(spans):
            return Trajectories(Arrays(legs[:0], climbs[:0], spans, geographic))
        last = spans[-1]
        used_legs = legs[: last.last_leg + last.late_legs + 1]
        used_climbs = climbs[: last.last_climb + 1]
        if len(legs) > LARGE_ROOM:
            # A view would keep all of the room alive.
            used_legs = used_legs.copy()
            used_climbs = used_climbs.copy()
        return Trajectories(Arrays(used_legs, used_climbs, spans, geographic))

    def take(self, chosen: Ints | Bools) -> "Trajectories":
        """The chosen trajectories. They share their legs and climbs with these."""
        legs, climbs, spans, geographic = self.arrays
        spans = spans.take(
            np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.int64, copy=False)
        )
        return Trajectories(Arrays(legs, climbs, spans, geographic))

    def replaced(self, rows: Ints, others: "Trajectories") -> "Trajectories":
        """These trajectories, with `others` in the place of some rows."""
        if not len(rows):
            return self
        chosen = np.arange(len(self))
        chosen[rows] = len(self) + np.arange(len(rows))
        return Trajectories.joined([self, others]).take(chosen)

    def extracted(self, number: int) -> "Trajectories":
        """One trajectory, in arrays that hold nothing else."""
        legs, climbs, spans, geographic = self.arrays
        span = spans[number : number + 1].copy()
        one = span[0]
        own = (
            legs[one.first_leg : one.last_leg + one.late_legs + 1],
            climbs[one.first_climb : one.last_climb + 1],
        )
        one.last_leg -= one.first_leg
        one.last_climb -= one.first_climb
        one.first_leg = one.first_climb = 0
        return Trajectories(Arrays(*own, span, geographic))

    def ending(self, end_s: Floats | float) -> "Trajectories":
        """The same flights cut short, or continued on their last legs."""
        spans = self.spans.copy()
        spans.end_s = end_s
        return Trajectories(self.arrays._replace(spans=spans))

    def climbing_as(self, other: "Trajectories") -> "Trajectories":
        """These legs, each with the altitudes of its counterpart."""
        spans = self.spans.copy()
        spans.first_climb = other.spans.first_climb
        spans.last_climb = other.spans.last_climb
        spans.has_slabs = other.spans.has_slabs
        return Trajectories(self.arrays._replace(spans=spans, climbs=other.arrays.climbs))

    def erring_as(self, other: "Trajectories") -> "Trajectories":
        """These flights, each with the position and speed errors of its counterpart."""
        spans = self.spans.copy()
        spans.position_nm = other.spans.position_nm
        spans.pace_error = other.spans.pace_error
        return Trajectories(self.arrays._replace(spans=spans))

    def certain(self) -> "Trajectories":
        """The same flights with no errors."""
        spans = self.spans.copy()
        for column in _errors_of(spans):
            column[:] = 0
        return Trajectories(self.arrays._replace(spans=spans))

    def later(self, seconds: Floats | float) -> "Trajectories":
        """The same flights, so much later. Errors count from time 0, so they are dropped.

        With a time for each, they must lie one after another in their arrays.
        """
        legs = self.arrays.legs.copy()
        climbs = self.arrays.climbs.copy()
        spans = self.certain().spans
        for starts_s, first in (
            (legs.start_s, spans.first_leg),
            (climbs.start_s, spans.first_climb),
        ):
            if isinstance(seconds, np.ndarray):
                starts_s += seconds[first.searchsorted(np.arange(len(starts_s)), "right") - 1]
            else:
                starts_s += seconds
        spans.start_s += seconds
        spans.end_s += seconds
        spans.arrival_s += seconds
        spans.changed_s += seconds
        spans.resume_s += seconds
        spans.level_held_until_s += seconds
        return Trajectories(Arrays(legs, climbs, spans, self.arrays.geographic))

    def at(self, who: Ints | int, time_s: Floats | float) -> States:
        """The states of the trajectories `who` at the times `time_s`.

        The arguments broadcast. Before its start and after its end, a flight is extended.
        """
        shape = np.broadcast(who, time_s).shape
        each = np.empty(shape, np.int64)
        when = np.empty(shape)
        each[...] = who
        when[...] = time_s
        columns = np.empty((each.size, SAMPLE_COLUMNS))
        kernels.sample(self.arrays, each.ravel(), when.ravel(), columns)
        return States(self.frame, columns.reshape(*shape, SAMPLE_COLUMNS))

    def steepest_ft_s(self) -> Floats:
        """Each flight's greatest rate of climb or descent."""
        edges = np.column_stack([self.spans.first_climb, self.spans.last_climb + 1]).ravel()
        rates = np.append(np.abs(self.arrays.climbs.rate_ft_s[: edges.max()]), 0)
        return np.asarray(np.maximum.reduceat(rates, edges)[::2])

    def lengths_nm(self, until_s: Floats | float) -> Floats:
        """The distance that each flight covers until it arrives, or until an earlier time."""
        legs = self.arrays.legs
        spans = self.spans
        counts = spans.last_leg - spans.first_leg + 1
        ends = np.cumsum(counts)
        owner = np.repeat(np.arange(len(self)), counts)
        own = legs[np.arange(len(owner)) + (spans.last_leg + 1 - ends)[owner]]
        end_s = np.append(own.start_s[1:], np.inf)
        end_s[ends - 1] = np.inf
        end_s = np.minimum(end_s, np.minimum(spans.arrival_s, until_s)[owner])
        lasting_s = np.clip(end_s - own.start_s, 0, 1e15)
        flown_nm = (own.speed + own.acceleration * lasting_s / 2) * lasting_s
        return np.bincount(owner, flown_nm).astype(float)

    def chords(
        self,
        until_s: Floats | float = np.inf,
        tolerance_nm: float = CHORD_TOLERANCE_NM,
        longest_nm: float = LONGEST_GEODESIC_NM,
    ) -> Chords:
        """Cut each trajectory into chords that stay within a tolerance of it.

        They run from time 0 or a later start, to the flight's end or to `until_s`. One of those two
        ends must be finite.
        """
        starts = np.empty(len(self) + 1, np.int64)
        ends_s = np.full(len(self), until_s, float)
        time_s = np.empty(16 * len(self))
        limits_nm = (tolerance_nm, longest_nm)
        while (count := kernels.chord_times(self.arrays, ends_s, limits_nm, starts, time_s)) > len(
            time_s
        ):
            time_s = np.empty(count)
        who = np.repeat(np.arange(len(self)), np.diff(starts))
        return Chords(starts, time_s[:count], self.at(who, time_s[:count]))


def _errors_of(spans: Spans) -> tuple[Floats | Ints | Bools, ...]:
    """The columns that say how flights may err."""
    return (
        spans.position_nm,
        spans.pace_error,
        spans.gap_nm,
        spans.variants,
        spans.late_legs,
        spans.has_slabs,
    )
