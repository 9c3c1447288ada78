"""What aircraft are told. The same record is flown and put into words.

An instruction has three parts: lateral, speed and vertical. Each has its own resumption, and a
part that is left as `Plan.unchanged` makes it changes nothing. Figures are in the wire's units, so
a right turn is positive.
"""

import math
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.compiled.records import Float, Int, Record, Records, ShortInt


class Lateral(IntEnum):
    """What the lateral part asks for."""

    TURN = 0  # by `turn_deg`, which may be 0
    DIRECT = 1  # to `waypoint`


class Vertical(IntEnum):
    """What the vertical part asks for."""

    NOTHING = 0
    LEVEL = 1  # `level_ft`


class Rejoin(IntEnum):
    """How `waypoint` says where the aircraft rejoins its route."""

    AHEAD = 0  # 0 is the first waypoint that is still ahead, 1 a later one, and so on
    NUMBERED = 1  # by its place in the route


class ResumeSpeed(IntEnum):
    """The speed that an aircraft resumes at. The last two hold only as far as its next waypoint."""

    ROUTE = 0  # the speed that is planned
    GIVEN = 1  # `resume_speed_kt`, or the nearest that its limits allow
    ON_TIME = 2  # the one within its limits that arrives nearest to plan


class InstructionFields:
    """The fields of `Instruction` and `Plan`. A resumption at an infinite time never comes."""

    aircraft = Int()
    start_s = Float()

    lateral = ShortInt()
    rejoin = ShortInt()
    turn_deg = Float()
    rejoin_s = Float()
    waypoint = Int()

    speed_change_kt = Float()
    speed_resume_s = Float()
    resume_speed_kt = Float()
    resume_speed = ShortInt()

    vertical = ShortInt()
    level_ft = Float()
    level_resume_s = Float()


class Instruction(InstructionFields, Record):
    """What one aircraft is told."""


class Plan(InstructionFields, Records[Instruction], of=Instruction):
    """Instructions, sorted by aircraft. There is one for each, unless they are candidates."""

    @classmethod
    def unchanged(cls, aircraft: Ints | Sequence[int]) -> "Plan":
        """A plan with an instruction for each aircraft that changes nothing."""
        plan = _NO_CHANGE.repeat(len(aircraft))
        plan.aircraft = aircraft
        return plan

    @classmethod
    def steering(
        cls, aircraft: Ints | Sequence[int], turn_deg: Floats | float, change_kt: Floats | float
    ) -> "Plan":
        """A plan of turns and speed changes that are made now, and held."""
        plan = cls.unchanged(aircraft)
        plan.turn_deg = turn_deg
        plan.speed_change_kt = change_kt
        return plan

    @property
    def is_direct(self) -> Bools:
        """Which instructions send their aircraft direct to a waypoint."""
        return np.asarray(self.lateral == Lateral.DIRECT.value)

    @property
    def is_level(self) -> Bools:
        """Which instructions clear their aircraft to a level."""
        return np.asarray(self.vertical == Vertical.LEVEL.value)

    @property
    def resume_s(self) -> Floats:
        """When each instruction first resumes any part. It is infinite if all parts are held."""
        return np.minimum(np.minimum(self.rejoin_s, self.speed_resume_s), self.level_resume_s)

    @property
    def is_change(self) -> Bools:
        """Which instructions ask for anything at all."""
        changes: Bools = np.logical_or(self.turn_deg, self.speed_change_kt)
        return changes | (self.rejoin_s < math.inf) | self.is_direct | self.is_level

    def is_same(self, other: "Plan") -> Bools:
        """Which rows equal those of another plan."""
        return np.asarray(self.whole_rows() == other.whole_rows())

    def held(self) -> "Plan":
        """The same changes, with no resumption."""
        plan = self.copy()
        plan.rejoin_s = plan.speed_resume_s = plan.level_resume_s = math.inf
        return plan

    def places_of(self, wanted: "Plan") -> Ints:
        """Where each wanted instruction is among its aircraft's candidates, or 0 if it is not."""
        first = np.searchsorted(self.aircraft, wanted.aircraft)
        own = wanted[np.searchsorted(wanted.aircraft, self.aircraft)]
        # Backwards, so that the first of equal candidates is written last.
        rows = np.flatnonzero(self.is_same(own))[::-1]
        places = first.copy()
        places[np.searchsorted(first, rows, side="right") - 1] = rows
        return np.asarray(places - first)


_NO_CHANGE = Plan.zeros(1)
_NO_CHANGE.rejoin_s = _NO_CHANGE.speed_resume_s = _NO_CHANGE.level_resume_s = math.inf
