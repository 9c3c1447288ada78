"""The ways in which a client may fly one plan. It has to be separated in each."""

import math
from collections.abc import Collection
from enum import Enum, auto

import numpy as np

from models.deadline import check_time
from models.flight.intent import INSTANT, blocks_of, fly
from models.flight.layout import MOST_VARIANTS
from models.flight.plan import Plan
from models.flight.trajectory import Trajectories
from models.traffic.fleet import Fleet

# A path with no goal runs at least this long past its turn.
RUN_ON_S = 120.0


class Reading(Enum):
    """One way of flying a plan."""

    FLOWN = auto()  # on true arcs, with the recovery
    PRINTED = auto()  # on the chords of its `path`
    HELD = auto()  # with no recovery, unless the aircraft has a route
    INSTANT = auto()  # the same, with changes made at once


AS_PRINTED = frozenset({Reading.FLOWN, Reading.PRINTED})


def readings_of(fleet: Fleet) -> tuple[Reading, ...]:
    """The readings of a resolution that can differ for this fleet."""
    straight = fleet.movable & ~fleet.has_route
    has_dynamics = fleet.scenario.dynamics is not None
    wanted = {
        Reading.FLOWN: True,
        Reading.PRINTED: has_dynamics,
        Reading.HELD: (straight & fleet.has_goal).any(),
        Reading.INSTANT: has_dynamics and straight.any(),
    }
    return tuple(reading for reading, is_wanted in wanted.items() if is_wanted)


def flights(
    fleet: Fleet, plan: Plan, readings: Collection[Reading], variants: int = MOST_VARIANTS
) -> dict[Reading, Trajectories]:
    """A plan's trajectories in each of some readings."""
    flown = fly(fleet.intents, plan, fleet.agility, variants)
    return {reading: _flight(fleet, plan, flown, reading, variants) for reading in readings}


def flights_in_time(
    fleet: Fleet, plan: Plan, readings: Collection[Reading], deadline: float
) -> dict[Reading, Trajectories]:
    """The same as `flights`, a few at a time. It raises `OutOfTimeError` at the deadline."""
    blocks = []
    for block in blocks_of(fleet.intents, plan):
        check_time(deadline)
        blocks.append(flights(fleet, block, readings))
    return {each: Trajectories.joined([block[each] for block in blocks]) for each in readings}


def _flight(
    fleet: Fleet, plan: Plan, flown: Trajectories, reading: Reading, variants: int
) -> Trajectories:
    if reading is Reading.FLOWN:
        return flown
    changes = plan.is_change
    if reading is Reading.PRINTED:
        arrival_s = flown.spans.arrival_s
        until_s = np.where(np.isfinite(arrival_s), arrival_s, flown.spans.changed_s + RUN_ON_S)
        chords = flown.chords(until_s).flown()
        other = chords.climbing_as(flown).erring_as(flown).ending(flown.end_s)
    else:
        changes &= ~fleet.has_route[plan.aircraft]
        if reading is Reading.HELD and not (plan.resume_s[changes] < math.inf).any():
            return flown
        agility = INSTANT if reading is Reading.INSTANT else fleet.agility
        other = fly(fleet.intents, plan.held(), agility, variants)
    if changes.all():
        return other
    return Trajectories.joined([flown, other]).take(np.arange(len(plan)) + len(plan) * changes)
