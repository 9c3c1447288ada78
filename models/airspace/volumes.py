"""Volumes of airspace. A forbidden zone is one, and so is a volume that is exempt from minima."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from models.arrays import Floats
from models.compiled.records import Float, Record, Records
from models.geometry.frames import frame_for
from models.schema.airspace import ExemptVolume, Zone

if TYPE_CHECKING:
    from models.geometry.polygons import Outline


@dataclass(frozen=True, eq=False)
class Volume:
    """A circle or a polygon, from the ground up to a top."""

    name: str
    geographic: bool
    # The circle or, for a polygon, one that covers it.
    centre: complex
    radius_nm: float
    outline: "Outline | None" = None
    top_ft: float = math.inf

    @classmethod
    def of_zone(cls, zone: Zone, number: int) -> "Volume":
        """The volume of a scenario's zone, which is `number` in its list."""
        name = zone.id or f"zone {number + 1}"
        if zone.points is None:
            assert zone.radius_nm is not None
            return cls(name, zone.geographic, zone.point, zone.radius_nm)
        from models.geometry.polygons import Outline

        outline = Outline([corner.point for corner in zone.points], zone.geographic)
        return cls(name, zone.geographic, outline.middle, outline.reach_nm, outline)

    @classmethod
    def of_exempt(cls, given: ExemptVolume, number: int) -> "Volume":
        """The volume of an entry of `separation.exempt`, which is `number` in its list."""
        name = given.id or f"exempt volume {number + 1}"
        return cls(name, given.geographic, given.point, given.radius_nm, top_ft=given.below_ft)


class CylinderFields:
    """The fields of `Cylinder` and `Cylinders`."""

    x = Float()
    y = Float()
    z = Float()
    radius_nm = Float()
    # The radius as a straight line through the earth, which is how kernels measure.
    chord_nm = Float()
    top_ft = Float()


class Cylinder(CylinderFields, Record):
    """The cylinder that covers a volume, as kernels read it."""


class Cylinders(CylinderFields, Records[Cylinder], of=Cylinder):
    """One cylinder for each volume."""


NO_CYLINDERS = Cylinders.zeros(0)


@dataclass(frozen=True, eq=False)
class Volumes:
    """The volumes of one kind in a scenario, in its order."""

    each: Sequence[Volume]

    @classmethod
    def of_zones(cls, zones: Sequence[Zone]) -> "Volumes":
        """A scenario's forbidden zones."""
        return cls([Volume.of_zone(zone, number) for number, zone in enumerate(zones)])

    @classmethod
    def of_exempt(cls, exempt: Sequence[ExemptVolume]) -> "Volumes":
        """A scenario's exempt volumes."""
        return cls([Volume.of_exempt(given, number) for number, given in enumerate(exempt)])

    def __len__(self) -> int:
        return len(self.each)

    def __getitem__(self, number: int) -> Volume:
        return self.each[number]

    @cached_property
    def outlines(self) -> "dict[int, Outline]":
        """The outline of each polygon, by its number."""
        return {number: one.outline for number, one in enumerate(self.each) if one.outline}

    @cached_property
    def centres(self) -> Floats:
        """Each centre in three coordinates."""
        cylinders = self.cylinders
        return np.column_stack([cylinders.x, cylinders.y, cylinders.z])

    @cached_property
    def cylinders(self) -> Cylinders:
        """The cylinder that covers each volume."""
        if not self.each:
            return NO_CYLINDERS
        frame = frame_for(self.each[0].geographic)
        centre = np.array([one.centre for one in self.each])
        made = Cylinders.empty(len(self))
        made.radius_nm = [one.radius_nm for one in self.each]
        made.top_ft = [one.top_ft for one in self.each]
        points = frame.cartesian(centre)
        edges = frame.cartesian(frame.advance(centre, np.zeros(len(self)), made.radius_nm)[0])
        made.x, made.y, made.z = points.T
        made.chord_nm = np.linalg.norm(edges - points, axis=1)
        return made
