"""Two streams of traffic that cross: the request and its answer."""

from typing import Annotated, Self

from pydantic import Field, Strict, model_validator

from models.schema.airspace import Separation
from models.schema.base import FieldError, Name, Number, PathPoint, Wire

MAX_ARRIVALS = 2000

RouteNumber = Annotated[int, Strict(), Field(ge=1, le=2)]


class Arrival(Wire):
    """An aircraft that reaches its route's entry point."""

    id: Name = Field(description="Callsign or other unique name.")
    route: RouteNumber = Field(description="The route, 1 or 2.")
    time_s: Number = Field(
        ge=0, le=4e9, description="The earliest it can be at the entry point, seconds."
    )


class CrossingRequest(Wire):
    """Two routes at one level that cross at the origin. Route 1 runs east."""

    speed_kt: Number = Field(ge=10, le=1500, description="Ground speed of every aircraft, knots.")
    spacing_nm: Number = Field(
        gt=0, le=500, description="Distance between successive slots on one route, NM."
    )
    angle_deg: Number = Field(
        90,
        ge=20,
        le=160,
        description="Route 2's direction, degrees anticlockwise from route 1. At 90, north.",
    )
    bank_deg: Number = Field(30, ge=5, le=80, description="Bank angle in every turn, degrees.")
    separation: Separation = Field(default_factory=Separation, description="Separation minima.")
    arrivals: list[Arrival] = Field(
        default_factory=list,
        max_length=MAX_ARRIVALS,
        description=f"At most {MAX_ARRIVALS} aircraft. With none, the answer is the layout alone.",
    )

    @model_validator(mode="after")
    def _unique_ids(self) -> Self:
        self.separation.require_one_minimum("a crossing")
        first_use: dict[str, int] = {}
        for index, arrival in enumerate(self.arrivals):
            if first_use.setdefault(arrival.id, index) != index:
                raise FieldError("duplicate: ids must be unique", "arrivals", index, "id")
        return self


class Lane(Wire):
    """One of a route's three ways from its entry point to its exit point."""

    route: int = Field(description="The route, 1 or 2.")
    lane: int = Field(description="1, 2 or 3: the order in which slots take the lanes.")
    offset_nm: float = Field(description="Distance right of the middle lane where they cross, NM.")
    length_nm: float = Field(description="Length from entry to exit, NM. The same for all lanes.")
    path: list[PathPoint] = Field(description="The lane as flown from an entry at time 0.")


class StreamFlight(Wire):
    """One arrival's slot, lane and path."""

    id: str = Field(description="The aircraft's id.")
    route: int = Field(description="The route, 1 or 2.")
    lane: int = Field(description="The lane, 1, 2 or 3.")
    slot_s: float = Field(description="When it must be at the entry point, seconds.")
    delay_s: float = Field(description="Time to lose before the entry point, seconds.")
    exit_s: float = Field(description="When it is at the exit point, seconds.")
    path: list[PathPoint] = Field(description="Timed points, arcs within 0.005 NM.")


class CrossingAnswer(Wire):
    """The lanes, and a verified path for every arrival."""

    separated: bool = Field(description="True if all flights keep the minimum, as printed too.")
    min_separation_nm: float | None = Field(
        description="Least distance between two flights, NM. Null if no two fly at once."
    )
    turn_radius_nm: float = Field(description="Radius of every turn, NM.")
    turn_deg: float = Field(description="The largest turn that successive aircraft share, degrees.")
    min_spacing_nm: float = Field(description="The least `spacing_nm` that works, NM.")
    slot_interval_s: float = Field(description="Time between slots on one route, seconds.")
    transit_s: float = Field(description="Time from entry to exit on any lane, seconds.")
    extra_nm: float = Field(description="A lane's length less the direct distance, NM.")
    lanes: list[Lane] = Field(description="The six lanes.")
    flights: list[StreamFlight] = Field(description="One for each arrival, in input order.")
    warnings: list[str] = Field(description="Things worth knowing about the input or the answer.")
