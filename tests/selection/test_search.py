"""The selection engine against brute force, on tables of random clashes."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from models.candidates.table import HARD
from solvers.planning.budget import Stop
from solvers.selection import engine
from solvers.selection.engine import Search
from tests.selection.puzzles import Clashes, Puzzle, covering, drawn
from tests.support.clock import deadline_in

KINDS = {
    "plain": {"sizes": [5] * 6},
    "weights": {"sizes": [6, 3, 5, 1, 4, 6], "weights": (0.3, 1.0, 2.5, 40.0)},
    "ties": {"sizes": [5] * 6, "weights": (1.0, 2.0), "step": 1.0},
    # Sums such as 0.1 + 0.2 and 0.3 are the same count, though they differ as floats.
    "tenths": {"sizes": [4] * 7, "weights": (0.1, 0.2, 0.3), "step": 0.1, "density": 0.3},
    "uncounted": {"sizes": [5] * 6, "weights": (0.0,)},
    "crowded": {"sizes": [3] * 5, "density": 0.9, "soft_share": 1.6},
    "bystanders": {"sizes": [7] * 4, "bystanders": 3},
    "several words": {"sizes": [129, 64, 65], "density": 1.8, "soft_share": 2},
    "alone": {"sizes": [70], "bystanders": 4, "density": 1.0},
    "sparse": {"sizes": [2] * 13, "weights": (1.0, 1.7, 3.0), "density": 0.02, "soft_share": 0.6},
}
each_kind = pytest.mark.parametrize("kind", KINDS)


@pytest.fixture
def short_steps(monkeypatch):
    """The search pauses after every node or so, and local search takes part from the start."""
    monkeypatch.setattr(engine, "MILLISECOND", 40)
    monkeypatch.setattr(engine, "HEAD_START", 0)


def solved(puzzle, gap=0.0, hint=None):
    return Search(puzzle.selection(hint), gap).run(deadline_in())


def rank(selected):
    return selected.left, selected.count, selected.cost


def pauses(search):
    """What a search answers after each of its steps, to its end."""
    while True:
        selected = search.run(deadline_in(), most_work=0)
        yield selected
        if selected.stop is Stop.PROVEN:
            return
        assert selected.stop is Stop.WORK_LIMIT


def assert_is_true(selected, puzzle, truth):
    """Its figures are those of its choice, and it claims no more than is so."""
    assert rank(selected) == pytest.approx(puzzle.ranks(selected.choice))
    left, count, cost = truth
    assert selected.least_left <= left
    if selected.least_left == left:
        assert selected.count_bound <= count + 1e-8
    if selected.is_settled:
        assert (selected.left, selected.count) == pytest.approx((left, count))
        assert selected.cost_bound <= cost + 1e-8
    assert selected.least_rank <= (left, round(float(count), 9), cost + 1e-8)


@each_kind
def test_it_proves_the_best_choice(kind):
    for seed in range(15):
        puzzle = drawn(seed, **KINDS[kind])
        truth = puzzle.ranks(puzzle.best())
        selected = solved(puzzle)
        assert selected.stop is Stop.PROVEN
        assert rank(selected) == pytest.approx(truth), seed
        assert selected.least_rank == pytest.approx(truth, abs=1e-6), seed
        assert_is_true(selected, puzzle, truth)


def test_the_puzzles_give_up_none_one_and_several_constraints():
    puzzles = [drawn(seed, **KINDS[kind]) for kind in ("plain", "crowded") for seed in range(15)]
    lefts = {int(puzzle.ranks(puzzle.best())[0]) for puzzle in puzzles}
    assert {0, 1} <= lefts and max(lefts) > 3


@each_kind
def test_at_every_pause_the_bounds_hold_and_the_choice_is_no_worse(kind, short_steps):
    for seed in range(100, 106):
        puzzle = drawn(seed, **KINDS[kind])
        truth = puzzle.ranks(puzzle.best())
        ranks = []
        for selected in pauses(Search(puzzle.selection(), 0.0)):
            assert_is_true(selected, puzzle, truth)
            ranks.append((selected.left, round(selected.count, 9), selected.cost))
        assert ranks == sorted(ranks, reverse=True)
        assert ranks[-1] == pytest.approx(truth), seed


@pytest.mark.parametrize("seed", range(5))
def test_pausing_changes_neither_the_choice_nor_the_work(seed, short_steps):
    puzzle = drawn(seed, **KINDS["ties"])
    *earlier, paused = pauses(Search(puzzle.selection(), 0.0))
    straight = solved(puzzle)
    assert len(earlier) > 10
    assert paused.choice.tolist() == straight.choice.tolist()
    assert paused.effort == straight.effort


def test_it_stops_at_a_deadline_and_goes_on_after_it(short_steps):
    puzzle = drawn(0, **KINDS["plain"])
    truth = puzzle.ranks(puzzle.best())
    search = Search(puzzle.selection(), 0.0)
    stopped = search.run(deadline_in(0.003))
    assert stopped.stop is Stop.TIME_LIMIT
    assert_is_true(stopped, puzzle, truth)
    assert rank(search.run(deadline_in())) == pytest.approx(truth)


def test_it_can_stop_once_only_the_cost_is_open(short_steps):
    puzzle = drawn(0, [8] * 5, density=0.3)
    selected = Search(puzzle.selection(), 0.0).run(deadline_in(), most_once_settled=0)
    assert (selected.stop, selected.is_settled) == (Stop.WORK_LIMIT, True)
    assert_is_true(selected, puzzle, puzzle.ranks(puzzle.best()))


@pytest.mark.parametrize("gap", [0.02, 0.3])
def test_a_gap_loosens_only_the_cost(gap, short_steps):
    for seed in range(15):
        puzzle = drawn(seed, [8] * 5, density=0.4)
        truth = puzzle.ranks(puzzle.best())
        selected = solved(puzzle, gap)
        assert selected.is_settled
        assert_is_true(selected, puzzle, truth)
        assert selected.cost - selected.cost_bound <= gap * selected.cost + 1e-8


@pytest.mark.parametrize("seed", range(5))
def test_a_good_hint_is_held_from_the_first_step(seed, short_steps):
    puzzle = drawn(seed, **KINDS["plain"])
    best = puzzle.best()
    first = next(pauses(Search(puzzle.selection(hint=best), 0.0)))
    assert first.choice.tolist() == best.tolist()


@pytest.mark.parametrize("seed", range(5))
def test_a_hint_that_breaks_a_hard_constraint_misleads_nothing(seed, short_steps):
    puzzle = drawn(seed, **KINDS["plain"])
    left, _, cost = puzzle.all_ranks()
    cheapest_forbidden = np.where(np.isinf(left), cost, np.inf).argmin()
    hint = np.array(np.unravel_index(cheapest_forbidden, cost.shape))
    assert rank(solved(puzzle, hint=hint)) == pytest.approx(puzzle.ranks(puzzle.best()))


def test_a_start_that_breaks_a_hard_constraint_is_refused():
    puzzle = covering([1, 1], [(0, 1)])
    puzzle.constraints[0] = puzzle.constraints[0]._replace(soft=HARD)
    with pytest.raises(ValueError, match="breaks a hard constraint"):
        Search(puzzle.selection(), 0.0)


def test_with_only_hard_constraints_it_improves_on_its_start():
    for seed in range(25):
        puzzle = drawn(seed, [5] * 6, soft_share=0)
        puzzle.constraints += [
            Clashes(one, one + 1, HARD, np.outer(np.arange(5) < 2, np.arange(5) < 2))
            for one in range(5)
        ]
        left, _, cost = puzzle.all_ranks()
        dearest = np.unravel_index(np.where(left == 0, cost, -1).argmax(), cost.shape)
        selection = replace(puzzle.selection(), start=np.array(dearest))
        selected = Search(selection, 0.0).run(deadline_in())
        assert rank(selected) == pytest.approx(puzzle.ranks(puzzle.best())), seed


def test_with_no_constraints_nobody_moves():
    selected = solved(Puzzle([np.array([0.0, 1])] * 3, [np.array([0.0, 2])] * 3, []))
    assert (selected.choice.tolist(), selected.stop) == ([0, 0, 0], Stop.PROVEN)


def test_no_saving_in_cost_is_worth_one_more_instruction():
    puzzle = covering([1, 1, 1], [(0, 1), (1, 2)])
    puzzle.costs[1] = np.array([0, 1e6])
    assert solved(puzzle).choice.tolist() == [0, 1, 0]


@pytest.mark.parametrize("movers", [40, 63, 64, 65, 90])
def test_more_movers_than_brute_force_can_take_against_an_integer_program(movers):
    """One word of bits holds 64 movers of a vertex cover. The ring joins them all."""
    rng = np.random.default_rng(movers)
    ring = [(one, one + 1) for one in range(movers - 1)] + [(0, movers - 1)]
    across = [pair for pair in itertools.combinations(range(movers), 2) if rng.random() < 0.03]
    edges = sorted({*ring, *across})
    weights = rng.integers(1, 5, movers)
    touches = np.eye(movers)[np.array(edges)].sum(axis=1)
    lightest = milp(
        weights,
        constraints=LinearConstraint(touches, lb=1),
        integrality=np.ones(movers),
        bounds=Bounds(0, 1),
    )
    selected = solved(covering(weights, edges))
    assert (selected.stop, selected.left) == (Stop.PROVEN, 0)
    assert (touches @ selected.choice >= 1).all()
    assert (selected.count, selected.count_bound) == pytest.approx((lightest.fun, lightest.fun))
