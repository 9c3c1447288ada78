"""The search for `total_turn` and `delay`, against sampled plans and the terms themselves."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from models.compiled.jit import entry
from models.continuous.costs import cost, delays_s, within_gap
from models.continuous.problem import Recovery
from models.schema.scenario import Scenario
from models.traffic.generate import generate
from solvers.continuous.native import envelope, sums
from solvers.continuous.native.pieces import PIECE
from solvers.resolve import resolve
from tests.native import cases


def with_recovery(rng, problem):
    """Goals on the circle or past it, from its edge, inside or outside; or a time to turn back."""
    count, radius = len(problem), 60.0
    centre = radius * rng.choice([1, 0.5, 1.05]) * np.exp(1j * rng.uniform(-0.2, 0.2, count))
    leaving = centre.real + np.sqrt(radius**2 - centre.imag**2)
    goal = leaving * rng.choice([1, 1.5]) + 0j
    planned_s = 3600 * goal.real / problem.speed_kt
    circle = radius if rng.random() < 0.7 else None
    recovery = Recovery(goal, planned_s, centre, circle, 0.6 * planned_s, rng.random() < 0.3)
    # With speed to spare, few plans would be late.
    top = np.minimum(problem.max_ratio, rng.choice([1, 1, 1.002]))
    return replace(problem, objective="delay", recovery=recovery, max_ratio=top)


def anything(seed, count):
    """Of the kinds that fit, with a plan that costs something."""
    for attempt in range(100):
        problem = cases.anything(100 * seed + attempt, count)
        rng = np.random.default_rng([seed, attempt])
        problem = replace(problem, weight=rng.choice([1.0, 1.0, 3.0, 0.2], count))
        posed = (
            with_recovery(rng, problem) if seed % 2 else replace(problem, objective="total_turn")
        )
        start = cases.solve(replace(posed, objective="deviation")).plan
        if start is not None and sums.fits(posed) and cost(posed, start) > 0.1:
            return posed, start
    raise AssertionError("no such problem came up")


def costs_of(problem):
    if problem.objective == "delay":
        return lambda plans: np.abs(delays_s(problem, plans)) @ problem.weight
    return lambda plans: np.abs(np.degrees(np.angle(plans))) @ problem.weight


@pytest.mark.parametrize("seed", range(40))
def test_no_sampled_plan_beats_the_bound(seed):
    problem, start = anything(seed, 3)
    found = sums.solve(problem, cases.budget(), start)
    broken, sampled = cases.sampled_best(problem, costs_of=costs_of(problem))
    assert problem.satisfied(found.plan)
    assert cases.is_within_limits(problem, found.plan)
    assert within_gap(problem.objective, cost(problem, found.plan), found.bound, 1e-4)
    assert found.bound <= (np.inf if broken else sampled)


@pytest.fixture(scope="module")
def plane_under():
    def call(term, cell, plan, is_late, samples):
        return plane(term, cell, plan, is_late, samples)

    plane, samples = envelope.plane_under, np.empty(envelope.SAMPLE_FLOATS)
    term, cell = np.zeros(1, sums.TERM)[0], np.zeros(1, PIECE)[0]
    compiled = entry(SimpleNamespace(folder=None), call, term, cell, 0j, False, samples)
    return lambda *given: compiled(*given, samples)


@pytest.mark.parametrize("seed", range(40))
def test_plane_is_under_the_term_all_over_its_cell(seed, plane_under):
    (problem, start), rng = anything(seed, 3), np.random.default_rng(seed)
    search = sums.Scaled(problem, 1e-4, start)
    for who in np.flatnonzero(problem.movable).repeat(30):
        low = np.array([-problem.max_right_rad[who], problem.min_ratio[who]])
        high = np.array([problem.max_left_rad[who], problem.max_ratio[who]])
        shares = np.sort(np.clip(rng.uniform(-0.5, 1.5, (2, 2)), 0, 1), axis=0)
        first, last = [0, 1] + (low + shares * (high - low) - [0, 1]) * rng.choice([1, 1, 0.03])
        turns, ratios = np.meshgrid(*map(np.linspace, first, last, (301, 9)))
        points = (ratios * np.exp(1j * turns)).ravel()
        plans = np.ones((len(points), len(problem)), complex)
        plans[:, who] = points
        alone = replace(problem, weight=problem.weight * (np.arange(len(problem)) == who))
        cell = np.array([(first @ [1, 1j], last @ [1, 1j], 0, 0)], PIECE)[0]
        is_late = problem.objective == "delay" and rng.random() < 0.7
        term = search.context.model.terms[who]
        slope, height = plane_under(term, cell, rng.choice(points), is_late)
        plane = height + (slope.conjugate() * points).real
        assert (plane <= costs_of(alone)(plans) / search.unit + 1e-10).all()


def test_head_on_pair_turns_by_the_closed_form():
    """One aircraft alone turns, at its top speed, while the other slows down."""
    problem = replace(cases.traffic([0, 100], [0.125, -0.125]), objective="total_turn")
    found = sums.solve(
        problem, cases.budget(), cases.solve(replace(problem, objective="deviation")).plan
    )
    cone = np.arcsin(5 / 100)
    least = np.degrees(cone + np.arcsin(0.94 / 1.03 * np.sin(cone)))
    assert found.bound <= least <= cost(problem, found.plan) <= least * (1 + 1e-4)


@pytest.mark.parametrize(
    "fields",
    [
        {"objective": "total_turn"},
        {
            "objective": "delay",
            "control_circle": {"radius_nm": 100},
            "limits": {"max_speed_ratio": 1},
        },
    ],
)
def test_twelve_aircraft_are_proven(fields):
    request = generate("random-circle", 12, 2, 100) | fields | {"time_limit_s": 60}
    answer = resolve(Scenario.model_validate(request))
    assert (answer.status, answer.solver) == ("optimal", "native")
    assert answer.objective.value > 1
