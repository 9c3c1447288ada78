"""Lemma 2: two aircraft in trail come closer while they turn."""

import math


def gap_in_turn_nm(spacing_nm: float, radius_nm: float, turn_rad: float) -> float:
    """The least distance between two aircraft, a spacing apart, through one turn of up to 90°."""
    on_arc_rad = min(turn_rad, spacing_nm / radius_nm)
    on_straights_nm = spacing_nm - radius_nm * on_arc_rad
    return on_straights_nm * math.cos(on_arc_rad / 2) + 2 * radius_nm * math.sin(on_arc_rad / 2)


def least_spacing_nm(separation_nm: float, radius_nm: float, turn_rad: float) -> float:
    """The spacing whose gap in the turn is exactly the separation."""
    chord_nm = 2 * radius_nm * math.sin(turn_rad / 2)
    if chord_nm >= separation_nm:
        return 2 * radius_nm * math.asin(separation_nm / (2 * radius_nm))
    return (separation_nm - chord_nm) / math.cos(turn_rad / 2) + radius_nm * turn_rad
