"""An instruction of several parts is flown as it is worded, whenever each part is resumed."""

import math
import random

import pytest

from models.clearances.phraseology import in_words
from models.flight.intent import fly
from models.flight.plan import Lateral, Plan, Rejoin, Vertical
from models.flight.polyline import Polyline
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from tests.support.pilot.flight import flown
from tests.support.pilot.judging import path_faults
from tests.support.pilot.scenarios import scenario_for
from tests.support.pilot.speech import understood
from tests.support.routes import routed

ROUTED = routed(
    "A",
    (0, 0),
    (30, 0, {"name": "ALPHA", "altitude_ft": 34000, "speed_kt": 420}),
    (60, 20, {"name": "BRAVO", "altitude_ft": 33000}),
    (100, 20, {"name": "CHARL", "speed_kt": 400}),
    (140, 0, {"name": "DELTA", "altitude_ft": 30000}),
    altitude_ft=35000,
)
CONDITIONS = {
    "instant": {},
    "banked in a wind": {"dynamics": {"delay_s": 15}, "wind": {"from_deg": 320, "speed_kt": 70}},
}
TURN = {"turn_deg": -20, "rejoin": Rejoin.NUMBERED, "waypoint": 2}
DIRECT = {"lateral": Lateral.DIRECT, "rejoin": Rejoin.NUMBERED, "waypoint": 2}
SLOWER = {"speed_change_kt": -30}
LEVEL = {"vertical": Vertical.LEVEL, "level_ft": 37000}
WORDS = {
    "A turn left 20 degrees, reduce speed by 30 knots true airspeed, climb flight level 370; "
    "after 2 minutes resume normal speed; after 4 minutes resume own navigation direct CHARL; "
    "after 7 minutes resume the levels of the route": (
        TURN | SLOWER | LEVEL | {"speed_resume_s": 120, "rejoin_s": 240, "level_resume_s": 420}
    ),
    "A in 1 minute turn left 20 degrees, reduce speed by 30 knots true airspeed; "
    "after a further 2 minutes resume own navigation direct CHARL; "
    "after a further 14 minutes resume normal speed": (
        TURN | SLOWER | {"start_s": 60, "rejoin_s": 180, "speed_resume_s": 900}
    ),
    "A turn left 20 degrees, climb flight level 370; "
    "after 3 minutes resume the levels of the route and own navigation direct CHARL": (
        TURN | LEVEL | {"rejoin_s": 180, "level_resume_s": 180}
    ),
    "A turn left 20 degrees, climb flight level 370; "
    "after 90 seconds resume the levels of the route; "
    "after 5 minutes resume own navigation direct CHARL": (
        TURN | LEVEL | {"level_resume_s": 90, "rejoin_s": 300}
    ),
    "A proceed direct CHARL, reduce speed by 30 knots true airspeed; "
    "after 5 minutes resume normal speed": DIRECT | SLOWER | {"speed_resume_s": 300},
    "A proceed direct CHARL, climb flight level 370": DIRECT | LEVEL,
    "A reduce speed by 30 knots true airspeed, climb flight level 370; "
    "after 4 minutes resume the levels of the route": SLOWER | LEVEL | {"level_resume_s": 240},
}


def worded_and_flown(scenario, fields):
    """The product's words and path for an instruction to the first aircraft."""
    fleet = Fleet.of(parse(Scenario, scenario))
    plan = Plan.unchanged([0])
    for name, value in fields.items():
        setattr(plan, name, value)
    trajectory = fly(fleet.intents, plan, fleet.agility)
    (line,) = Polyline.along(trajectory, 2500, with_altitudes=fleet.has_altitudes)
    return in_words(fleet, plan[0]), [
        point.model_dump(exclude_none=True) for point in line.to_wire()
    ]


def faults(scenario, words, path):
    return list(path_faults(flown(scenario, scenario["aircraft"][0], understood(words)), path))


@pytest.mark.parametrize("conditions", CONDITIONS)
@pytest.mark.parametrize("expected", WORDS, ids=range(len(WORDS)))
def test_each_part_is_resumed_at_its_own_time(expected, conditions):
    scenario = {"aircraft": [ROUTED]} | CONDITIONS[conditions]
    words, path = worded_and_flown(scenario, WORDS[expected])
    assert words == expected
    assert faults(scenario, words, path) == []


def flown_as_worded(scenario, fields):
    """The product's path for an instruction, which the pilot has found true of its words."""
    words, path = worded_and_flown(scenario, fields)
    assert faults(scenario, words, path) == []
    return path


def test_a_direct_does_not_wait_for_a_change_of_speed():
    scenario = {"aircraft": [ROUTED], "dynamics": {}}
    path = flown_as_worded(scenario, DIRECT | SLOWER)
    assert path[1]["y_nm"] > 0


def test_a_turn_at_a_corner_counts_from_the_leg_after_it():
    # The legs take 90 s and 30 s, and a hundred-millionth of a second more.
    own = routed("A", (0, 0), (0, 10.5), (0, 14 + 1e-9), (50, 14), speed=420)
    path = flown_as_worded({"aircraft": [own]}, {"start_s": 120, "turn_deg": 90})
    assert path[-1]["x_nm"] == pytest.approx(0, abs=1e-6)


def test_a_level_given_during_a_step_of_the_route_is_not_reached_at_once():
    own = routed("A", (0, 0), (0, 0, {"altitude_ft": 36000}), (90, 0), altitude_ft=35000)
    path = flown_as_worded({"aircraft": [own]}, LEVEL)
    assert (path[1]["t_s"], path[1]["altitude_ft"]) == pytest.approx((120, 37000))


LOOPING = {
    "aircraft": [routed("A", (0, 0), (20, 0), (20, 3), (20, 60), (80, 60))],
    "dynamics": {},
}
# It is told to go direct when the waypoint is 3 NM abeam, and its turning radius is 6 NM.
DIRECT_ABEAM = {"turn_deg": 1, "rejoin_s": 160, "rejoin": Rejoin.NUMBERED, "waypoint": 1}


def test_a_turn_that_ends_over_its_waypoint_keeps_its_heading_there():
    assert faults(LOOPING, *worded_and_flown(LOOPING, DIRECT_ABEAM)) == []


@pytest.mark.parametrize("resume_s", [180, 300], ids=["before the turn", "in the turn"])
def test_resuming_a_speed_does_not_give_up_a_direct(resume_s):
    path = flown_as_worded(LOOPING, DIRECT_ABEAM | SLOWER | {"speed_resume_s": resume_s})
    assert min(math.hypot(point["x_nm"] - 20, point["y_nm"] - 3) for point in path) < 0.01


def test_a_waypoint_that_a_turn_downwind_would_miss_is_flown_by():
    # The waypoint is outside the turning circle at 350 kt, but the turn widens to that of 550 kt.
    own = routed("A", (0, 0), (9, 1), (60, 0), speed=350, track_deg=0)
    scenario = {"aircraft": [own], "dynamics": {}, "wind": {"from_deg": 0, "speed_kt": 100}}
    path = flown_as_worded(scenario, {"speed_change_kt": 1})
    assert min(point["x_nm"] for point in path) == 0
    assert path[-1]["t_s"] < 560


def test_a_gradient_goes_by_the_ground_covered_in_a_turn_in_a_wind():
    own = routed("A", (0, 0), (20, -40, {"altitude_ft": 25000}), track_deg=0, altitude_ft=35000)
    scenario = {"aircraft": [own], "dynamics": {}, "wind": {"from_deg": 270, "speed_kt": 100}}
    assert faults(scenario, *worded_and_flown(scenario, {"speed_change_kt": 1})) == []


def random_instruction(scenario, seed):
    """Fields with one, two or three parts, each held or resumed at a time of its own."""
    chance = random.Random(seed)
    fleet = Fleet.of(parse(Scenario, scenario))
    start_s = chance.choice([0, 60, 120, 180])
    times_s = [math.inf, *range(start_s + 60, start_s + 420, 60)]
    ahead = int(fleet.unchanged.at(0, start_s + fleet.agility.delay_s).next_waypoint)
    waypoint = {"waypoint": chance.randrange(ahead, len(scenario["aircraft"][0]["route"]))}
    turn = TURN | {"rejoin_s": chance.choice(times_s)}
    parts = [
        chance.choice([turn, DIRECT]) | waypoint,
        SLOWER | {"speed_resume_s": chance.choice(times_s)},
    ]
    if fleet.has_altitudes:
        level = {"level_ft": round(scenario["aircraft"][0]["altitude_ft"], -3) + 1000}
        if fleet.last_altitude_due_s[0] > start_s:
            level["level_resume_s"] = chance.choice(times_s)
        parts.append(LEVEL | level)
    fields = {"start_s": start_s}
    for part in chance.sample(parts, chance.randint(1, len(parts))):
        fields |= part
    return fields


def test_random_instructions_on_random_routes_are_flown_as_worded():
    for seed in range(200):
        scenario = scenario_for(seed)
        if "route" in scenario["aircraft"][0]:
            words, path = worded_and_flown(scenario, random_instruction(scenario, seed))
            assert faults(scenario, words, path) == [], (seed, words)
