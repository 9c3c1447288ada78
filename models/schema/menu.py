"""The clearances that advise may choose from."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from models.schema.base import Number, Wire

Mode = Literal["resolve", "advise"]

MAX_SIZES = 90
MAX_STARTS = 20
# Of one aircraft: every size and side, at every start, with every way of resuming.
MAX_CLEARANCES = 20_000


class Costs(Wire):
    """How much of each costs 1."""

    turn_deg: Number = Field(10, ge=1e-3, le=1e9, description="Degrees of a turn or a direct.")
    speed_kt: Number = Field(10, ge=1e-3, le=1e9, description="Knots of a speed change.")
    level_ft: Number = Field(1000, ge=1e-3, le=1e9, description="Feet of a level change.")
    delay_s: Number = Field(60, ge=1e-3, le=1e9, description="Seconds late or early at the goal.")


class Menu(Wire):
    """The clearances that may be given. An empty list leaves its kind out."""

    turns_deg: list[Annotated[Number, Field(ge=0.01, le=90)]] = Field(
        default=[5, 10, 15, 20, 25, 30],
        max_length=MAX_SIZES,
        description="Turns, degrees, left or right, within `limits` and `allow`.",
    )
    speed_changes_kt: list[Annotated[Number, Field(ge=0.01, le=5000)]] = Field(
        default=[10, 20, 30],
        max_length=MAX_SIZES,
        description="Speed changes, knots, faster or slower, within `limits` and `allow`.",
    )
    level_changes_ft: list[Annotated[Number, Field(ge=1, le=100_000)]] = Field(
        default=[1000, 2000],
        max_length=MAX_SIZES,
        description="Level changes, feet, up or down from the nearest round altitude: a whole "
        "thousand, unless the changes are finer. With any, a "
        "climb or descent may also be stopped at a whole thousand on its way.",
    )
    direct: StrictBool = Field(True, description="Whether to offer directs to later waypoints.")
    starts_s: list[Annotated[Number, Field(ge=0, le=86_400)]] = Field(
        default=[0],
        min_length=1,
        max_length=MAX_STARTS,
        description="When a clearance may be given, seconds. `dynamics.delay_s` comes on top.",
    )
    resume_step_s: Number = Field(
        60,
        ge=1,
        le=86_400,
        description="An aircraft with a route or destination resumes after a multiple of this, "
        "seconds.",
    )
    costs: Costs = Field(default_factory=Costs, description="What a clearance costs.")

    @model_validator(mode="after")
    def _offers_something(self) -> Self:
        if not (self.turns_deg or self.speed_changes_kt or self.level_changes_ft or self.direct):
            raise ValueError("is empty: offer a turn, a speed change, a level change or a direct")
        return self
