"""The choices that a reader makes. Each is a flag of the commands and a query of /v1/convert."""

from typing import Literal, Self

from pydantic import Field, model_validator

from models.schema.base import FieldError, Options


class ReadOptions(Options):
    """A choice left as None follows the file. One that is given must apply to it."""

    at: str | None = Field(
        None,
        max_length=100,
        description="The instant to take from a recording: ISO 8601, HH:MM:SS in UTC, Unix "
        "seconds, `first` or `last`. In a BlueSky file, the simulation time.",
    )
    max_age_s: float | None = Field(
        None, ge=0, le=3600, description="Leave out older positions, seconds. Default 60."
    )
    level_below_fpm: float | None = Field(
        None,
        ge=0,
        le=60_000,
        description="Treat a slower climb or descent as level, feet a minute. Default 300 for "
        "surveillance, otherwise 0.",
    )
    vertical_tolerance_ft: float | None = Field(
        None,
        ge=0,
        lt=1000,
        description="Take this off the vertical minimum for jitter, feet. Default 200 for "
        "surveillance, otherwise 0.",
    )
    level_off: Literal["never", "selected"] | None = Field(
        None,
        description="`selected` stops a climb or descent at the autopilot's selected altitude, "
        "where readsb or dump1090 reports one. Default `never`.",
    )
    min_altitude_ft: float | None = Field(None, description="Leave out aircraft below this, feet.")
    max_altitude_ft: float | None = Field(None, description="Leave out aircraft above this, feet.")
    area: str | None = Field(
        None,
        max_length=100,
        description="Keep only aircraft within SOUTH,WEST,NORTH,EAST, degrees. A WEST above EAST "
        "spans the antimeridian.",
    )
    speed_unit: Literal["kt", "m/s", "km/h", "mph"] | None = Field(
        None, description="The unit of a speed column that names none."
    )
    altitude_unit: Literal["ft", "m", "fl"] | None = Field(
        None, description="The unit of an altitude column that names none."
    )
    vertical_rate_unit: Literal["fpm", "m/s"] | None = Field(
        None, description="The unit of a vertical rate column that names none."
    )
    distance_unit: Literal["nm", "km", "m"] | None = Field(
        None, description="The unit of x and y columns that name none."
    )
    decimal: Literal["point", "comma"] | None = Field(
        None, description="A table's decimal mark, where 35,000 or 35.000 leaves it in doubt."
    )
    date_order: Literal["dmy", "mdy"] | None = Field(
        None, description="Day or month first, where 01/02/2024 leaves it in doubt."
    )
    encoding: str | None = Field(
        None,
        max_length=40,
        description="The text encoding, such as cp1250. Default: UTF-8, UTF-16 or UTF-32 as "
        "found, else cp1252.",
    )

    @model_validator(mode="after")
    def _altitudes_in_order(self) -> Self:
        low, high = self.min_altitude_ft, self.max_altitude_ft
        if low is not None and high is not None and low > high:
            raise FieldError(f"{low:g} is above max_altitude_ft {high:g}", "min_altitude_ft")
        return self


def option(name: str) -> str:
    """An option's name in a message, for the command line and for HTTP."""
    return f"--{name.replace('_', '-')} (query {name})"
