"""Time-outs, quick looks, starts, threads and large problems."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from models.continuous.costs import cost
from solvers.continuous.native import kernels, passes, proof
from solvers.continuous.native.backend import NativeBackend
from solvers.continuous.native.context import SolveContext
from tests.native.cases import circle, is_within_limits, kept_by, solve


def assert_safe_and_bounded(problem, outcome):
    assert is_within_limits(problem, outcome.plan)
    assert kept_by(problem, outcome.plan[None]).all()
    assert 0 < outcome.bound <= cost(problem, outcome.plan)


def same(one, other):
    return (one.plan == other.plan).all() and one.bound == other.bound


def test_only_deviation_fits():
    assert NativeBackend().unfit(circle(3)) is None
    assert "max_turn" in NativeBackend().unfit(replace(circle(3), objective="max_turn"))


def test_time_out_keeps_a_plan_and_a_bound():
    problem, told = circle(18), []
    outcome = solve(problem, 0.8, on_progress=lambda *news: told.append(news))
    assert not outcome.stop.is_final
    assert_safe_and_bounded(problem, outcome)
    # Six of the aircraft by themselves are a relaxation.
    assert outcome.bound > solve(circle(6)).bound
    assert told
    assert all(bound <= outcome.bound for _, bound in told)


def test_no_time_at_all_claims_nothing():
    outcome = solve(circle(30), 0)
    assert (outcome.stop.is_final, outcome.infeasible) == (False, False)


def test_a_problem_too_large_for_its_time_is_not_started(monkeypatch):
    monkeypatch.setattr("solvers.continuous.native.timing.SolveContext", None)
    outcome = solve(circle(300, 900), 0)
    assert (outcome.plan, outcome.stop.is_final, outcome.infeasible) == (None, False, False)


def test_packing_a_large_problem_stops_at_the_deadline():
    problem = circle(300, 900)
    with pytest.raises(TimeoutError):
        kernels.pack(problem, problem.holding_course(), deadline=0)


def test_a_polish_stops_at_its_limit_and_no_false_bound_follows():
    problem = circle(6, ratios=(1, 1))
    context = SolveContext(problem, 1e-4, problem.holding_course())
    context.model.polish_limit["work"] = 0
    list(proof.prove(context))
    assert context.model.polish_limit["reached"]
    assert context.bound <= cost(problem, solve(problem).plan)


def test_interrupt_ends_a_long_solve():
    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(circle(18), on_progress=interrupt)


def test_quick_look_repeats_and_gives_a_plan():
    problem = circle(16)
    outcome = solve(problem, quick=True)
    assert not outcome.stop.is_final
    assert_safe_and_bounded(problem, outcome)
    assert same(outcome, solve(problem, quick=True))


def test_quick_look_proves_typical_traffic():
    looks = [solve(circle(30, scatter=0.52, seed=seed), quick=True) for seed in range(9)]
    assert sum(look.stop.is_final for look in looks) >= 5


def test_same_answer_on_one_core_as_on_two(monkeypatch):
    answers = []
    for second_core in (True, False, True):
        monkeypatch.setattr(passes, "_has_second_core", lambda answer=second_core: answer)
        answers.append(solve(circle(9)))
    assert answers[0].stop.is_final
    assert all(same(answers[0], answer) for answer in answers)


def test_solves_in_threads_do_not_disturb_each_other():
    problems = [circle(26, scatter=0.4, seed=seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as threads:
        assert all(map(same, threads.map(solve, problems), map(solve, problems)))


@pytest.mark.parametrize("start", [np.exp(0.4j), 1, 3 - 3j, 0, np.nan])
def test_any_start_leads_to_the_optimum(start):
    problem = circle(6)
    outcome = solve(problem, start=np.full(6, start, complex))
    assert_safe_and_bounded(problem, outcome)
    assert cost(problem, outcome.plan) == pytest.approx(solve(problem).bound, rel=2e-4)


def test_start_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="does not fit"):
        solve(circle(6), start=np.ones(5, complex))


def test_safe_start_is_never_lost():
    problem, roundabout = circle(40), np.full(40, np.exp(0.3j))
    assert cost(problem, solve(problem, 0, roundabout).plan) <= cost(problem, roundabout)


@pytest.mark.parametrize("problem", [circle(100), circle(200, 3000, 0.5)], ids=["dense", "large"])
def test_many_aircraft_get_a_plan_and_a_bound(problem):
    assert_safe_and_bounded(problem, solve(problem, quick=True))


def test_large_problem_is_infeasible_if_a_subgroup_is():
    assert solve(circle(160, 400, turn=0.01, ratios=(1, 1))).infeasible
