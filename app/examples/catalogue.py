"""Look up the built-in requests."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import Field

from models.errors import InputError
from models.schema.base import Wire
from models.schema.suggestions import did_you_mean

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


def example_request(name: str) -> dict[str, Any]:
    """The request of this name. An unknown name is refused, with the nearest that is known."""
    if name not in examples():
        raise InputError(f"there is no example {name[:100]!r}{did_you_mean(name, [*examples()])}")
    return examples()[name].request


def example_infos() -> list[ExampleInfo]:
    return [ExampleInfo(**e.model_dump(exclude={"request"})) for e in examples().values()]
