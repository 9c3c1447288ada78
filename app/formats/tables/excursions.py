"""Find where a series of values jumps away for a short while, whatever the values are.

The series is cut into runs at each jump that an aircraft cannot make. The longest run is trusted.
From there, in both directions, runs are an excursion if the series soon comes back from them, or
soon ends. Any other jump is left alone, since nothing shows which side of it is right.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints

# Reports further apart than this say nothing about each other.
LONGEST_GAP_S = 120.0
LONGEST_EXCURSION_S = 60.0
# Shorter, because the series never comes back to show that the jump was false.
LONGEST_AT_END_S = 15.0
# This bounds the work on a series that is all jumps.
MOST_RUNS_SKIPPED = 30


class Step(NamedTuple):
    """For pairs of reports: how far each pair disagrees, and how far it may."""

    misfit: Floats
    allowed: Floats


class Jumps(NamedTuple):
    """The jump from each run to the next.

    A run may end in a report that is off by just less than a jump. Then the fault is that report's,
    and not the other run's. So a jump is clear only if it shows from one report further in too.
    """

    size: Floats
    leaves_clearly: Bools
    arrives_clearly: Bools


# Takes the indices of the earlier and of the later report of each pair.
Compare = Callable[[Ints, Ints], Step]


def excursions(times_s: Floats, compare: Compare) -> list[int]:
    """The indices of the reports that are in an excursion."""
    indices = np.arange(len(times_s))
    step = compare(indices[:-1], indices[1:])
    is_jump = step.misfit > step.allowed
    if not is_jump.any():
        return []
    found = []
    for stretch in np.split(indices, np.flatnonzero(np.diff(times_s) > LONGEST_GAP_S) + 1):
        jumps = stretch[:-1][is_jump[stretch[:-1]]]
        if len(jumps):
            firsts = np.append(stretch[0], jumps + 1)
            lasts = np.append(jumps, stretch[-1])
            found += _round_longest_run(times_s, compare, firsts, lasts)
    return found


def _round_longest_run(times_s: Floats, compare: Compare, firsts: Ints, lasts: Ints) -> list[int]:
    def compare_backwards(later: Ints, earlier: Ints) -> Step:
        return compare(earlier, later)

    longest = int(np.argmax(lasts - firsts))
    if firsts[longest] == lasts[longest]:
        return []  # no two reports agree, so none can be trusted
    after = _walk(times_s, compare, firsts[longest:], lasts[longest:])
    before = _walk(times_s, compare_backwards, lasts[longest::-1], firsts[longest::-1])
    return before + after


def _walk(times_s: Floats, compare: Compare, entries: Ints, exits: Ints) -> list[int]:
    """The excursions beyond the first run. Each run is given by the reports at its two ends."""
    jumps = _jumps(compare, entries, exits)
    comes_back_at = _returns(times_s, compare, entries, exits, jumps)
    sizes = np.abs(exits - entries) + 1
    found: list[int] = []
    trusted = 0
    support = sizes[0]  # how many reports have agreed since the last jump that was left alone
    while trusted + 1 < len(entries):
        start = entries[trusted + 1]
        if back := comes_back_at[trusted]:
            away = _from_to(start, exits[back - 1])
            if len(away) < support + sizes[back]:
                found += away
                support += sizes[back]
                trusted = back
                continue
        rest = _from_to(start, exits[-1])
        ends_soon = abs(times_s[exits[-1]] - times_s[start]) <= LONGEST_AT_END_S
        if ends_soon and len(rest) < support and jumps.leaves_clearly[trusted]:
            return [*found, *rest]
        trusted += 1
        support = sizes[trusted]
    return found


def _jumps(compare: Compare, entries: Ints, exits: Ints) -> Jumps:
    inwards = np.sign(exits - entries)
    size = compare(exits[:-1], entries[1:]).misfit
    from_inside = compare((exits - inwards)[:-1], entries[1:]).misfit
    to_inside = compare(exits[:-1], (entries + inwards)[1:]).misfit
    return Jumps(size, from_inside > size / 2, to_inside > size / 2)


def _returns(
    times_s: Floats, compare: Compare, entries: Ints, exits: Ints, jumps: Jumps
) -> list[int]:
    """For each run, the first one after the next that carries on from it, or else 0."""
    comes_back_at = np.zeros(len(entries), int)
    runs = np.flatnonzero(jumps.leaves_clearly)
    for skipped in range(1, MOST_RUNS_SKIPPED + 1):
        runs = runs[(runs + skipped + 1 < len(entries)) & (comes_back_at[runs] == 0)]
        away_s = np.abs(times_s[exits[runs + skipped]] - times_s[entries[runs + 1]])
        runs = runs[away_s <= LONGEST_EXCURSION_S]
        if not len(runs):
            break
        last = runs + skipped
        across = compare(exits[runs], entries[last + 1])
        # Time alone makes any change allowed, so most of the jump must also have been undone.
        half_jump = np.minimum(jumps.size[runs], jumps.size[last]) / 2
        carries_on = across.misfit <= np.minimum(across.allowed, half_jump)
        # Otherwise it is the two ends that are odd, and what lies between them is sound.
        starts_away = compare(entries[runs + 1], entries[last + 1]).misfit > half_jump
        ends_away = compare(exits[runs], exits[last]).misfit > half_jump
        back = runs[carries_on & starts_away & ends_away & jumps.arrives_clearly[last]]
        comes_back_at[back] = back + skipped + 1
    return [*map(int, comes_back_at)]


def _from_to(one_end: int, other_end: int) -> range:
    return range(min(one_end, other_end), max(one_end, other_end) + 1)
