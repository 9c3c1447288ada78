"""The `ipopt` back end runs cyipopt where that is installed, and CasADi's Ipopt otherwise."""

import math
import os
import subprocess
import sys
from importlib import import_module

import pyomo.environ as pyo
import pytest

from models.continuous.costs import cost
from models.continuous.formulations.text import write_nl
from solvers.continuous.backends.smooth_problem import SmoothProblem
from tests.backends.cases import KINDS, NEEDS_CYIPOPT, assert_usable, problem_of, scenario, solved
from tests.support.traffic import head_on

each_build = pytest.mark.parametrize(
    "build",
    [
        pytest.param("cyipopt", marks=NEEDS_CYIPOPT),
        pytest.param("casadi", marks=pytest.mark.without_cyipopt),
    ],
)


def module_of(build):
    return import_module(f"solvers.continuous.backends.with_{build}")


def counted_runs(monkeypatch, build):
    """A list that gains an entry each time that this build runs."""
    runs = []
    real = module_of(build).run_ipopt

    def run_and_count(problem, deadline):
        runs.append(problem)
        return real(problem, deadline)

    monkeypatch.setattr(module_of(build), "run_ipopt", run_and_count)
    return runs


@each_build
def test_the_list_of_solvers_names_the_build_that_runs(build, cli, monkeypatch):
    (listed,) = (one for one in cli("solvers", "--json").json if one["name"] == "ipopt")
    words = {"cyipopt": "through cyipopt", "casadi": "through CasADi"}[build]
    assert words in listed["description"]
    assert words in cli("solvers").out
    runs = counted_runs(monkeypatch, build)
    assert solved("ipopt", problem_of(head_on())).plan is not None
    assert runs


@NEEDS_CYIPOPT
def test_other_back_ends_polish_alike_whether_or_not_cyipopt_is_installed(monkeypatch):
    solved("ipopt", problem_of(head_on()))
    runs = counted_runs(monkeypatch, "cyipopt")
    assert solved("scip", problem_of(head_on())).plan is not None
    assert not runs


@NEEDS_CYIPOPT
@pytest.mark.parametrize("kind", KINDS)
def test_both_builds_find_the_same_cost(kind, monkeypatch):
    problem = problem_of(scenario(kind, 0))
    with_cyipopt = solved("ipopt", problem).plan
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    with_casadi = solved("ipopt", problem).plan
    assert_usable(problem, with_cyipopt)
    assert cost(problem, with_cyipopt) == pytest.approx(cost(problem, with_casadi), rel=1e-4)


@each_build
@pytest.mark.parametrize("shape", ["linear", "no rows"])
def test_a_model_with_no_curvature_or_no_rows_is_solved_unless_time_is_up(build, shape):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 9), initialize=7)
    model.cost = pyo.Objective(expr=model.x if shape == "linear" else (model.x - 2) ** 2)
    if shape == "linear":
        model.row = pyo.Constraint(expr=3 * model.x >= 6)
    problem = SmoothProblem.from_nl(write_nl(model).text)
    assert module_of(build).run_ipopt(problem, math.inf) == ([pytest.approx(2)], True)
    assert not module_of(build).run_ipopt(problem, 0).finished


def test_a_cyipopt_that_cannot_be_loaded_is_an_error_and_no_fallback(tmp_path):
    (tmp_path / "cyipopt.py").write_text("raise ImportError('libipopt.so.1 is missing')")
    run = subprocess.run(
        [sys.executable, "-m", "app", "resolve", "head-on", "--solver", "ipopt"],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 3
    assert "cyipopt is installed but cannot be loaded (libipopt.so.1 is missing)" in run.stderr
