"""Slots are numbered every half spacing: even on route 1, odd on route 2."""

import math
from collections.abc import Sequence

from models.schema.crossing import Arrival

LANES = 3
SLOTS_IN_CYCLE = 2 * LANES
# A time that was rounded to the millisecond is still on its slot.
ON_TIME_S = 1e-3


def route_of(slot: int) -> int:
    """The route that a slot belongs to: 1 or 2."""
    return slot % 2 + 1


def lane_of(slot: int) -> int:
    """The lane that a slot's aircraft flies, from 1. A route's slots take its lanes in turn."""
    return slot // 2 % LANES + 1


def assign_slots(arrivals: Sequence[Arrival], half_interval_s: float) -> list[int]:
    """Each arrival's next free slot, first come first served. Input order breaks ties."""
    slots = [0] * len(arrivals)
    next_free = {1: 0, 2: 1}
    for index, arrival in sorted(enumerate(arrivals), key=lambda item: item[1].time_s):
        slot = math.ceil((arrival.time_s - ON_TIME_S) / half_interval_s)
        if route_of(slot) != arrival.route:
            slot += 1
        slots[index] = max(slot, next_free[arrival.route])
        next_free[arrival.route] = slots[index] + 2
    return slots
