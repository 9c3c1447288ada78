"""One group of aircraft to be separated, as arrays.

A plan is one complex number per aircraft: new velocity / old velocity, through the air. Its modulus
is the speed ratio, its angle the turn (left positive, unlike the wire), and 1 means no change.
Holding course is always within the limits.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np

from models.arrays import Bools, Complexes, Floats, Ints, cross, dot
from models.schema.scenario import ObjectiveName

Ratios = Complexes

# Stands for the second party where that is a circular zone.
NOBODY = -1
# Rounding error that is not counted as a breach, in NM or in speed ratio.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Rows:
    """Arrays of equal length, one row for each thing."""

    def take(self, chosen: Bools | Ints) -> Self:
        """The chosen rows."""
        return replace(self, **{f.name: getattr(self, f.name)[chosen] for f in fields(self)})

    def joined(self, other: Self) -> Self:
        """These rows followed by the other's."""
        names = [f.name for f in fields(self)]
        return replace(
            self, **{n: np.concatenate([getattr(self, n), getattr(other, n)]) for n in names}
        )

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))


@dataclass(frozen=True)
class Encounters(Rows):
    """Pairs that must keep `distance_nm` from `start_s` to `end_s` (which may be infinite).

    Each row has a plane of its own. In it the second party is at `offset` + w t from the first,
    where w is the difference of their velocities, and a party with plan p flies through the air at
    `along` p.real + `across` p.imag. On a flat earth `across` is i `along`. One pair may have
    several rows. A row that starts at 0 is never inside its distance at 0, rounding aside.
    """

    first: Ints
    second: Ints
    offset: Complexes  # NM
    along: Complexes  # NM/s; columns: first, second (0 for NOBODY)
    across: Complexes
    start_s: Floats
    end_s: Floats
    distance_nm: Floats
    side: Ints  # 0: either; otherwise side × cross(offset, w) must not be negative
    drift: Complexes  # NM/s: the part of w that is wind

    def relative_velocity(self, plan: Ratios) -> Complexes:
        """The second party's velocity less the first's in each row, under a plan, in NM/s."""
        ratio = np.stack([plan[self.first], plan[self.second]], axis=1)
        velocity = self.along * ratio.real + self.across * ratio.imag
        return np.asarray(velocity[:, 1] - velocity[:, 0] + self.drift)

    def closest(self, plan: Ratios) -> tuple[Floats, Floats]:
        """The time and distance of each row's closest approach within its window."""
        w = self.relative_velocity(plan)
        time = -dot(self.offset, w) / np.maximum(dot(w, w), 1e-30)
        time = np.clip(time, self.start_s, self.end_s)
        return time, np.abs(self.offset + w * time)

    def satisfied(self, plan: Ratios) -> Bools:
        """Which rows a plan keeps, both in distance and in side."""
        swing = self.side * cross(self.offset, self.relative_velocity(plan))
        return (self.closest(plan)[1] >= self.distance_nm - ROUNDING) & (swing >= -ROUNDING)


@dataclass(frozen=True)
class Barriers(Rows):
    """Pieces of polygonal zones. An aircraft's plan p must satisfy one of a row's four choices.

    Choice k is dot(`normal`[k], p) ≥ `least`[k], with a unit normal: pass left, pass right, or
    stop short of one of two lines (often the same line twice).
    """

    aircraft: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    normal: Complexes = field(default_factory=lambda: np.zeros((0, 4), complex))
    least: Floats = field(default_factory=lambda: np.zeros((0, 4)))

    def satisfied(self, plan: Ratios) -> Bools:
        """Which rows a plan keeps, by at least one of their choices."""
        slack = dot(self.normal, plan[self.aircraft, None]) - self.least
        return np.asarray((slack >= -1e-13).any(axis=1))


@dataclass(frozen=True)
class Recovery:
    """How aircraft regain their routes, for the `delay` objective.

    Positions are in each aircraft's own frame, in NM: it starts at 0, flying along the real axis.
    It holds the manoeuvre until it leaves the circle about `centre` or, where `radius_nm` is
    None, until `resume_s`. Then it flies straight to `goal`. Rows of aircraft that cannot
    manoeuvre mean nothing, and such aircraft have no delay.
    """

    goal: Complexes
    planned_s: Floats
    centre: Complexes
    radius_nm: float | None
    resume_s: Floats
    at_top_speed: bool  # otherwise the last leg is flown at any speed within the limits


@dataclass(frozen=True)
class Problem:
    """The task of finding the plan of least cost that keeps every encounter and barrier."""

    speed_kt: Floats
    weight: Floats
    # A fixed aircraft, or a control that is not allowed, shows as a range of no width.
    max_left_rad: Floats
    max_right_rad: Floats
    min_ratio: Floats
    max_ratio: Floats
    encounters: Encounters
    barriers: Barriers = field(default_factory=Barriers)
    objective: ObjectiveName = "deviation"
    recovery: Recovery | None = None

    def __len__(self) -> int:
        return len(self.speed_kt)

    @property
    def can_turn(self) -> Bools:
        """Which aircraft may turn."""
        return self.max_left_rad + self.max_right_rad > 0

    @property
    def can_change_speed(self) -> Bools:
        """Which aircraft may change speed."""
        return self.max_ratio > self.min_ratio

    @property
    def movable(self) -> Bools:
        """Which aircraft may turn or change speed."""
        return self.can_turn | self.can_change_speed

    def holding_course(self) -> Ratios:
        """The plan that changes nothing."""
        return np.ones(len(self), complex)

    def clamped(self, plan: Ratios) -> Ratios:
        """The plan with each turn and speed moved to the nearest that is within the limits."""
        turn = np.clip(np.angle(plan), -self.max_right_rad, self.max_left_rad)
        return np.asarray(np.clip(np.abs(plan), self.min_ratio, self.max_ratio) * np.exp(1j * turn))

    def satisfied(self, plan: Ratios) -> bool:
        """Whether the plan keeps every row. Only the verifier's word reaches a user."""
        return bool(self.encounters.satisfied(plan).all() and self.barriers.satisfied(plan).all())
