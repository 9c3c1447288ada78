"""What aircraft do if they are left alone, and `fly`, which alone makes trajectories of it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.compiled.jit import Records
from models.flight import kernels
from models.flight.flying import LEGS_A_WAYPOINT
from models.flight.layout import (
    FIRST_AHEAD,
    INSTRUCTION,
    INTENT,
    MOST_VARIANTS,
    SPAN,
    WAYPOINT,
    Agility,
    Arrays,
)
from models.flight.trajectory import Trajectories
from models.flight.variants import WIDEST_GAP_NM
from models.geometry.frames import Frame
from models.schema.scenario import Dynamics
from models.units import GRAVITY_NM_S2, SECONDS_PER_HOUR

# Instructions, at most one for each aircraft unless they are candidates.
Plan = Records

INSTANT = Agility(0.0, math.inf, math.inf)
NO_CHANGE = np.array([(0, FIRST_AHEAD, 0, 0, 0, math.nan, math.inf, math.nan)], INSTRUCTION)
ERRORS = ("position_nm", "pace_error", "rate_error", "lateness_s")
# The legs that are flown in a few milliseconds, on the plane and on the ellipsoid.
BLOCK_LEGS = (12_000, 3000)


def instructions(aircraft: Ints | Sequence[int], **changes: Floats | Ints | float) -> Plan:
    """Fields that are not given change nothing."""
    plan = NO_CHANGE.repeat(len(aircraft))
    plan["aircraft"] = aircraft
    for name, values in changes.items():
        plan[name] = values
    return plan


def amended(plan: Plan, **changes: Floats | Ints | float) -> Plan:
    plan = plan.copy()
    for name, values in changes.items():
        plan[name] = values
    return plan


def is_change(plan: Plan) -> Bools:
    steers = (plan["turn_deg"] != 0) | (plan["speed_change_kt"] != 0)
    return np.asarray(steers | (plan["resume_s"] < np.inf) | ~np.isnan(plan["cleared_altitude_ft"]))


def is_same(plan: Plan, other: Plan) -> Bools:
    """Row by row, and bit for bit, so that NaN is the same as NaN."""
    as_bytes = f"V{INSTRUCTION.itemsize}"
    return np.asarray(plan.view(as_bytes) == other.view(as_bytes))


def places_in(candidates: Plan, wanted: Plan) -> Ints:
    """Of each aircraft's instruction among its own candidates, or 0. Both are sorted."""
    first = np.searchsorted(candidates["aircraft"], wanted["aircraft"])
    own = wanted[np.searchsorted(wanted["aircraft"], candidates["aircraft"])]
    rows, places = np.flatnonzero(is_same(candidates, own))[::-1], first.copy()
    places[np.searchsorted(first, rows, side="right") - 1] = rows
    return np.asarray(places - first)


def errs(aircraft: Records) -> Bools:
    return np.asarray(reduce(np.maximum, (aircraft[name] for name in ERRORS)) > 0)


def agility_of(dynamics: Dynamics | None) -> Agility:
    if dynamics is None:
        return INSTANT
    turning = GRAVITY_NM_S2 * math.tan(math.radians(dynamics.bank_deg))
    return Agility(float(dynamics.delay_s), turning, dynamics.acceleration_kt_s / SECONDS_PER_HOUR)


@dataclass(frozen=True)
class Intents:
    """Each aircraft's state at time 0, its waypoints, and the trajectory that it is on."""

    aircraft: Records
    waypoints: Records
    unchanged: Trajectories

    @classmethod
    def of(cls, aircraft: Records, waypoints: Records, agility: Agility, frame: Frame) -> "Intents":
        assert (aircraft.dtype, waypoints.dtype) == (INTENT, WAYPOINT)
        room = 2 * len(aircraft) + LEGS_A_WAYPOINT * len(waypoints)
        made = Trajectories.with_room(len(aircraft), room, 2 * room, frame.geographic)
        kernels.fly_intents(aircraft, waypoints, agility, made.arrays)
        return cls.on(aircraft, waypoints, made.trimmed())

    @classmethod
    def on(cls, aircraft: Records, waypoints: Records, flying: Trajectories) -> "Intents":
        """With trajectories that are given, and the errors that `aircraft` gives them."""
        if errs(aircraft).any() or flying.errs:
            legs, climbs, spans, geographic = flying.arrays
            flying = Trajectories(Arrays(legs, climbs.copy(), spans.copy(), geographic))
            kernels.allow_for_errors(aircraft, waypoints, flying.arrays)
        return cls(aircraft, waypoints, flying)

    @cached_property
    def most_variants(self) -> int:
        """Two flights part no faster than if they flew opposite ways."""
        late_nm = (self.aircraft["speed"] * self.aircraft["lateness_s"]).max(initial=0)
        return min(math.ceil(2 * late_nm / WIDEST_GAP_NM), MOST_VARIANTS)

    @cached_property
    def waypoint_counts(self) -> Ints:
        return np.asarray(self.aircraft["end_waypoint"] - self.aircraft["first_waypoint"])


def block_size(intents: Intents, plan: Plan) -> int:
    """So many of these instructions are quick enough to fly between two looks at the clock."""
    legs = 3 + int(intents.waypoint_counts[plan["aircraft"]].max(initial=0))
    legs *= 1 + intents.most_variants // 4
    return max(BLOCK_LEGS[intents.unchanged.arrays.geographic] // legs, 1)


def blocks_of(intents: Intents, plan: Plan) -> Iterator[Plan]:
    size = block_size(intents, plan)
    return (plan[start : start + size] for start in range(0, len(plan), size))


def fly(
    intents: Intents, plan: Plan, agility: Agility, variants: int = MOST_VARIANTS
) -> Trajectories:
    """One trajectory for each instruction. Only the verifier needs all their variants."""
    base = intents.unchanged.arrays
    legs, climbs = kernels.room_for(intents.aircraft, base.spans, plan)
    variants, given = (
        min(variants, intents.most_variants),
        (intents.aircraft, intents.waypoints, base),
    )
    made = Trajectories.with_room(len(plan), legs * (1 + variants), climbs, base.geographic)
    kernels.fly_instructions(*given, plan, agility, variants, np.empty(1, SPAN), made.arrays)
    return made.trimmed()
