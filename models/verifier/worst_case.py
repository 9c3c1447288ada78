"""The closest that two erring aircraft can come, with a certain bound.

At time t an aircraft is at some time between (1 − r) t and (1 + r) t of its path, on or between
its variants. Each stretch of the two paths has a certain least distance, and the stretches that
might hold the closest approach are halved until that is known.
"""

import math

from models.compiled.jit import inlined, kernel
from models.flight.layout import Arrays, Span
from models.flight.motion import end_of, index_at
from models.flight.variants import next_variant, path_end_s
from models.verifier.offsets import Meeting, Stretch, bounded
from models.verifier.scratch import WAITING, is_late

ACCURACY_NM = 5e-8
VARIANTS_ACCURACY_NM = 2e-3
# Where two aircraft fly side by side, every stretch might hold the least distance. After so many
# stretches, the rough accuracy will do.
MOST_STRETCHES = 400
ROUGH_ACCURACY_NM = 4e-3
# After each so many stretches, half the accuracy will do. The distance only errs on the safe side.
PATIENCE = 2000
# Stands in for "for ever": thirty years.
FOR_EVER_S = 1e9


@inlined
def path_times(arrays: Arrays, span: Span, from_s: float, to_s: float) -> tuple[float, float]:
    """The first and last time of its path that an erring flight can be at between two times."""
    last_s = min((1 + span.pace_error) * to_s, path_end_s(arrays, span), FOR_EVER_S)
    return (1 - span.pace_error) * from_s, last_s


@kernel
def next_corner_s(arrays: Arrays, span: Span, time_s: float) -> float:
    """The next start of a leg, in any variant."""
    legs = arrays.legs
    first = span.first_leg
    last = span.last_leg
    corner_s = math.inf
    for variant in range(span.variants + 1):
        if variant:
            first, last = next_variant(legs, last)
        corner_s = min(corner_s, end_of(legs, index_at(legs, first, last, time_s), last))
    return corner_s


@inlined
def clock_times(meeting: Meeting, stretch: Stretch) -> tuple[float, float]:
    """The first and last time at which both aircraft can be on their stretches.

    There is no such time if the first is after the last.
    """
    own = meeting.arrays.spans[meeting.own].pace_error
    its = meeting.arrays.spans[meeting.its].pace_error
    first_s = max(meeting.from_s, stretch.own_from / (1 + own), stretch.its_from / (1 + its))
    return first_s, min(meeting.to_s, stretch.own_to / (1 - own), stretch.its_to / (1 - its))


@kernel
def least_on(
    meeting: Meeting, whole: Stretch, limits_nm: tuple[float, float, float], gaps_nm: float
) -> tuple[float, float]:
    """The time and distance of the closest approach on a stretch, in the worst case of errors.

    The distance is never too large if it is the least of the pass.

    The limits are the distance that is needed, the one beyond which infinity will do, and the least
    that the pass has so far.
    """
    needed_nm, within_nm, known_nm = limits_nm
    lost_s = 0.0
    lost_nm = math.inf
    scratch = meeting.scratch
    best_s = meeting.from_s
    best_nm = math.inf
    ceiling_nm = within_nm
    scratch[0, 0], scratch[0, 1], scratch[0, 2], scratch[0, 3] = whole
    # What lies between variants is known only to their gap, so far more accuracy is of no use.
    row = 1
    count = 0
    rough_nm = max(ROUGH_ACCURACY_NM, gaps_nm / 20)
    while row and best_nm > 0 and not is_late(scratch):
        row = row - 1
        count = count + 1
        stretch = Stretch(scratch[row, 0], scratch[row, 1], scratch[row, 2], scratch[row, 3])
        first_s, last_s = clock_times(meeting, stretch)
        if first_s > last_s * (1 + 1e-15):
            continue
        stretch = narrowed(meeting, stretch, first_s, last_s)
        time_s, nm, stray_nm, own_nm, its_nm = bounded(
            meeting, stretch, first_s, last_s, ceiling_nm
        )
        spread_nm = own_nm + its_nm
        if nm - stray_nm > ceiling_nm:
            continue
        is_long = last_s > 64 * (first_s + 100)  # so that its far end does not cost digits
        is_fine = stray_nm <= ACCURACY_NM and spread_nm <= VARIANTS_ACCURACY_NM
        is_rough = gaps_nm > 0 or count > MOST_STRETCHES or nm == 0
        is_fine |= is_rough and stray_nm + spread_nm <= rough_nm
        rough_nm *= 2 if count % PATIENCE == 0 else 1
        if not is_long:
            ceiling_nm = min(ceiling_nm, nm + stray_nm + spread_nm + ACCURACY_NM)
            if nm + stray_nm + spread_nm < min(lost_nm, needed_nm):
                lost_s = time_s
                lost_nm = nm + stray_nm + spread_nm
        if lost_nm < math.inf and nm - stray_nm > known_nm:
            continue  # there is a loss for certain, and this is not its closest
        if (is_fine and not is_long) or row + 2 > WAITING:
            if nm - stray_nm < best_nm:
                best_s = time_s
                best_nm = nm - stray_nm
            continue
        own_s, its_s = stretch.own_to - stretch.own_from, stretch.its_to - stretch.its_from
        # Where variants that fan out make most of the doubt, halving the other's path is no help.
        is_fanned = spread_nm > max(stray_nm, VARIANTS_ACCURACY_NM) and not is_long
        column = 0 if (own_nm >= its_nm if is_fanned else own_s >= its_s) else 2
        for half in (row, row + 1):
            scratch[half, 0], scratch[half, 1], scratch[half, 2], scratch[half, 3] = stretch
        from_s, to_s = scratch[row, column], scratch[row, column + 1]
        middle_s = (
            max(math.sqrt((from_s + 100) * to_s), from_s + 1) if is_long else (from_s + to_s) / 2
        )
        earlier = row + (time_s <= middle_s)  # the top of the stack comes first
        scratch[earlier, column + 1] = scratch[2 * row + 1 - earlier, column] = middle_s
        row += 2
    return (lost_s, lost_nm) if lost_nm < best_nm else (best_s, max(best_nm, 0.0))


@inlined
def narrowed(meeting: Meeting, stretch: Stretch, first_s: float, last_s: float) -> Stretch:
    """The part of a stretch that the two aircraft can be on between two times."""
    own = meeting.arrays.spans[meeting.own].pace_error
    its = meeting.arrays.spans[meeting.its].pace_error
    own_from = min(max(stretch.own_from, (1 - own) * first_s), stretch.own_to)
    its_from = min(max(stretch.its_from, (1 - its) * first_s), stretch.its_to)
    own_to = max(min(stretch.own_to, (1 + own) * last_s), own_from)
    return Stretch(
        own_from, own_to, its_from, max(min(stretch.its_to, (1 + its) * last_s), its_from)
    )


@kernel
def edge_s(
    meeting: Meeting, stretch: Stretch, inside_s: float, outside_s: float, needed_nm: float
) -> float:
    """When a loss starts or ends, erring towards `inside_s`. It only describes the verdict."""
    spare_nm = _spare_at(meeting, stretch, outside_s, needed_nm)
    if spare_nm < 0:
        return outside_s
    short_nm = min(_spare_at(meeting, stretch, inside_s, needed_nm), -1e-9)
    moved = 0
    for _ in range(30):  # false position, Illinois's way
        time_s = inside_s + (outside_s - inside_s) * short_nm / (short_nm - spare_nm)
        nm = _spare_at(meeting, stretch, time_s, needed_nm)
        if -1e-5 < nm <= 1e-11:
            return time_s
        if nm < 0:
            inside_s = time_s
            short_nm = nm
            spare_nm = spare_nm / (1 + (moved < 0))
            moved = -1
        else:
            outside_s = time_s
            spare_nm = nm
            short_nm = short_nm / (1 + (moved > 0))
            moved = 1
    return inside_s


@kernel
def _spare_at(meeting: Meeting, stretch: Stretch, time_s: float, needed_nm: float) -> float:
    instant = narrowed(meeting, stretch, time_s, time_s)
    return bounded(meeting, instant, time_s, time_s, math.inf)[1] - needed_nm
