"""Symmetries, exact and nearly so, against brute force and against a search that uses none."""

from dataclasses import replace

import numpy as np
import pytest

from solvers.continuous.native import symmetry
from solvers.continuous.native.context import SolveContext
from solvers.continuous.native.passes import TargetPasses
from tests.native import cases


def ring(count, jitter_nm=0.0, seed=0, aside=0.0, radius=60.0, **options):
    """With `aside`, everyone aims that far to one side of the centre, so no mirror is left."""
    outward = np.exp(2j * np.pi * np.arange(count) / count)
    moved = np.random.default_rng(seed).uniform(-jitter_nm, jitter_nm, (count, 2)) @ [1, 1j]
    return cases.traffic(radius * outward + moved, -outward * np.exp(1j * aside) / 7.2, **options)


def new_context(problem):
    return SolveContext(problem, 1e-6, problem.holding_course())


def searched(problem, with_symmetries, target=None):
    context = new_context(problem)
    found = symmetry.symmetries_of(context.model) if with_symmetries else symmetry.NONE
    passes, bounds = TargetPasses(context, context.whole_search(), found), []
    for _ in passes.below(target or context.best.ceiling):
        bounds.append(context.bound)
    return context, passes, max(bounds)


def heavier_first(problem):
    return replace(problem, weight=problem.weight + (np.arange(len(problem)) == 0))


@pytest.mark.parametrize(
    ("problem", "order"),
    [
        (ring(7), 14),
        (ring(8, end_s=450), 16),
        (ring(8, 3e-4), 16),
        (ring(8, 3e-4, end_s=450), 1),
        (ring(8, aside=0.01), 8),
        (heavier_first(ring(7)), 2),
        (replace(ring(6), max_left_rad=np.full(6, 0.4)), 6),
        (ring(8, 1.0), 1),
        (cases.with_sides(np.random.default_rng(0), ring(6)), 1),
        (cases.with_zones(np.random.default_rng(0), ring(6)), 1),
    ],
)
def test_group_has_the_order_that_geometry_gives(problem, order):
    assert len(symmetry.symmetries_of(new_context(problem).model).is_mirror) + 1 == order


@pytest.mark.parametrize("jitter_nm", [0, 1e-4, 1e-3])
def test_bound_is_that_of_brute_force(jitter_nm):
    problem = ring(4, jitter_nm)
    least = cases.best_over_sides(problem)
    _, passes, bound = searched(problem, True)
    assert len(passes.symmetries.is_mirror) == 7
    assert least * (1 - 2e-6) <= bound <= least * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_best_image_is_found_where_the_images_differ(seed):
    rng = np.random.default_rng(seed)
    jitter_nm = rng.choice([0, 0, 1e-5, 2e-4, 4e-4])
    problem = ring(
        int(rng.integers(5, 9 if jitter_nm else 7)),
        jitter_nm,
        seed,
        rng.choice([0, 0, 0.02]),
        ratios=[(0.94, 1.03), (1, 1), (0.99, 1.01)][seed % 3],
        end_s=np.inf if jitter_nm else rng.choice([np.inf, 410, 440]),
    )
    plain, _, _ = searched(problem, False)
    least = plain.best.full_cost
    context, passes, bound = searched(problem, True, rng.choice([1.0001, 2]) * least)
    assert len(passes.symmetries.is_mirror) >= len(problem) - 1
    assert context.best.full_cost == pytest.approx(least, rel=2e-6)
    assert least * (1 - 2e-6) <= bound <= least
    assert problem.satisfied(context.best.plan)


def test_symmetries_save_most_of_the_nodes():
    least = searched(ring(8), False)[0].best.full_cost
    both = [searched(ring(8), used, 0.999 * least)[1] for used in (False, True)]
    plain, cut = (
        sum(int(search.progress["nodes"]) for search in (each.search, each.other) if search)
        for each in both
    )
    assert cut < plain / 4


def test_symmetries_are_dropped_where_easing_leaves_many_plans_open():
    """Two streams in trail are mirror images, and have many plans of nearly the least cost."""
    places = np.arange(9) * 15 - 200
    ways = np.exp(1j * np.radians([0, 30])).repeat(9)
    moved = np.random.default_rng(0).uniform(-3e-4, 3e-4, (18, 2)) @ [1, 1j]
    problem = cases.traffic(np.tile(places, 2) * ways + moved, ways / 7.2)
    assert len(symmetry.symmetries_of(new_context(problem).model).is_mirror) == 1
    least = searched(problem, False)[0].best.full_cost
    _, passes, bound = searched(problem, True, 1.01 * least)
    assert passes.symmetries is symmetry.NONE
    assert bound == pytest.approx(least, rel=2e-6)
