"""The model that a user gets: its names, and that its rows say what the verifier says."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest

from models.errors import InputError
from models.minlp import build
from tests.backends.cases import scenario
from tests.support.traffic import head_on, plane, verified

each_form = pytest.mark.parametrize("form", ["thesis", "complex"])


@each_form
@pytest.mark.parametrize("objective", ["deviation", "total_speed_change", "delay"])
def test_every_component_has_a_doc(form, objective):
    model = build(scenario("zones", 1, 3, None, objective), form)
    assert [each.name for each in model.component_objects() if not each.doc] == []
    assert list(model.aircraft) == ["P0", "P1", "P2"]
    assert ("P0", "P1") in model.pair and "P1" in model.zones


@each_form
def test_the_rows_hold_just_where_the_verifier_finds_the_pair_separated(form):
    document = {"aircraft": [plane("A", -30, 0, 90), plane("B", 0, -31, 0, 470)]}
    model = build(document, form)
    pair = model.pair["A", "B"]
    random = np.random.default_rng(0)
    verdicts = []
    for turn, speed in random.uniform((-0.4, -0.06), (0.4, 0.03), (40, 2)):
        change = (1 + speed) * np.exp(1j * turn) - 1
        if form == "thesis":
            model.turn["A"], model.speed["A"] = turn, speed
        else:
            model.along["A"], model.across["A"] = change.real, change.imag
        holds = []
        for side in (0, 1):
            pair.disjunct[1] = side
            holds.append(all(row.slack() >= 0 for row in pair.separation.values()))
        change_kt = speed * document["aircraft"][0]["speed_kt"]
        plan = [{"id": "A", "turn_deg": -math.degrees(turn), "speed_change_kt": change_kt}]
        verdicts.append(verified(document, plan)["separated"])
        assert any(holds) == verdicts[-1]
        assert model.cost() == pytest.approx(abs(change) ** 2)
    assert 10 < sum(verdicts) < 30


def test_each_form_has_its_own_variables_and_a_fixed_aircraft_has_them_fixed():
    document = head_on()
    document["aircraft"][1]["fixed"] = True
    for form, names in (("thesis", {"turn", "speed"}), ("complex", {"along", "across"})):
        variables = list(build(document, form).component_objects(pyo.Var, descend_into=False))
        assert {each.name for each in variables} == names
        assert all(each["B"].fixed and not each["A"].fixed for each in variables)


@pytest.mark.parametrize(
    ("document", "form", "cause"),
    [
        (head_on(), "polar", "form: should be 'thesis' or 'complex'"),
        (head_on(lookahead=300), "thesis", "did you mean 'lookahead_s'"),
        (head_on(dynamics={}), "thesis", "dynamics"),
        (head_on(uncertainty={"delay_s": 5}), "thesis", "delay_s"),
        ({"aircraft": []}, "complex", "no model to build"),
    ],
)
def test_what_the_model_cannot_hold_is_refused(document, form, cause):
    with pytest.raises(InputError, match=cause):
        build(document, form)
