"""Write a plan for a spreadsheet, a map or a simulator."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from models.errors import InputError
from models.schema.answers import Resolution
from models.schema.base import Wire
from models.schema.scenario import Scenario

PlanFormat = Literal["csv", "geojson", "bluesky"]

SUFFIXES: dict[PlanFormat, str] = {"csv": ".csv", "geojson": ".geojson", "bluesky": ".scn"}


class WriteRequest(Wire):
    """A scenario, and its answer from `/v1/resolve`."""

    scenario: Scenario = Field(description="The request that was resolved.")
    resolution: Resolution = Field(description="The answer to it, unchanged.")


def write_plan(scenario: Scenario, resolution: Resolution, format: PlanFormat) -> str:
    from app.formats.plans.writers import WRITERS, Plan

    return WRITERS[format](Plan.of(scenario, resolution))


def format_for(path: Path | str) -> PlanFormat:
    for name, suffix in SUFFIXES.items():
        if Path(path).suffix.lower() == suffix:
            return name
    endings = ", ".join(SUFFIXES.values())
    raise InputError(f"cannot tell the format of {str(path)!r}: end its name in one of {endings}")
