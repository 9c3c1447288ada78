"""How near a pair of trajectories comes while it needs horizontal separation."""

import math

from models.arrays import Floats
from models.compiled.jit import inlined, kernel, linked
from models.flight.layout import Arrays, Climbs, Leg, Span
from models.flight.motion import end_of, index_at, is_steady
from models.flight.slabs import Slab, slab_of
from models.flight.variants import latest_end_s, top_speed
from models.verifier import worst_case
from models.verifier.approach import closest_on_legs, loss_on_legs
from models.verifier.offsets import Meeting, Stretch
from models.verifier.rule import ROUNDING_NM, PassRecord, PassRecords, SeparationRule
from models.verifier.scratch import FIRST_WINDOW_ROW, is_late
from models.verifier.windows import Window, judged_part, vertical_window, while_as_high

# The distance that is needed, the one within which a pass is of interest, what errors take off
# the distance, and what a band adds to it.
Distances = tuple[float, float, float, float]
# Beyond this, the times at which two geodesics are within a distance are not exact enough.
LONGEST_NEAR_NM = 100.0
NO_WINDOW = (math.inf, -math.inf)


@inlined
def begin_pass(found: PassRecord, first: int, second: int) -> None:
    """Get a record ready for the pass of two aircraft."""
    found.first = first
    found.second = second
    found.is_zone = found.at_once = found.is_nominal_loss = False
    found.distance_nm = found.closest_s = found.start_s = found.nominal_nm = math.inf
    found.end_s = -math.inf
    found.credit_nm = 0.0


@inlined
def _apart_nm(distances_nm: Distances, found: PassRecord) -> tuple[float, float]:
    """The needed distance and the distance of interest, between the paths themselves."""
    needed_nm, within_nm, error_nm, credit_nm = distances_nm
    within_nm = max(needed_nm, min(within_nm, found.distance_nm))
    return needed_nm + error_nm - credit_nm, within_nm + error_nm - credit_nm


@inlined
def _note_closest(found: PassRecord, time_s: float, nm: float, distances_nm: Distances) -> None:
    nm = max(nm - distances_nm[2], 0.0) + distances_nm[3]
    if nm < found.distance_nm:
        found.closest_s = time_s
        found.distance_nm = nm
        found.credit_nm = distances_nm[3]


@kernel
def note_legs(
    found: PassRecord,
    legs: tuple[Leg, Leg],
    window: Window,
    geographic: bool,
    distances_nm: Distances,
    stack: Floats,
) -> None:
    """Add two legs' part to a pass."""
    a, b = legs
    start_s, end_s = window
    needed_nm, within_nm = _apart_nm(distances_nm, found)
    time_s, nm = closest_on_legs(a, b, start_s, end_s, geographic, within_nm, stack)
    _note_closest(found, time_s, nm, distances_nm)
    if nm < needed_nm - ROUNDING_NM:
        from_s, to_s = loss_on_legs(a, b, start_s, time_s, end_s, geographic, needed_nm)
        found.start_s, found.end_s = min(found.start_s, from_s), max(found.end_s, to_s)
        if start_s == 0:
            now_nm = closest_on_legs(a, b, 0.0, 0.0, geographic, needed_nm, stack)[1]
            found.at_once |= now_nm < needed_nm - ROUNDING_NM


@kernel
def _note_stretch(
    found: PassRecord, meeting: Meeting, stretch: Stretch, distances_nm: Distances, describes: bool
) -> None:
    """Add a stretch's part to the pass of two aircraft whose place on their paths is in doubt."""
    own, its = meeting.arrays.spans[meeting.own], meeting.arrays.spans[meeting.its]
    gaps_nm = own.gap_nm * (stretch.own_to > own.wavers_s) + its.gap_nm * (
        stretch.its_to > its.wavers_s
    )
    distances_nm = (
        distances_nm[0],
        distances_nm[1],
        distances_nm[2] + gaps_nm / 2,
        distances_nm[3],
    )
    needed_nm, within_nm = _apart_nm(distances_nm, found)
    known_nm = found.distance_nm + distances_nm[2] - distances_nm[3]
    limits_nm = (needed_nm - ROUNDING_NM, within_nm, known_nm)
    time_s, nm = worst_case.least_on(meeting, stretch, limits_nm, gaps_nm)
    _note_closest(found, time_s, nm, distances_nm)
    if nm < needed_nm - ROUNDING_NM:
        first_s, last_s = worst_case.clock_times(meeting, stretch)
        from_s = time_s
        to_s = time_s
        if describes and first_s < found.start_s:
            from_s = worst_case.edge_s(meeting, stretch, time_s, first_s, needed_nm - ROUNDING_NM)
        if describes and last_s > found.end_s:
            to_s = worst_case.edge_s(meeting, stretch, time_s, last_s, needed_nm - ROUNDING_NM)
        to_s = meeting.to_s if to_s > worst_case.FOR_EVER_S / 4 else to_s
        found.start_s, found.end_s = min(found.start_s, from_s), max(found.end_s, to_s)
        found.at_once |= from_s == 0


@kernel
def _note_meeting(
    arrays: Arrays,
    found: PassRecord,
    window: Window,
    distances_nm: Distances,
    describes: bool,
    stack: Floats,
) -> None:
    """Add a window's part to the pass of two aircraft that may err, stretch by stretch."""
    if window[0] >= window[1]:
        return
    meeting = Meeting(arrays, found.first, found.second, window[0], window[1], stack)
    own, its = arrays.spans[meeting.own], arrays.spans[meeting.its]
    own_s, own_last_s = worst_case.path_times(arrays, own, meeting.from_s, meeting.to_s)
    while own_s < own_last_s and (describes or found.start_s == math.inf):
        own_to_s = min(worst_case.next_corner_s(arrays, own, own_s), own_last_s)
        first_s, last_s = worst_case.clock_times(meeting, Stretch(own_s, own_to_s, 0.0, math.inf))
        its_s, its_last_s = worst_case.path_times(arrays, its, first_s, last_s)
        while its_s < its_last_s:
            if is_late(meeting.scratch):
                return
            its_to_s = min(worst_case.next_corner_s(arrays, its, its_s), its_last_s)
            _note_stretch(
                found, meeting, Stretch(own_s, own_to_s, its_s, its_to_s), distances_nm, describes
            )
            its_s = its_to_s
        own_s = own_to_s


@kernel
def _note_window(
    arrays: Arrays,
    found: PassRecord,
    window: Window,
    distances_nm: Distances,
    rule: SeparationRule,
    errs: bool,
    stack: Floats,
) -> None:
    legs = arrays.legs
    own = arrays.spans[found.first]
    its = arrays.spans[found.second]
    from_s, to_s = window
    lagging = 0.0
    late_nm = 0.0
    if errs:
        late_nm = 1.5 * (own.gap_nm * own.variants + its.gap_nm * its.variants)
    if errs and own.pace_error + its.pace_error > 0:
        lagging = own.pace_error * top_speed(legs, own) + its.pace_error * top_speed(legs, its)
    # Times that follow each other are measured as one, since errors make their stretches overlap.
    waiting_s = (from_s, from_s)
    while from_s < to_s and not is_late(stack):
        i = index_at(legs, own.first_leg, own.last_leg, from_s)
        j = index_at(legs, its.first_leg, its.last_leg, from_s)
        end_s = min(end_of(legs, i, own.last_leg), end_of(legs, j, its.last_leg), to_s)
        both = (legs[i], legs[j])
        near_s = (from_s, end_s)
        from_s = end_s
        if lagging + late_nm == 0:
            note_legs(found, both, near_s, arrays.geographic, distances_nm, stack)
            continue
        if end_s < math.inf:
            errors_nm = 1.01 * (late_nm + lagging * end_s) + 0.01
            apart_nm = _apart_nm(distances_nm, found)
            near_s = _while_near(both, near_s, arrays.geographic, apart_nm, errors_nm, stack)
        if near_s[0] < near_s[1] and near_s[0] == waiting_s[1]:
            waiting_s = (waiting_s[0], near_s[1])
        elif near_s[0] < near_s[1]:
            _note_meeting(arrays, found, waiting_s, distances_nm, rule.describes, stack)
            waiting_s = near_s
    _note_meeting(arrays, found, waiting_s, distances_nm, rule.describes, stack)


@kernel
def _while_near(
    legs: tuple[Leg, Leg],
    window: Window,
    geographic: bool,
    apart_nm: tuple[float, float],
    errors_nm: float,
    stack: Floats,
) -> Window:
    """The part of a window in which errors of this size might make a loss, or the closest pass."""
    a, b = legs
    from_s, to_s = window
    needed_nm, within_nm = apart_nm
    time_s, nm = closest_on_legs(a, b, from_s, to_s, geographic, within_nm + errors_nm, stack)
    if nm > within_nm + errors_nm:
        return from_s, from_s
    near_nm = max(needed_nm, min(nm, within_nm)) + errors_nm
    if not (is_steady(a) and is_steady(b)) or near_nm > LONGEST_NEAR_NM:
        return window
    return loss_on_legs(a, b, from_s, time_s, to_s, geographic, near_nm)


@kernel
def _note_slabs(
    arrays: Arrays,
    found: PassRecord,
    slabs: tuple[Slab, Slab],
    window: Window,
    rule: SeparationRule,
    distances_nm: Distances,
    errs: bool,
    stack: Floats,
) -> None:
    """Queue a window for each horizontal minimum that holds in it.

    A minimum counts for as long as either aircraft may be above the next band down.
    """
    if window[0] >= window[1]:
        return
    spans = (arrays.spans[found.first], arrays.spans[found.second])
    for band in range(len(rule.bands) + 1):
        floor_ft = rule.bands[band, 0] if band < len(rule.bands) else -math.inf
        for slab in slabs:
            from_s, to_s = high = while_as_high(slab, window, floor_ft)
            while from_s < to_s:
                part = (from_s, to_s)
                if len(rule.exempt):
                    part = judged_part(arrays, spans, slabs, part, rule.exempt, errs, stack)
                _queue(arrays, found, part, band, rule, distances_nm, errs, stack)
                from_s = part[1]
            if high == window:
                return


@kernel
def _queue(
    arrays: Arrays,
    found: PassRecord,
    window: Window,
    band: int,
    rule: SeparationRule,
    distances_nm: Distances,
    errs: bool,
    stack: Floats,
) -> None:
    """Join a window to the one that waits for this minimum, or else measure that and replace it.

    The slabs of erring flights overlap, and would otherwise have one time measured many times.
    """
    waiting = stack[FIRST_WINDOW_ROW + band]
    if max(window[0], waiting[0]) <= min(window[1], waiting[1]):
        waiting[0] = min(waiting[0], window[0])
        waiting[1] = max(waiting[1], window[1])
        return
    if waiting[0] < waiting[1]:
        credit_nm = rule.bands[band - 1, 1] if band else 0.0
        credited = (distances_nm[0], distances_nm[1], distances_nm[2], credit_nm)
        _note_window(arrays, found, (waiting[0], waiting[1]), credited, rule, errs, stack)
    waiting[0], waiting[1] = window


@inlined
def _climbs_within(climbs: Climbs, span: Span, window: Window, errs: bool) -> tuple[int, int]:
    first, last = span.first_climb, span.last_climb
    if errs and span.has_slabs:
        return first, last + 1
    return index_at(climbs, first, last, window[0]), index_at(climbs, first, last, window[1]) + 1


@kernel
def _measure(
    arrays: Arrays,
    found: PassRecord,
    window: Window,
    rule: SeparationRule,
    within_nm: float,
    errs: bool,
    stack: Floats,
) -> None:
    climbs = arrays.climbs
    own = arrays.spans[found.first]
    its = arrays.spans[found.second]
    end_s = (
        min(latest_end_s(arrays, own), latest_end_s(arrays, its))
        if errs
        else min(own.end_s, its.end_s)
    )
    window = max(window[0], own.start_s, its.start_s), min(window[1], end_s)
    distances_nm = (rule.horizontal_nm, within_nm, errs * (own.position_nm + its.position_nm), 0.0)
    for band in range(len(rule.bands) + 1):
        stack[FIRST_WINDOW_ROW + band, 0], stack[FIRST_WINDOW_ROW + band, 1] = NO_WINDOW
    first, end = _climbs_within(climbs, own, window, errs)
    for i in range(first, end):
        if is_late(stack):
            return
        a = slab_of(climbs, i, own, errs)
        start, stop = _climbs_within(
            climbs, its, (max(a.first_s, window[0]), min(a.last_s, window[1])), errs
        )
        for j in range(start, stop):
            b = slab_of(climbs, j, its, errs)
            near = vertical_window(a, b, window, rule.vertical_ft)
            _note_slabs(arrays, found, (a, b), near, rule, distances_nm, errs, stack)
            for slab in (a, b):
                high = while_as_high(slab, window, rule.high_from_ft)
                if high[0] < high[1]:
                    near = vertical_window(a, b, high, rule.high_vertical_ft)
                    _note_slabs(arrays, found, (a, b), near, rule, distances_nm, errs, stack)
    for band in range(len(rule.bands) + 1):
        _queue(arrays, found, NO_WINDOW, band, rule, distances_nm, errs, stack)


@inlined
def _may_err(span: Span) -> bool:
    return bool(span.position_nm + span.pace_error + span.variants + span.has_slabs > 0)


@linked
def measure(
    arrays: Arrays,
    found: PassRecord,
    window: Window,
    rule: SeparationRule,
    within_nm: float,
    stack: Floats,
) -> None:
    """Fill in a pass that has been begun. Beyond `within_nm` its distance may stay infinite."""
    errs = rule.errs and (
        _may_err(arrays.spans[found.first]) or _may_err(arrays.spans[found.second])
    )
    _measure(arrays, found, window, rule, within_nm, errs, stack)
    found.nominal_nm = found.distance_nm
    found.is_nominal_loss = found.start_s < math.inf
    if errs and rule.describes and found.start_s < math.inf:
        worst = (
            found.distance_nm,
            found.closest_s,
            found.start_s,
            found.end_s,
            found.credit_nm,
            found.at_once,
        )
        found.distance_nm = found.start_s = math.inf
        _measure(arrays, found, window, rule, math.inf, not errs, stack)
        found.nominal_nm = found.distance_nm
        found.is_nominal_loss = found.start_s < math.inf
        (
            found.distance_nm,
            found.closest_s,
            found.start_s,
            found.end_s,
            found.credit_nm,
            found.at_once,
        ) = worst


def measure_listed(
    arrays: Arrays,
    out: PassRecords,
    from_s: Floats,
    until_s: Floats,
    rule: SeparationRule,
    within_nm: float,
    stack: Floats,
) -> None:
    """Fill in the pass of each pair that `out` names, between two times of its own."""
    for row in range(len(out)):
        begin_pass(out[row], out[row].first, out[row].second)
        measure(arrays, out[row], (from_s[row], until_s[row]), rule, within_nm, stack)
