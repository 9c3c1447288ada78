"""Write a plan for a spreadsheet, a map or a simulator."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from models.errors import InputError
from models.schema.advice import Advisory
from models.schema.answers import Resolution
from models.schema.base import MAX_ENTRIES, FieldError, Wire
from models.schema.clearances import ProposedClearance
from models.schema.scenario import Scenario

PlanFormat = Literal["csv", "geojson", "bluesky"]
AnyPlan = Resolution | Advisory | Sequence[ProposedClearance]

SUFFIXES: dict[PlanFormat, str] = {"csv": ".csv", "geojson": ".geojson", "bluesky": ".scn"}
PLAN_FIELDS = ("resolution", "advisory", "clearances")


class WriteRequest(Wire):
    """A scenario, and one of `resolution`, `advisory` and `clearances`."""

    scenario: Scenario = Field(description="The request that was resolved.")
    resolution: Resolution | None = Field(None, description="Its answer from `/v1/resolve`.")
    advisory: Advisory | None = Field(None, description="Its answer from `/v1/advise`.")
    clearances: list[ProposedClearance] | None = Field(
        None,
        max_length=MAX_ENTRIES,
        description="Anyone's clearances. They are verified, and the file states the verdict.",
    )

    @model_validator(mode="after")
    def _has_one_plan(self) -> Self:
        given = [name for name in PLAN_FIELDS if getattr(self, name) is not None]
        if not given:
            raise FieldError("missing: give resolution, advisory or clearances", "resolution")
        if len(given) > 1:
            raise FieldError(f"give one plan, and {given[0]} is one already", given[1])
        return self

    @property
    def plan(self) -> AnyPlan:
        return self.resolution or self.advisory or self.clearances or []


def write_plan(scenario: Scenario, plan: AnyPlan, format: PlanFormat) -> str:
    from app.formats.plans.writers import WRITERS, Plan

    return WRITERS[format](Plan.of(scenario, plan))


def format_for(path: Path | str) -> PlanFormat:
    for name, suffix in SUFFIXES.items():
        if Path(path).suffix.lower() == suffix:
            return name
    endings = ", ".join(SUFFIXES.values())
    raise InputError(f"cannot tell the format of {str(path)!r}: end its name in one of {endings}")
