"""Cut trajectories into pieces that can be flown straight."""

import math

from models.arrays import Floats, Ints
from models.flight.layout import Arrays
from models.flight.motion import bend, end_of, heading_of, index_at, state_on
from models.geometry.surface import minus, norm

# Shorter chords than this lose their direction in rounding error.
SHORTEST_S = 1e-3
# A turn of up to half a degree is no corner: rounded waypoints on one line make smaller ones.
NO_CORNER_RAD = 0.009
# Speeds that differ by no more than this share are the same.
SAME_SPEED = 1e-3


def chord_times(
    arrays: Arrays, until_s: Floats, limits_nm: tuple[float, float], starts: Ints, out: Floats
) -> int:
    """Times between which straight, steady flight stays within the tolerance at every instant.

    The limits are that tolerance, and the longest geodesic. Returns the number of times, and
    writes no more than there is room for.
    """
    tolerance_nm, longest_nm = limits_nm
    count = 0
    for number in range(len(arrays.spans)):
        span = arrays.spans[number]
        starts[number] = count
        time_s = max(span.start_s, 0.0)
        end_s = max(min(span.end_s, until_s[number]), time_s + SHORTEST_S)
        last_s = -math.inf
        while time_s < end_s:
            index = index_at(arrays.legs, span.first_leg, span.last_leg, time_s)
            climb = index_at(arrays.climbs, span.first_climb, span.last_climb, time_s)
            to_s = min(end_of(arrays.legs, index, span.last_leg), end_s)
            to_s = min(end_of(arrays.climbs, climb, span.last_climb), to_s)
            leg = arrays.legs[index]
            lasting_s = to_s - time_s
            needed = lasting_s * math.sqrt(bend(leg, to_s, False) / (8 * tolerance_nm))
            if arrays.geographic:
                needed = max(needed, lasting_s * leg.speed / longest_nm)
            chords = max(math.ceil(needed), 1)
            for k in range(chords):
                at_s = time_s + lasting_s * k / chords
                if count == starts[number] or min(at_s - last_s, end_s - at_s) >= SHORTEST_S:
                    if count < len(out):
                        out[count] = at_s
                    count = count + 1
                    last_s = at_s
            time_s = to_s
        if count < len(out):
            out[count] = end_s
        count += 1
    starts[len(arrays.spans)] = count
    return count


def steady_flight(arrays: Arrays, out: Floats) -> None:
    """Write how long each trajectory stays steady, in one column of `out` for each.

    The rows are: the altitude at time 0, the vertical rate then, when it levels off, when its climb
    changes otherwise, and when its velocity changes.
    """
    legs = arrays.legs
    climbs = arrays.climbs
    for number in range(len(arrays.spans)):
        span = arrays.spans[number]
        index = index_at(legs, span.first_leg, span.last_leg, 0.0)
        speed = legs[index].speed
        until_s = 0.0
        turned_rad = 0.0
        while (
            legs[index].acceleration == 0 and abs(legs[index].speed - speed) <= SAME_SPEED * speed
        ):
            end_s = end_of(legs, index, span.last_leg)
            turned_rad += abs(legs[index].turn_rate) * (min(end_s, span.end_s, 1e9) - until_s)
            if turned_rad > NO_CORNER_RAD:
                break
            until_s = end_s
            if index == span.last_leg:
                break
            heading = state_on(legs[index], end_s, arrays.geographic)[1]
            index = index + 1
            turned_rad += norm(minus(heading, heading_of(legs[index])))
        index = index_at(climbs, span.first_climb, span.last_climb, 0.0)
        climb = climbs[index]
        level_s = 0.0
        if climb.rate_ft_s != 0:
            level_s = end_of(climbs, index, span.last_climb)
            index += index < span.last_climb and climbs[index + 1].rate_ft_s == 0
        out[0, number] = climb.altitude_ft - climb.rate_ft_s * climb.start_s
        out[1, number] = climb.rate_ft_s
        out[2, number] = level_s
        out[3, number] = min(end_of(climbs, index, span.last_climb), span.end_s)
        out[4, number] = min(until_s, span.end_s)
