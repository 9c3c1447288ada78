"""One clearance, as it is given and as it is judged."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from models.schema.aircraft import MAX_SPEED_KT, MAX_WAYPOINTS
from models.schema.base import MAX_ENTRIES, FieldError, Name, Number, PathPoint, Wire, is_absent

Kind = Literal["turn", "speed", "level", "direct"]
FIGURE_OF: dict[Kind, str] = {
    "turn": "turn_deg",
    "speed": "speed_change_kt",
    "level": "cleared_altitude_ft",
    "direct": "direct_to",
}
MOST_ALTERNATIVES = 3


class Alternative(Wire):
    """What one aircraft may be told. The words are the plan: nothing is rounded."""

    id: str = Field(description="The aircraft's id.")
    kind: Kind = Field(description="Which of the next four fields is given.")
    turn_deg: float | None = Field(
        None, description="Turn, degrees, right positive.", exclude_if=is_absent
    )
    speed_change_kt: float | None = Field(
        None, description="Speed change, knots.", exclude_if=is_absent
    )
    cleared_altitude_ft: float | None = Field(
        None, description="The new level, feet.", exclude_if=is_absent
    )
    direct_to: str | None = Field(
        None,
        description="The waypoint's name, or `waypoint 3` for a third that has none of its own.",
        exclude_if=is_absent,
    )
    start_s: float = Field(description="When it is given, seconds.")
    resume_s: float | None = Field(
        None,
        description="When the aircraft resumes, seconds from now. Absent if the change is held.",
        exclude_if=is_absent,
    )
    resume_waypoint: int | None = Field(
        None,
        description="The waypoint of its route that it then flies to, from 0.",
        exclude_if=is_absent,
    )
    delay_s: float | None = Field(
        None, description="Arrival minus planned arrival, seconds.", exclude_if=is_absent
    )
    cost: float = Field(description="Its size and delay, by `menu.costs`, times its weight.")
    instruction: str = Field(description="The clearance in words.")


class Clearance(Alternative):
    """What one aircraft is told. The words are the plan: nothing is rounded."""

    avoids: list[str] = Field(
        max_length=MAX_ENTRIES, description="The aircraft and zones that it keeps clear of."
    )
    path: list[PathPoint] = Field(
        max_length=MAX_ENTRIES, description="Timed points, arcs within 0.005 NM."
    )
    alternatives: list[Alternative] = Field(
        max_length=MOST_ALTERNATIVES,
        description="Other clearances for this aircraft, cheapest first and of other kinds where "
        "possible. Each is safe if everyone else flies the plan.",
    )


class ProposedClearance(Wire):
    """A clearance to be judged: a turn, a speed change, a level or a direct."""

    id: Name = Field(description="The aircraft's id.")
    kind: Kind | None = Field(None, description="Default: that of the figure that is given.")
    turn_deg: Number | None = Field(
        None, ge=-180, le=180, description="Turn, degrees, right positive."
    )
    speed_change_kt: Number | None = Field(
        None, ge=-MAX_SPEED_KT, le=MAX_SPEED_KT, description="Speed change, knots."
    )
    cleared_altitude_ft: Number | None = Field(
        None, ge=-5000, le=200_000, description="The new level, feet."
    )
    direct_to: Name | None = Field(
        None, description="A waypoint of the route: its name, or `waypoint 3` for the third."
    )
    start_s: Number = Field(0, ge=0, le=1e9, description="When it is given, seconds.")
    resume_s: Number | None = Field(
        None, ge=0, le=1e15, description="When the aircraft resumes, seconds from now."
    )
    resume_waypoint: int | None = Field(
        None,
        ge=0,
        lt=MAX_WAYPOINTS,
        description="The waypoint that it then flies to, from 0. Default: the first still ahead.",
    )
    delay_s: Number | None = Field(None, description="Seconds. Accepted, and not judged.")
    cost: Number | None = Field(None, description="No unit. Accepted, and not judged.")
    instruction: str = Field("", description="Accepted, and not judged.")
    avoids: list[str] = Field(
        default_factory=list, max_length=MAX_ENTRIES, description="Accepted, and not judged."
    )
    path: list[PathPoint] = Field(
        default_factory=list,
        max_length=MAX_ENTRIES,
        description="Accepted, and not judged: the figures are flown.",
    )
    alternatives: list[Annotated[dict[str, Any], Field(max_length=100)]] = Field(
        default_factory=list, max_length=MOST_ALTERNATIVES, description="Accepted, and not judged."
    )

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        given = [kind for kind, field in FIGURE_OF.items() if getattr(self, field) is not None]
        if len(given) != 1:
            message = f"give exactly one of {', '.join(FIGURE_OF.values())}"
            raise FieldError(message, FIGURE_OF[given[-1] if given else self.kind or "turn"])
        if self.kind not in (None, given[0]):
            raise FieldError(f"is {self.kind}, but {FIGURE_OF[given[0]]} is given", "kind")
        self.kind = given[0]
        if self.resume_s is not None and self.kind == "direct":
            raise FieldError("a direct stays on the route, so it has none", "resume_s")
        if self.resume_s is not None and self.resume_s <= self.start_s:
            raise FieldError("must be after start_s: both count from now", "resume_s")
        if self.resume_s is None and self.resume_waypoint is not None:
            raise FieldError("needs resume_s", "resume_waypoint")
        return self
