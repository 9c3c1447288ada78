"""What the calls give. The fields are those of the service's JSON, with units in their names."""

from typing import TYPE_CHECKING, Any, Literal

from deconflict import _html, _pictures
from deconflict._record import Json, Record
from deconflict._result import Result, data_frame

if TYPE_CHECKING:
    from pandas import DataFrame

_Status = Literal["optimal", "feasible", "infeasible", "unknown"]
_Method = Literal["dubins", "3hc", "curve"]


class Scenario(dict[str, Any]):
    """Scenario JSON, as a dict that may be changed and passed to any call."""

    def to_pandas(self) -> "DataFrame":
        """A row for each aircraft."""
        return data_frame(*self._table())

    def _table(self) -> tuple[list[str], list[Json]]:
        names = ["id", *(name for plane in self["aircraft"] for name in plane)]
        return list(dict.fromkeys(names)), self["aircraft"]

    def _repr_html_(self) -> str:
        figures = self | {"warnings": (self.get("source") or {}).get("notes", [])}
        return _html.page("Scenario", figures, {"aircraft": self._table()}, _pictures.traffic(self))


class Position(Record):
    """`x_nm` and `y_nm`, or `lat_deg` and `lon_deg`."""

    x_nm: float | None
    y_nm: float | None
    lat_deg: float | None
    lon_deg: float | None


class PathPoint(Position):
    """A timed point. Flight between two points is straight, at constant speed."""

    t_s: float
    altitude_ft: float | None


class Conflict(Record):
    """A pair that loses separation."""

    aircraft: list[str]
    start_s: float
    end_s: float | None
    closest_s: float
    distance_nm: float
    nominal_distance_nm: float | None


class Postponed(Conflict):
    """A conflict or zone entry that a plan only moves past the look-ahead."""

    zone: str | None


class ZoneEntry(Record):
    """An aircraft that enters a forbidden zone."""

    aircraft: str
    zone: str
    start_s: float


class Unresolved(Record):
    """A pair, or an aircraft and a zone, that the plan leaves in conflict."""

    aircraft: list[str]
    zone: str | None
    reason: Literal["already_lost", "both_fixed", "limits", "time_limit"]
    detail: str
    only_margin: bool | None


class Detection(Result):
    """What happens if nobody manoeuvres."""

    _main = "conflicts"

    conflicts: list[Conflict]
    zone_entries: list[ZoneEntry]
    warnings: list[str]

    def _picture(self, request: Json) -> str:
        return _pictures.traffic(request, self._json)


class Maneuver(Record):
    """One aircraft's change of track and speed."""

    id: str
    track_deg: float
    speed_kt: float
    turn_deg: float
    speed_change_kt: float
    true_heading_deg: float | None
    true_airspeed_kt: float | None
    avoids: list[str]
    instruction: str
    path: list[PathPoint] | None
    resume_s: float | None
    resume_waypoint: int | None
    resume_speed_kt: float | None
    delay_s: float | None


class Objective(Record):
    """A plan's cost, and a proven lower bound on it."""

    name: str
    value: float
    bound: float | None


class Passing(Record):
    """The side on which two aircraft pass each other."""

    aircraft: list[str]
    side: Literal["left", "right"]


class Resolution(Result):
    """The smallest changes that separate everyone, and what is proven about them."""

    _main = "maneuvers"

    status: _Status
    solver: str
    solve_time_s: float
    objective: Objective
    conflicts: list[Conflict]
    zone_entries: list[ZoneEntry]
    maneuvers: list[Maneuver]
    unresolved: list[Unresolved]
    postponed: list[Postponed]
    passing: list[Passing]
    min_separation_nm: float | None
    nominal_separation_nm: float | None
    warnings: list[str]
    settings: dict[str, Any]

    def _shown(self) -> list[str]:
        return [name for name in super()._shown() if name != "passing"]

    def _picture(self, request: Json) -> str:
        return _pictures.traffic(request, self._json, self._json["maneuvers"])


class Alternative(Record):
    """What one aircraft may be told: a turn, a speed change, a level or a direct."""

    id: str
    kind: Literal["turn", "speed", "level", "direct"]
    turn_deg: float | None
    speed_change_kt: float | None
    cleared_altitude_ft: float | None
    direct_to: str | None
    start_s: float
    resume_s: float | None
    resume_waypoint: int | None
    delay_s: float | None
    cost: float
    instruction: str


class Clearance(Alternative):
    """What one aircraft is told."""

    avoids: list[str]
    path: list[PathPoint]
    alternatives: list[Alternative]


class Advisory(Result):
    """The fewest clearances that separate everyone, and what is proven about them."""

    _main = "clearances"

    status: _Status
    summary: str
    solver: str
    solve_time_s: float
    instructed: float
    instructed_bound: float | None
    cost: float
    cost_bound: float | None
    clearances: list[Clearance]
    conflicts: list[Conflict]
    zone_entries: list[ZoneEntry]
    unresolved: list[Unresolved]
    min_separation_nm: float | None
    nominal_separation_nm: float | None
    warnings: list[str]
    settings: dict[str, Any]

    def _picture(self, request: Json) -> str:
        return _pictures.traffic(request, self._json, self._json["clearances"])


class Band(Record):
    """A range of one control in which the same aircraft and zones are in the way."""

    from_: float
    to: float
    blocked_by: list[str]
    first_loss_s: float | None


class Bands(Result):
    """What one aircraft may do, if nobody else changes."""

    # No list of the answer, but all three together.
    _main = "bands"

    id: str
    turn_deg: list[Band]
    speed_kt: list[Band]
    altitude_ft: list[Band]
    warnings: list[str]
    settings: dict[str, Any]

    def _table(self, name: str) -> tuple[list[str], list[Json]]:
        if name != self._main:
            return super()._table(name)
        rows = [{"control": one} | band for one in self._tables() for band in self._json[one]]
        return ["control", *super()._table("turn_deg")[0]], rows

    def _shown(self) -> list[str]:
        return [self._main]

    def _picture(self, request: Json) -> str:
        return _pictures.bands({name: self._json[name] for name in self._tables()})


class Verification(Result):
    """The verdict on a plan."""

    _main = "conflicts"

    separated: bool
    within_limits: bool
    min_separation_nm: float | None
    nominal_separation_nm: float | None
    conflicts: list[Conflict]
    zone_entries: list[ZoneEntry]
    violations: list[str]
    warnings: list[str]

    def _picture(self, request: Json) -> str:
        plan = request.get("maneuvers") or request.get("clearances") or []
        return _pictures.traffic(request["scenario"], self._json, plan)


class Advice(Record):
    """One instruction of a simulation."""

    t_s: float
    kind: Literal["avoid", "resume"]
    track_deg: float
    speed_kt: float
    cleared_altitude_ft: float | None
    avoids: list[str]
    instruction: str


class SimulatedFlight(Record):
    """What one aircraft flew, and what it had planned to fly."""

    id: str
    entry_s: float
    exit_s: float | None
    extra_nm: float
    delay_s: float
    fuel_kg: float
    instructions: list[Advice]
    path: list[PathPoint]
    route: list[PathPoint]


class Simulation(Result):
    """A run of the closed loop, with separation measured on the paths that were flown."""

    _main = "flights"

    separated: bool
    completed: bool
    duration_s: float
    run_time_s: float
    losses: list[Conflict]
    zone_entries: list[ZoneEntry]
    min_separation_nm: float | None
    extra_nm: float
    delay_s: float
    fuel_kg: float
    extra_fuel_kg: float
    instructions: int
    side_changes: int
    solves: int
    mean_aircraft: float
    flights: list[SimulatedFlight]
    warnings: list[str]

    def _picture(self, request: Json) -> str:
        return _pictures.simulation(request, self._json)


class Segment(Record):
    """One part of a detour."""

    kind: Literal["straight", "arc", "curve"]
    length_nm: float
    time_s: float


class Detour(Record):
    """One method's path."""

    method: _Method
    side: Literal["left", "right"] | None
    radius_nm: float | None
    centre: Position | None
    start_distance_nm: float | None
    turn_radius_nm: float | None
    separated: bool
    reason: str | None
    min_separation_nm: float | None
    closest_s: float | None
    closest_to: str | None
    length_nm: float
    extra_nm: float
    time_s: float
    fuel_kg: float
    bank_deg: float | None
    segments: list[Segment]
    path: list[PathPoint]


class HeldRoute(Record):
    """An aircraft's straight flight."""

    id: str
    path: list[PathPoint]


class DetourAnswer(Result):
    """A verified path round the other aircraft, for each method."""

    _main = "detours"

    turning: str
    avoids: list[str]
    best: _Method | None
    detours: list[Detour]
    routes: list[HeldRoute]
    other_conflicts: list[list[str]]
    warnings: list[str]

    def _shown(self) -> list[str]:
        return [self._main]

    def _picture(self, request: Json) -> str:
        return _pictures.detours(self._json)


class Lane(Record):
    """One of a route's three paths from its entry point to its exit point."""

    route: int
    lane: int
    offset_nm: float
    length_nm: float
    path: list[PathPoint]


class StreamFlight(Record):
    """One arrival's slot, lane and path."""

    id: str
    route: int
    lane: int
    slot_s: float
    delay_s: float
    exit_s: float
    path: list[PathPoint]


class CrossingAnswer(Result):
    """The lanes of two crossing streams, and a verified path for every arrival."""

    _main = "flights"

    separated: bool
    min_separation_nm: float | None
    turn_radius_nm: float
    turn_deg: float
    min_spacing_nm: float
    slot_interval_s: float
    transit_s: float
    extra_nm: float
    lanes: list[Lane]
    flights: list[StreamFlight]
    warnings: list[str]

    def _picture(self, request: Json) -> str:
        return _pictures.lanes(self._json)
