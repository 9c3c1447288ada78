"""The ways in which a client may fly one plan. It has to be separated in each."""

from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from models.flight.intent import INSTANT, Plan, amended, fly, is_change
from models.flight.layout import MOST_VARIANTS
from models.flight.trajectory import Trajectories
from models.traffic.fleet import Fleet

# A path with no goal runs at least this long past its turn.
RUN_ON_S = 120.0


class Reading(Enum):
    FLOWN = auto()  # on true arcs, with the way home
    PRINTED = auto()  # on the chords of its `path`
    HELD = auto()  # with no turn back, unless the aircraft has a route
    INSTANT = auto()  # the same, with changes made at once


def readings_of(fleet: Fleet) -> tuple[Reading, ...]:
    """Those that can differ."""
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
    fleet: Fleet, plan: Plan, readings: Sequence[Reading], variants: int = MOST_VARIANTS
) -> dict[Reading, Trajectories]:
    flown = fly(fleet.intents, plan, fleet.agility, variants)
    return {reading: _flight(fleet, plan, flown, reading, variants) for reading in readings}


def _flight(
    fleet: Fleet, plan: Plan, flown: Trajectories, reading: Reading, variants: int
) -> Trajectories:
    if reading is Reading.FLOWN:
        return flown
    changes = is_change(plan)
    if reading is Reading.PRINTED:
        arrival_s = flown.spans["arrival_s"]
        until_s = np.where(np.isfinite(arrival_s), arrival_s, flown.spans["changed_s"] + RUN_ON_S)
        other = (
            flown.chords(until_s).flown().climbing_as(flown).erring_as(flown).ending(flown.end_s)
        )
    else:
        changes &= ~fleet.has_route[plan["aircraft"]]
        if reading is Reading.HELD and not np.isfinite(plan["resume_s"][changes]).any():
            return flown
        agility = INSTANT if reading is Reading.INSTANT else fleet.agility
        other = fly(fleet.intents, amended(plan, resume_s=np.inf), agility, variants)
    if changes.all():
        return other
    return Trajectories.joined([flown, other]).take(np.arange(len(plan)) + len(plan) * changes)
