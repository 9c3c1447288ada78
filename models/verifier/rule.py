"""What it means to be separated, and the records in which kernels report on it."""

import math
from typing import NamedTuple

import numpy as np

from models.airspace.volumes import NO_CYLINDERS, Cylinders, Volumes
from models.arrays import Floats
from models.compiled.records import Flag, Float, Int, Record, Records
from models.schema.airspace import Separation

# Exactly the minimum is no conflict, so rounding error of this size must not make one.
ROUNDING_NM = 1e-9
# Levels converted from metres miss the minimum by rounding error.
ROUNDING_FT = 1e-6


class SeparationRule(NamedTuple):
    """The minima as kernels read them, and how closely pairs are to be measured."""

    horizontal_nm: float
    vertical_ft: float
    # While either aircraft is at or above this altitude, the next minimum holds instead.
    high_from_ft: float = math.inf
    high_vertical_ft: float = 0.0
    # Whether the errors of trajectories count.
    errs: bool = True
    # Whether losses are described, or only found.
    describes: bool = True
    # The altitude bands, from the highest. Columns: the altitude that both aircraft are below, and
    # how much less distance they need.
    bands: Floats = np.zeros((0, 2))
    exempt: Cylinders = NO_CYLINDERS

    @classmethod
    def of(cls, separation: Separation) -> "SeparationRule":
        """The rule of a scenario."""
        usual_ft, high_ft = (
            float(max(needed_ft - ROUNDING_FT, needed_ft / 2))
            for needed_ft in separation.needed_vertical_ft
        )
        rule = cls(float(separation.horizontal_nm), usual_ft)
        if high_ft > usual_ft:
            from_ft = separation.high_above_ft + ROUNDING_FT
            rule = rule._replace(high_from_ft=from_ft, high_vertical_ft=high_ft)
        if separation.bands:
            rows = [
                (each.below_ft, rule.horizontal_nm - each.horizontal_nm)
                for each in separation.bands
            ]
            rule = rule._replace(bands=np.array(sorted(rows, reverse=True), float))
        if separation.exempt:
            rule = rule._replace(exempt=Volumes.of_exempt(separation.exempt).cylinders)
        return rule

    def vertical_between(self, one_ft: Floats, other_ft: Floats) -> Floats:
        """The vertical minimum of two aircraft at these altitudes."""
        is_high = np.maximum(one_ft, other_ft) >= self.high_from_ft
        return np.where(is_high, self.high_vertical_ft, self.vertical_ft)


class PassFields:
    """The fields of `PassRecord` and `PassRecords`. `report.Pass` explains the figures."""

    first = Int()
    # The other aircraft or, with `is_zone`, the number of the zone.
    second = Int()
    is_zone = Flag()
    distance_nm = Float()
    closest_s = Float()
    start_s = Float()
    end_s = Float()
    at_once = Flag()
    credit_nm = Float()
    nominal_nm = Float()
    is_nominal_loss = Flag()


class PassRecord(PassFields, Record):
    """How near an aircraft comes to another, or to a zone, as a kernel writes it."""


class PassRecords(PassFields, Records[PassRecord], of=PassRecord):
    """The passes that a kernel has found."""
