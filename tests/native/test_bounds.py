"""Each bound and each way of moving through the tree, against optima found by brute force."""

from functools import cache

import numpy as np
import pytest

from solvers.continuous.native import kernels, subgroups
from solvers.continuous.native.branch_and_bound import hand_over, is_exhausted, proven_bound
from solvers.continuous.native.context import SolveContext
from solvers.continuous.native.model import stiffen
from tests.native import cases

ONE_NODE, ALL_NODES = 1, 10**12
SEEDS = range(8)


@cache
def solved(seed):
    """Four aircraft, with speed ranges that are wide, binding or of no width."""
    ratios = [(0.94, 1.03), (1, 1), (0.995, 1.005), (1, 1)][seed % 4]
    problem = cases.converging(np.random.default_rng(seed), 4, ratios=ratios)
    return problem, cases.best_over_sides(problem)


def aimed(context, search=None, target=None):
    search = search or context.whole_search()
    context.aim_at_whole(search, target or context.best.ceiling)
    return search


def new_context(problem):
    return SolveContext(problem, 1e-6, problem.holding_course())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("stiff", [False, True])
def test_bound_holds_after_every_node(seed, stiff):
    """Includes the root, where only the bound on all breaches together counts."""
    problem, least = solved(seed)
    context = new_context(problem)
    if stiff:
        stiffen(context.model, least)
    search, bounds = aimed(context), []
    while not is_exhausted(search):
        kernels.advance(context.model, search, context.best, ONE_NODE)
        bounds.append(proven_bound(search))
    assert 0 < min(bounds) <= max(bounds) <= least * (1 + 1e-6)
    assert bounds[-1] == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("share", [0.5, 0.999, 1.001])
def test_pass_proves_its_target_or_finds_the_optimum(seed, share):
    """A target just above the optimum puts the most pressure on every pruning rule."""
    problem, least = solved(seed)
    context = new_context(problem)
    search = aimed(context, target=share * least)
    kernels.advance(context.model, search, context.best, ALL_NODES)
    assert min(share, 1) * least * (1 - 1e-4) <= proven_bound(search) <= least * (1 + 1e-6)
    assert share < 1 or context.best.full_cost == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("seed", range(100, 160))
def test_pruning_keeps_a_sampled_plan_of_any_kind_of_problem(seed):
    problem = cases.anything(seed, 3)
    broken, sampled = cases.sampled_best(problem)
    context = new_context(problem)
    if broken or context.is_settled:
        assert broken or not context.is_infeasible
        return
    stiffen(context.model, sampled)
    search = aimed(context, target=1.001 * sampled)
    kernels.advance(context.model, search, context.best, ALL_NODES)
    assert proven_bound(search) <= sampled * (1 + 1e-12)
    assert context.best.full_cost <= sampled * (1 + 1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_handing_over_loses_no_part_of_the_tree(seed):
    problem, least = solved(seed)
    context = new_context(problem)
    both = aimed(context), aimed(context)
    both[1].progress["at_root"] = False
    while not all(map(is_exhausted, both)):
        for search, other in both, both[::-1]:
            if is_exhausted(search):
                hand_over(other, search)
            kernels.advance(context.model, search, context.best, ONE_NODE)
    assert both[1].progress["nodes"] or both[0].progress["nodes"] < 4
    assert min(map(proven_bound, both)) == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_overwritten_snapshots_are_worked_out_again(seed):
    problem, least = solved(seed)
    context = new_context(problem)
    search = aimed(context, context.whole_search()._replace(snapshot_depth=np.zeros(1, np.int64)))
    kernels.advance(context.model, search, context.best, ALL_NODES)
    assert proven_bound(search) == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_node_that_cannot_be_solved_stays_in_the_bound(seed):
    problem, least = solved(seed)
    context = new_context(problem)
    search = context.whole_search()
    search = aimed(context, search._replace(node=search.node._replace(undo=search.node.undo[:2])))
    kernels.advance(context.model, search, context.best, ALL_NODES)
    assert 0 < proven_bound(search) <= least * (1 + 1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_corrupt_factorisation_cannot_raise_the_bound(seed):
    problem, least = solved(seed)
    context, rng = new_context(problem), np.random.default_rng(seed)
    search = aimed(context, target=1.5 * least)
    for _ in range(300):
        search.node.qp.basis[:] *= rng.uniform(0.5, 1.5, len(search.node.qp.basis))
        search.node.qp.cost[:] *= 1.5
        kernels.advance(context.model, search, context.best, ONE_NODE)
    assert proven_bound(search) <= least * (1 + 1e-6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("size", [2, 3, 4])
def test_subgroups_bound_the_whole(seed, size, monkeypatch):
    monkeypatch.setattr(subgroups, "GROUP_SIZE", size)
    problem, least = solved(seed)
    context = new_context(problem)
    list(subgroups.bound_by_subgroups(context))
    assert 0 < context.bound <= least * (1 + 1e-6)
    assert size < 4 or context.bound == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_tangent_to_the_least_speed_loses_no_plan(seed):
    """With little room to turn, the best plans slow some aircraft as far as they may go."""
    rng, slowest = np.random.default_rng(seed), 0.985
    while True:
        problem = cases.converging(rng, 4, ratios=(slowest, 1.01))
        context = new_context(problem)
        search, bounds, tangents = aimed(context), [], 0
        while not is_exhausted(search):
            kernels.advance(context.model, search, context.best, ONE_NODE)
            bounds.append(proven_bound(search))
            tangents += np.count_nonzero(search.node.softening)
        if tangents and np.abs(context.best.plan).min() < slowest + 1e-9:
            break
    least = cases.best_over_sides(problem)
    assert max(bounds) <= least * (1 + 1e-6)
    assert bounds[-1] == pytest.approx(least, rel=1e-4)
