"""A problem as the kernels read it: aircraft, and convex obstacles to stay out of.

Each obstacle lives in a plane of its own, in which one or two aircraft's plans place a point.
For an encounter that point is the relative velocity, in units of the faster party's speed.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Complexes, Floats, Ints
from models.compiled.jit import AnyRecord, AnyRecords, inlined, kernel
from models.compiled.plane import cross, dot, length, times, unit
from models.continuous.problem import Ratios

# A cone, cut short by a disc at either end if its window is; a lone disc, for a pair that is
# within its distance now; the disc of speeds that are too slow; a polygon.
CONE, DISC, TOO_SLOW, BARRIER = range(4)
# A range of speed ratios that counts as having no width.
NARROW = 1e-9
# The multiple that `stiffen` adds. Below 1, the cost stays strictly convex.
STIFFNESS = 0.3

AIRCRAFT = np.dtype(
    [(name, "c16") for name in ("leftmost", "rightmost")]
    + [(name, "f8") for name in ("weight", "min_ratio", "max_ratio", "left_rad", "right_rad")]
    # The plan is centre + scale × variables, and costs their squared length less the surplus.
    + [(name, "f8") for name in ("centre", "along_scale", "across_scale", "surplus")]
    + [("movable", "?")],
    align=True,
)
OBSTACLE = np.dtype(
    [("first", "u4"), ("second", "u4")]  # a lone aircraft is both, and one map is zero
    + [(name, "c16") for name in ("first_along", "first_across", "second_along", "second_across")]
    + [("drift", "c16")]  # the part of the point that no plan changes
    + [("left", "c16"), ("right", "c16"), ("offset", "c16")]  # left, right: the flanks' normals
    + [("distance", "f8"), ("start", "f8"), ("end", "f8")]
    # The farthest that the point moves when a party's variables move by 1.
    + [("first_reach", "f8"), ("second_reach", "f8")]
    + [("barrier", "i4"), ("shape", "i1"), ("side", "i1")]
    # Whether a partial plan may break it, and whether the reference plan does.
    + [("optional", "?"), ("in_conflict", "?")],
    align=True,
)
# The work that there is time for in one polish, and whether a polish has had to stop at it.
POLISH_LIMIT = np.dtype([("work", "f8"), ("reached", "?")], align=True)


# An aircraft's share of an objective other than deviation. See `terms.py`.
TURN, DELAY = range(2)
TERM = np.dtype(
    [("kind", "i8"), ("scale", "f8"), ("offset", "f8"), ("steepest", "f8")]
    # Upper bounds on second derivatives by turn: of earliness; of the place at which the circle is
    # left; and of lateness, to which is added `sweep` × how far out along the last leg that lies.
    + [(name, "f8") for name in ("early_curvature", "swing", "late_curvature", "sweep")]
    # For DELAY, in seconds at the present speed: the control circle, the goal and the planned time.
    # With no circle, the aircraft turns for its goal at `resume`, which is otherwise negative.
    + [("centre", "c16"), ("goal", "c16"), ("inside", "f8"), ("planned", "f8"), ("resume", "f8")]
    + [("fastest", "f8"), ("slowest", "f8")],  # the top speed ratio; the least on the last leg
    align=True,
)


class PackedModel(NamedTuple):
    """A problem as the records that the kernels read. `kernels.pack` makes it."""

    aircraft: AnyRecords
    obstacles: AnyRecords  # each aircraft's least speed, then the encounters, then the barriers
    wall_normal: Complexes  # four for each barrier
    wall_least: Floats
    # Aircraft k is party to the obstacles involved[involved_from[k] : involved_from[k + 1]].
    involved_from: Ints
    involved: Ints
    polish_limit: AnyRecord
    terms: AnyRecords  # by aircraft, or none where the objective is deviation


def empty_model(aircraft: int, encounters: int, barriers: int) -> PackedModel:
    """Allocate a model for so many aircraft, encounters and barriers."""
    return PackedModel(
        np.zeros(aircraft, AIRCRAFT),
        np.zeros(aircraft + encounters + barriers, OBSTACLE),
        np.empty(4 * barriers, complex),
        np.empty(4 * barriers),
        np.zeros(aircraft + 1, np.int64),
        np.empty(aircraft + 2 * encounters + barriers, np.int64),
        np.array([(np.inf, False)], POLISH_LIMIT)[0],
        np.zeros(0, TERM),
    )


def stiffen(model: PackedModel, typical_cost: float) -> None:
    """Charge aircraft of one fixed speed for the slowing down that chords let them do.

    Adding a multiple of 1 − |plan|² changes nothing on their circle, and keeps the cost convex.
    It costs digits, so it is not for an aircraft whose weight dwarfs the cost.
    """
    aircraft = model.aircraft
    obstacles = model.obstacles
    chosen = aircraft["movable"] & (aircraft["min_ratio"] == aircraft["max_ratio"])
    chosen &= 1e-5 * aircraft["weight"] < typical_cost
    if not chosen.any():
        return
    kept = np.where(chosen, 1 - STIFFNESS, 1.0)
    aircraft["centre"] = 1 / kept
    aircraft["surplus"] = aircraft["weight"] * (1 - kept) ** 2 / kept
    stretch = 1 / np.sqrt(kept)
    aircraft["along_scale"] *= stretch
    aircraft["across_scale"] *= stretch
    obstacles["first_reach"] *= stretch[obstacles["first"]]
    obstacles["second_reach"] *= stretch[obstacles["second"]]


@inlined
def placed(obstacle: AnyRecord, first: complex, second: complex) -> complex:
    """Where these two plans put the obstacle's point."""
    own = times(first.real, obstacle.first_along) + times(first.imag, obstacle.first_across)
    other = times(second.real, obstacle.second_along) + times(second.imag, obstacle.second_across)
    return complex(other - own + obstacle.drift)


@inlined
def point_of(obstacle: AnyRecord, plan: Ratios) -> complex:
    """Where a plan for all aircraft puts the obstacle's point."""
    return placed(obstacle, plan[obstacle.first], plan[obstacle.second])


@inlined
def closest(obstacle: AnyRecord, point: complex) -> float:
    """The least distance in an encounter's window, if its relative velocity is `point`."""
    time = -dot(obstacle.offset, point) / max(dot(point, point), 1e-30)
    return length(obstacle.offset + times(min(max(time, obstacle.start), obstacle.end), point))


@kernel
def is_satisfied(model: PackedModel, obstacle: AnyRecord, point: complex) -> bool:
    """Whether a point is clear of an obstacle.

    This is the problem's own test, with less allowance for rounding.
    """
    if obstacle.shape == TOO_SLOW:
        return True  # Plans are clamped to the limits.
    if obstacle.shape == BARRIER:
        for wall in range(4 * obstacle.barrier, 4 * obstacle.barrier + 4):
            if dot(model.wall_normal[wall], point) - model.wall_least[wall] >= -1e-13:
                return True
        return False
    on_side = obstacle.side * cross(obstacle.offset, point) >= -1e-9
    return bool(on_side and closest(obstacle, point) >= obstacle.distance - 1e-12)


@kernel
def clamped(aircraft: AnyRecord, plan: complex) -> complex:
    """One aircraft's plan, moved to the nearest turn and speed within its limits.

    A change that is only rounding error becomes no change.
    """
    if dot(plan - 1, plan - 1) < 1e-26:
        return 1 + 0j
    ratio = length(plan)
    heading = unit(plan)
    if heading.imag >= 0 and (cross(heading, aircraft.leftmost) < 0 or heading.real < 0):
        heading = aircraft.leftmost
    elif heading.imag < 0 and cross(aircraft.rightmost, heading) < 0:
        heading = aircraft.rightmost
    return times(min(max(ratio, aircraft.min_ratio), aircraft.max_ratio), heading)
