"""The rows of the conflict table, against the verifier and against flight in small steps.

The table may miss a clash by a hair. It must never report one that is not there.
"""

import itertools

import numpy as np
import pytest
import shapely

from models.flight.intent import fly
from models.verifier.measuring import entries, measure
from models.verifier.rule import SeparationRule
from tests.candidates.tables import Offered, clashes
from tests.support import erring, flying, words
from tests.support.scenes import EVERYTHING, LOOKAHEAD_S, scene

HAIR_NM = 0.01
# The table tries a few of the errors that aircraft may make, and the verifier bounds them all.
HAIR_WITH_ERRORS_NM = 0.05
STEP_S = 0.5
TIMES_S = np.arange(0, LOOKAHEAD_S + STEP_S, STEP_S)
# More than two aircraft can close in one step.
STEP_NM = 0.15
STEP_FT = 40

each_frame = pytest.mark.parametrize("frame", ["", "earth"])


def aircraft_pairs(offered):
    return itertools.combinations(range(len(offered.fleet)), 2)


def verifiers_passes(offered, one, other):
    """By candidate of each: whether the verifier finds a loss, and the distance that it finds."""
    fleet = offered.fleet
    own, its = (np.flatnonzero(offered.plan.aircraft == who) for who in (one, other))
    flown = fly(fleet.intents, offered.plan, fleet.agility)
    rule = SeparationRule.of(fleet.scenario.separation)
    passes = measure(flown, list(itertools.product(own, its)), 0, fleet.horizon_s, rule)
    shape = len(own), len(its)
    return np.isfinite(passes.start_s).reshape(shape), passes.distance_nm.reshape(shape)


def verdicts_on(features):
    """For many pairs of candidates: the table's verdict, and the verifier's with its distance."""
    columns = []
    for seed in range(3):
        offered = Offered.of(scene(seed, features), seed, size=9)
        table = offered.parties().table
        for one, other in aircraft_pairs(offered):
            found = clashes(table, one, other), *verifiers_passes(offered, one, other)
            columns.append([each.ravel() for each in found])
    reported, is_loss, distance_nm = map(np.concatenate, zip(*columns, strict=True))
    assert 20 < reported.sum() < len(reported) - 20
    return reported, is_loss, distance_nm


@each_frame
@pytest.mark.parametrize(
    "features", ["", "profiles", "dynamics wind", "bands", "exempt", "high", "errors"]
)
def test_rows_miss_the_verifiers_losses_by_a_hair_at_most(features, frame):
    reported, is_loss, distance_nm = verdicts_on(f"{features} {frame}")
    assert not (reported & ~is_loss).any()
    hair_nm = HAIR_WITH_ERRORS_NM if features == "errors" else HAIR_NM
    assert (distance_nm[is_loss & ~reported] > 5 - hair_nm).all()


@each_frame
@pytest.mark.parametrize("features", ["bands errors", "exempt errors", EVERYTHING])
def test_with_errors_near_bands_and_volumes_rows_hold_most_losses_and_no_other(features, frame):
    """The table does not try the errors that take a pair out of a band or an exempt volume."""
    reported, is_loss, _ = verdicts_on(f"{features} {frame}")
    assert not (reported & ~is_loss).any()
    assert reported[is_loss].mean() > 0.8


@pytest.mark.parametrize("features", ["", "earth", "routes dynamics", "errors", "errors earth"])
def test_rows_of_zones_agree_with_the_verifier(features):
    verdicts = []
    for seed in range(4):
        offered = Offered.of(scene(seed, f"zones {features}"), seed, size=12)
        fleet = offered.fleet
        table = offered.parties().table
        flown = fly(fleet.intents, offered.plan, fleet.agility)
        found = entries(flown, np.arange(len(flown) - 1), (0.0, fleet.horizon_s), fleet.zones)
        enters = np.zeros((len(flown) - 1, 2), bool)
        enters[found.first, found.second] = True
        for zone in range(2):
            rows = [clashes(table, mover, len(fleet) + zone) for mover in range(len(fleet) - 1)]
            reported = np.concatenate(rows).ravel()
            assert not (reported & ~enters[:, zone]).any(), (seed, zone)
            verdicts += reported[enters[:, zone]].tolist()
    assert len(verdicts) > 40
    assert np.mean(verdicts) >= (0.9 if "errors" in features else 1)


def is_exempt(document, position, altitude_ft, slack):
    inside = np.zeros(len(position), bool)
    for volume in document.get("separation", {}).get("exempt", []):
        off_nm = flying.apart_nm(position, flying.spot(volume), "lat_deg" in volume)
        is_low = altitude_ft < volume["below_ft"] - slack * STEP_FT
        inside |= is_low & (off_nm < volume["radius_nm"] - slack * STEP_NM)
    return inside


def loses_separation(document, own, its, slack):
    """Whether two sampled flights do. Each limit is moved by `slack` steps, towards a loss."""
    (here, own_ft), (there, its_ft) = own, its
    higher_ft = np.maximum(own_ft, its_ft) + slack * STEP_FT
    needed_ft = np.where(higher_ft > 41000, 2000, 1000)
    needed_nm = np.full(len(here), 5.0)
    for band in document.get("separation", {}).get("bands", []):
        needed_nm[higher_ft < band["below_ft"]] = band["horizontal_nm"]
    # Level flight exactly the minimum apart is separated, and no step can hide a change in it.
    gap_ft = np.abs(own_ft - its_ft)
    changes = np.gradient(gap_ft) != 0
    is_loss = gap_ft < needed_ft - 1e-5 + slack * STEP_FT * changes
    apart_nm = flying.apart_nm(here, there, "lat_deg" in document["aircraft"][0])
    is_loss &= apart_nm < needed_nm + slack * STEP_NM
    is_loss &= ~(is_exempt(document, *own, slack) & is_exempt(document, *its, slack))
    return is_loss.any()


@pytest.mark.parametrize("features", ["", "earth", "routes", "bands", "exempt", "high"])
def test_rows_agree_with_flight_in_small_steps(features):
    verdicts = []
    for seed in range(10, 12):
        document = scene(seed, features)
        offered = Offered.of(document, seed, size=6)
        table = offered.parties().table
        states = [
            [words.state(aircraft, told, TIMES_S) for told in own]
            for aircraft, own in zip(document["aircraft"], offered.told, strict=True)
        ]
        for one, other in aircraft_pairs(offered):
            for (own, its), reported in np.ndenumerate(clashes(table, one, other)):
                slack = 1 if reported else -1
                sampled = loses_separation(document, states[one][own], states[other][its], slack)
                assert sampled == reported, (seed, one, other, own, its)
                verdicts.append(reported)
    assert 10 < sum(verdicts) < len(verdicts) - 10


@pytest.mark.parametrize("seed", range(2))
def test_rows_with_errors_agree_with_many_flights_in_small_steps(seed):
    document = scene(seed, "errors", count=4)
    for aircraft in document["aircraft"]:
        aircraft |= {"altitude_ft": 35000, "vertical_rate_fpm": 0, "cleared_altitude_ft": 35000}
    offered = Offered.of(document, seed, size=5)
    table = offered.parties().table
    verdicts = []
    for one, other in aircraft_pairs(offered):
        pair = [document["aircraft"][who] for who in (one, other)]
        for (own, its), reported in np.ndenumerate(clashes(table, one, other)):
            told = {pair[0]["id"]: offered.told[one][own], pair[1]["id"]: offered.told[other][its]}
            (least_nm,) = erring.worst_nm(document | {"aircraft": pair}, told, TIMES_S).values()
            if reported:
                assert least_nm < 5 + STEP_NM, (one, other, own, its)
            else:
                assert least_nm > 5 - HAIR_WITH_ERRORS_NM, (one, other, own, its)
            verdicts.append(reported)
    assert any(verdicts) and not all(verdicts)


@pytest.mark.parametrize("seed", range(3))
def test_rows_of_zones_agree_with_flight_in_small_steps(seed):
    document = scene(seed, "zones")
    offered = Offered.of(document, seed, size=12)
    table = offered.parties().table
    circle, polygon = document["zones"]
    shapes = [
        shapely.Point(circle["x_nm"], circle["y_nm"]).buffer(circle["radius_nm"], quad_segs=64),
        shapely.Polygon([(corner["x_nm"], corner["y_nm"]) for corner in polygon["points"]]),
    ]
    verdicts = []
    for (zone, shape), mover in itertools.product(enumerate(shapes), range(table.arrays.movers)):
        row = clashes(table, mover, len(offered.fleet) + zone).ravel()
        for told, reported in zip(offered.told[mover], row, strict=True):
            position, _ = words.state(document["aircraft"][mover], told, TIMES_S)
            line = shapely.linestrings(position.real, position.imag)
            assert line.intersects(shape.buffer(HAIR_NM if reported else -HAIR_NM)) == reported
            verdicts.append(reported)
    assert any(verdicts) and not all(verdicts)


def test_a_row_of_several_words_is_the_same_from_either_side():
    offered = Offered.of(scene(0, "routes", count=4), 0, size=130)
    table = offered.parties().table
    for one, other in itertools.combinations(range(3), 2):
        reported = clashes(table, one, other)
        assert (reported == clashes(table, other, one).T).all()
        assert (reported == verifiers_passes(offered, one, other)[0]).all()
    assert clashes(table, 0, 1)[64:, 64:].any()
