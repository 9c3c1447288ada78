"""Separation minima, forbidden zones and the control circle."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from models.schema.base import (
    PLANE_EXTENT_NM,
    FieldError,
    Located,
    Name,
    Number,
    Position,
    Wire,
    is_absent,
)

MAX_ZONE_RADIUS_NM = 1000
MAX_EXEMPT_VOLUMES = 2000
MAX_BANDS = 20
# Reduced vertical separation ends at this level, and twice the minimum is needed above it.
RVSM_TOP_FT = 41_000.0
ABOVE_RVSM_FT = 2000.0


class AltitudeBand(Wire):
    """A smaller horizontal minimum, for a pair while both are below an altitude."""

    below_ft: Number = Field(ge=-5000, le=200_000, description="The band's top, feet.")
    horizontal_nm: Number = Field(ge=0.001, le=100, description="Horizontal minimum in it, NM.")


class ExemptVolume(Position):
    """A cylinder, such as round an airport. A pair is not judged while each is in one."""

    id: Name | None = Field(
        None, description="A name, such as the airport's.", exclude_if=is_absent
    )
    radius_nm: Number = Field(ge=0.001, le=200, description="Its radius, NM.")
    below_ft: Number = Field(ge=-5000, le=200_000, description="Its top, feet.")


class Separation(Wire):
    """A conflict is less than both minima at once. Exactly the minimum is no conflict."""

    horizontal_nm: Number = Field(5, ge=0.001, le=100, description="Horizontal minimum, NM.")
    vertical_ft: Number = Field(1000, gt=0, le=100_000, description="Vertical minimum, feet.")
    vertical_above_410_ft: Number | None = Field(
        None,
        gt=0,
        le=100_000,
        description="Vertical minimum while either aircraft is above FL410, feet, if it is larger. "
        "Default: 2000, unless `vertical_ft` is given.",
    )
    vertical_tolerance_ft: Number = Field(
        0, ge=0, description="Taken off the vertical minimum for altimetry jitter, feet."
    )
    bands: list[AltitudeBand] = Field(
        default_factory=list,
        max_length=MAX_BANDS,
        description="Smaller horizontal minima lower down.",
    )
    exempt: list[ExemptVolume] = Field(
        default_factory=list,
        max_length=MAX_EXEMPT_VOLUMES,
        description="Volumes in which others keep aircraft apart.",
    )

    @property
    def needed_vertical_ft(self) -> tuple[float, float]:
        """The two vertical minima less the tolerance: the usual one, and that above FL410."""
        high_ft = max(self.vertical_above_410_ft or 0, self.vertical_ft)
        return self.vertical_ft - self.vertical_tolerance_ft, high_ft - self.vertical_tolerance_ft

    @property
    def high_above_ft(self) -> float:
        """An aircraft counts as above FL410 when it is higher than this."""
        return RVSM_TOP_FT + self.vertical_tolerance_ft

    def model_post_init(self, context: object) -> None:
        if self.vertical_above_410_ft is None:
            is_given = "vertical_ft" in self.model_fields_set
            # Not by assignment, which would count as given and be saved with the scenario.
            vars(self)["vertical_above_410_ft"] = self.vertical_ft if is_given else ABOVE_RVSM_FT

    def require_one_minimum(self, job: str) -> None:
        """For a validator of a request that holds this as `separation`."""
        for name in ("bands", "exempt"):
            if getattr(self, name):
                raise FieldError(f"{job} cannot model this: give one minimum", "separation", name)

    @model_validator(mode="after")
    def _bands_shrink_downwards(self) -> Self:
        above_ft, above_nm = math.inf, self.horizontal_nm
        for number, band in sorted(enumerate(self.bands), key=lambda item: -item[1].below_ft):
            if band.below_ft == above_ft:
                raise FieldError("is the top of another band too", "bands", number, "below_ft")
            if band.horizontal_nm > above_nm:
                message = f"is more than the {above_nm:g} NM that holds above it"
                raise FieldError(message, "bands", number, "horizontal_nm")
            above_ft, above_nm = band.below_ft, band.horizontal_nm
        return self

    @model_validator(mode="after")
    def _leaves_a_minimum(self) -> Self:
        if self.vertical_tolerance_ft >= self.vertical_ft:
            raise FieldError("must be less than vertical_ft", "vertical_tolerance_ft")
        return self


class ControlCircle(Wire):
    """Aircraft hold their manoeuvre to this circle's edge, then return to their line."""

    x_nm: Number = Field(
        0, ge=-PLANE_EXTENT_NM, le=PLANE_EXTENT_NM, description="Centre, NM east of the origin."
    )
    y_nm: Number = Field(
        0, ge=-PLANE_EXTENT_NM, le=PLANE_EXTENT_NM, description="Centre, NM north of the origin."
    )
    radius_nm: Number = Field(ge=0.1, le=10_000, description="Radius, NM.")
    recovery_speed: Literal["free", "max"] = Field(
        "free", description="Speed on the return leg: any within the limits, or the top speed."
    )


class Zone(Located):
    """Forbidden at every altitude: a circle (a centre and `radius_nm`) or a polygon (`points`)."""

    id: Name | None = Field(None, description="A name for answers. Default: `zone 1`, `zone 2`...")
    radius_nm: Number | None = Field(
        None, ge=0.001, le=MAX_ZONE_RADIUS_NM, description="A circle's radius, NM."
    )
    points: list[Position] | None = Field(
        None, min_length=3, max_length=200, description="A polygon's corners, in order."
    )

    @property
    def geographic(self) -> bool:
        return self.points[0].geographic if self.points else self.lat_deg is not None

    @model_validator(mode="after")
    def _is_one_shape(self) -> Self:
        if self.points is None:
            if self.radius_nm is None:
                raise FieldError("missing: give a centre and radius_nm, or points", "radius_nm")
            self.require_position()
            return self
        circle_fields = (self.radius_nm, self.x_nm, self.y_nm, self.lat_deg, self.lon_deg)
        if any(value is not None for value in circle_fields):
            raise FieldError("give a centre and radius_nm, or points, not both", "points")
        if len({corner.geographic for corner in self.points}) > 1:
            raise FieldError("mixes planar and geographic corners", "points")
        self._check_outline(self.points)
        return self

    def _check_outline(self, points: list[Position]) -> None:
        from models.geometry.polygons import Outline

        outline = Outline([corner.point for corner in points], self.geographic)
        if self.geographic and outline.reach_nm > MAX_ZONE_RADIUS_NM:
            raise FieldError(f"must lie within {MAX_ZONE_RADIUS_NM} NM of their middle", "points")
        if not outline.shape.is_valid:
            raise FieldError("must outline an area without crossing themselves", "points")
