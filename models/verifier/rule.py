"""What it means to be separated, and the records in which kernels report on it."""

from typing import NamedTuple

import numpy as np

from models.schema.airspace import Separation

# Exactly the minimum is no conflict, so rounding error of this size must not make one.
ROUNDING_NM = 1e-9
# Levels converted from metres miss the minimum by rounding error.
ROUNDING_FT = 1e-6


class SeparationRule(NamedTuple):
    horizontal_nm: float
    vertical_ft: float

    @classmethod
    def of(cls, separation: Separation) -> "SeparationRule":
        vertical_ft = float(separation.vertical_ft - separation.vertical_tolerance_ft)
        return cls(float(separation.horizontal_nm), max(vertical_ft - ROUNDING_FT, vertical_ft / 2))


# How near an aircraft comes to another, or to zone z, which is written as the second party ~z.
# The distance from a zone is negative inside it. `start_s` and `end_s` are those of a loss, and
# `at_once` says that there is one from the first instant.
PASS = np.dtype(
    [("first", "i8"), ("second", "i8")]
    + [(name, "f8") for name in ("distance_nm", "closest_s", "start_s", "end_s")]
    + [("at_once", "?")],
    align=True,
)
