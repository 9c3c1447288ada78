"""The agent against the real service, flown by a small stand-in for Bluebird."""

import cmath
import math
from dataclasses import replace
from itertools import combinations, product

import pytest

from benchmarks.bluebird.scoring import scored
from integrations.bluebird.agent import (
    STEP_S,
    Agent,
    Command,
    Filed,
    Flight,
    Track,
    a_step_on,
    service,
)
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet

CORRIDOR = [(7 - 60j, 7 + 60j), (-7 - 60j, -7 + 60j)]


def flight(start, fixes, level=330, exit_level=330):
    heading_deg = math.degrees(cmath.phase(fixes[0] - start)) % 360
    return Track(start, heading_deg, 400, level * 100), Filed(fixes, exit_level * 100)


class Sky:
    """A command takes effect a step after it is given. An aircraft leaves abeam its exit."""

    def __init__(self, url, walls=(), levels_ft=(20_000, 40_000), entries=None, **flights):
        self.said, self.left, self.distances_nm, self.tracks = [], {}, [], []
        agent = Agent(service(url), walls, levels_ft, say=self.said.append)
        tracks, commands = {}, {}
        for step in range(200):
            for name, (track, _) in flights.items():
                if (entries or {}).get(name, 0) == step:
                    tracks[name], commands[name] = track, Command(*track[1:], 0)
            tracks = {name: a_step_on(track, commands[name]) for name, track in tracks.items()}
            commands = agent.step(step * STEP_S, tracks, lambda name: flights[name][1])
            self.tracks += tracks.values()
            pairs = combinations(tracks.values(), 2)
            near = [abs(a.place - b.place) for a, b in pairs if abs(a[3] - b[3]) < 1000]
            self.distances_nm.append(min(near, default=math.inf))
            for name, track in list(tracks.items()):
                first, filed = flights[name]
                before, last = [first.place, *filed.fixes][-2:]
                if ((track.place - before) / (last - before)).real > 1:
                    self.left[name] = tracks.pop(name).altitude_ft / 100


def test_a_crossing_is_cleared_and_both_leave_at_their_exit_levels(server):
    sky = Sky(server.url, A=flight(-40j, [0, 40 + 10j], 300), B=flight(-40, [0, -10 + 40j], 350))
    assert min(sky.distances_nm) > 5 and sky.said
    assert sky.left == {"A": 330, "B": 330}


def test_on_one_level_a_pair_passes_between_the_walls(server):
    planes = {"A": flight(-40j, [40j]), "B": flight(40j, [-40j])}
    sky = Sky(server.url, CORRIDOR, (33_000, 33_000), **planes)
    assert min(sky.distances_nm) > 5 and len(sky.left) == 2
    assert max(abs(track.place.real) for track in sky.tracks) < 7


def test_two_that_are_due_at_one_exit_together_both_leave_at_its_level(server):
    sky = Sky(server.url, A=flight(-20j, [0, 20j], 310), B=flight(-20j, [0, 20j], 350))
    assert min(sky.distances_nm) > 5 and sky.left == {"A": 330, "B": 330}


def test_a_pair_that_is_created_too_close_is_given_two_levels(server):
    sky = Sky(server.url, A=flight(-40j, [40j], 330, 300), B=flight(1 - 40j, [40j], 330, 350))
    assert "NOT separated" in sky.said[0] and min(sky.distances_nm[6:]) > 5
    assert sky.left == {"A": 300, "B": 350}


def flown(plane):
    """The flight at each step to its end."""
    while not plane.is_leaving:
        yield plane
        plane, has_strayed = plane.after(a_step_on(plane.track, plane.command()))
        assert not has_strayed


def as_told(plane, seconds):
    """Where the service takes it to be."""
    scenario = Scenario.model_validate({"aircraft": [{"id": "A"} | plane.described()]})
    state = Fleet.of(scenario).unchanged.at(0, seconds)
    return 1j * complex(state.position).conjugate(), float(state.altitude_ft)


@pytest.mark.parametrize("held_s", range(150, 240, 18))
def test_a_level_that_is_left_within_a_turn_is_flown_as_the_service_was_told(held_s):
    plane = Flight.entering(*flight(-20j, [0, 60], 320, 350))
    held = held_s // 6
    plane = replace(plane, levels=((held, 32_000), (held + 15, 35_000)))
    steps = list(flown(plane.foreseen(plane.track, plane.corners)))
    assert [steps[held + k].track.altitude_ft for k in (0, 5)] == [32_000, 33_000]
    for now, later in product(range(20, 45, 3), (2, 7, 20)):
        place, altitude_ft = as_told(steps[now], later * STEP_S)
        assert abs(place - steps[now + later].track.place) < 0.15
        assert altitude_ft == pytest.approx(steps[now + later].track.altitude_ft, abs=20)


def test_a_new_aircraft_holds_its_level_until_it_is_clear_of_its_entry(server):
    sky = Sky(server.url, A=flight(-40j, [40j], 330, 350), B=flight(40j, [-40j], 350, 350))
    early = [t.altitude_ft for t in sky.tracks[:20]]
    assert early == [33_000, 35_000] * 10 and sky.said
    assert min(sky.distances_nm) > 5 and sky.left == {"A": 350, "B": 350}


def test_one_that_must_be_at_its_exit_level_is_not_taken_off_it_to_pass(server):
    sky = Sky(server.url, entries={"B": 20}, A=flight(-29.3j, [0]), B=flight(14j, [-60j], 340, 320))
    assert min(sky.distances_nm) > 5.4 and sky.left == {"A": 330, "B": 320}
    assert [words.split()[0] for words in sky.said] == ["B"]


def test_a_turn_that_skips_the_end_of_the_hold_does_not_end_it():
    plane = Flight.entering(*flight(-40j, [40j], 330, 340))
    points = [(0, -40, 0, 33_000), (30, -36.8, 1, 33_000), (128, -26, 0, 34_000)]
    points.append((749, 43, 0, 34_000))
    path = [dict(zip(("t_s", "x_nm", "y_nm", "altitude_ft"), at, strict=True)) for at in points]
    altitudes_ft = [
        at.track.altitude_ft for at in flown(plane.cleared({"kind": "turn", "path": path}))
    ]
    assert altitudes_ft[11] == 33_000 < altitudes_ft[12] and altitudes_ft[21] == 34_000


def test_a_refusal_is_raised(server):
    with pytest.raises(RuntimeError, match="422"):
        Sky(server.url, A=flight(-40j, [40j], 9000))


def test_the_score_finds_a_loss_between_steps_a_wrong_side_and_a_wrong_level():
    paths = {"EAST": (0, -0.8, 0, 1.2), "WEST": (0.02, 0.9, 0.02, -1.1), "OUT": (0.5, 0, 1.5, 0)}
    rows = [
        [name, time_s, *ends[k : k + 2], 30_000]
        for name, ends in paths.items()
        for time_s, k in ((0, 0), (600, 2))
    ]
    exits = {"EAST": [0, 1, 30_000], "WEST": [0, -1, 31_000], "OUT": [-1, 0, 30_000]}
    score = scored(rows, exits, [[-1, -1], [-1, 1], [1, 1], [1, -1]])
    assert score.losses_s == [pytest.approx(243, abs=1)] and not score.created_s
    assert score.excursions_s == [pytest.approx(300, abs=2)]
    assert (score.exits, score.at_level) == (2, 1)


def test_only_two_that_appear_together_count_as_created_too_close():
    def rows(name, start_s, *altitudes_ft):
        return [[name, start_s + 60 * k, 0, 0, feet] for k, feet in enumerate(altitudes_ft)]

    def score(*both):
        exits = {name: [0, 1, 30_000] for name in "AB"}
        return scored([*rows("A", 0, *[30_000] * 4), *both], exits, [[-1, -1], [-1, 1], [1, 0]])[
            1:3
        ]

    assert score(*rows("B", 0, 30_000, 31_000, 31_000)) == ([], [0])
    assert score(*rows("B", 0, 30_000, 31_000, 31_000, 30_000)) == ([121], [0])
    assert score(*rows("B", 60, 30_000, 31_000)) == ([60], [])
