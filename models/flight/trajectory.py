"""Four-dimensional trajectories, many at a time, in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Complexes, Floats, Ints
from models.compiled.jit import Records
from models.flight import kernels
from models.flight.layout import CLIMB, LEG, SPAN, Arrays
from models.geometry.frames import Frame, frame_for
from models.units import SECONDS_PER_HOUR

# The contract promises 0.005 NM.
CHORD_TOLERANCE_NM = 0.002
# Well short of half the earth, beyond which a chord would be flown the other way round.
LONGEST_GEODESIC_NM = 5000.0
ERROR_FIELDS = ("position_nm", "pace_error", "gap_nm", "variants", "late_legs", "has_slabs")


@dataclass(frozen=True)
class States:
    """Aircraft at instants, in arrays of the shape that was asked for."""

    frame: Frame
    columns: Floats

    @property
    def cartesian(self) -> Floats:
        return self.columns[..., :3]

    @property
    def heading(self) -> Floats:
        return self.columns[..., 3:6]

    @property
    def position(self) -> Complexes:
        return self.frame.from_cartesian(self.cartesian)

    @property
    def track_deg(self) -> Floats:
        return self.frame.track_of(self.position, self.heading)

    @property
    def speed_kt(self) -> Floats:
        return self.columns[..., 6] * SECONDS_PER_HOUR

    @property
    def altitude_ft(self) -> Floats:
        return self.columns[..., 7]

    @property
    def next_waypoint(self) -> Ints:
        return self.columns[..., 8].astype(np.int64)

    @property
    def velocity(self) -> Floats:
        """NM/s, in three coordinates."""
        return self.heading * self.columns[..., 6:7]


class Chords(NamedTuple):
    """Timed points on trajectories. Those of trajectory k are `starts[k] : starts[k + 1]`."""

    starts: Ints
    time_s: Floats
    states: States

    def flown(self) -> "Trajectories":
        points = np.column_stack([self.time_s, self.states.cartesian, self.states.altitude_ft])
        return Trajectories.through(self.starts, points, self.states.frame.geographic)


@dataclass(frozen=True)
class Trajectories:
    arrays: Arrays

    @classmethod
    def with_room(cls, count: int, legs: int, climbs: int, geographic: bool) -> "Trajectories":
        """For a kernel to fill."""
        return cls(
            Arrays(np.empty(legs, LEG), np.empty(climbs, CLIMB), np.empty(count, SPAN), geographic)
        )

    @classmethod
    def through(cls, starts: Ints, points: Floats, geographic: bool) -> "Trajectories":
        """Straight flight between points. Their columns: time, three coordinates, altitude."""
        made = cls.with_room(len(starts) - 1, len(points), len(points), geographic)
        kernels.join_points(starts, np.ascontiguousarray(points), made.arrays)
        return made.trimmed()

    @classmethod
    def joined(cls, parts: "Sequence[Trajectories]") -> "Trajectories":
        if len(parts) == 1:
            return parts[0]
        legs, climbs, spans = (stacked([part.arrays[k] for part in parts]) for k in range(3))
        counts = [len(part) for part in parts]
        for kind, column in (("leg", 0), ("climb", 1)):
            sizes = np.array([len(part.arrays[column]) for part in parts])  # type: ignore[arg-type]
            offset = np.repeat(np.cumsum(sizes) - sizes, counts)
            spans[f"first_{kind}"] += offset
            spans[f"last_{kind}"] += offset
        return cls(Arrays(legs, climbs, spans, parts[0].arrays.geographic))

    def __len__(self) -> int:
        return len(self.arrays.spans)

    @property
    def frame(self) -> Frame:
        return frame_for(self.arrays.geographic)

    @property
    def spans(self) -> Records:
        return self.arrays.spans

    @property
    def end_s(self) -> Floats:
        return np.asarray(self.spans["end_s"])

    @property
    def errs(self) -> bool:
        return any(np.count_nonzero(self.spans[name]) for name in ERROR_FIELDS)

    def trimmed(self) -> "Trajectories":
        """Without the room that a kernel left unused."""
        legs, climbs, spans, geographic = self.arrays
        last = spans[-1] if len(spans) else None
        used = (
            (0, 0)
            if last is None
            else (last["last_leg"] + last["late_legs"] + 1, last["last_climb"] + 1)
        )
        return Trajectories(Arrays(legs[: used[0]], climbs[: used[1]], spans, geographic))

    def take(self, chosen: Ints | Bools) -> "Trajectories":
        legs, climbs, spans, geographic = self.arrays
        spans = spans[chosen] if np.asarray(chosen).dtype == bool else spans.take(chosen)
        return Trajectories(Arrays(legs, climbs, spans, geographic))

    def replaced(self, rows: Ints, others: "Trajectories") -> "Trajectories":
        """With the others in the place of these rows."""
        if not len(rows):
            return self
        chosen = np.arange(len(self))
        chosen[rows] = len(self) + np.arange(len(rows))
        return Trajectories.joined([self, others]).take(chosen)

    def extracted(self, number: int) -> "Trajectories":
        """One trajectory, in arrays that hold nothing else."""
        legs, climbs, spans, geographic = self.arrays
        span = spans[number : number + 1].copy()
        first_leg, last_leg, first_climb, last_climb = span.item()[:4]
        span["first_leg"], span["last_leg"] = 0, last_leg - first_leg
        span["first_climb"], span["last_climb"] = 0, last_climb - first_climb
        own = (
            legs[first_leg : last_leg + span["late_legs"][0] + 1],
            climbs[first_climb : last_climb + 1],
        )
        return Trajectories(Arrays(*own, span, geographic))

    def ending(self, end_s: Floats | float) -> "Trajectories":
        """The same flights cut short, or continued on their last legs."""
        spans = self.spans.copy()
        spans["end_s"] = end_s
        return Trajectories(self.arrays._replace(spans=spans))

    def climbing_as(self, other: "Trajectories") -> "Trajectories":
        """These legs, each with the altitudes of its counterpart."""
        spans = self.spans.copy()
        for name in ("first_climb", "last_climb", "has_slabs"):
            spans[name] = other.spans[name]
        return Trajectories(self.arrays._replace(spans=spans, climbs=other.arrays.climbs))

    def erring_as(self, other: "Trajectories") -> "Trajectories":
        """In position and pace."""
        spans = self.spans.copy()
        for name in ("position_nm", "pace_error"):
            spans[name] = other.spans[name]
        return Trajectories(self.arrays._replace(spans=spans))

    def certain(self) -> "Trajectories":
        """With no errors."""
        spans = self.spans.copy()
        for name in ERROR_FIELDS:
            spans[name] = 0
        return Trajectories(self.arrays._replace(spans=spans))

    def later(self, seconds: Floats | float) -> "Trajectories":
        """Errors count from time 0, so they are dropped.

        With a time for each, they must lie one after another in their arrays.
        """
        legs, climbs, spans = (records.copy() for records in self.arrays[:3])
        for pieces, name in ((legs, "first_leg"), (climbs, "first_climb")):
            counts = np.diff(spans[name], append=len(pieces)) if np.ndim(seconds) else len(pieces)
            pieces["start_s"] += np.repeat(seconds, counts)
        if self.errs:
            for name in ERROR_FIELDS:
                spans[name] = 0
        for name in ("start_s", "end_s", "arrival_s", "changed_s", "resume_s"):
            spans[name] += seconds
        return Trajectories(Arrays(legs, climbs, spans, self.arrays.geographic))

    def at(self, who: Ints | int, time_s: Floats | float) -> States:
        """The arguments broadcast. Before its start and after its end, a flight is extended."""
        shape = np.broadcast(who, time_s).shape
        each, when = np.empty(shape, np.int64), np.empty(shape)
        each[...], when[...] = who, time_s
        columns = np.empty((each.size, 9))
        kernels.sample(self.arrays, each.ravel(), when.ravel(), columns)
        return States(self.frame, columns.reshape(*shape, 9))

    def steepest_ft_s(self) -> Floats:
        """Each one's greatest rate of climb or descent."""
        edges = np.column_stack([self.spans["first_climb"], self.spans["last_climb"] + 1]).ravel()
        rates = np.append(np.abs(self.arrays.climbs["rate_ft_s"][: edges.max()]), 0)
        return np.asarray(np.maximum.reduceat(rates, edges)[::2])

    def lengths_nm(self, until_s: Floats | float) -> Floats:
        """Flown from the start to the arrival, or to an earlier time."""
        legs, spans = self.arrays.legs, self.spans
        counts = spans["last_leg"] - spans["first_leg"] + 1
        ends, owner = np.cumsum(counts), np.repeat(np.arange(len(self)), counts)
        own = legs[np.arange(len(owner)) + (spans["last_leg"] + 1 - ends)[owner]]
        end_s = np.append(own["start_s"][1:], np.inf)
        end_s[ends - 1] = np.inf
        end_s = np.minimum(end_s, np.minimum(spans["arrival_s"], until_s)[owner])
        lasting_s = np.clip(end_s - own["start_s"], 0, 1e15)
        flown_nm = (own["speed"] + own["acceleration"] * lasting_s / 2) * lasting_s
        return np.bincount(owner, flown_nm).astype(float)

    def chords(
        self,
        until_s: Floats | float = np.inf,
        tolerance_nm: float = CHORD_TOLERANCE_NM,
        longest_nm: float = LONGEST_GEODESIC_NM,
    ) -> Chords:
        """From time 0 or a later start, to the flight's end or to a time. One must be finite."""
        starts, ends_s = np.empty(len(self) + 1, np.int64), np.full(len(self), until_s, float)
        time_s, limits_nm = np.empty(16 * len(self)), (tolerance_nm, longest_nm)
        while (count := kernels.chord_times(self.arrays, ends_s, limits_nm, starts, time_s)) > len(
            time_s
        ):
            time_s = np.empty(count)
        who = np.repeat(np.arange(len(self)), np.diff(starts))
        return Chords(starts, time_s[:count], self.at(who, time_s[:count]))


def stacked(parts: Sequence[Records]) -> Records:
    """`np.concatenate`, which takes microseconds to compare each pair of record types."""
    return np.frombuffer(bytearray().join([part.tobytes() for part in parts]), parts[0].dtype)
