"""Above FL410 the vertical minimum is larger. Each job is compared with small-step flight."""

import itertools
import random

import numpy as np
import pytest

from tests.support.pilot.flight import flown
from tests.support.pilot.judging import Minima, entries_of
from tests.support.pilot.speech import understood
from tests.support.pilot.world import vector
from tests.support.traffic import detected, pairs, plane, resolved
from tests.support.words import advised

LOOKAHEAD_S = 480
TIMES_S = np.arange(0, LOOKAHEAD_S + 0.1, 0.25)
SEPARATIONS = [
    {},
    {"vertical_ft": 1000},
    {"vertical_above_410_ft": 3000},
    {"vertical_ft": 500, "vertical_above_410_ft": 1500},
    {"vertical_tolerance_ft": 200},
    {"vertical_above_410_ft": 2500, "vertical_tolerance_ft": 300},
]
CASES = list(itertools.product(SEPARATIONS, [0, 0.3]))


def head_on_at(one_ft, other_ft, **settings):
    aircraft = [
        plane("A", 0, 0, 0, altitude_ft=one_ft),
        plane("B", 0, 90, 180, altitude_ft=other_ft, fixed=True),
    ]
    return {"aircraft": aircraft, **settings}


@pytest.mark.parametrize(
    ("one_ft", "other_ft", "separation", "is_conflict"),
    [
        (40000, 41000, {}, False),
        (41000, 42000, {}, True),
        (45000, 46000, {}, True),
        (41000, 43000, {}, False),
        (40100, 41100, {}, True),
        (40100, 41100, {"vertical_tolerance_ft": 100}, False),
        (40101, 41101, {"vertical_tolerance_ft": 100}, True),
        (43000, 44900, {"vertical_tolerance_ft": 100}, False),
        (45000, 46000, {"vertical_ft": 1000}, False),
        (43000, 45000, {"vertical_above_410_ft": 4000}, True),
        (39000, 40000, {"vertical_above_410_ft": 4000}, False),
    ],
)
def test_the_minimum_between_two_levels(one_ft, other_ft, separation, is_conflict):
    answer = detected(head_on_at(one_ft, other_ft, separation=separation))
    assert bool(answer["conflicts"]) == is_conflict


def test_only_odd_levels_are_offered_above_410():
    menu = {"turns_deg": [], "speed_changes_kt": [], "level_changes_ft": [1000, 2000, 3000, 4000]}
    settings = {"menu": menu, "limits": {"max_altitude_ft": 49000}, "time_limit_s": 600}
    entries = entries_of(advised(head_on_at(45000, 45000, **settings)))
    assert {each["cleared_altitude_ft"] for each in entries} == {41000, 43000, 47000, 49000}


def through_410(seed, separation, rate_ratio):
    """Three aircraft that meet near FL410, most of them in a climb or a descent."""
    chance = random.Random(seed)
    aircraft = []
    for name, track_deg in zip("ABC", chance.sample(range(0, 360, 40), 3), strict=True):
        start = vector(track_deg, -chance.uniform(28, 32))
        rate_fpm = chance.choice([0, 500, -500, 1000, -1000])
        meeting_ft = 41000 + 500 * chance.randint(-3, 4)
        own = plane(name, start.real, start.imag, track_deg, vertical_rate_fpm=rate_fpm)
        own["altitude_ft"] = meeting_ft - 4 * rate_fpm
        if rate_fpm and chance.random() < 0.6:
            own["cleared_altitude_ft"] = meeting_ft + chance.choice([-1, 0, 1]) * rate_fpm
        aircraft.append(own)
    return {
        "aircraft": aircraft,
        "lookahead_s": LOOKAHEAD_S,
        "separation": separation,
        "limits": {"max_altitude_ft": 47000},
        "uncertainty": {"vertical_rate_ratio": rate_ratio},
    }


def extremes(scenario, own, orders):
    """An aircraft's places, and its lowest and highest altitudes if its vertical rate errs."""
    ratio = scenario["uncertainty"]["vertical_rate_ratio"]
    altitudes_ft = []
    for factor in (1 - ratio, 1 + ratio):
        erring = own | {"vertical_rate_fpm": factor * own["vertical_rate_fpm"]}
        erring["limits"] = {"vertical_rate_fpm": factor * 1000}
        flight = flown(scenario, erring, orders)
        altitudes_ft.append(flight.profile.at(TIMES_S))
    return flight.at(TIMES_S), np.min(altitudes_ft, axis=0), np.max(altitudes_ft, axis=0)


def lost(scenario, instructions, doubt_nm, doubt_ft):
    """The pairs that may lose separation. Positive doubts count close calls as losses."""
    minima = Minima.of(scenario)
    told = {words.split()[0]: understood(words) for words in instructions}
    flights = {
        own["id"]: extremes(scenario, own, told.get(own["id"], [])) for own in scenario["aircraft"]
    }
    found = set()
    for a, b in itertools.combinations(flights, 2):
        is_near = np.abs(flights[a][0] - flights[b][0]) < minima.horizontal_nm + doubt_nm
        for one, other in itertools.permutations([flights[a][1:], flights[b][1:]]):
            # The worst is at the nearest altitudes, or at the nearest with one just above FL410.
            just_above_ft = 41000 + minima.tolerance_ft + abs(doubt_ft) + 1e-3
            for one_ft in (*one, np.clip(just_above_ft, *one)):
                if (is_near & minima.too_near(one_ft, one_ft.clip(*other), doubt_ft)).any():
                    found.add((a, b))
    return found


@pytest.mark.parametrize(("separation", "rate_ratio"), CASES, ids=str)
def test_detect_finds_the_losses_and_no_others(separation, rate_ratio):
    for seed in range(25):
        scenario = through_410(seed, separation, rate_ratio)
        found = pairs(detected(scenario)["conflicts"])
        # Between two samples a pair closes by up to 0.07 NM and 11 ft.
        assert lost(scenario, [], -1e-6, -1e-3) <= found <= lost(scenario, [], 0.07, 11), seed


@pytest.mark.parametrize(("separation", "rate_ratio"), CASES, ids=str)
def test_resolve_leaves_no_loss_unnamed(separation, rate_ratio):
    for seed in range(5):
        scenario = through_410(seed, separation, rate_ratio)
        answer = resolved(scenario | {"time_limit_s": 600})
        instructions = [each["instruction"] for each in answer["maneuvers"]]
        assert answer["status"] == "optimal", seed
        assert lost(scenario, instructions, -0.01, -1e-3) == set(), seed


@pytest.mark.parametrize(("separation", "rate_ratio"), CASES, ids=str)
def test_advised_levels_and_their_alternatives_are_separated(separation, rate_ratio):
    menu = {"turns_deg": [30], "speed_changes_kt": [], "level_changes_ft": [1000, 2000, 3000]}
    for seed in range(5):
        scenario = through_410(seed, separation, rate_ratio)
        answer = advised(scenario | {"menu": menu, "time_limit_s": 600})
        plan = {each["id"]: each["instruction"] for each in answer["clearances"]}
        assert answer["status"] == "optimal", seed
        assert lost(scenario, plan.values(), -1e-6, -1e-3) == set(), seed
        for entry in entries_of(answer):
            swapped = plan | {entry["id"]: entry["instruction"]}
            assert lost(scenario, swapped.values(), -1e-6, -1e-3) == set(), seed
