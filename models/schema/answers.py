"""Answers of detect, resolve and verify."""

from typing import Any, Literal, Self

from pydantic import Field, StrictBool, model_validator

from models.schema.aircraft import MAX_SPEED_KT, MAX_WAYPOINTS, with_heading_as_track
from models.schema.base import MAX_ENTRIES, FieldError, Name, Number, PathPoint, Wire, is_absent
from models.schema.clearances import ProposedClearance
from models.schema.paths import UnchangedPaths
from models.schema.scenario import MAX_PASSING, ObjectiveName, Passing, Scenario, Settings
from models.schema.statistics import Stats, Stopped

# Each of 50,000 aircraft may enter each of 200 zones.
MAX_ZONE_ENTRIES = 10_000_000

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Reason = Literal["already_lost", "both_fixed", "limits", "time_limit"]


class Conflict(Wire):
    """A pair that loses separation within the look-ahead."""

    aircraft: list[str] = Field(max_length=2, description="The two ids, in input order.")
    start_s: float = Field(description="When separation is first lost, seconds.")
    end_s: float | None = Field(
        description="When it is regained or the look-ahead ends, seconds. Null if never."
    )
    closest_s: float = Field(description="Time of the closest approach, seconds.")
    distance_nm: float = Field(description="Horizontal distance at the closest approach, NM.")
    nominal_distance_nm: float | None = Field(
        None,
        description="With `uncertainty`: that distance if nobody errs, NM. Absent where it is the "
        "same, or the two are then vertically separated.",
        exclude_if=is_absent,
    )


class Postponed(Conflict):
    """A conflict or zone entry that a plan only moves past the look-ahead."""

    aircraft: list[str] = Field(
        max_length=2, description="The two ids, in input order, or one for a zone."
    )
    zone: str | None = Field(
        None, description="The zone's id. `distance_nm` is then 0.", exclude_if=is_absent
    )


class ZoneEntry(Wire):
    """An aircraft that enters a forbidden zone."""

    aircraft: str = Field(description="The aircraft's id.")
    zone: str = Field(description="The zone's id.")
    start_s: float = Field(description="When it enters, seconds.")


class Detection(Wire):
    """What happens if nobody manoeuvres."""

    conflicts: list[Conflict] = Field(description="Pairs that lose separation.")
    zone_entries: list[ZoneEntry] = Field(description="Aircraft that enter a zone.")
    unchanged_paths: UnchangedPaths = None
    warnings: list[str] = Field(description="Things worth knowing about the input.")


class ProposedManeuver(Wire):
    """A manoeuvre to be judged. Give the new track and speed, or the changes, or both."""

    id: Name = Field(description="The aircraft's id.")
    track_deg: Number | None = Field(
        None, ge=-360, le=360, description="New track, compass degrees."
    )
    speed_kt: Number | None = Field(None, gt=0, le=10 * MAX_SPEED_KT, description="New speed, kt.")
    turn_deg: Number | None = Field(
        None, ge=-180, le=180, description="Turn, degrees, right positive."
    )
    speed_change_kt: Number | None = Field(
        None, ge=-MAX_SPEED_KT, le=10 * MAX_SPEED_KT, description="Speed change, knots."
    )
    true_heading_deg: Number | None = Field(
        None, ge=-360, le=360, description="New heading in a wind, compass degrees."
    )
    true_airspeed_kt: Number | None = Field(
        None, gt=0, le=10 * MAX_SPEED_KT, description="New airspeed in a wind, knots."
    )
    avoids: list[str] = Field(
        default_factory=list, max_length=MAX_ENTRIES, description="Accepted, and not judged."
    )
    instruction: str = Field("", description="Accepted, and not judged.")
    path: list[PathPoint] | None = Field(
        None, min_length=2, max_length=10_000, description="The timed points that are flown."
    )
    resume_s: Number | None = Field(
        None, ge=0, le=1e15, description="When the aircraft turns back, seconds."
    )
    resume_waypoint: int | None = Field(
        None,
        ge=0,
        lt=MAX_WAYPOINTS,
        description="The waypoint at which it rejoins its route, from 0. Default: the first that "
        "is still ahead.",
    )
    resume_speed_kt: Number | None = Field(
        None,
        gt=0,
        le=10 * MAX_SPEED_KT,
        description="Its airspeed on the way back, knots. Default: to arrive nearest to plan.",
    )
    delay_s: Number | None = Field(None, description="Seconds. Accepted, and not judged.")

    @model_validator(mode="before")
    @classmethod
    def _accept_heading(cls, given: Any) -> Any:
        return with_heading_as_track(given)


class Maneuver(Wire):
    """One aircraft's change. The figures are the plan: they are separated as printed."""

    id: str = Field(description="The aircraft's id.")
    track_deg: float = Field(description="New track, compass degrees.")
    speed_kt: float = Field(description="New ground speed, knots.")
    turn_deg: float = Field(description="Turn, degrees, right positive.")
    speed_change_kt: float = Field(description="Speed change, knots.")
    true_heading_deg: float | None = Field(
        None,
        description="In a wind: the new heading, compass degrees. The turn is one of heading.",
        exclude_if=is_absent,
    )
    true_airspeed_kt: float | None = Field(
        None,
        description="In a wind: the new airspeed, knots. The speed change is one of airspeed.",
        exclude_if=is_absent,
    )
    avoids: list[str] = Field(
        max_length=MAX_ENTRIES,
        description="The aircraft and zones that this change keeps clear of.",
    )
    instruction: str = Field(description="The figures in words, good to 0.01 NM.")
    path: list[PathPoint] | None = Field(
        None,
        max_length=MAX_ENTRIES,
        description="Timed points, arcs within 0.005 NM. Present with a control circle, "
        "a destination, a route or dynamics.",
        exclude_if=is_absent,
    )
    resume_s: float | None = Field(
        None, description="When the aircraft turns back, seconds.", exclude_if=is_absent
    )
    resume_waypoint: int | None = Field(
        None,
        description="The waypoint at which it rejoins its route, from 0.",
        exclude_if=is_absent,
    )
    resume_speed_kt: float | None = Field(
        None, description="Its airspeed on the way back, knots.", exclude_if=is_absent
    )
    delay_s: float | None = Field(
        None, description="Arrival minus planned arrival, seconds.", exclude_if=is_absent
    )


class Unresolved(Wire):
    """A pair, or an aircraft and a zone, that the plan leaves in conflict."""

    aircraft: list[str] = Field(max_length=2, description="The two ids, or one for a zone.")
    zone: str | None = Field(None, description="The zone's id.", exclude_if=is_absent)
    reason: Reason = Field(description="Why it is left.")
    detail: str = Field(description="The reason in words.")
    only_margin: bool | None = Field(
        None,
        description="With `uncertainty`: true if it is clear so long as nobody errs.",
        exclude_if=is_absent,
    )
    new: bool | None = Field(
        None,
        description="True if the plan makes this conflict. It then lacks only its margin, which is "
        "the price of resolving a conflict that is there if nobody errs.",
        exclude_if=is_absent,
    )


class Objective(Wire):
    """The plan's cost, in the objective's unit."""

    name: ObjectiveName = Field(description="What was minimised.")
    value: float = Field(description="The cost of `maneuvers`, in the objective's unit.")
    bound: float | None = Field(description="A proven lower bound in the same unit, or null.")


class Resolution(Wire):
    """A verified plan, and what is proven about it."""

    status: Status = Field(
        description="`optimal`: all separated, and proven best within `gap`. `feasible`: all "
        "separated. `infeasible`: proven that no plan separates all. `unknown`: no full plan "
        "found and none ruled out. With the last two, `maneuvers` is a partial plan."
    )
    stopped: Stopped = None
    solver: str = Field(description="The back end that ran.")
    solve_time_s: float = Field(description="Wall-clock time to detect, solve and verify, seconds.")
    objective: Objective = Field(description="The cost and its bound.")
    conflicts: list[Conflict] = Field(
        max_length=MAX_ENTRIES, description="Conflicts before any manoeuvre."
    )
    zone_entries: list[ZoneEntry] = Field(
        max_length=MAX_ZONE_ENTRIES, description="Zone entries before any manoeuvre."
    )
    maneuvers: list[Maneuver] = Field(
        max_length=MAX_ENTRIES, description="The aircraft that change, in input order."
    )
    unresolved: list[Unresolved] = Field(
        max_length=MAX_ZONE_ENTRIES, description="What the plan leaves in conflict."
    )
    postponed: list[Postponed] = Field(
        default_factory=list,
        max_length=MAX_ZONE_ENTRIES,
        description="What the plan only moves past the look-ahead. `in_full` forbids that.",
    )
    passing: list[Passing] = Field(
        max_length=MAX_PASSING, description="The side on which each resolved pair passes."
    )
    min_separation_nm: float | None = Field(
        description="Least horizontal distance under the plan between aircraft that are not "
        "vertically separated, NM. Null if there is no such pair."
    )
    nominal_separation_nm: float | None = Field(
        None,
        description="With `uncertainty`: the same if nobody errs, NM.",
        exclude_if=is_absent,
    )
    unchanged_paths: UnchangedPaths = None
    warnings: list[str] = Field(
        max_length=MAX_ENTRIES, description="Things worth knowing about the input or the answer."
    )
    settings: Settings = Field(description="The values in force.")
    stats: Stats = None


class VerifyRequest(Wire):
    """Anyone's plan, and the scenario to judge it against."""

    scenario: Scenario = Field(description="The traffic and its rules.")
    maneuvers: list[ProposedManeuver] = Field(
        default_factory=list,
        max_length=MAX_ENTRIES,
        description="The plan. Others hold their course.",
    )
    clearances: list[ProposedClearance] = Field(
        default_factory=list,
        max_length=MAX_ENTRIES,
        description="The plan as clearances, in place of `maneuvers`.",
    )
    with_paths: StrictBool = Field(
        False, description="If true, the answer has `paths` and `unchanged_paths`."
    )

    @model_validator(mode="after")
    def _has_one_plan(self) -> Self:
        if self.model_fields_set.isdisjoint({"maneuvers", "clearances"}):
            raise FieldError("missing: give maneuvers or clearances", "maneuvers")
        if self.maneuvers and self.clearances:
            raise FieldError("give maneuvers or clearances, not both", "clearances")
        return self


class JudgedPath(Wire):
    """What one aircraft flies under a plan, if it does not err."""

    id: str = Field(description="The aircraft's id.")
    path: list[PathPoint] = Field(
        description="Timed points, arcs within 0.005 NM: to its goal, or until it flies steadily."
    )


class Verification(Wire):
    """The verdict on a plan."""

    separated: bool = Field(description="True if no pair loses separation and no zone is entered.")
    within_limits: bool = Field(description="True if every manoeuvre keeps its aircraft's limits.")
    min_separation_nm: float | None = Field(
        description="Least horizontal distance between aircraft that are not vertically "
        "separated, NM. Null if there is no such pair."
    )
    nominal_separation_nm: float | None = Field(
        None,
        description="With `uncertainty`: the same if nobody errs, NM.",
        exclude_if=is_absent,
    )
    conflicts: list[Conflict] = Field(description="Conflicts under the plan.")
    zone_entries: list[ZoneEntry] = Field(description="Zone entries under the plan.")
    violations: list[str] = Field(description="Each limit that the plan breaks.")
    paths: list[JudgedPath] | None = Field(
        None, description="If `with_paths`: one for each entry of the plan.", exclude_if=is_absent
    )
    unchanged_paths: UnchangedPaths = None
    warnings: list[str] = Field(description="Things worth knowing about the input.")
