"""How a solve went: why it stopped, and what each of its steps did."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from models.schema.base import MAX_ENTRIES, Wire, is_absent
from models.schema.paths import ScenarioRequest


class PlanRequest(ScenarioRequest):
    """A scenario to resolve or advise on. Only `aircraft` is required."""

    stats: StrictBool = Field(False, description="If true, the answer lists the solve's steps.")


class StepStatistics(Wire):
    """One step of a solve. A field that does not apply is absent."""

    step: str = Field(description="What the step does, such as `model` or `recovery`.")
    solver: str | None = Field(None, description="The back end that ran.", exclude_if=is_absent)
    version: str | None = Field(None, description="That back end's version.", exclude_if=is_absent)
    aircraft: int = Field(description="The number of aircraft that it could change.")
    variables: int | None = Field(
        None, description="The number of its model's variables.", exclude_if=is_absent
    )
    binaries: int | None = Field(
        None, description="The number of its either-or choices.", exclude_if=is_absent
    )
    nodes: int | None = Field(
        None, description="The number of nodes that it searched.", exclude_if=is_absent
    )
    seconds: float = Field(description="Wall-clock time, with the review of its plan, seconds.")
    value: float | None = Field(
        None,
        description="The cost of its plan, for its aircraft alone, in the objective's unit.",
        exclude_if=is_absent,
    )
    bound: float | None = Field(
        None, description="A proven lower bound in the same unit.", exclude_if=is_absent
    )
    bounds: list[tuple[float, float]] | None = Field(
        None,
        max_length=MAX_ENTRIES,
        description="A general solver's bound as it rose: seconds into the step, and the bound.",
        exclude_if=is_absent,
    )
    stopped: Literal["proven", "exhausted", "work_limit", "time_limit"] = Field(
        description="Why it ended. `work_limit`: it did the counted work that it was given."
    )
    adopted: bool | None = Field(
        None, description="Whether its plan was kept at the time.", exclude_if=is_absent
    )


# An answer that was saved before these fields existed has neither.
Stopped = Annotated[
    Literal["proven", "time_limit", "exhausted"] | None,
    Field(
        description="Why the solve ended. `proven`: the plan is the best, or no plan separates "
        "all. `time_limit`: more time might give a better answer. `exhausted`: there is nothing "
        "more to try, and no proof.",
        exclude_if=is_absent,
    ),
]
Stats = Annotated[
    list[StepStatistics] | None,
    Field(
        max_length=MAX_ENTRIES,
        description="If the request has `stats`: each step, in the order in which they ended.",
        exclude_if=is_absent,
    ),
]
