"""When a banked turn for a waypoint begins and ends."""

import itertools
import math
from collections.abc import Callable

from tests.support.pilot.aircraft import Dynamics
from tests.support.pilot.motion import STEP_S, Motion
from tests.support.pilot.world import SAME_PLACE_NM, shorter_turn, vector

DEAD_AHEAD_DEG = math.degrees(1e-7)


def fly_by_nm(
    motion: Motion, corner: complex, after: complex, dynamics: Dynamics, speed_kt: float
) -> float:
    """How far before a corner that is dead ahead its turn begins."""
    back_deg, _ = motion.ground.way(corner, motion.place)
    onward_deg, leg_nm = motion.ground.way(corner, after)
    corner_deg = abs(shorter_turn(back_deg + 180, onward_deg))
    return min(dynamics.radius_nm(speed_kt) * math.tan(math.radians(corner_deg / 2)), leg_nm / 2)


def is_too_near(motion: Motion, place: complex, dynamics: Dynamics) -> bool:
    """Whether a place is inside the turning circle, or ahead and not reached in half a turn."""
    if _is_inside_turn(motion, place, dynamics):
        return True
    off_deg, _ = motion.way_to(place)
    if not motion.wind.velocity or abs(off_deg) >= 90:
        return False
    needed_deg = turn_deg(motion, place, dynamics)
    return needed_deg is None or abs(needed_deg) > 180


def wait_s(motion: Motion, place: complex, dynamics: Dynamics) -> float:
    """How long it must fly straight on before it can turn for a place."""
    radius_s = dynamics.radius_nm(motion.airspeed_kt) / motion.airspeed_kt * 3600
    if motion.wind.velocity:
        tries_s = itertools.count(0, radius_s / 2)
        return next(s for s in tries_s if turn_deg(motion.straight(s), place, dynamics) is not None)
    if not _is_inside_turn(motion, place, dynamics):
        return 0.0
    return _first_time(
        lambda s: _outside_nm(motion.straight(s), place, dynamics) >= 0, 2 * radius_s
    )


def turn_deg(motion: Motion, place: complex, dynamics: Dynamics) -> float | None:
    """The turn that brings a place dead ahead. None if a full circle will not do."""
    off_deg, _ = motion.way_to(place)
    if abs(off_deg) < DEAD_AHEAD_DEG:
        return 0.0
    if not motion.wind.velocity and _outside_nm(motion, place, dynamics) < SAME_PLACE_NM:
        # It is on the circle, so the turn ends at the place itself.
        return 2 * off_deg
    side = math.copysign(1, off_deg)
    rate_deg_s = side * dynamics.turn_rate_deg_s(motion.airspeed_kt)

    def still_to_turn_deg(step_s: float) -> float:
        return side * motion.curved(step_s, rate_deg_s * step_s).way_to(place)[0]

    def is_past(step_s: float) -> bool:
        return not 0 < still_to_turn_deg(step_s) < 90

    for steps in range(math.ceil(360 / abs(rate_deg_s) / STEP_S)):
        if is_past(STEP_S) and not is_past(0):
            last_step_s = _first_time(is_past, STEP_S)
            # Otherwise it has gone abeam, on the inside of the turn.
            if still_to_turn_deg(last_step_s) <= 0:
                return rate_deg_s * (steps * STEP_S + last_step_s)
        motion = motion.curved(STEP_S, rate_deg_s * STEP_S)
    return None


def _is_inside_turn(motion: Motion, place: complex, dynamics: Dynamics) -> bool:
    return _outside_nm(motion, place, dynamics) < -SAME_PLACE_NM


def _outside_nm(motion: Motion, place: complex, dynamics: Dynamics) -> float:
    """How far a place is outside the turning circle at the present ground speed."""
    off_deg, to_go_nm = motion.way_to(place)
    radius_nm = dynamics.radius_nm(motion.speed_kt)
    centre = vector(90, radius_nm)
    return abs(vector(abs(off_deg), to_go_nm) - centre) - radius_nm


def _first_time(has_happened: Callable[[float], bool], most_s: float) -> float:
    """When something first holds, by bisection. It must hold at `most_s`."""
    early_s = 0.0
    late_s = most_s
    while late_s - early_s > 1e-9:
        middle_s = (early_s + late_s) / 2
        if has_happened(middle_s):
            late_s = middle_s
        else:
            early_s = middle_s
    return late_s
