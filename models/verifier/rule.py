"""What it means to be separated, and the records in which kernels report on it."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.compiled.jit import Records
from models.flight.layout import fields
from models.geometry.frames import frame_for
from models.schema.airspace import ExemptVolume, Separation

# Exactly the minimum is no conflict, so rounding error of this size must not make one.
ROUNDING_NM = 1e-9
# Levels converted from metres miss the minimum by rounding error.
ROUNDING_FT = 1e-6


# A circle's centre, its radius as a chord, and its top.
VOLUME = np.dtype(fields("f8", "x", "y", "z", "chord_nm", "below_ft"), align=True)


class SeparationRule(NamedTuple):
    horizontal_nm: float
    vertical_ft: float
    # Whether the errors of trajectories count.
    errs: bool = True
    # Whether losses are described, or only found.
    describes: bool = True
    # From the highest. Columns: the altitude that both are below, and how much less they need.
    bands: Floats = np.zeros((0, 2))
    exempt: Records = np.zeros(0, VOLUME)

    @classmethod
    def of(cls, separation: Separation) -> "SeparationRule":
        vertical_ft = float(separation.vertical_ft - separation.vertical_tolerance_ft)
        rule = cls(float(separation.horizontal_nm), max(vertical_ft - ROUNDING_FT, vertical_ft / 2))
        if separation.bands:
            rows = [
                (each.below_ft, rule.horizontal_nm - each.horizontal_nm)
                for each in separation.bands
            ]
            rule = rule._replace(bands=np.array(sorted(rows, reverse=True), float))
        if separation.exempt:
            rule = rule._replace(exempt=np.array(list(map(_volume, separation.exempt)), VOLUME))
        return rule


def _volume(given: ExemptVolume) -> tuple[float, ...]:
    frame = frame_for(given.geographic)
    centre, edge = frame.cartesian(
        np.array([given.point, frame.advance(given.point, 0.0, given.radius_nm)[0]])
    )
    return *centre, float(np.linalg.norm(edge - centre)), given.below_ft


# How near an aircraft comes to another, or to zone z, which is written as the second party ~z.
# The distance from a zone is negative inside it. `start_s` and `end_s` are those of a loss, and
# `at_once` says that there is one from the first instant. Distances include `credit_nm`, which is
# what a band takes off the minimum, so that all compare with one minimum. `nominal_nm` is a loss's
# distance if nobody errs.
PASS = np.dtype(
    [("first", "i8"), ("second", "i8")]
    + [(name, "f8") for name in ("distance_nm", "closest_s", "start_s", "end_s")]
    + [("at_once", "?"), ("credit_nm", "f8"), ("nominal_nm", "f8")],
    align=True,
)
