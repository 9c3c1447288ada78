"""One aircraft goes round the others: the request and its answer."""

from typing import Literal, Self

from pydantic import Field, model_validator

from models.schema.aircraft import Aircraft
from models.schema.airspace import Separation
from models.schema.base import FieldError, Name, Number, PathPoint, Position, Wire
from models.schema.scenario import check_traffic
from models.units import track_of, turn_between

Method = Literal["dubins", "3hc", "curve"]
Side = Literal["left", "right"]
SideChoice = Literal["left", "right", "best", "paper"]
Search = Literal["step", "optimal"]
SegmentKind = Literal["straight", "arc", "curve"]

MAX_AIRCRAFT = 300
MAX_RADIUS_NM = 200.0
MAX_TURN_RADIUS_NM = 1000.0
MIN_TURNING_SPEED_KT = 10
TRACK_TOLERANCE_DEG = 1.0


class DetourRequest(Wire):
    """Planar traffic, of which one aircraft may leave its route."""

    aircraft: list[Aircraft] = Field(
        min_length=1,
        max_length=MAX_AIRCRAFT,
        description=f"At most {MAX_AIRCRAFT} planar aircraft, each with a destination or a track.",
    )
    separation: Separation = Field(default_factory=Separation, description="Separation minima.")
    turning: Name | None = Field(
        None, description="The id of the aircraft that leaves its route. Default: the first."
    )
    methods: list[Method] = Field(
        default=["dubins", "3hc", "curve"],
        min_length=1,
        max_length=3,
        description="`dubins`: two arcs and a tangent. `3hc`: three heading changes. `curve`: "
        "as `dubins`, with a quartic through five points for the second arc.",
    )
    side: SideChoice = Field(
        "best",
        description="The side of the route to go round on. `best` takes the shorter. `paper` "
        "takes the left up to a radius of 15 NM, and otherwise the right.",
    )
    search: Search = Field(
        "optimal",
        description="`step` raises the radius 0.1 NM at a time. `optimal` also frees the first "
        "turn, with a local solver: never longer than `step`, but not proven shortest.",
    )
    radius_nm: Number | None = Field(
        None, ge=0.01, le=MAX_RADIUS_NM, description="Evaluate this radius, NM, with no search."
    )
    start_distance_nm: Number | None = Field(
        None,
        ge=0.01,
        le=1e6,
        description="For `3hc`, the distance of the first turn before the centre, NM.",
    )
    turn_radius_nm: Number = Field(
        5,
        ge=0.01,
        le=MAX_TURN_RADIUS_NM,
        description="Radius of the first turn, NM. The `optimal` search may widen it.",
    )
    ellipse_ratio: Number = Field(
        1,
        ge=0.5,
        le=10,
        description="For `curve`, the half-axis along the route over the radius across it, "
        "no unit. At 1 the five points lie on a circle.",
    )
    max_bank_deg: Number | None = Field(
        None,
        ge=1,
        le=80,
        description="Largest bank angle, degrees. With it the corners of `3hc` become arcs.",
    )
    fuel_kg_h: Number = Field(7800, ge=0, le=1e6, description="Fuel flow, kilograms an hour.")

    @property
    def turning_index(self) -> int:
        ids = [plane.id for plane in self.aircraft]
        return 0 if self.turning is None else ids.index(self.turning)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_traffic(self.aircraft)
        if self.aircraft[0].geographic:
            raise FieldError("detours are planar: give x_nm and y_nm", "aircraft", 0, "lat_deg")
        if len(set(self.methods)) < len(self.methods):
            raise FieldError("names a method twice", "methods")
        self._check_turning()
        self._check_tracks()
        return self

    def _check_turning(self) -> None:
        if self.turning is not None and all(plane.id != self.turning for plane in self.aircraft):
            raise FieldError(f"no aircraft has the id {self.turning!r}", "turning")
        index = self.turning_index
        if self.aircraft[index].fixed:
            message = "this aircraft is to turn: name another in `turning`"
            raise FieldError(message, "aircraft", index, "fixed")
        if self.aircraft[index].speed_kt < MIN_TURNING_SPEED_KT:
            message = f"must be at least {MIN_TURNING_SPEED_KT} for the aircraft that turns"
            raise FieldError(message, "aircraft", index, "speed_kt")

    def _check_tracks(self) -> None:
        """A route is one straight line, so it cannot follow a track to somewhere else."""
        self.separation.require_one_minimum("detours")
        for index, plane in enumerate(self.aircraft):
            if plane.route is not None:
                message = "detours cannot model a route: give a track or a destination"
                raise FieldError(message, "aircraft", index, "route")
            for name in ("wind", "uncertainty"):
                if getattr(plane, name) is not None:
                    raise FieldError("detours cannot model this", "aircraft", index, name)
            if plane.destination is None or plane.track_deg is None:
                continue
            direct_deg = float(track_of(plane.destination.point - plane.point))
            if abs(turn_between(plane.track_deg, direct_deg)) > TRACK_TOLERANCE_DEG:
                message = f"the destination lies on track {direct_deg:.1f}: give only one of them"
                raise FieldError(message, "aircraft", index, "track_deg")


class Segment(Wire):
    """One part of a detour."""

    kind: SegmentKind = Field(description="A straight leg, a circular arc, or the quartic.")
    length_nm: float = Field(description="Length, NM.")
    time_s: float = Field(description="Time to fly it, seconds.")


class Detour(Wire):
    """One method's path. It is the direct route if no detour is needed, or none was found."""

    method: Method = Field(description="The method.")
    side: Side | None = Field(description="The side of the route. Null on the direct route.")
    radius_nm: float | None = Field(description="Radius about `centre`, NM. Null if direct.")
    centre: Position | None = Field(description="The point gone round. Null if direct.")
    start_distance_nm: float | None = Field(
        description="Distance of the first turn before `centre`, NM. Null if direct."
    )
    turn_radius_nm: float | None = Field(
        description="Radius of the first turn, NM. Null if direct, or if it is a corner."
    )
    separated: bool = Field(
        description="True if the turning aircraft keeps the minimum from all others, both on "
        "the true arcs and on `path` as printed."
    )
    reason: str | None = Field(description="Why it is not separated. Null if it is.")
    min_separation_nm: float | None = Field(
        description="Least distance to an aircraft that is not vertically separated, NM. "
        "Null if there is none."
    )
    closest_s: float | None = Field(description="Time of that least distance, seconds.")
    closest_to: str | None = Field(description="The id of that aircraft.")
    length_nm: float = Field(description="Length to the destination, NM.")
    extra_nm: float = Field(description="Length less that of the direct route, NM.")
    time_s: float = Field(description="Time to the destination, seconds.")
    fuel_kg: float = Field(description="Fuel to the destination, kilograms.")
    bank_deg: float | None = Field(
        description="Steepest bank on the path, degrees. Null if it has instant corners."
    )
    segments: list[Segment] = Field(description="The parts, in the order flown.")
    path: list[PathPoint] = Field(description="Timed points, arcs within 0.005 NM.")


class HeldRoute(Wire):
    """An aircraft's straight flight."""

    id: str = Field(description="The aircraft's id.")
    path: list[PathPoint] = Field(description="Its first and last timed points.")


class DetourAnswer(Wire):
    """A verified path for each method."""

    turning: str = Field(description="The id of the aircraft that leaves its route.")
    avoids: list[str] = Field(description="Those it conflicts with on the direct route, in order.")
    best: Method | None = Field(description="The shortest separated detour, or null if none is.")
    detours: list[Detour] = Field(description="One for each method, in the order asked for.")
    routes: list[HeldRoute] = Field(
        description="Every aircraft with no detour, in input order: the turning one to its "
        "destination, the others until the longest detour ends."
    )
    other_conflicts: list[list[str]] = Field(
        description="Pairs of other aircraft that conflict in that time. No detour helps them."
    )
    warnings: list[str] = Field(description="Things worth knowing about the input or the answer.")
