"""What aircraft do if they are left alone, and `fly`, which makes trajectories of instructions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.deadline import check_time
from models.flight import kernels
from models.flight.flying import LEGS_A_WAYPOINT
from models.flight.layout import MOST_VARIANTS, Agility, Arrays, IntentRecords, Route, Spans
from models.flight.plan import Plan
from models.flight.trajectory import Trajectories
from models.flight.variants import WIDEST_GAP_NM
from models.geometry.frames import Frame
from models.schema.scenario import Dynamics
from models.units import GRAVITY_NM_S2, SECONDS_PER_HOUR

INSTANT = Agility(0.0, math.inf, math.inf)
# The legs that are flown in a few milliseconds, on the plane and on the ellipsoid.
BLOCK_LEGS = (12_000, 3000)


def errors_of(aircraft: IntentRecords) -> tuple[Floats, Floats, Floats, Floats]:
    """The columns of the four errors, in the order of `Uncertainty`. They can be written to."""
    return aircraft.position_nm, aircraft.pace_error, aircraft.rate_error, aircraft.lateness_s


def errs(aircraft: IntentRecords) -> Bools:
    """Which aircraft may make any error."""
    return np.asarray(reduce(np.maximum, errors_of(aircraft)) > 0)


def agility_of(dynamics: Dynamics | None) -> Agility:
    """A scenario's dynamics, as kernels read them."""
    if dynamics is None:
        return INSTANT
    turning = GRAVITY_NM_S2 * math.tan(math.radians(dynamics.bank_deg))
    return Agility(float(dynamics.delay_s), turning, dynamics.acceleration_kt_s / SECONDS_PER_HOUR)


@dataclass(frozen=True)
class Intents:
    """Each aircraft's state at time 0, its waypoints, and the trajectory that it is on."""

    aircraft: IntentRecords
    waypoints: Route
    unchanged: Trajectories

    @classmethod
    def of(
        cls, aircraft: IntentRecords, waypoints: Route, agility: Agility, frame: Frame
    ) -> "Intents":
        """Fly each aircraft as it intends."""
        room = 2 * len(aircraft) + LEGS_A_WAYPOINT * len(waypoints)
        made = Trajectories.with_room(len(aircraft), room, 2 * room, frame.geographic)
        kernels.fly_intents(aircraft, waypoints, agility, made.arrays)
        return cls.on(aircraft, waypoints, made.trimmed())

    @classmethod
    def on(cls, aircraft: IntentRecords, waypoints: Route, flying: Trajectories) -> "Intents":
        """Intents on trajectories that are given, with the errors that `aircraft` gives them."""
        if errs(aircraft).any() or flying.errs:
            legs, climbs, spans, geographic = flying.arrays
            flying = Trajectories(Arrays(legs, climbs.copy(), spans.copy(), geographic))
            kernels.allow_for_errors(aircraft, waypoints, flying.arrays)
        return cls(aircraft, waypoints, flying)

    @cached_property
    def most_variants(self) -> int:
        """The most variants that any flight needs.

        Two variants part no faster than two aircraft that fly in opposite directions.
        """
        late_nm = (self.aircraft.speed * self.aircraft.lateness_s).max(initial=0)
        return min(math.ceil(2 * late_nm / WIDEST_GAP_NM), MOST_VARIANTS)

    @cached_property
    def table_legs(self) -> Floats:
        """About how many legs a conflict table keeps for one candidate of each aircraft."""
        spans = self.unchanged.spans
        pieces = spans.last_leg - spans.first_leg + spans.last_climb - spans.first_climb
        return np.asarray((pieces + 4.0) * np.where(self.aircraft.lateness_s > 0, 2, 1))

    @cached_property
    def waypoint_counts(self) -> Ints:
        """The number of each aircraft's waypoints. A destination is one."""
        return np.asarray(self.aircraft.end_waypoint - self.aircraft.first_waypoint)


def spans_of(intents: Intents, plan: Plan, agility: Agility, deadline: float) -> Spans:
    """Fly instructions and keep only their spans, not their legs. It raises at the deadline."""
    parts = []
    for block in blocks_of(intents, plan):
        check_time(deadline)
        parts.append(fly(intents, block, agility, 0).spans)
    return parts[0] if len(parts) == 1 else Spans.joined(parts)


def block_size(intents: Intents, plan: Plan) -> int:
    """How many of these instructions are quick enough to fly between two looks at the clock."""
    legs = 3 + int(intents.waypoint_counts[plan.aircraft].max(initial=0))
    legs *= 1 + intents.most_variants // 4
    return max(BLOCK_LEGS[intents.unchanged.arrays.geographic] // legs, 1)


def blocks_of(intents: Intents, plan: Plan) -> Iterator[Plan]:
    """A plan in parts that are each quick to fly."""
    size = block_size(intents, plan)
    return (plan[start : start + size] for start in range(0, len(plan), size))


def fly(
    intents: Intents, plan: Plan, agility: Agility, variants: int = MOST_VARIANTS
) -> Trajectories:
    """One trajectory for each instruction. Only the verifier needs all their variants."""
    base = intents.unchanged.arrays
    legs, climbs = kernels.room_for(intents.aircraft, base.spans, plan)
    variants = min(variants, intents.most_variants)
    given = (intents.aircraft, intents.waypoints, base)
    made = Trajectories.with_room(len(plan), legs * (1 + variants), climbs, base.geographic)
    kernels.fly_instructions(*given, plan, agility, variants, Spans.empty(1), made.arrays)
    return made.trimmed()
