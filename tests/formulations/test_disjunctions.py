"""The either/or rows admit exactly the safe plans, which closest-approach arithmetic decides."""

import numpy as np
import pytest

from models.continuous.formulations.combined import combined_model
from models.continuous.formulations.disjunctions import open_disjunctions
from models.continuous.formulations.linear import (
    heading_disjunctions,
    speed_disjunctions,
    why_not_linear,
)
from models.continuous.formulations.ranges import Ranges
from models.continuous.formulations.spec import ModelSpec
from tests.backends.cases import KINDS, problem_of, scenario
from tests.support.traffic import crossing_pair, plane


def random_plans(problem, count=150):
    rng = np.random.default_rng(0)
    shape = count, len(problem)
    turn = rng.uniform(-problem.max_right_rad, problem.max_left_rad, shape)
    ratio = rng.uniform(problem.min_ratio, problem.max_ratio, shape)
    shrink = rng.choice([0.2, 1], (count, 1))
    return (1 + shrink * (ratio - 1)) * np.exp(1j * shrink * turn)


def admits(disjunctions, plan):
    return all(
        any(all(condition.slack(plan) >= 0 for condition in disjunct) for disjunct in disjunction)
        for disjunction in disjunctions
    )


def verdicts(problem, disjunctions):
    disjunctions = list(disjunctions)
    return [(admits(disjunctions, plan), problem.satisfied(plan)) for plan in random_plans(problem)]


def any_pair(seed, **settings):
    """Any orientation, diverging too, with turns up to 90 degrees."""
    rng = np.random.default_rng(seed)
    angle, tracks = rng.choice([0, np.pi / 2, rng.uniform(0, 7)]), rng.uniform(0, 360, 2)
    there = rng.uniform(5.1, 15) * np.exp(1j * angle)
    aircraft = [plane("A", 0, 0, tracks[0]), plane("B", there.real, there.imag, tracks[1])]
    limits = {"max_left_deg": 90, "max_right_deg": 90, "min_speed_ratio": 0.3}
    if seed % 3 == 0:
        settings["passing"] = [{"aircraft": ["A", "B"], "side": ("left", "right")[seed % 2]}]
    return problem_of({"aircraft": aircraft, "limits": limits}, **settings)


def assert_exact(found):
    assert all(admitted == safe for admitted, safe in found)
    assert {safe for _, safe in found} == {True, False}


@pytest.mark.parametrize("kind", KINDS)
def test_the_combined_rows_are_exact(kind):
    problems = [problem_of(scenario(kind, seed)) for seed in range(6)]
    assert_exact([v for p in problems for v in verdicts(p, open_disjunctions(p, Ranges.of(p)))])


@pytest.mark.parametrize("lookahead_s", [None, 40])
def test_the_combined_rows_are_exact_for_every_orientation(lookahead_s):
    problems = [any_pair(seed, lookahead_s=lookahead_s) for seed in range(25)]
    assert_exact([v for p in problems for v in verdicts(p, open_disjunctions(p, Ranges.of(p)))])


def test_the_heading_rows_are_exact():
    problems = [any_pair(seed, allow=["heading"]) for seed in range(40)]
    problems += [problem_of(scenario("zones", seed, 2, "heading")) for seed in range(6)]
    problems += [problem_of(scenario("lookahead", 1, 2, "heading"), lookahead_s=9000)]
    fixed = scenario("lookahead", 1, 2, "heading")
    fixed["aircraft"][0] |= {"fixed": True, "speed_kt": 430}
    problems.append(problem_of(fixed))
    assert not any(map(why_not_linear, problems))
    assert_exact(
        [v for p in problems for v in verdicts(p, heading_disjunctions(p, Ranges.of(p), None))]
    )


def test_the_speed_rows_are_exact():
    problems = [any_pair(seed, allow=["speed"]) for seed in range(30)]
    problems += [problem_of(scenario("zones", seed, 2, "speed")) for seed in range(6)]
    in_trail = [plane("A", 0, 0, 90, 500), plane("B", 12, 1, 90, 400)]
    problems.append(problem_of({"aircraft": in_trail}, allow=["speed"], lookahead_s=300))
    assert_exact(
        [v for p in problems for v in verdicts(p, speed_disjunctions(p, Ranges.of(p), None))]
    )


def test_chords_never_cut_off_a_safe_plan():
    found = []
    problems = [
        problem_of(scenario(kind, seed, 2, "speed"))
        for kind in ("lookahead", "climbing")
        for seed in range(6)
    ]
    for problem in problems + [
        any_pair(seed, allow=["speed"], lookahead_s=50) for seed in range(20)
    ]:
        seen = list(random_plans(problem, 5))
        found += verdicts(problem, speed_disjunctions(problem, Ranges.of(problem), seen))
    assert all(admitted for admitted, safe in found if safe)
    assert not all(admitted for admitted, _ in found)


def test_boxes_never_cut_off_a_safe_plan_and_do_cut_off_the_unsafe_ones_seen():
    problems = [any_pair(seed, allow=["heading"], lookahead_s=40) for seed in range(12)]
    problems += [
        problem_of(scenario(kind, seed, 2, "heading"))
        for kind in ("lookahead", "climbing", "earth")
        for seed in range(4)
    ]
    unsafe_seen = 0
    for problem in problems:
        seen = [plan for plan in random_plans(problem) if not problem.satisfied(plan)][:4]
        disjunctions = list(heading_disjunctions(problem, Ranges.of(problem), seen))
        assert all(admitted for admitted, safe in verdicts(problem, disjunctions) if safe)
        assert not any(admits(disjunctions, plan) for plan in seen)
        unsafe_seen += len(seen)
    assert unsafe_seen > 40


def test_each_m_is_the_most_that_its_row_can_fail_by():
    problem = problem_of(crossing_pair())
    ranges, plans = Ranges.of(problem), random_plans(problem, 20000)
    [disjunction] = open_disjunctions(problem, ranges)
    for (condition,) in disjunction:
        least, most = condition.span(ranges)
        slacks = [condition.slack(plan) for plan in plans]
        assert least <= min(slacks) < 0.9 * least
        assert most >= max(slacks) > 0.9 * most


def test_a_pair_has_one_binary_and_none_if_it_cannot_conflict():
    document = crossing_pair()
    document["aircraft"].append(plane("AWAY", -200, -200, 225))
    model = combined_model(ModelSpec.of(problem_of(document))).model
    assert (len(model.disjunct), len(model.separation)) == (1, 2)
