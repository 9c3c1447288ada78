"""How the conflict table keeps its rows, is corrected from outside, and stops at a deadline."""

import itertools
import math

import numpy as np
import pytest

from models.candidates import table as tables
from models.candidates.parties import Requirement
from models.compiled import clock
from models.deadline import OutOfTimeError
from models.traffic.pairs import Pair, ZonePair
from solvers.planning.budget import Stop
from solvers.selection import engine
from solvers.selection.problem import Selection
from tests.candidates.tables import Offered, clashes, matrix_of
from tests.support.clock import deadline_in
from tests.support.scenes import LOOKAHEAD_S, scene
from tests.support.traffic import plane

SIZE = 70
MOVERS = 4
PAIRS = list(itertools.combinations(range(MOVERS + 1), 2))
ALL_SOFT = {Pair(*pair): [Requirement(0, LOOKAHEAD_S, 5, soft)] for soft, pair in enumerate(PAIRS)}
# The words of a store that holds a few rows of two words each.
SMALL_STORE = 24


@pytest.fixture(scope="module")
def offered():
    """Four movers and a bystander, all of which meet in the middle if nobody moves."""
    aircraft = []
    for number in range(MOVERS + 1):
        start = -32 * np.exp(1j * math.radians(90 - 72 * number))
        aircraft.append(plane(f"P{number}", start.real, start.imag, 72 * number, altitude_ft=35000))
    return Offered.of({"aircraft": aircraft, "lookahead_s": LOOKAHEAD_S}, 0, SIZE)


def everything_in(table):
    return {pair: clashes(table, *pair).tolist() for pair in PAIRS}


def clear_pair(table, one, other):
    """Two candidates that do not clash. Their numbers differ, so that a swap would show."""
    clear = np.argwhere(~clashes(table, one, other)).tolist()
    return next((own, its) for own, its in reversed(clear) if own != its)


def selection_on(table):
    cost = np.tile(np.arange(SIZE, dtype=float), MOVERS)
    return Selection(table, np.minimum(cost, 1), cost, np.zeros(MOVERS, np.int64))


def test_a_requirement_counts_only_in_its_times_and_at_its_distance():
    """They pass 3 NM apart at 240 s, and are within 5 NM from 224 s to 256 s."""
    aircraft = [plane("A", 0, 0, 90, altitude_ft=9000), plane("B", 60, 3, 270, altitude_ft=9000)]
    offered = Offered.of({"aircraft": aircraft, "lookahead_s": 300}, 0, size=1)

    def is_broken(*requirement):
        table = offered.parties({Pair(0, 1): [Requirement(*requirement)]}).table
        return clashes(table, 0, 1).item()

    assert [is_broken(0, until_s, 5) for until_s in (223.9, 224.1)] == [False, True]
    assert [is_broken(from_s, 900, 5) for from_s in (255.9, 256.1)] == [True, False]
    assert [is_broken(0, 300, nm) for nm in (2.999999, 3.000001)] == [False, True]


def test_a_clash_beyond_the_sampled_time_is_found():
    aircraft = [plane("A", 0, 0, 90, altitude_ft=9000), plane("B", 600, 3, 270, altitude_ft=9000)]
    offered = Offered.of({"aircraft": aircraft}, 0, size=1)
    assert clashes(offered.parties().table, 0, 1).item()


def test_a_full_store_forgets_rows_and_works_out_the_same_again(offered, monkeypatch):
    roomy = everything_in(offered.parties().table)
    monkeypatch.setattr(tables, "MOST_WORDS", SMALL_STORE)
    table = offered.parties().table
    assert everything_in(table) == roomy
    assert 0 < np.count_nonzero(table.arrays.row_at) < SMALL_STORE / 2
    assert everything_in(table) == roomy


def test_a_search_chooses_the_same_with_a_full_store(offered, monkeypatch):
    roomy = engine.Search(selection_on(offered.parties(ALL_SOFT).table), 0).run(deadline_in())
    monkeypatch.setattr(tables, "MOST_WORDS", SMALL_STORE)
    tight = engine.Search(selection_on(offered.parties(ALL_SOFT).table), 0).run(deadline_in())
    assert (tight.stop, tight.least_rank) == (Stop.PROVEN, pytest.approx(roomy.least_rank))


@pytest.mark.parametrize("store", [tables.MOST_WORDS, SMALL_STORE])
@pytest.mark.parametrize("pair", [(0, 2), (2, 0), (1, MOVERS)])
def test_forbid_adds_one_clash_that_is_never_forgotten(offered, monkeypatch, pair, store):
    monkeypatch.setattr(tables, "MOST_WORDS", store)
    table = offered.parties().table
    expected = everything_in(table)
    one, other = sorted(pair)
    own, its = clear_pair(table, one, other)
    assert table.forbid(pair, (own, its) if pair[0] == one else (its, own), soft=False)
    expected[one, other][own][its] = True
    assert everything_in(table) == expected
    assert everything_in(table) == expected
    if other < MOVERS:
        assert clashes(table, other, one).T.tolist() == expected[one, other]


def test_forbid_keeps_to_the_kind_of_constraint_that_is_named(offered):
    both = [Requirement(0, LOOKAHEAD_S, 5, soft=0), Requirement(0, LOOKAHEAD_S, 1)]
    table = offered.parties({Pair(0, 1): both}).table
    own, its = clear_pair(table, 0, 1)
    assert not table.forbid((0, 2), (own, its), soft=True)
    assert table.forbid((0, 1), (own, its), soft=True)
    arcs = table.arrays.arcs
    between = np.flatnonzero((arcs.source == 0) & (arcs.target == 1))
    found = {int(arcs.soft[arc]): matrix_of(table, arc)[own, its] for arc in between}
    assert found == {0: True, tables.HARD: False}


def test_the_start_is_never_forbidden_as_a_hard_clash(offered):
    parties = offered.parties()
    start = np.array([*clear_pair(parties.table, 0, 1), 0, 0])
    parties.forbid(start, [Pair(0, 1)], start)
    assert not clashes(parties.table, 0, 1)[start[0], start[1]]
    parties.forbid(start, [Pair(0, 1)], np.zeros(MOVERS, np.int64))
    assert clashes(parties.table, 0, 1)[start[0], start[1]]


def test_zones_are_the_last_parties():
    parties = Offered.of(scene(0, "zones"), 0, size=2).parties()
    assert parties.places_of(ZonePair(2, 1)) == (2, 6)
    assert parties.places_of(Pair(1, 4)) == (1, 4)
    assert parties.places_of(Pair(1, 5)) is None


@pytest.mark.parametrize("seed", range(4))
def test_relax_for_drops_the_hard_constraints_that_a_choice_breaks_and_no_other(offered, seed):
    table = offered.parties({Pair(0, 1): ALL_SOFT[Pair(0, 1)]}).table
    before = everything_in(table)
    choice = np.append([0, 0], np.random.default_rng(seed).integers(SIZE, size=2))
    table.relax_for(choice)
    everyones = [*choice, 0]
    dropped = [(a, b) for a, b in PAIRS[1:] if before[a, b][everyones[a]][everyones[b]]]
    assert 0 < len(dropped) < len(PAIRS) - 1
    for pair in PAIRS:
        expected = np.array(before[pair]) & (pair not in dropped)
        assert (clashes(table, *pair) == expected).all()
        if pair[1] < MOVERS:
            assert (clashes(table, *pair[::-1]) == expected.T).all()


def test_softs_broken_counts_the_conflicts_of_a_choice(offered):
    truth = everything_in(offered.parties(ALL_SOFT).table)
    table = offered.parties(ALL_SOFT).table
    for choice in np.random.default_rng(0).integers(SIZE, size=(30, MOVERS)):
        everyones = [*choice, 0]
        conflicts = sum(truth[a, b][everyones[a]][everyones[b]] for a, b in PAIRS)
        assert table.softs_broken(choice) == conflicts


def test_no_table_is_made_past_its_deadline(offered):
    with pytest.raises(OutOfTimeError):
        offered.parties(deadline=deadline_in(-1))


@pytest.mark.parametrize("seconds", [-1, 0.001, 0.002])
def test_rows_stop_at_a_deadline_and_are_right_afterwards(offered, seconds):
    table = offered.parties().table
    with pytest.raises(OutOfTimeError), table.until(deadline_in(seconds)):
        late = everything_in(table)
    assert np.all(late[PAIRS[-1]])  # past the deadline, everything clashes
    assert everything_in(table) == everything_in(offered.parties().table)


def test_a_row_that_is_stopped_half_way_is_not_kept(monkeypatch):
    """With errors many pairs take the exact test, which asks the clock within a row."""
    erring = Offered.of(scene(0, "errors"), 0, size=12)
    truth = everything_in(erring.parties().table)
    for questions in range(1, 30):
        monkeypatch.setattr(clock, "QUESTIONS_A_READING", questions)
        table = erring.parties().table
        with pytest.raises(OutOfTimeError), table.until(deadline_in(-1)):
            everything_in(table)
        assert everything_in(table) == truth


@pytest.mark.parametrize("questions", [1, 3, 10, 15])
def test_a_search_whose_step_is_cut_short_claims_nothing_from_it(offered, monkeypatch, questions):
    truth = engine.Search(selection_on(offered.parties(ALL_SOFT).table), 0).run(deadline_in())
    # The kernels first look at the clock after so many questions, and find that they are late.
    monkeypatch.setattr(clock, "QUESTIONS_A_READING", questions)
    table = offered.parties(ALL_SOFT).table
    search = engine.Search(selection_on(table), 0)
    stopped = search.run(deadline_in(-1))
    assert stopped.stop is Stop.TIME_LIMIT
    assert stopped.least_rank <= (truth.left, truth.count, truth.cost)
    assert stopped.left == table.softs_broken(stopped.choice)
    assert search.run(deadline_in()).least_rank == pytest.approx(truth.least_rank)
