"""Asking for the paths that aircraft fly if they are left alone, and those paths."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from models.schema.base import MAX_ENTRIES, PathPoint, Wire, is_absent
from models.schema.scenario import Scenario

# Of all the unchanged paths of one answer together.
MAX_PATH_POINTS = 500_000

PathEnd = Literal["arrives", "lands", "continues"]


class ScenarioRequest(Scenario):
    """A scenario to detect, resolve or advise on. Only `aircraft` is required."""

    with_paths: StrictBool = Field(
        False, description="If true, the answer has `unchanged_paths`, one for every aircraft."
    )


class UnchangedPath(Wire):
    """What one aircraft flies if it is told nothing and does not err."""

    id: str = Field(description="The aircraft's id.")
    path: list[PathPoint] = Field(
        max_length=MAX_PATH_POINTS,
        description="Timed points, arcs within 0.005 NM, up to the look-ahead. With no look-ahead, "
        "or if the answer names the aircraft in a conflict, a zone entry or the plan, they go on "
        "until its flight ends or is steady.",
    )
    end: PathEnd = Field(
        description="What happens at the last point. `arrives`: its route ends. `lands`: its "
        "descent reaches the ground. `continues`: it flies on."
    )


UnchangedPaths = Annotated[
    list[UnchangedPath] | None,
    Field(
        max_length=MAX_ENTRIES,
        description="If `with_paths`: every aircraft's path with no instruction, in input order.",
        exclude_if=is_absent,
    ),
]
