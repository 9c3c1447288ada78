"""The package's public names, and the modules that are generated from the schema."""

import importlib
import pickle
import pydoc
import re
from enum import StrEnum
from pathlib import Path
from typing import get_type_hints

import pytest
from pydantic import Field, computed_field

import deconflict
from app.formats.options import ReadOptions
from app.jobs import JOBS
from deconflict import _options, results
from models.schema import answers
from models.schema.base import Wire
from scripts.client.modules import generated_modules
from scripts.client.results import results_source


def help_text(thing):
    """What `help()` prints, on one line."""
    return " ".join(pydoc.render_doc(thing, renderer=pydoc.plaintext).replace("|", " ").split())


def test_the_generated_modules_are_up_to_date():
    for path, source in generated_modules().items():
        assert path.read_text(encoding="utf-8") == source, "run `make client`"


@pytest.mark.parametrize("job", JOBS)
def test_help_explains_every_keyword_of_a_call_and_every_field_of_its_result(job):
    call = getattr(deconflict, job)
    hints = get_type_hints(call)
    request = JOBS["detect" if job == "verify" else job].request
    fields = ReadOptions.model_fields | request.model_fields
    (keywords,) = hints["options"].__args__
    explained = help_text(call)
    for name in keywords.__annotations__:
        assert f"{name}: {fields[name].description}" in explained
    explained = help_text(hints["return"])
    for name, field in JOBS[job].answer.model_fields.items():
        assert f"{name}: {field.description}" in explained


def test_new_fields_and_models_of_an_answer_need_no_change_to_the_generator():
    class Stop(StrEnum):
        PROVEN = "proven"

    class Step(Wire):
        """One step."""

        class_: Stop = Field(alias="class", description='Why it "stopped".')

    class Detection(answers.Detection):
        """A later answer."""

        steps: list[list[Step]] = Field(description="In rounds.")
        by_name: dict[str, Step] = Field(description="By name.")
        span_s: tuple[float, float] | None = Field(description="From and to.")

        @computed_field(description="Their number.")
        def count(self) -> int:
            return len(self.steps)

    module = {"__name__": results.__name__}
    exec(results_source([Detection]), module)
    step = {"class": "proven"}
    answer = module["Detection"]({"steps": [[step]], "by_name": {"a": step}, "count": 1}, b"{}")
    assert answer.steps[0][0].class_ == "proven"
    assert (answer.by_name, answer.span_s, answer.count) == ({"a": step}, None, 1)
    assert 'class_: Why it "stopped".' in module["Step"].__doc__


def test_a_field_with_no_description_stops_the_generator():
    class Detection(answers.Detection):
        """A later answer."""

        novel: int

    with pytest.raises(ValueError, match=r"Detection\.novel has no description"):
        results_source([Detection])


@pytest.mark.parametrize(
    ("keywords", "model"),
    [
        (_options.AnswerOptions, JOBS["detect"].request),
        (_options.PlanOptions, JOBS["resolve"].request),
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
    assert keywords.__annotations__.keys() == expected


def test_the_surface_is_what_the_manual_says():
    public = {name for name in dir(deconflict) if not name.startswith("_")}
    assert public == set(deconflict.__all__)
    calls = {*JOBS, "read", "export", "example", "examples"}
    assert public == {*calls, "Client", "InputError", "ServiceError", "results"}
    methods = {name for name in dir(deconflict.Client) if not name.startswith("_")}
    assert methods == {*calls, "close"}
    page = (Path(__file__).parents[2] / "docs/python.md").read_text()
    kept = re.findall(r"`(solvers\.[\w.]+)\.(\w+)`", page)
    assert len(kept) == 8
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
