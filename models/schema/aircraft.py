"""One aircraft, and the limits on its manoeuvres."""

from typing import Any, Self, TypeVar

from pydantic import Field, StrictBool, model_validator

from models.arrays import Floats
from models.geometry.frames import frame_for
from models.schema.base import FieldError, Located, Name, Number, Position, Wire, is_absent
from models.schema.conditions import GivenUncertainty, Wind
from models.units import direction

MAX_SPEED_KT = 5000
LEAST_SPEED_KT = 0.001
MAX_WAYPOINTS = 200
# Nearer than this, a position gives no direction.
SAME_POSITION_NM = 0.001
Speeds = TypeVar("Speeds", float, Floats)


class Limits(Wire):
    """How far an aircraft may depart from its present velocity and level."""

    max_left_deg: Number | None = Field(
        None, ge=0, le=90, description="Largest left turn, degrees. Default 30."
    )
    max_right_deg: Number | None = Field(
        None, ge=0, le=90, description="Largest right turn, degrees. Default 30."
    )
    min_speed_ratio: Number | None = Field(
        None, ge=0.01, le=10, description="Least speed as a ratio of the present. Default 0.94."
    )
    max_speed_ratio: Number | None = Field(
        None, ge=0.01, le=10, description="Top speed as a ratio of the present. Default 1.03."
    )
    min_speed_kt: Number | None = Field(
        None, gt=0, le=MAX_SPEED_KT, description="Least speed, knots, in place of the ratio."
    )
    max_speed_kt: Number | None = Field(
        None, gt=0, le=MAX_SPEED_KT, description="Top speed, knots, in place of the ratio."
    )

    vertical_rate_fpm: Number | None = Field(
        None, ge=1, le=60_000, description="Rate of a level change, feet a minute. Default 1000."
    )
    min_altitude_ft: Number | None = Field(
        None,
        ge=-5000,
        le=200_000,
        description="Lowest level to clear to, feet. Default 10,000, or the present if lower.",
    )
    max_altitude_ft: Number | None = Field(
        None,
        ge=-5000,
        le=200_000,
        description="Highest level to clear to, feet. Default 41,000, or the present if higher.",
    )

    @model_validator(mode="after")
    def _not_crossed(self) -> Self:
        for name in ("speed_ratio", "speed_kt", "altitude_ft"):
            low, high = getattr(self, f"min_{name}"), getattr(self, f"max_{name}")
            if low is not None and high is not None and low > high:
                raise FieldError(f"{low:g} is above max_{name} {high:g}", f"min_{name}")
        return self

    def overridden_by(self, other: "Limits | None") -> "Limits":
        if other is None or not other.model_fields_set:
            return self
        return self.model_copy(update=other.model_dump(exclude_none=True))

    def speed_range_kt(self, speed_kt: Speeds) -> tuple[Speeds | float, Speeds | float]:
        """Least and top speed. Call it on limits laid over `DEFAULT_LIMITS`."""
        assert self.min_speed_ratio is not None and self.max_speed_ratio is not None
        return (
            self.min_speed_kt or speed_kt * self.min_speed_ratio,
            self.max_speed_kt or speed_kt * self.max_speed_ratio,
        )


DEFAULT_LIMITS = Limits.model_construct(
    max_left_deg=30.0,
    max_right_deg=30.0,
    min_speed_ratio=0.94,
    max_speed_ratio=1.03,
    vertical_rate_fpm=1000.0,
)
# Unless an aircraft is outside them already.
DEFAULT_LEVELS_FT = (10_000.0, 41_000.0)


class Waypoint(Position):
    """A point of a route."""

    name: Name | None = Field(None, description="What instructions call it.", exclude_if=is_absent)
    altitude_ft: Number | None = Field(
        None,
        ge=-5000,
        le=200_000,
        description="Reached here, feet, on a steady gradient from the last one given or from now.",
        exclude_if=is_absent,
    )
    speed_kt: Number | None = Field(
        None,
        ge=LEAST_SPEED_KT,
        le=MAX_SPEED_KT,
        description="Ground speed from here on, knots.",
        exclude_if=is_absent,
    )


class Aircraft(Located):
    """One aircraft's state at time 0."""

    id: Name = Field(description="Callsign or other unique name.")
    track_deg: Number | None = Field(
        None,
        ge=-360,
        le=360,
        description="Track over the ground, compass degrees. `heading_deg` is accepted for it. "
        "With a `destination` or a `route` it defaults to direct.",
    )
    speed_kt: Number = Field(
        ge=0, le=MAX_SPEED_KT, description="Ground speed, knots. 0, with `fixed`, is hovering."
    )
    altitude_ft: Number | None = Field(
        None, ge=-5000, le=200_000, description="Altitude, feet. Give every aircraft one, or none."
    )
    vertical_rate_fpm: Number | None = Field(
        None, ge=-60_000, le=60_000, description="Rate of climb, feet a minute."
    )
    cleared_altitude_ft: Number | None = Field(
        None,
        ge=-5000,
        le=200_000,
        description="Where a climb or descent stops, feet. With no vertical rate, it goes there at "
        "`limits.vertical_rate_fpm`. On a route, it takes the place of the route's altitudes.",
    )
    destination: Position | None = Field(
        None, description="The position to return to after a manoeuvre."
    )
    route: list[Waypoint] | None = Field(
        None,
        min_length=1,
        max_length=MAX_WAYPOINTS,
        description="Waypoints, flown in order. The flight ends at the last.",
        exclude_if=is_absent,
    )
    fixed: StrictBool = Field(False, description="True if the aircraft may not manoeuvre.")
    weight: Number = Field(
        1, ge=1e-6, le=1e6, description="Multiplier on this aircraft's cost, no unit."
    )
    limits: Limits | None = Field(
        None, description="Overrides of the scenario's limits, field by field."
    )
    wind: Wind | None = Field(
        None, description="In place of the scenario's wind.", exclude_if=is_absent
    )
    uncertainty: GivenUncertainty = Field(
        None,
        description="Overrides of the scenario's uncertainty, field by field, or `typical`.",
        exclude_if=is_absent,
    )

    @model_validator(mode="before")
    @classmethod
    def _accept_heading(cls, given: Any) -> Any:
        return with_heading_as_track(given)

    @model_validator(mode="before")
    @classmethod
    def _moves_or_hovers(cls, given: Any) -> Any:
        speed_kt = given.get("speed_kt") if isinstance(given, dict) else None
        is_slow = isinstance(speed_kt, int | float) and 0 <= speed_kt < LEAST_SPEED_KT
        if is_slow and (speed_kt or given.get("fixed") is not True):
            message = (
                f"should be greater than or equal to {LEAST_SPEED_KT}, or 0 with `fixed` to hover"
            )
            raise FieldError(message, "speed_kt")
        return given

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require_position()
        if self.altitude_ft is None:
            if self.vertical_rate_fpm:
                raise FieldError("needs altitude_ft", "vertical_rate_fpm")
            if self.cleared_altitude_ft is not None:
                raise FieldError("needs altitude_ft", "cleared_altitude_ft")
        if not self.speed_kt:
            self._check_hovering()
        if self.route is not None:
            self._check_route(self.route)
        elif self.destination is not None:
            direct_deg = self._direct_track(self.destination)
            if self.track_deg is None:
                self.track_deg = direct_deg
        if self.track_deg is None:
            raise FieldError("missing: give a track, a destination or a route", "track_deg")
        return self

    def airspeeds_kt(self, wind: Wind | None) -> list[float]:
        """Now, and then from each waypoint on. A waypoint's speed is over the ground of its leg."""
        air = -wind.velocity_kt if wind else 0j
        speeds, route = [self.speed_kt], self.route or []
        if air:
            speeds = [abs(self.speed_kt * complex(direction(self.track_deg or 0)) + air)]
        for number, here in enumerate(route[:-1]):
            if here.speed_kt and air:
                there = next((each for each in route[number:] if each.point != here.point), here)
                course = frame_for(self.geographic).course(here.point, there.point)
                speeds.append(abs(here.speed_kt * complex(direction(course.departure_deg)) + air))
            else:
                speeds.append(here.speed_kt or speeds[-1])
        return speeds

    def _check_hovering(self) -> None:
        if self.route is not None or self.destination is not None:
            raise FieldError("is 0, so the aircraft can have no route or destination", "speed_kt")
        self.track_deg = self.track_deg or 0.0

    def _check_route(self, route: list[Waypoint]) -> None:
        if self.destination is not None:
            raise FieldError("give a route or a destination, not both", "route")
        for number, waypoint in enumerate(route):
            if waypoint.geographic != self.geographic:
                raise FieldError("must be in the same frame as the aircraft", "route", number)
            if waypoint.altitude_ft is not None and self.altitude_ft is None:
                raise FieldError("needs the aircraft's altitude_ft", "route", number, "altitude_ft")
        frame = frame_for(self.geographic)
        courses = (frame.course(self.point, waypoint.point) for waypoint in route)
        first = next((one for one in courses if one.distance_nm >= SAME_POSITION_NM), None)
        if first is None:
            raise FieldError("leads nowhere: every waypoint is where the aircraft is", "route")
        if self.track_deg is None:
            self.track_deg = float(first.departure_deg)

    def _direct_track(self, destination: Position) -> float:
        if destination.geographic != self.geographic:
            raise FieldError("must be in the same frame as the aircraft", "destination")
        course = frame_for(self.geographic).course(self.point, destination.point)
        if course.distance_nm < SAME_POSITION_NM:
            raise FieldError("is where the aircraft already is", "destination")
        return float(course.departure_deg)


def with_heading_as_track(given: Any) -> Any:
    if not isinstance(given, dict) or "heading_deg" not in given:
        return given
    renamed = dict(given)
    heading = renamed.pop("heading_deg")
    if renamed.get("track_deg") is None:
        renamed["track_deg"] = heading
    elif heading is not None and heading != renamed["track_deg"]:
        raise FieldError("differs from track_deg: give only one of them", "heading_deg")
    return renamed
