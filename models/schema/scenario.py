"""A scenario: the traffic, and the settings under which it is resolved."""

import math
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, StrictBool, model_validator

from models.schema.aircraft import DEFAULT_LIMITS, Aircraft, Limits
from models.schema.airspace import ControlCircle, Separation, Zone
from models.schema.base import MAX_ENTRIES, FieldError, Name, Number, Wire, is_absent
from models.schema.conditions import GivenUncertainty, Wind
from models.schema.menu import Menu
from models.schema.source import Source

Control = Literal["speed", "heading"]
ObjectiveName = Literal[
    "deviation", "delay", "total_turn", "max_turn", "total_speed_change", "fastest"
]
SolverName = Literal["auto", "native", "highs", "bonmin", "couenne", "scip", "ipopt"]

GEOGRAPHIC_LOOKAHEAD_S = 600.0
MAX_GEOGRAPHIC_LOOKAHEAD_S = 1800.0
# Every pair of a thousand aircraft.
MAX_PASSING = 500_000
# An aircraft must be this many times as fast as the wind.
STRONGEST_WIND = 1.02


class Dynamics(Wire):
    """How a change is flown: after a delay, on an arc, with limited acceleration."""

    bank_deg: Number = Field(25, ge=1, le=80, description="Largest bank angle, degrees.")
    acceleration_kt_s: Number = Field(
        1, ge=0.01, le=100, description="Rate of speed change, knots a second."
    )
    delay_s: Number = Field(0, ge=0, le=600, description="Reaction delay, seconds.")


class Passing(Wire):
    """The side on which two aircraft pass each other."""

    aircraft: list[Name] = Field(min_length=2, max_length=2, description="The two ids.")
    side: Literal["left", "right"] = Field(
        description="`left`: the line between them swings anticlockwise, as when two aircraft "
        "head-on both turn right and pass left wing to left wing. `right` is the mirror image."
    )


class Settings(Wire):
    """Everything about a scenario but its traffic."""

    separation: Separation = Field(default_factory=Separation, description="Separation minima.")
    lookahead_s: Number | None = Field(
        None,
        ge=0.001,
        le=1e6,
        description="Separation must hold from 0 to this time, seconds. Default: for ever when "
        "planar, 600 when geographic (at most 1800).",
    )
    in_full: StrictBool = Field(
        False,
        description="If true, a conflict or zone entry that starts within the look-ahead is "
        "resolved for good, not moved past it.",
    )
    limits: Limits = Field(default_factory=Limits, description="Limits for every aircraft.")
    allow: list[Control] = Field(
        default=["speed", "heading"],
        min_length=1,
        max_length=10,
        description="The controls that may be used.",
    )
    objective: ObjectiveName = Field(
        "deviation",
        description="What to minimise: `deviation` (squared relative velocity change, no unit), "
        "`delay` (s), `total_turn` or `max_turn` (degrees), `total_speed_change` or "
        "`fastest` (kt).",
    )
    control_circle: ControlCircle | None = Field(
        None, description="Where manoeuvres end and aircraft turn back. Planar only."
    )
    zones: list[Zone] = Field(
        default_factory=list, max_length=200, description="Forbidden circles and polygons."
    )
    dynamics: Dynamics | None = Field(None, description="Without it, changes are instant.")
    wind: Wind | None = Field(
        None,
        description="With it, turns, speed changes, limits and costs are in heading and true "
        "airspeed.",
        exclude_if=is_absent,
    )
    uncertainty: GivenUncertainty = Field(
        None,
        description="The errors that every aircraft may make, or `typical`.",
        exclude_if=is_absent,
    )
    solver: SolverName = Field(
        "auto", description="The back end. `auto` takes the fastest that is exact."
    )
    time_limit_s: Number = Field(10, gt=0, le=1e6, description="Wall-clock limit, seconds.")
    gap: Number = Field(
        1e-4, ge=0, lt=1, description="Relative gap within which a plan is optimal, no unit."
    )


class Scenario(Settings):
    """Traffic to keep apart. Only `aircraft` is required."""

    aircraft: list[Aircraft] = Field(
        max_length=MAX_ENTRIES, description="The traffic, all in one frame."
    )
    passing: list[Passing] = Field(
        default_factory=list,
        max_length=MAX_PASSING,
        description="Sides that pairs must keep, such as `passing` from the previous answer.",
    )
    menu: Menu | None = Field(
        None, description="The clearances that advise chooses from.", exclude_if=is_absent
    )
    source: Source | None = Field(None, description="Set when converted from another format.")
    format_version: Literal[1] = Field(1, description="The version of this format.")

    @property
    def geographic(self) -> bool:
        return bool(self.aircraft) and self.aircraft[0].geographic

    @property
    def horizon_s(self) -> float:
        return self.lookahead_s or (GEOGRAPHIC_LOOKAHEAD_S if self.geographic else math.inf)

    @property
    def has_uncertainty(self) -> bool:
        return bool(self.uncertainty) or any(plane.uncertainty for plane in self.aircraft)

    def settings_in_force(self) -> Settings:
        values = {name: getattr(self, name) for name in Settings.model_fields}
        values["limits"] = DEFAULT_LIMITS.overridden_by(self.limits)
        values["lookahead_s"] = self.horizon_s if math.isfinite(self.horizon_s) else None
        return Settings.model_construct(**values)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_some_were_read()
        check_traffic(self.aircraft)
        self._check_frame()
        self._check_speed_limits()
        self._check_wind()
        self._check_level_limits()
        self._check_routes()
        self._check_passing()
        return self

    def _check_some_were_read(self) -> None:
        """An empty sky would pass as safe."""
        if not self.aircraft and self.source and any(self.source.left_out.values()):
            raise FieldError(self.source.all_left_out(), "aircraft")

    def _check_frame(self) -> None:
        for index, zone in enumerate(self.zones):
            if self.aircraft and zone.geographic != self.geographic:
                raise FieldError("must be in the same frame as the aircraft", "zones", index)
        for index, volume in enumerate(self.separation.exempt):
            if self.aircraft and volume.geographic != self.geographic:
                message = "must be in the same frame as the aircraft"
                raise FieldError(message, "separation", "exempt", index)
        for name in ("bands", "exempt"):
            if (
                self.aircraft
                and self.aircraft[0].altitude_ft is None
                and getattr(self.separation, name)
            ):
                raise FieldError("needs aircraft with altitudes", "separation", name)
        if self.geographic and self.control_circle:
            raise FieldError("is planar: give geographic aircraft destinations", "control_circle")
        if self.geographic and self.horizon_s > MAX_GEOGRAPHIC_LOOKAHEAD_S:
            limit = MAX_GEOGRAPHIC_LOOKAHEAD_S
            raise FieldError(f"must be at most {limit:g} when geographic", "lookahead_s")

    def _check_speed_limits(self) -> None:
        """Holding course must always be allowed: partial plans rest on that."""
        if "speed" not in self.allow:
            return
        shared = DEFAULT_LIMITS.overridden_by(self.limits)
        for index, plane in enumerate(self.aircraft):
            limits = shared.overridden_by(plane.limits)
            wind = plane.wind or self.wind
            speed_kt = plane.airspeeds_kt(wind)[0] if wind else plane.speed_kt
            slowest, fastest = limits.speed_range_kt(speed_kt)
            if plane.fixed or slowest * (1 - 1e-12) <= speed_kt <= fastest * (1 + 1e-12):
                continue
            if slowest > speed_kt:
                field = "min_speed_kt" if limits.min_speed_kt else "min_speed_ratio"
            else:
                field = "max_speed_kt" if limits.max_speed_kt else "max_speed_ratio"
            message = (
                f"gives a range of {slowest:g} to {fastest:g} kt, which must include the "
                f"present {speed_kt:g} kt{' through the air' if wind else ''}"
            )
            raise FieldError(message, "aircraft", index, "limits", field)

    def _check_wind(self) -> None:
        """An aircraft that steers must be able to make good any track, at its least speed too."""
        shared = DEFAULT_LIMITS.overridden_by(self.limits)
        for index, plane in enumerate(self.aircraft):
            wind = plane.wind or self.wind
            if wind is None or (plane.fixed and plane.route is None):
                continue
            speeds_kt, share = plane.airspeeds_kt(wind), 1.0
            if "speed" in self.allow and not plane.fixed and speeds_kt[0]:
                share = (
                    shared.overridden_by(plane.limits).speed_range_kt(speeds_kt[0])[0]
                    / speeds_kt[0]
                )
            if (least_kt := min(speeds_kt) * share) <= wind.speed_kt * STRONGEST_WIND:
                message = (
                    f"it cannot fly against {wind.speed_kt:g} kt: its true airspeed may be as low "
                    f"as {least_kt:.1f} kt. Give it a wind of its own, or make it `fixed`"
                )
                raise FieldError(message, "aircraft", index, "wind")

    def _check_level_limits(self) -> None:
        """One end may come from the scenario and the other from the aircraft."""
        if self.limits.min_altitude_ft is None and self.limits.max_altitude_ft is None:
            return
        for index, plane in enumerate(self.aircraft):
            limits = self.limits.overridden_by(plane.limits)
            low, high = limits.min_altitude_ft, limits.max_altitude_ft
            if low is not None and high is not None and low > high:
                message = f"{low:g} is above max_altitude_ft {high:g}"
                raise FieldError(message, "aircraft", index, "limits", "min_altitude_ft")

    def _check_routes(self) -> None:
        if self.objective != "delay" or self.control_circle:
            return
        for index, plane in enumerate(self.aircraft):
            if plane.destination is None and plane.route is None and not plane.fixed:
                message = (
                    "missing: the delay objective needs destinations, routes or a control_circle"
                )
                raise FieldError(message, "aircraft", index, "destination")

    def _check_passing(self) -> None:
        ids = {plane.id for plane in self.aircraft} if self.passing else set()
        seen: set[frozenset[str]] = set()
        for index, passing in enumerate(self.passing):
            pair = frozenset(passing.aircraft)
            if len(pair & ids) != 2:
                raise FieldError("must name two aircraft of the scenario", "passing", index)
            if pair in seen:
                raise FieldError("repeats an earlier pair", "passing", index)
            seen.add(pair)


def check_traffic(aircraft: Sequence[Aircraft]) -> None:
    """Ids are unique, and all aircraft are described alike."""
    seen: set[str] = set()
    for index, plane in enumerate(aircraft):
        first = aircraft[0]
        if plane.id in seen:
            raise FieldError("duplicate: ids must be unique", "aircraft", index, "id")
        seen.add(plane.id)
        if plane.geographic != first.geographic:
            field = "lat_deg" if plane.geographic else "x_nm"
            message = f"is in another frame than {first.id!r}: use one frame per scenario"
            raise FieldError(message, "aircraft", index, field)
        if (plane.altitude_ft is None) != (first.altitude_ft is None):
            lacking = index if plane.altitude_ft is None else 0
            message = "missing: give every aircraft an altitude, or none"
            raise FieldError(message, "aircraft", lacking, "altitude_ft")
