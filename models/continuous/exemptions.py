"""Exempt volumes in a model.

When aircraft are in a volume depends on the plan, so the model can only guess it.
"""

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.continuous.levels import Levels, Windows
from models.geometry.frames import to_local
from models.geometry.straight import Straight

# Nearer than this to a volume, an aircraft might be steered into it within any look-ahead.
ANY_REACH_NM = 1e6


class Exemptions:
    """Each aircraft's longest stay in a volume, if it holds its course."""

    def __init__(self, lines: Straight, levels: Levels, reach_nm: Floats) -> None:
        volumes = levels.separation.exempt
        frame = lines.frame
        count = len(lines.position)
        centre = np.array([volume.point for volume in volumes])
        radius_nm, top_ft = np.array([(each.radius_nm, each.below_ft) for each in volumes], float).T
        apart_nm = np.linalg.norm(
            frame.cartesian(lines.position)[:, None] - frame.cartesian(centre), axis=2
        )
        who, volume = np.nonzero(apart_nm - radius_nm < np.minimum(reach_nm, ANY_REACH_NM)[:, None])
        high_from_s, high_to_s = levels.while_as_high(who, top_ft[volume])
        is_never_high = high_from_s >= high_to_s
        low_from_s = np.where(is_never_high | (high_from_s > 0), 0, high_to_s)
        low_to_s = np.where(is_never_high | (high_from_s == 0), np.inf, high_from_s)
        self.may_enter: Bools = np.bincount(who, low_from_s < low_to_s, count) > 0
        velocity = lines.velocity[who] + 1e-15
        abeam_s = to_local(frame, lines.position[who], centre[volume]) / velocity
        half_s = np.sqrt(
            np.maximum((radius_nm[volume] / np.abs(velocity)) ** 2 - abeam_s.imag**2, 0)
        )
        from_s = np.maximum(abeam_s.real - half_s, low_from_s).clip(None, 1e18)
        to_s = np.minimum(abeam_s.real + half_s, low_to_s)
        self._from_s = np.zeros(count)
        self._to_s = np.zeros(count)
        order = np.argsort(to_s - from_s)
        self._from_s[who[order]], self._to_s[who[order]] = from_s[order], to_s[order]

    def outside(self, windows: Windows) -> Windows:
        """The parts of these windows in which the two aircraft are not both in exempt volumes."""
        both: Ints = np.array([windows.first, windows.second])
        from_s, to_s = self._from_s[both].max(axis=0), self._to_s[both].min(axis=0)
        from_s, to_s = (np.where(from_s < to_s, each, np.inf) for each in (from_s, to_s))
        before = windows._replace(end_s=np.minimum(windows.end_s, from_s))
        parts = before.joined(windows._replace(start_s=np.maximum(windows.start_s, to_s)))
        return parts.take(parts.start_s < parts.end_s)
