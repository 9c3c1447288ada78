"""The source of `deconflict/_options.py`: the keywords of each call, from its request's fields."""

from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from app.formats.options import ReadOptions
from models.schema.crossing import CrossingRequest
from models.schema.detour import DetourRequest
from models.schema.paths import ScenarioRequest
from models.schema.scenario import Scenario
from models.schema.simulation import SimulationRequest
from models.schema.statistics import PlanRequest
from scripts.client.docstrings import class_source, description_of, entry
from scripts.client.hints import Hints, models_in

HEAD = '''\
"""The keywords of each call, for editors and type checkers. The service checks their values."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, TypedDict

Fields = Mapping[str, Any]
'''
# These come with a call's first argument.
NOT_KEYWORDS = {"aircraft", "arrivals", "source", "format_version"}
# These take more from Python than their fields' types say.
WIDER = {
    "at": "str | float | datetime | None",
    "area": "str | Sequence[float] | None",
    "passing": "Sequence[object] | None",
    "uncertainty": 'Fields | Literal["typical"] | None',
}


class Keywords(NamedTuple):
    """One class of keywords. It holds the fields of `model` that its base does not."""

    name: str
    heading: str
    model: type[BaseModel]
    base: "Keywords | None" = None


READING = Keywords("ReadOptions", "Keywords for reading a file or a table:", ReadOptions)
SCENARIO = Keywords("ScenarioOptions", "Keywords that set the scenario:", Scenario, READING)
ANSWER = Keywords("AnswerOptions", "Keywords that add to the answer:", ScenarioRequest, SCENARIO)
CLASSES = (
    READING,
    SCENARIO,
    ANSWER,
    Keywords("PlanOptions", "Keywords of resolve and advise:", PlanRequest, ANSWER),
    Keywords(
        "SimulationOptions",
        "Keywords of a simulation, in place of any of the same name below:",
        SimulationRequest,
        SCENARIO,
    ),
    Keywords("DetourOptions", "Keywords of a detour:", DetourRequest, READING),
    Keywords("CrossingOptions", "Keywords of a crossing:", CrossingRequest),
)


class OptionHints(Hints):
    """Annotations of keywords. They are loose, so that a value may come from a plain variable."""

    def choice(self, values: tuple[Any, ...]) -> str:
        return self.any_of([type(value) for value in values])

    def sequence(self, item: str) -> str:
        return f"Sequence[{item}]"

    def mapping(self, value: Any) -> str:
        return "Fields"

    def model(self, model: type[BaseModel]) -> str:
        return "Fields"


def options_source() -> str:
    """The whole module."""
    return "\n\n".join([HEAD, *map(_class, CLASSES)])


def _class(keywords: Keywords) -> str:
    inherited = keywords.base.model.model_fields if keywords.base else {}
    docstring = [keywords.heading, ""]
    annotations = {}
    for name, field in keywords.model.model_fields.items():
        if name in NOT_KEYWORDS:
            continue
        if name not in inherited or inherited[name].description != field.description:
            docstring += _described(keywords.model, name, field, depth=1)
        if name not in inherited:
            # None leaves the input's own value.
            hint = OptionHints().of(field.annotation).removesuffix(" | None") + " | None"
            annotations[name] = WIDER.get(name, hint)
    base = keywords.base.name if keywords.base else "TypedDict"
    return class_source(keywords.name, f"{base}, total=False", docstring, annotations)


def _described(model: type[BaseModel], name: str, field: FieldInfo, depth: int) -> list[str]:
    """A keyword with its choices and its default, and beneath it the keys of its dict."""
    words = description_of(model, name, field)
    choices = _choices(field.annotation)
    if not all(f"`{choice}`" in words for choice in choices):
        words += f" Choices: {', '.join(map(repr, choices))}."
    if isinstance(field.default, str | int | float | list):
        words += f" Default {field.default!r}."
    lines = entry(name, words, depth)
    for part in models_in(field.annotation):
        for key, inner in part.model_fields.items():
            lines += _described(part, key, inner, depth + 1)
    return lines


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]
