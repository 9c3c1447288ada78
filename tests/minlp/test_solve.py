"""Solving a user's model. Most answers are in closed form, or the native engine's."""

import math
import re
from pathlib import Path

import pyomo.environ as pyo
import pytest

from app.examples.catalogue import examples
from deconflict._worker import WORKER
from models.errors import InputError, SolverError
from models.minlp import build
from models.traffic.generate import generate
from solvers.minlp import polish, solve
from tests.backends.cases import each_backend, scenario
from tests.support.clock import UNHURRIED_S
from tests.support.traffic import head_on, plane, resolved, verified

# A head-on pair 80 NM apart is resolved by each turning this much, or by one turning twice as much.
HALF_TURN = math.asin(5 / 80)


def solved(model, solver="scip", **settings):
    return solve(model, solver, UNHURRIED_S, **settings)


def assert_verified(document, answer):
    verdict = verified(document, answer.model_dump(mode="json")["maneuvers"])
    assert verdict["separated"] and verdict["within_limits"] and not answer.unresolved


def turns_rad(answer):
    return {one.id: -math.radians(one.turn_deg) for one in answer.maneuvers}


@pytest.mark.parametrize(
    ("kind", "form", "solver"),
    [
        ("plain", "thesis", "scip"),
        ("sides", "complex", "scip_direct"),
        ("plain", "complex", "highs"),
        ("mixed", "complex", "bonmin"),
        ("zones", "complex", "highs"),
        ("climbing", "complex", "scip"),
        ("sides", "thesis", "scip"),
        ("earth", "complex", "scip"),
    ],
)
def test_an_unchanged_model_has_the_engines_optimum(kind, form, solver):
    document = scenario(kind, 1)
    answer = solved(build(document, form), solver)
    assert (answer.status, answer.stopped, answer.solver) == ("optimal", "proven", solver)
    assert answer.objective.value == pytest.approx(resolved(document)["objective"]["value"], 2e-4)
    assert_verified(document, answer)


@pytest.mark.parametrize("solver", each_backend("native", "highs"))
def test_a_constraint_is_kept_through_the_polish(solver):
    document = head_on(80, allow=["heading"])
    document["aircraft"].append(plane("C", 40, 30, 90))
    model = build(document)
    model.mine = pyo.Constraint(expr=model.turn["A"] == 0)
    names = [each.name for each in model.component_objects(active=True)]
    answer = solved(model, solver)
    assert answer.status == ("optimal" if solver in ("scip", "couenne") else "feasible")
    assert turns_rad(answer) == {"B": pytest.approx(model.turn["B"].value)}
    assert abs(model.turn["B"].value) == pytest.approx(2 * HALF_TURN, 1e-6)
    assert [each.name for each in model.component_objects(active=True)] == names
    assert_verified(document, answer)


def test_a_constraint_may_move_an_aircraft_that_has_no_conflict():
    model = build({"aircraft": [plane("A", 0, 0, 90)]})
    model.turn["A"].fix(0.1)
    assert turns_rad(solved(model)) == {"A": pytest.approx(0.1)}


@pytest.mark.parametrize(("binary", "side"), [(1, "left"), (0, "right")])
def test_a_pairs_binary_sets_its_side(binary, side):
    model = build(head_on(80), "complex")
    model.mine = pyo.Constraint(expr=model.pair["A", "B"].disjunct[1] == binary)
    assert [one.side for one in solved(model, "highs").passing] == [side]


def test_a_users_own_binaries_and_objective_are_kept():
    model = build(head_on(80, allow=["heading"]))
    model.holds = pyo.Var(model.aircraft, domain=pyo.Binary)
    model.still = pyo.ConstraintList()
    for name in model.aircraft:
        model.still.add(model.turn[name] <= 1 - model.holds[name])
        model.still.add(-model.turn[name] <= 1 - model.holds[name])
    model.cost.deactivate()
    model.calm = pyo.Objective(expr=2 * model.holds["A"] + model.holds["B"], sense=pyo.maximize)
    answer = solved(model)
    assert answer.status == "optimal" and answer.objective.bound is None
    assert "objective calm, which is 2" in answer.warnings[0]
    assert [step.value for step in answer.stats if step.step == "model"] == [2]
    # Of the plans that are as calm, it is the one of least deviation.
    assert abs(turns_rad(answer).pop("B")) == pytest.approx(2 * HALF_TURN, 1e-5)
    assert len(answer.maneuvers) == 1
    with pytest.raises(InputError, match="cannot choose the integer holds"):
        solved(model, "ipopt")


@pytest.mark.parametrize(("solver", "status"), [("scip", "infeasible"), ("bonmin", "unknown")])
def test_only_a_global_solver_says_that_constraints_leave_no_plan(solver, status):
    model = build(head_on(80))
    model.mine = pyo.Constraint(model.aircraft, rule=lambda m, name: m.turn[name] ** 2 <= 1e-4)
    answer = solved(model, solver)
    assert answer.status == status and not answer.maneuvers and len(answer.unresolved) == 1


def test_a_pair_that_is_taken_out_is_reported_as_left():
    model = build(head_on(80))
    model.pair["A", "B"].deactivate()
    answer = solved(model)
    assert answer.status == "unknown" and answer.unresolved[0].aircraft == ["A", "B"]


def test_the_thesiss_case_has_no_delay_and_its_return_legs():
    document = examples()["thesis-3"].request
    answer = solved(build(document), "bonmin")
    assert answer.status == "optimal" and len(answer.maneuvers) == 3
    assert all(abs(one.delay_s) < 1e-3 for one in answer.maneuvers)
    assert_verified(document, answer)


def test_a_solver_object_solves_a_linear_model_and_gets_its_options(tmp_path):
    document = scenario("plain", 1, 3, "speed", "total_speed_change")
    highs = pyo.SolverFactory("appsi_highs")
    written = tmp_path / "highs.sol"
    options = {"write_solution_to_file": True, "solution_file": str(written)}
    answer = solved(build(document, "complex"), highs, options=options)
    assert answer.status == "optimal" and "Optimal" in written.read_text()
    assert answer.objective.value == pytest.approx(resolved(document)["objective"]["value"], 2e-4)


def test_a_solver_that_takes_its_settings_as_keywords_is_run_and_proves_nothing():
    options = {"solver": "scip_direct", "iterations": 1, "suppress_unbounded_warning": True}
    answer = solved(build(head_on(80), "complex"), "multistart", options=options)
    assert "multistart" in [step.solver for step in answer.stats if step.step == "relaxation"]
    assert answer.status == "feasible"
    assert answer.warnings == ["Pyomo cannot give multistart a time limit"]
    assert answer.objective.value == pytest.approx(2 * math.sin(HALF_TURN) ** 2, 1e-6)


def test_options_reach_the_solver_and_tee_shows_its_log(capfd):
    model = build(scenario("plain", 1, 4), "complex")
    answer = solved(model, options={"limits/nodes": 1}, tee=True)
    assert (answer.status, answer.stopped) == ("feasible", "exhausted")
    assert "node limit reached" in capfd.readouterr().err


def test_a_solve_that_runs_out_of_time_says_so():
    answer = solve(build(generate("circle", 12, 0), "complex"), "scip", time_limit_s=1e-4)
    assert (answer.status, answer.stopped) == ("unknown", "time_limit")
    assert answer.unresolved[0].reason == "time_limit"


def test_polish_makes_a_near_miss_safe_on_the_same_sides():
    document = head_on(80, allow=["heading"])
    model = build(document)
    model.mine = pyo.Constraint(expr=model.turn["A"] == 2 * model.turn["B"])
    pyo.SolverFactory("scip_direct").solve(model)
    for turn in model.turn.values():
        turn.value *= 1 - 1e-3
    near_miss = [{"id": name, "turn_deg": -math.degrees(p())} for name, p in model.turn.items()]
    assert not verified(document, near_miss)["separated"]
    answer = polish(model, UNHURRIED_S)
    assert answer.status == "feasible"
    turn_rad = math.copysign(2 * HALF_TURN / 3, -near_miss[0]["turn_deg"])
    assert turns_rad(answer) == pytest.approx({"A": 2 * turn_rad, "B": turn_rad}, 1e-6)
    assert_verified(document, answer)


@pytest.mark.parametrize(
    ("settings", "error", "cause"),
    [
        ({"solver": "bonmim"}, InputError, "no solver called 'bonmim'; did you mean 'bonmin'"),
        ({"solver": "native"}, InputError, "cannot read a Pyomo model"),
        ({"solver": "highs"}, InputError, "form='complex'"),
        ({"time_limit_s": 0}, InputError, "time_limit_s"),
        ({"options": {"limits/nodez": 1}}, InputError, "limits/nodez"),
        ({"solver": "bonmin", "options": {"nodez": 1}}, SolverError, "nodez"),
        ({"solver": "ipopt", "options": {"tolz": 1}}, SolverError, "tolz"),
    ],
)
def test_a_bad_call_names_its_cause(settings, error, cause):
    with pytest.raises(error, match=cause):
        solve(build(head_on()), **{"time_limit_s": UNHURRIED_S} | settings)


def test_a_bad_model_names_its_cause():
    with pytest.raises(InputError, match=r"models\.minlp\.build"):
        solved(pyo.ConcreteModel())
    model = build(head_on(), "complex")
    model.mine = pyo.Objective(expr=model.along["A"])
    with pytest.raises(InputError, match="has cost, mine"):
        solved(model)
    model.cost.deactivate()
    model.speed_limit["A"].deactivate()
    with pytest.raises(InputError, match="takes 'A' past the scenario's limits"):
        solved(model)


def test_the_worked_example_runs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/model.md").read_text()
    monkeypatch.chdir(tmp_path)
    try:
        exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    finally:
        WORKER.stop()
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
