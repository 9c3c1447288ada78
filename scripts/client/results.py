"""The source of `deconflict/results.py`: a class for each answer, and for each of its parts."""

import keyword
from typing import Any, get_type_hints

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from app.jobs import JOBS
from models.schema.scenario import Settings
from scripts.client.docstrings import AnyField, class_source, description_of, entry, summary_of
from scripts.client.hints import Hints, models_in

HEAD = '''\
"""What the calls give. The fields are those of the service's JSON, with units in their names."""

from typing import Any, Literal

from deconflict import _views
from deconflict._record import Record as Record
from deconflict._result import Result as Result
from deconflict._result import data_frame as data_frame


class Scenario(_views.ScenarioView):
    """Scenario JSON, as a dict that may be changed and passed to any call."""
'''


class ResultHints(Hints):
    """Annotations of an answer's fields. `records` gains the models that need a class."""

    def __init__(self) -> None:
        self.records: list[type[BaseModel]] = []

    def choice(self, values: tuple[Any, ...]) -> str:
        return f"Literal[{', '.join(map(repr, values))}]"

    def sequence(self, item: str) -> str:
        return f"list[{item}]"

    def mapping(self, value: Any) -> str:
        # A record wraps its parts and its lists, but not the values of a dict.
        return f"dict[str, {'Any' if models_in(value) else self.of(value)}]"

    def model(self, model: type[BaseModel]) -> str:
        if issubclass(model, Settings):
            return "dict[str, Any]"  # so that it can be passed back as options
        self.records.append(model)
        return model.__name__


def results_source(answers: list[type[BaseModel]] | None = None) -> str:
    """The module for these answers, by default those of every job."""
    answers = answers or [job.answer for job in JOBS.values()]
    models: list[type[BaseModel]] = []
    for answer in answers:
        _add_after_its_parts(answer, models)
    # A subclass may have been reached before its base.
    ordered = list(dict.fromkeys(one for model in models for one in _lineage(model, models)))
    names = [model.__name__ for model in ordered]
    if repeated := {name for name in names if names.count(name) > 1}:
        raise ValueError(f"two models of the answers share a name: {sorted(repeated)}")
    return "\n\n".join([HEAD, *(_class(model, models, model in answers) for model in ordered)])


def _add_after_its_parts(model: type[BaseModel], models: list[type[BaseModel]]) -> None:
    """Annotations are evaluated on import, so a class must follow those that it names."""
    hints = ResultHints()
    _annotations(model, hints)
    for part in hints.records:
        _add_after_its_parts(part, models)
    if model not in models:
        models.append(model)


def _lineage(model: type[BaseModel], models: list[type[BaseModel]]) -> list[type[BaseModel]]:
    """The model and those of its bases that have a class too, the most basic first."""
    return [one for one in reversed(model.__mro__) if one in models]


def _fields(model: type[BaseModel]) -> dict[str, AnyField]:
    """The fields that reach the JSON, by the name of their attribute."""
    sent = {name: field for name, field in model.model_fields.items() if not field.exclude}
    fields: dict[str, AnyField] = {}
    for name, field in (sent | model.model_computed_fields).items():
        in_json = field.alias or name
        fields[f"{in_json}_" if keyword.iskeyword(in_json) else in_json] = field
    return fields


def _annotations(model: type[BaseModel], hints: ResultHints) -> dict[str, str]:
    return {name: hints.of(_type_of(field)) for name, field in _fields(model).items()}


def _type_of(field: AnyField) -> Any:
    if isinstance(field, FieldInfo):
        return field.annotation
    return get_type_hints(field.wrapped_property.fget)["return"]


def _class(model: type[BaseModel], models: list[type[BaseModel]], is_answer: bool) -> str:
    annotations = _annotations(model, ResultHints())
    ancestors = _lineage(model, models)[:-1]
    if is_answer:
        base = f"_views.{model.__name__}View"
    elif ancestors:
        base = ancestors[-1].__name__
        inherited = _annotations(ancestors[-1], ResultHints())
        annotations = {name: hint for name, hint in annotations.items() if name not in inherited}
    else:
        base = "Record"
    docstring = [summary_of(model), "", "Attributes:"]
    for name, field in _fields(model).items():
        docstring += entry(name, description_of(model, name, field))
    return class_source(model.__name__, base, docstring, annotations)
