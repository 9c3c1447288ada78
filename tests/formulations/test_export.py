"""Exports are proved by reading them back into other programs."""

import casadi
import highspy
import numpy as np
import pyscipopt
import pytest

from models.continuous.costs import cost
from models.errors import InputError, TooLargeError
from models.schema.scenario import Scenario
from solvers.continuous.export import export_model
from tests.backends.cases import problem_of, scenario, solved
from tests.support.traffic import crossing_pair, head_on, plane


def exported(document, format, folder):
    path = folder / f"model.{format}"
    path.write_text(export_model(Scenario.model_validate(document), format))
    return str(path)


def least_cost(document):
    problem = problem_of(document)
    return cost(problem, solved("scip", problem).plan)


def read_by_scip(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(path)
    scip.setParams({"limits/gap": 1e-4, "limits/time": 60})
    scip.optimize()
    return scip


@pytest.mark.parametrize(
    ("control", "objective"),
    [("speed", "total_speed_change"), ("speed", "fastest"), ("heading", "total_turn")],
)
def test_highs_solves_the_lp_file(control, objective, tmp_path):
    document = scenario("plain", 1, 3, control, objective)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(exported(document, "lp", tmp_path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(least_cost(document), rel=3e-4)


@pytest.mark.parametrize(
    ("document", "format"),
    [
        (crossing_pair(), "nl"),
        (scenario("zones", 1, 2, None, "max_turn"), "nl"),
        (scenario("plain", 1, 3, "speed"), "lp"),
    ],
)
def test_scip_solves_the_file(document, format, tmp_path):
    value = read_by_scip(exported(document, format, tmp_path)).getObjVal()
    assert value == pytest.approx(least_cost(document), rel=3e-4, abs=2e-6)


def test_an_infeasible_scenario_exports_an_infeasible_model(tmp_path):
    path = exported(head_on(allow=["speed"]), "lp", tmp_path)
    assert read_by_scip(path).getStatus() == "infeasible"


def test_casadi_reads_the_nl_file(tmp_path):
    nl = casadi.NlpBuilder()
    nl.import_nl(exported(crossing_pair(), "nl", tmp_path))
    deviation = casadi.Function("deviation", nl.x, [nl.f])
    assert len(nl.x) == 5
    assert float(deviation(*np.ones(5))) == pytest.approx(4 * 0.01**2)


@pytest.mark.parametrize(("format", "mark"), [("lp", "\\"), ("gams", "*"), ("nl", "g")])
def test_ids_stay_in_their_comments(format, mark):
    document = crossing_pair(allow=["speed"], limits={"min_speed_ratio": 0.7})
    document["aircraft"][0]["id"] = "A\nMARKER \r\u2028MARKER*\\ MARKER"
    text = export_model(Scenario.model_validate(document), format)
    [line] = [line for line in text.splitlines() if "MARKER" in line]
    assert line.startswith(mark) and text.isascii()


def test_gams_declares_and_solves_a_minlp():
    text = export_model(Scenario.model_validate(crossing_pair()), "gams")
    assert "BINARY VARIABLES" in text and "USING minlp minimizing" in text


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (crossing_pair(), "together"),
        (crossing_pair(allow=["heading"]), "cos"),
        (scenario("lookahead", 0, 3, "speed"), "curve"),
        ({"aircraft": []}, "no model"),
    ],
)
def test_lp_is_refused_with_the_reason(document, reason):
    with pytest.raises(InputError, match=reason):
        export_model(Scenario.model_validate(document), "lp")


def test_too_many_aircraft_are_refused():
    crowd = {"aircraft": [plane(str(k), 10 * k, 0, 0) for k in range(201)]}
    with pytest.raises(TooLargeError, match="200"):
        export_model(Scenario.model_validate(crowd), "nl")


def test_the_route_and_the_command_give_the_same_text(client, cli, tmp_path):
    answer = client.post("/v1/export", json=crossing_pair())
    assert answer.headers["content-type"].startswith("text/plain") and answer.text[0] == "g"
    assert cli("export", "-", stdin=crossing_pair()).out == answer.text
    saved = tmp_path / "thesis.gms"
    assert cli("export", "thesis-3", "--format", "gams", "--output", saved).code == 0
    assert "minimising delay" in saved.read_text()
    assert client.post("/v1/export?format=lp", json=crossing_pair()).status_code == 422
    assert client.post("/v1/export?format=mps", json=crossing_pair()).status_code == 422
