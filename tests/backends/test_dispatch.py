"""Choosing a back end, and what happens when one is absent, unfit or breaks down."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest

from models.continuous.costs import cost
from models.errors import InputError, SolverError, TooLargeError
from solvers.continuous.backends.couenne import SETTING, find_couenne
from solvers.continuous.dispatch import choose
from tests.backends.cases import problem_of, scenario, solved
from tests.support.processes import wait_for
from tests.support.traffic import crossing_pair, head_on, plane, resolved

ROOT = Path(__file__).parents[2]
BY_TURN = {"objective": "total_turn"}


def python(code, **options):
    return subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, text=True, **options)


def stand_in(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return str(path)


@pytest.fixture
def no_couenne(monkeypatch, tmp_path):
    monkeypatch.delenv(SETTING, raising=False)
    monkeypatch.delenv("IDAES_DATA", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))


@pytest.mark.parametrize(
    ("document", "solver", "reason", "fits"),
    [
        (crossing_pair(**BY_TURN), "highs", "together", "auto, scip"),
        (scenario("plain", 0) | BY_TURN | {"allow": ["heading"]}, "highs", "equal", "auto, scip"),
        (scenario("plain", 0, 2, "speed", "delay"), "highs", "delay", "auto, scip"),
        (crossing_pair(objective="fastest", allow=["speed"]), "native", "only", "highs, scip"),
        ({"aircraft": [plane("A", 0, 0, 0)]} | BY_TURN, "highs", "together", "auto, scip"),
    ],
)
def test_an_unfit_solver_is_refused_with_the_ones_that_fit(document, solver, reason, fits):
    with pytest.raises(InputError, match=f"{reason}.*These can: .*{fits}"):
        resolved(document | {"solver": solver})


def test_auto_takes_the_fastest_that_is_exact():
    assert resolved(head_on())["solver"] == "native"
    by_speed = scenario("plain", 0, 3, "speed", "total_speed_change")
    assert resolved(by_speed)["solver"] == "highs"
    limits = by_speed["limits"] | {"max_left_deg": 1, "max_right_deg": 1}
    assert (
        resolved(by_speed | {"allow": ["speed", "heading"], "limits": limits})["solver"] == "scip"
    )
    assert resolved(head_on(objective="max_turn"))["solver"] == "native"
    assert resolved(head_on(objective="total_turn"))["solver"] == "native"


def test_choosing_imports_no_solver():
    code = """
import sys
from models.continuous.build import whole_problem
from models.schema.scenario import Scenario
from solvers.continuous.dispatch import choose
from solvers.continuous.registry import all_backends
problem = whole_problem(Scenario(aircraft=[], objective="fastest"))
choose(problem, "auto"), [(one.missing(), one.unfit(problem)) for one in all_backends()]
heavy = {"pyomo", "casadi", "highspy", "pyscipopt", "solvers.continuous.native.kernels"}
print(*heavy & set(sys.modules), end="|")
"""
    assert python(code, stdout=subprocess.PIPE).communicate()[0] == "|"


def test_silence_stops_c_but_not_a_progress_bar():
    code = """
import ctypes, os, sys
from solvers.continuous.backends.quiet import silenced
with silenced():
    ctypes.CDLL(None).puts(b"chatter"), os.write(2, b"chatter")
    print("progress", file=sys.stderr)
print("answer")
"""
    running = python(code, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert running.communicate() == ("answer\n", "progress\n")


def test_a_model_too_large_is_refused_unbuilt():
    problem = problem_of({"aircraft": [plane(str(k), 10 * k, 0, 0) for k in range(110)]})
    with pytest.raises(TooLargeError, match="5000"):
        solved("scip", problem)


def test_threads_take_turns():
    problems = [problem_of(scenario("plain", seed)) for seed in range(3)]
    with ThreadPoolExecutor(3) as threads:
        outcomes = list(threads.map(lambda problem: solved("scip", problem), problems))
    for problem, outcome in zip(problems, outcomes, strict=True):
        expected = cost(problem, solved("native", problem).plan)
        assert cost(problem, outcome.plan) == pytest.approx(expected, rel=2e-4)


@pytest.mark.usefixtures("no_couenne")
def test_couenne_is_looked_for_by_setting_on_the_path_and_in_the_idaes_folder(
    tmp_path, monkeypatch
):
    with pytest.raises(InputError, match="idaes get-extensions"):
        choose(problem_of(head_on()), "couenne")
    assert stand_in(tmp_path / ".idaes/bin/couenne", "") == find_couenne()
    assert stand_in(tmp_path / "bin/couenne", "") == find_couenne()
    monkeypatch.setenv(SETTING, str(tmp_path / "own"))
    with pytest.raises(InputError, match=SETTING):
        choose(problem_of(head_on()), "couenne")
    assert stand_in(tmp_path / "own", "") == find_couenne()


def test_a_crash_is_a_solver_error(tmp_path, monkeypatch):
    monkeypatch.setenv(SETTING, stand_in(tmp_path / "couenne", "echo out of memory; exit 7"))
    with pytest.raises(SolverError, match=r"exit code 7.*out of memory"):
        solved("couenne", problem_of(head_on()))


def test_a_solver_that_overruns_is_stopped_and_the_plan_kept(tmp_path, monkeypatch):
    monkeypatch.setenv(SETTING, stand_in(tmp_path / "couenne", "trap '' INT; exec sleep 3600"))
    problem = problem_of(head_on())
    outcome = solved("couenne", problem, 0.7, start=np.full(2, np.exp(0.2j)))
    assert not outcome.stop.is_final and problem.satisfied(outcome.plan)


def test_a_child_and_its_folder_go_when_the_parent_is_killed(tmp_path):
    note = tmp_path / "note"
    parent = python(f"""
from solvers.continuous.backends.child import run_child
run_child("stand-in", ["sh", "-c", "echo $$ $PWD > {note}; exec sleep 3600"], {{}}, "", 1e12)
""")
    wait_for(lambda: note.exists() and note.read_text().endswith("\n"))
    pid, folder = note.read_text().split()
    parent.kill()
    parent.wait()
    wait_for(lambda: not (psutil.pid_exists(int(pid)) or Path(folder).exists()))
