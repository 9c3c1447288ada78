"""The words are the plan: a pilot who has only the manual flies what each answer says it will.

`make bench BENCH=words` does the same on many more seeds.
"""

import copy
import re

import pytest

from tests.support.pilot.judging import disagreements
from tests.support.pilot.trials import trial, tried
from tests.support.routes import routed
from tests.support.traffic import plane

# Every answer must be true of its words, however early its solve was stopped.
SHORT_LIMIT_S = 0.2
ADVISE_SEEDS = [seed for seed in range(160) if seed % 4]
RESOLVE_SEEDS = range(0, 120, 4)
PHRASES = [
    r"turn left \d",
    r"turn right \d",
    r"in \d+ (minute|second)s? .*; after a further",
    r"reduce speed",
    r"increase speed",
    r"climb flight level",
    r"descend altitude \d+ feet",
    r"stop (climb|descent) at",
    r"proceed direct",
    r"resume own navigation direct FIX",
    r"resume own navigation direct waypoint",
    r"resume own navigation direct destination",
    r"resume normal speed$",
    r"resume normal speed and own navigation",
    r"resume the levels of the route",
]


def by_seed(trials):
    return {seed: each.disagreements for seed, each in trials.items() if each.disagreements}


def test_clearances_and_alternatives_are_flown_as_worded():
    # The menus are small, so each search ends by itself.
    trials = {seed: trial(seed, time_limit_s=600) for seed in ADVISE_SEEDS}
    assert by_seed(trials) == {}
    said = "\n".join(words for each in trials.values() for words in each.instructions)
    assert [phrase for phrase in PHRASES if not re.search(phrase, said, re.MULTILINE)] == []


def test_manoeuvres_are_flown_as_worded():
    assert by_seed({seed: trial(seed, SHORT_LIMIT_S) for seed in RESOLVE_SEEDS}) == {}


@pytest.fixture(scope="module")
def climb():
    """A trial in which A climbs over B, and then goes back to the level of its route."""
    own = routed("A", (0, 0), (120, 0, {"altitude_ft": 30000}), altitude_ft=30000)
    other = plane("B", 70, 0, 270, altitude_ft=30000, fixed=True)
    menu = {"turns_deg": [], "speed_changes_kt": []}
    return tried({"aircraft": [own, other], "lookahead_s": 600, "menu": menu, "time_limit_s": 600})


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("A climb flight level 310", "ft from its path"),
        ("A climb flight level 305; after 6 minutes resume the levels of the route", "pass at 0"),
        ("A turn left 1 degree", "NM from its path"),
        ("A reduce speed by 1 knot", "a delay of"),
    ],
)
def test_the_pilot_notices_words_that_are_not_the_plan(climb, words, complaint):
    assert climb.disagreements == []
    answer = copy.deepcopy(climb.answer)
    answer["clearances"][0]["instruction"] = words
    assert any(complaint in each for each in disagreements(climb.request, answer))
