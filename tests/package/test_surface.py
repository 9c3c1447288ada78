"""The package repeats the schema's names, so that it needs none of the service. They must agree."""

import importlib
import pickle
import re
from pathlib import Path
from types import UnionType
from typing import Annotated, Literal, Union, get_args, get_origin, get_type_hints

import pytest
from pydantic import BaseModel

import deconflict
from app.formats.options import ReadOptions
from app.jobs import JOBS
from deconflict import _options, results

# Left open, so that the package need not follow each new setting or objective.
LOOSE = {("Resolution", "settings"), ("Advisory", "settings"), ("Bands", "settings")}
LOOSE |= {("Objective", "name")}


def shape(hint):
    """A type in terms that a pydantic model and a record share."""
    origin, inner = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return shape(inner[0])
    if origin is Literal:
        return set(inner)
    if origin in (Union, UnionType, list):
        return [origin is list, *map(shape, inner)]
    if not hasattr(hint, "to_dict") and not issubclass(hint, BaseModel):
        return hint
    if issubclass(hint, BaseModel):
        fields = {name: field.annotation for name, field in hint.model_fields.items()}
    else:
        fields = {name: kind for name, kind in get_type_hints(hint).items() if name[0] != "_"}
    return {
        name: None if (hint.__name__, name) in LOOSE else shape(kind)
        for name, kind in fields.items()
    }


@pytest.mark.parametrize("job", JOBS)
def test_a_result_has_the_fields_and_types_of_its_answer(job):
    result = get_type_hints(getattr(deconflict, job))["return"]
    assert shape(result) == shape(JOBS[job].answer), "mend deconflict/results.py"


@pytest.mark.parametrize(
    ("keywords", "model"),
    [
        (_options.ScenarioOptions, JOBS["resolve"].request),
        (_options.SimulationOptions, JOBS["simulate"].request),
        (_options.DetourOptions, JOBS["detour"].request),
        (_options.CrossingOptions, JOBS["crossing"].request),
        (_options.ReadOptions, ReadOptions),
    ],
)
def test_every_field_of_a_request_is_a_keyword(keywords, model):
    expected = model.model_fields.keys() - {"aircraft", "arrivals", "source", "format_version"}
    if "aircraft" in model.model_fields:
        expected |= ReadOptions.model_fields.keys()
    assert keywords.__annotations__.keys() == expected, "mend deconflict/_options.py"


def test_the_surface_is_what_the_manual_says():
    public = {name for name in dir(deconflict) if not name.startswith("_")}
    assert public == set(deconflict.__all__)
    assert public == {*JOBS, "read", "Client", "InputError", "ServiceError", "results"}
    methods = {name for name in dir(deconflict.Client) if not name.startswith("_")}
    assert methods == {*JOBS, "read", "close"}
    page = (Path(__file__).parents[2] / "docs/python.md").read_text()
    kept = re.findall(r"`(solvers\.[\w.]+)\.(\w+)`", page)
    assert len(kept) == 6
    assert all(callable(getattr(importlib.import_module(module), name)) for module, name in kept)


def test_a_result_is_read_only_and_keeps_what_a_newer_service_adds():
    conflict = {"aircraft": ["A", "B"], "start_s": 1.0}
    fields = {"conflicts": [conflict], "zone_entries": [], "warnings": [], "novel": 1}
    answer = pickle.loads(pickle.dumps(results.Detection(fields, b"{}")))
    assert answer.conflicts[0].nominal_distance_nm is None
    answer.conflicts[0].aircraft.clear()
    assert answer.to_dict() == fields
    assert list(answer.to_pandas("zone_entries").columns) == ["aircraft", "zone", "start_s"]
    with pytest.raises(AttributeError, match="no field 'conflict'"):
        _ = answer.conflict
    with pytest.raises(AttributeError, match="read-only"):
        answer.warnings = []
