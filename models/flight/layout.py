"""The records that describe flight. Inside them, speeds are NM/s and left turns are positive.

NumPy indexes and assigns records field by field. `take` and `put` move them whole, in a third of
the time.
"""

from typing import NamedTuple

import numpy as np

from models.compiled.jit import Records


def fields(kind: str, *names: str) -> list[tuple[str, str]]:
    return [(name, kind) for name in names]


# Flight at a constant rate of turn and of speed change, from a point and a heading. On the
# ellipsoid it is drawn on the plane that is true in distance and direction from that point.
LEG = np.dtype(
    fields("f8", "start_s", "x", "y", "z", "hx", "hy", "hz", "speed", "acceleration", "turn_rate")
    # Heading and speed are over the ground. A leg with a wind turns and speeds up in the air.
    + fields("f8", "wind_ahead", "wind_left")
    # On the first leg of a variant: the number of its legs.
    + fields("i8", "run")
    # The next waypoint of the route, and whether the leg leads to it.
    + fields("i4", "waypoint", "on_route"),
    align=True,
)
# A steady climb or descent, or level flight; and its slab, if the trajectory has slabs.
CLIMB = np.dtype(
    fields("f8", "start_s", "altitude_ft", "rate_ft_s")
    + fields("f8", "first_s", "last_s", "low_ft", "low_rate", "high_ft", "high_rate")
    + fields("f8", "floor_ft", "ceiling_ft"),
    align=True,
)
# One trajectory. Each of its legs and climbs lasts until the next, and the last until `end_s`.
SPAN = np.dtype(
    fields("i8", "first_leg", "last_leg", "first_climb", "last_climb")
    # The flight ends at its goal or on the ground. Either time may be infinite.
    + fields("f8", "start_s", "end_s", "arrival_s")
    # How its instruction came out: when the change was complete, and the way home.
    + fields("f8", "changed_s", "resume_s", "resume_speed_kt", "resume_turn_deg")
    + fields("i8", "resume_waypoint")
    # How it may err. Neighbouring variants are up to `gap_nm` apart, and until `wavers_s` every
    # flight between two lies on the line between them.
    + fields("f8", "position_nm", "pace_error", "gap_nm", "wavers_s")
    + fields("i8", "variants", "late_legs", "has_slabs"),
    align=True,
)
MOST_VARIANTS = 128
# The airspeed `speed` is planned on the way to it. `due_s` is when it is passed, by plan.
WAYPOINT = np.dtype(fields("f8", "x", "y", "z", "altitude_ft", "speed", "due_s"), align=True)
INTENT = np.dtype(
    fields("f8", "x", "y", "z", "hx", "hy", "hz", "speed")
    + fields("f8", "altitude_ft", "rate_ft_s", "cleared_ft")
    # The limits: of speed on the way home, as shares of the planned one, and of a level change.
    + fields("f8", "least_pace", "most_pace", "level_change_ft_s")
    + fields("f8", "wind_east", "wind_north")
    + fields("f8", "position_nm", "pace_error", "rate_error", "lateness_s")
    # Without `has_route` its one waypoint, if any, is a destination: a goal only once it is
    # instructed.
    + fields("i8", "first_waypoint", "end_waypoint", "has_route"),
    align=True,
)
# What one aircraft is told, in the wire's units: a right turn is positive.
INSTRUCTION = np.dtype(
    fields("i8", "aircraft", "waypoint")
    + fields("f8", "start_s", "turn_deg", "speed_change_kt", "cleared_altitude_ft")
    + fields("f8", "resume_s", "resume_speed_kt"),
    align=True,
)
# For `waypoint`: the first that is ahead when the aircraft resumes. One less is the one after it.
FIRST_AHEAD = -1
# For `resume_speed_kt`, which is held to the limits: the speed that arrives nearest to plan.
ON_TIME = -1.0


class Arrays(NamedTuple):
    """Trajectories, as kernels read them."""

    legs: Records
    climbs: Records
    spans: Records
    geographic: bool


# The types for which kernels are compiled.
EXAMPLE = Arrays(np.zeros(1, LEG), np.zeros(1, CLIMB), np.zeros(1, SPAN), False)


class Agility(NamedTuple):
    """A scenario's dynamics. Infinite accelerations make changes instant."""

    delay_s: float
    turning: float  # NM/s², sideways
    acceleration: float  # NM/s²
    wind: complex = 0j  # east + i north, once it is one aircraft's
