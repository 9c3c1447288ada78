"""A real service, whose solver is made to break down after it has told of an answer."""

import json

from app.replies import Interim
from models.schema.answers import Detection
from tests.support.clock import UNHURRIED_S
from tests.support.traffic import crossing_pair

BROKEN_SOLVER = """
import os, time
import solvers.resolve
from app.workers.context import context
from models.errors import SolverError

sound = solvers.resolve.resolve

def resolve(scenario, on_plan=None):
    how = scenario.source.format if scenario.source else ""
    if not how:
        return sound(scenario)
    if "planless" not in how:
        on_plan(sound(scenario))
    if "solver_error" in how:
        raise SolverError("the matrix is singular")
    if "exception" in how:
        raise KeyError("a private detail")
    if "worker_died" in how:
        os._exit(1)
    if "overrun" in how:
        # The service learns of this limit only now, so it cannot strike before there is a plan.
        context.tell_time_limit(0.2, 0)
    time.sleep(3600)

solvers.resolve.resolve = resolve
"""
SETTINGS = {"startup": BROKEN_SOLVER, "workers": 1, "grace_s": 0.1}
CAUSES = {"solver_error": "matrix is singular", "exception": "KeyError", "worker_died": "died"}


def breaking(how):
    return crossing_pair(source={"format": how, "notes": ["a note"]}, time_limit_s=UNHURRIED_S)


def test_each_way_to_end_early_is_named_logged_and_counted(service):
    def crashes_logged():
        entries = map(json.loads, service.server.log.read_text().splitlines())
        return [entry for entry in entries if "crash" in entry]

    for cause, words in CAUSES.items():
        answered = service.resolve(breaking(cause))
        note, warning = answered.json()["warnings"]
        assert (note, answered.json()["status"]) == ("a note", "optimal")
        assert "crashed" in warning and words in warning and "stopped early" not in warning
        entry = crashes_logged()[-1]
        assert (entry["level"], entry["crash"]) == ("error", cause)
        assert entry["request_id"] == answered.headers["x-request-id"]

        line = service.http.post("/v1/batch", json=[breaking(cause)]).json()
        assert line["resolution"]["warnings"][-1] == warning

        failed = service.resolve(breaking(f"planless {cause}"))
        assert failed.status_code == 500
        assert "crashed" in failed.json()["detail"] and words in failed.json()["detail"]
        assert "private" not in failed.text + answered.text
        assert service.metric("deconflict_crashes_total", cause=cause) == 3
    assert "a private detail" in service.server.log.read_text()

    overrun = service.resolve(breaking("overrun") | {"with_paths": True}).json()
    assert len(overrun["unchanged_paths"]) == 2
    late = overrun["warnings"][-1]
    assert "overran its limit of 0.2 s" in late and "crash" not in late
    assert len(crashes_logged()) == service.metric("deconflict_crashes_total") == 9
    assert service.metric("deconflict_interim_answers_total", reason="crashed") == 6
    assert service.metric("deconflict_interim_answers_total", reason="overran") == 1


def test_a_solver_that_overruns_its_requests_limit_is_killed(service):
    stuck = service.resolve(breaking("planless stuck") | {"time_limit_s": 0.3})
    assert stuck.status_code == 504
    assert "overran its limit of 0.3 s" in stuck.json()["detail"]
    service.wait_for(lambda: not service.long_workers())
    assert service.resolve(crossing_pair(time_limit_s=UNHURRIED_S)).json()["status"] == "optimal"


def test_any_answer_with_warnings_can_be_an_interim_one():
    answer = Detection(conflicts=[], zone_entries=[], warnings=['a "Ł"'])
    sent = Detection.model_validate_json(Interim.of(answer).reply("why").body)
    assert sent == answer.model_copy(update={"warnings": ['a "Ł"', "why"]})
