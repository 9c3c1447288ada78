"""The closed loop: aircraft enter at their own times, and conflicts are resolved as time runs."""

from typing import Literal, Self

from pydantic import Field, model_validator

from models.schema.aircraft import Aircraft
from models.schema.answers import Conflict, ZoneEntry
from models.schema.base import FieldError, Number, PathPoint, Wire, is_absent
from models.schema.conditions import GivenUncertainty
from models.schema.menu import Mode
from models.schema.scenario import Scenario

MAX_DURATION_S = 86_400
MAX_STEPS = 20_000
MAX_FLIGHTS = 2000


class EnteringAircraft(Aircraft):
    """One aircraft's state at the time at which it enters."""

    entry_s: Number = Field(0, ge=0, le=MAX_DURATION_S, description="When it enters, seconds.")


class RandomEntries(Wire):
    """Flights across a round planar sector about the origin, all on one level."""

    mean_aircraft: Number = Field(
        20, gt=0, le=200, description="The number present on average, no unit."
    )
    radius_nm: Number = Field(100, ge=20, le=1000, description="The sector's radius, NM.")
    seed: int = Field(0, ge=0, le=2**63, description="The same seed gives the same flights.")


class FlownErrors(Wire):
    """Each flight draws its own errors, evenly within bounds. The planner is not told them."""

    seed: int = Field(0, ge=0, le=2**63, description="The same seed gives the same errors.")
    within: GivenUncertainty = Field(
        None, description="The bounds, or `typical`. Default: each aircraft's `uncertainty`."
    )
    wind_kt: Number = Field(
        0,
        ge=0,
        le=200,
        description="The true wind differs from `wind` by this much, knots, in a seeded direction.",
    )


class SimulationRequest(Scenario):
    """A scenario that runs. Give `aircraft`, `random_entries`, or both."""

    aircraft: list[EnteringAircraft] = Field(  # type: ignore[assignment]
        default_factory=list,
        max_length=MAX_FLIGHTS,
        description="The flights. Each leaves at its `destination`, or at the end of its `route`.",
    )
    mode: Mode = Field(
        "resolve", description="Whether conflicts get small changes, or clearances from `menu`."
    )
    random_entries: RandomEntries | None = Field(None, description="Seeded random flights.")
    errors: FlownErrors | None = Field(
        None, description="Fly the aircraft with errors. Without it they fly exactly as planned."
    )
    duration_s: Number | None = Field(
        None,
        gt=0,
        le=MAX_DURATION_S,
        description="Simulated time, seconds. Default: until all have arrived, "
        "or an hour if some have nowhere to arrive.",
    )
    interval_s: Number = Field(10, ge=0.1, le=600, description="Time between solves, seconds.")
    lookahead_s: Number | None = Field(
        None, ge=1, le=1800, description="How soon a conflict is acted on, seconds. Default 600."
    )
    time_limit_s: Number = Field(
        60, gt=0, le=1e6, description="Wall-clock limit on the whole run, seconds."
    )
    step_limit_s: Number = Field(
        1, gt=0, le=1e6, description="Wall-clock limit on each solve, seconds."
    )
    fuel_kg_h: Number = Field(
        7800, ge=0, le=1e6, description="Fuel flow at an aircraft's entry speed, kg an hour."
    )

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        if self.random_entries and self.aircraft:
            if self.geographic or self.aircraft[0].altitude_ft is not None:
                message = "mixes only with planar aircraft that have no altitude"
                raise FieldError(message, "random_entries")
        elif self.random_entries and any(zone.geographic for zone in self.zones):
            raise FieldError("must be planar, as random entries are", "zones")
        for index, plane in enumerate(self.aircraft):
            if self.duration_s is not None and plane.entry_s >= self.duration_s:
                raise FieldError("is not before duration_s", "aircraft", index, "entry_s")
        return self


class Advice(Wire):
    """One instruction."""

    t_s: float = Field(description="When it was given, seconds.")
    kind: Literal["avoid", "resume"] = Field(description="Off the route, or back to it.")
    track_deg: float = Field(description="The new track, compass degrees.")
    speed_kt: float = Field(description="The new ground speed, knots.")
    cleared_altitude_ft: float | None = Field(
        None, description="The new level, feet, if it is a level change.", exclude_if=is_absent
    )
    avoids: list[str] = Field(description="The aircraft and zones that it keeps clear of.")
    instruction: str = Field(description="The figures in words.")


class SimulatedFlight(Wire):
    """What one aircraft flew. For one still under way, the extras assume it now flies direct."""

    id: str = Field(description="The aircraft's id.")
    entry_s: float = Field(description="When it entered, seconds.")
    exit_s: float | None = Field(description="When it arrived, seconds. Null if it did not.")
    extra_nm: float = Field(description="Distance beyond the direct route, NM.")
    net_nm: float = Field(
        description="Distance less that of the route, NM. A shortcut is negative."
    )
    delay_s: float = Field(description="Arrival minus planned arrival, seconds.")
    fuel_kg: float = Field(description="Fuel used, kg.")
    instructions: list[Advice] = Field(description="What it was told, in order.")
    path: list[PathPoint] = Field(description="The timed points that it flew.")
    route: list[PathPoint] = Field(description="The timed points that it planned to fly.")


class Simulation(Wire):
    """The run, with separation measured by the verifier on the paths that were flown."""

    separated: bool = Field(description="True if no pair lost separation and no zone was entered.")
    completed: bool = Field(description="False if the time limit stopped the run early.")
    duration_s: float = Field(description="Simulated time, seconds.")
    run_time_s: float = Field(description="Wall-clock time, seconds.")
    losses: list[Conflict] = Field(description="The losses of separation.")
    zone_entries: list[ZoneEntry] = Field(description="The entries into zones.")
    min_separation_nm: float | None = Field(
        description="Least distance between aircraft that were not vertically separated, NM."
    )
    extra_nm: float = Field(description="Sum of the flights' extra distance, NM.")
    delay_s: float = Field(description="Sum of the sizes of the flights' delays, seconds.")
    fuel_kg: float = Field(description="Sum of the flights' fuel, kg.")
    extra_fuel_kg: float = Field(description="The part of it due to extra distance, kg.")
    net_nm: float = Field(description="Signed sum of the flights' `net_nm`, NM.")
    net_delay_s: float = Field(description="Signed sum of the flights' delays, seconds.")
    net_fuel_kg: float = Field(description="Signed sum of the fuel for those distances, kg.")
    instructions: int = Field(description="The number of instructions, to avoid and to resume.")
    side_changes: int = Field(description="The number of times that a pair's side was reversed.")
    solves: int = Field(description="The number of intervals with a conflict to resolve.")
    mean_aircraft: float = Field(description="The number of aircraft present on average.")
    flights: list[SimulatedFlight] = Field(description="Every flight, in order of entry.")
    warnings: list[str] = Field(description="Things worth knowing about the input or the run.")
