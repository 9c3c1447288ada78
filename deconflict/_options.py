"""The keywords of each call, for editors and type checkers. The service checks their values."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, TypedDict

Fields = Mapping[str, Any]


class ReadOptions(TypedDict, total=False):
    at: str | float | datetime | None
    max_age_s: float | None
    level_below_fpm: float | None
    vertical_tolerance_ft: float | None
    level_off: str | None
    min_altitude_ft: float | None
    max_altitude_ft: float | None
    area: str | Sequence[float] | None
    speed_unit: str | None
    altitude_unit: str | None
    vertical_rate_unit: str | None
    distance_unit: str | None
    decimal: str | None
    date_order: str | None
    encoding: str | None


class ScenarioOptions(ReadOptions, total=False):
    separation: Fields | None
    lookahead_s: float | None
    in_full: bool | None
    limits: Fields | None
    allow: Sequence[str] | None
    objective: str | None
    control_circle: Fields | None
    zones: Sequence[Fields] | None
    dynamics: Fields | None
    wind: Fields | None
    uncertainty: Fields | Literal["typical"] | None
    solver: str | None
    time_limit_s: float | None
    gap: float | None
    passing: Sequence[object] | None
    menu: Fields | None


class SimulationOptions(ScenarioOptions, total=False):
    mode: Literal["resolve", "advise"] | None
    random_entries: Fields | None
    errors: Fields | None
    duration_s: float | None
    interval_s: float | None
    step_limit_s: float | None
    fuel_kg_h: float | None


class DetourOptions(ReadOptions, total=False):
    separation: Fields | None
    turning: str | None
    methods: Sequence[str] | None
    side: str | None
    search: str | None
    radius_nm: float | None
    start_distance_nm: float | None
    turn_radius_nm: float | None
    ellipse_ratio: float | None
    max_bank_deg: float | None
    fuel_kg_h: float | None


class CrossingOptions(TypedDict, total=False):
    speed_kt: float | None
    spacing_nm: float | None
    angle_deg: float | None
    bank_deg: float | None
    separation: Fields | None
