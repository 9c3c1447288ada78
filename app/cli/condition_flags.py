"""Read the values of the flags for wind, errors, altitude bands and exempt volumes."""

import re
from collections.abc import Callable

from app.overrides import Overrides
from models.errors import InputError
from models.schema.conditions import TYPICAL


def wind(given: str) -> Overrides:
    if given == "none":
        return {"wind": None}
    form = "FROM_DEG/SPEED_KT, such as 270/50, or none"
    return {"wind": _fields("wind", given, ("from_deg", "speed_kt"), "/", form)}


def named_errors(field: str) -> Callable[[str], Overrides]:
    return lambda name: {field: dict(TYPICAL) if name == "typical" else None}


def bands(given: list[str]) -> Overrides:
    form = "BELOW_FT:HORIZONTAL_NM, such as 10000:3, or none"
    return {"separation.bands": _listed("band", given, ("below_ft", "horizontal_nm"), ":", form)}


def geographic_volumes(given: list[str]) -> Overrides:
    form = "LAT,LON:RADIUS_NM:BELOW_FT, such as 47.46,8.55:10:5000, or none"
    names = ("lat_deg", "lon_deg", "radius_nm", "below_ft")
    return {"separation.exempt": _listed("exempt", given, names, ",::", form)}


def planar_volumes(given: list[str]) -> Overrides:
    form = "X,Y:RADIUS_NM:BELOW_FT, such as 0,0:10:5000, or none"
    names = ("x_nm", "y_nm", "radius_nm", "below_ft")
    return {"separation.exempt": _listed("exempt-xy", given, names, ",::", form)}


def _listed(
    flag: str, given: list[str], names: tuple[str, ...], marks: str, form: str
) -> list[dict[str, float]]:
    return [] if given == ["none"] else [_fields(flag, each, names, marks, form) for each in given]


def _fields(
    flag: str, given: str, names: tuple[str, ...], marks: str, form: str
) -> dict[str, float]:
    """`marks` are those between the numbers, in order."""
    parts = re.split("([,:/])", given)
    try:
        if "".join(parts[1::2]) != marks:
            raise ValueError
        return dict(zip(names, map(float, parts[::2]), strict=True))
    except ValueError:
        raise InputError(f"--{flag} {given!r:.100}: give {form}") from None
