"""What all wire types share."""

import operator
from functools import partial
from itertools import islice
from types import UnionType
from typing import Annotated, Any, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, FailFast, Field, Strict, model_validator

# Strict, so that `true` is never read as 1.
Number = Annotated[float, Strict()]
Name = Annotated[str, Field(min_length=1, max_length=100, coerce_numbers_to_str=True)]

PLANE_EXTENT_NM = 100_000
# For a list with no natural limit, such as an answer's that can be posted back.
MAX_ENTRIES = 1_000_000
# More keys than any model has fields.
MOST_KEYS = 100


class Wire(BaseModel):
    """Refuses unknown fields, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    # Pydantic builds every error, each far larger than its cause. These two keep them few.

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        for field in cls.model_fields.values():
            if _is_collection(field.annotation) and FailFast() not in field.metadata:
                field.metadata = [FailFast(), *field.metadata]

    @model_validator(mode="before")
    @classmethod
    def _few_unknown_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict) or len(given) <= MOST_KEYS:
            return given
        known = {name: given[name] for name in cls.model_fields if name in given}
        return dict(islice(given.items(), MOST_KEYS)) | known


def _is_collection(annotation: Any) -> bool:
    if get_origin(annotation) in (Union, UnionType):
        return any(map(_is_collection, get_args(annotation)))
    return get_origin(annotation) in (list, dict)


class Options(Wire):
    """Query parameters. FastAPI warns of its own annotations if their schema is built late."""

    model_config = ConfigDict(defer_build=False)


class FieldError(ValueError):
    """Raised by a validator to blame one field, given as a path below the model."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path = path


# For `exclude_if`: a field that does not apply is left out of the JSON. It is asked of many fields
# of every answer, so it is no Python function.
is_absent = partial(operator.is_, None)


XNm = Annotated[
    Number | None,
    Field(
        ge=-PLANE_EXTENT_NM,
        le=PLANE_EXTENT_NM,
        description="Distance east of the origin, NM (planar frame).",
        exclude_if=is_absent,
    ),
]
YNm = Annotated[
    Number | None,
    Field(
        ge=-PLANE_EXTENT_NM,
        le=PLANE_EXTENT_NM,
        description="Distance north of the origin, NM (planar frame).",
        exclude_if=is_absent,
    ),
]
LatDeg = Annotated[
    Number | None,
    Field(ge=-90, le=90, description="WGS84 latitude, degrees north.", exclude_if=is_absent),
]
LonDeg = Annotated[
    Number | None,
    Field(ge=-180, le=360, description="WGS84 longitude, degrees east.", exclude_if=is_absent),
]


class Located(Wire):
    """Something that may have a position, in either frame."""

    x_nm: XNm = None
    y_nm: YNm = None
    lat_deg: LatDeg = None
    lon_deg: LonDeg = None

    @property
    def geographic(self) -> bool:
        return self.lat_deg is not None

    @property
    def point(self) -> complex:
        """x + i y on the plane, longitude + i latitude on the ellipsoid."""
        if self.lat_deg is not None and self.lon_deg is not None:
            return complex(self.lon_deg, self.lat_deg)
        assert self.x_nm is not None and self.y_nm is not None
        return complex(self.x_nm, self.y_nm)

    def require_position(self) -> None:
        planar = self.x_nm is not None or self.y_nm is not None
        geographic = self.lat_deg is not None or self.lon_deg is not None
        if planar and geographic:
            raise FieldError("give x_nm and y_nm, or lat_deg and lon_deg, not both", "lat_deg")
        for field in ("lat_deg", "lon_deg") if geographic else ("x_nm", "y_nm"):
            if getattr(self, field) is None:
                raise FieldError("missing: give x_nm and y_nm, or lat_deg and lon_deg", field)


class Position(Located):
    """A point in the scenario's frame: `x_nm` and `y_nm`, or `lat_deg` and `lon_deg`."""

    @model_validator(mode="after")
    def _has_position(self) -> Self:
        self.require_position()
        return self


class PathPoint(Position):
    """A timed point. Flight between two points is straight, at constant speed."""

    # A path may run on beyond the area in which scenarios start.
    x_nm: Number | None = Field(
        None, ge=-1e9, le=1e9, description="NM east of the origin.", exclude_if=is_absent
    )
    y_nm: Number | None = Field(
        None, ge=-1e9, le=1e9, description="NM north of the origin.", exclude_if=is_absent
    )
    t_s: Number = Field(ge=-1e15, le=1e15, description="Time at this point, seconds.")
    altitude_ft: Number | None = Field(
        None,
        ge=-1e9,
        le=1e9,
        description="Altitude, feet, where the scenario has altitudes.",
        exclude_if=is_absent,
    )


def coordinates(point: complex, geographic: bool) -> dict[str, Any]:
    """The position fields for a point."""
    if geographic:
        return {"lat_deg": float(point.imag), "lon_deg": float(point.real)}
    return {"x_nm": float(point.real), "y_nm": float(point.imag)}
