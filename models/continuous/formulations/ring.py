"""An aircraft's limits as half-planes that cut off no plan.

Its new velocity lies in a sector of a ring. The turn limits are half-planes as they stand. The top
speed is convex, so tangents close in on it. The least speed is not, and becomes a disjunction of
chords. Both are finest where the plans already seen have reached them.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from models.continuous.formulations.conditions import HalfPlane
from models.continuous.formulations.disjunctions import Disjunct, Disjunction
from models.continuous.formulations.ranges import Ranges
from models.continuous.problem import Ratios

# A speed ratio this near to a limit has reached it.
AT_LIMIT = 1e-7
# Corners on either side of a plan that has reached a limit, as angles from it in radians.
FINER_CORNERS = (0.0, -0.002, 0.002, -0.01, 0.01, -0.04, 0.04)
SAME_CORNER = 1e-7


def turns_at_top_speed(ranges: Ranges, k: int, seen: Sequence[Ratios]) -> list[float]:
    """Aircraft k's turn in each plan that has it at its top speed, or faster."""
    limit = ranges.most_ratio[k] - AT_LIMIT
    return [cmath.phase(plan[k]) for plan in seen if abs(plan[k]) >= limit]


def turns_at_least_speed(ranges: Ranges, k: int, seen: Sequence[Ratios]) -> list[float]:
    """Aircraft k's turn in each plan that has it at its least speed, or slower."""
    limit = ranges.least_ratio[k] + AT_LIMIT
    return [cmath.phase(plan[k]) for plan in seen if abs(plan[k]) <= limit]


def turn_limits(ranges: Ranges, k: int) -> Disjunct:
    """Two half-planes, as no turn passes 90 degrees."""
    return _between(k, float(ranges.least_turn[k]), float(ranges.most_turn[k]))


def top_speed_tangents(ranges: Ranges, k: int, seen: Sequence[Ratios]) -> Disjunct:
    """Half-planes that every speed up to the top one keeps."""
    corners = _corners(ranges, k, turns_at_top_speed(ranges, k, seen))
    top = float(ranges.most_ratio[k])
    return tuple(HalfPlane({k: -cmath.rect(1, corner)}, -top) for corner in corners)


def least_speed_chords(ranges: Ranges, k: int, seen: Sequence[Ratios]) -> Disjunction:
    """The turn is between two corners, and the velocity beyond the chord that joins them.

    Until a plan reaches the least speed there is one chord, which needs no binary.
    """
    corners = _corners(ranges, k, turns_at_least_speed(ranges, k, seen))
    least = float(ranges.least_ratio[k])
    disjuncts: Disjunction = []
    for start, end in pairwise(corners):
        middle = cmath.rect(1, (start + end) / 2)
        chord = HalfPlane({k: middle}, least * math.cos((end - start) / 2))
        disjuncts.append((chord, *_between(k, start, end)) if len(corners) > 2 else (chord,))
    return disjuncts


def _between(k: int, least: float, most: float) -> Disjunct:
    return (
        HalfPlane({k: 1j * cmath.rect(1, least)}, 0.0),
        HalfPlane({k: -1j * cmath.rect(1, most)}, 0.0),
    )


def _corners(ranges: Ranges, k: int, turns: Iterable[float]) -> list[float]:
    """The two turn limits, and the angles round some turns that no earlier corner is close to."""
    least = float(ranges.least_turn[k])
    most = float(ranges.most_turn[k])
    corners = [least, most]
    for turn in turns:
        for step in FINER_CORNERS:
            corner = turn + step
            nearest = min(abs(corner - other) for other in corners)
            if least < corner < most and nearest > max(abs(step) / 2, SAME_CORNER):
                corners.append(corner)
    return sorted(corners)
