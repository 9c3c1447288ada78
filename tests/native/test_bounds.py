"""Each bound and each way of moving through the tree, against optima found by brute force."""

from functools import cache

import numpy as np
import pytest

from solvers.continuous.native import kernels, subgroups
from solvers.continuous.native.job import Job
from solvers.continuous.native.model import stiffen
from solvers.continuous.native.search import hand_over, is_exhausted, proven_bound
from tests.native import cases

ONE_NODE, ALL_NODES = 1, 10**12
SEEDS = range(8)


@cache
def solved(seed):
    """Four aircraft, with speed ranges that are wide, binding or of no width."""
    ratios = [(0.94, 1.03), (1, 1), (0.995, 1.005), (1, 1)][seed % 4]
    problem = cases.converging(np.random.default_rng(seed), 4, ratios=ratios)
    return problem, cases.best_over_sides(problem)


def aimed(job, search=None, target=None):
    search = search or job.whole_search()
    job.aim_at_whole(search, target or job.best.ceiling)
    return search


def new_job(problem):
    return Job(problem, 1e-6, problem.holding_course())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("stiff", [False, True])
def test_bound_holds_after_every_node(seed, stiff):
    """Includes the root, where only the bound on all breaches together counts."""
    problem, least = solved(seed)
    job = new_job(problem)
    if stiff:
        stiffen(job.model, least)
    search, bounds = aimed(job), []
    while not is_exhausted(search):
        kernels.advance(job.model, search, job.best, ONE_NODE)
        bounds.append(proven_bound(search))
    assert 0 < min(bounds) <= max(bounds) <= least * (1 + 1e-6)
    assert bounds[-1] == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("share", [0.5, 0.999, 1.001])
def test_pass_proves_its_target_or_finds_the_optimum(seed, share):
    """A target just above the optimum puts the most pressure on every pruning rule."""
    problem, least = solved(seed)
    job = new_job(problem)
    search = aimed(job, target=share * least)
    kernels.advance(job.model, search, job.best, ALL_NODES)
    assert min(share, 1) * least * (1 - 1e-4) <= proven_bound(search) <= least * (1 + 1e-6)
    assert share < 1 or job.best.full_cost == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("seed", range(100, 160))
def test_pruning_keeps_a_sampled_plan_of_any_kind_of_problem(seed):
    problem = cases.anything(seed, 3)
    broken, sampled = cases.sampled_best(problem)
    job = new_job(problem)
    if broken or job.is_settled:
        assert broken or not job.is_infeasible
        return
    stiffen(job.model, sampled)
    search = aimed(job, target=1.001 * sampled)
    kernels.advance(job.model, search, job.best, ALL_NODES)
    assert proven_bound(search) <= sampled * (1 + 1e-12)
    assert job.best.full_cost <= sampled * (1 + 1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_handing_over_loses_no_part_of_the_tree(seed):
    problem, least = solved(seed)
    job = new_job(problem)
    both = aimed(job), aimed(job)
    both[1].progress["at_root"] = False
    while not all(map(is_exhausted, both)):
        for search, other in both, both[::-1]:
            if is_exhausted(search):
                hand_over(other, search)
            kernels.advance(job.model, search, job.best, ONE_NODE)
    assert both[1].progress["nodes"] or both[0].progress["nodes"] < 4
    assert min(map(proven_bound, both)) == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_overwritten_snapshots_are_worked_out_again(seed):
    problem, least = solved(seed)
    job = new_job(problem)
    search = aimed(job, job.whole_search()._replace(snapshot_depth=np.zeros(1, np.int64)))
    kernels.advance(job.model, search, job.best, ALL_NODES)
    assert proven_bound(search) == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_node_that_cannot_be_solved_stays_in_the_bound(seed):
    problem, least = solved(seed)
    job = new_job(problem)
    search = job.whole_search()
    search = aimed(job, search._replace(node=search.node._replace(undo=search.node.undo[:2])))
    kernels.advance(job.model, search, job.best, ALL_NODES)
    assert 0 < proven_bound(search) <= least * (1 + 1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_corrupt_factorisation_cannot_raise_the_bound(seed):
    problem, least = solved(seed)
    job, rng = new_job(problem), np.random.default_rng(seed)
    search = aimed(job, target=1.5 * least)
    for _ in range(300):
        search.node.qp.basis[:] *= rng.uniform(0.5, 1.5, len(search.node.qp.basis))
        search.node.qp.cost[:] *= 1.5
        kernels.advance(job.model, search, job.best, ONE_NODE)
    assert proven_bound(search) <= least * (1 + 1e-6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("size", [2, 3, 4])
def test_subgroups_bound_the_whole(seed, size, monkeypatch):
    monkeypatch.setattr(subgroups, "GROUP_SIZE", size)
    problem, least = solved(seed)
    job = new_job(problem)
    list(subgroups.bound_by_subgroups(job))
    assert 0 < job.bound <= least * (1 + 1e-6)
    assert size < 4 or job.bound == pytest.approx(least, rel=1e-4)
