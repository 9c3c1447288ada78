"""Look up the built-in requests."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import Field

from models.schema.base import Wire

FOLDER = Path(__file__).parent / "data"
FIRST = "crossing-pair"


class ExampleInfo(Wire):
    """A built-in request."""

    name: str = Field(description="The name, for `/v1/examples/{name}` or in place of a file.")
    route: str = Field(description="The route to post it to.")
    summary: str = Field(description="What it shows.")


class Example(ExampleInfo):
    request: dict[str, Any]


@cache
def examples() -> dict[str, Example]:
    files = sorted(FOLDER.glob("*.json"), key=lambda file: (file.stem != FIRST, file.stem))
    return {
        file.stem: Example(name=file.stem, **json.loads(file.read_text("utf-8"))) for file in files
    }


def example_infos() -> list[ExampleInfo]:
    return [ExampleInfo(**e.model_dump(exclude={"request"})) for e in examples().values()]
