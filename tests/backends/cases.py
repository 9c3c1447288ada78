"""Small seeded problems that use everything a Problem can say."""

import numpy as np
import pytest

from models.continuous.build import whole_problem
from models.continuous.costs import cost, within_gap
from models.schema.scenario import Scenario
from solvers.continuous.backends.ipopt import has_cyipopt
from solvers.continuous.registry import all_backends, backend
from solvers.planning.budget import Budget
from tests.support.clock import UNHURRIED_S, deadline_in
from tests.support.traffic import converging, on_earth, with_destinations

OBJECTIVES = ("deviation", "total_turn", "max_turn", "total_speed_change", "fastest", "delay")
KINDS = ("plain", "tight", "lookahead", "climbing", "zones", "mixed", "sides", "earth")
WIDE_SPEEDS = {"min_speed_ratio": 0.7, "max_speed_ratio": 1.2}
NEEDS_CYIPOPT = pytest.mark.skipif(not has_cyipopt(), reason="the cyipopt extra is not installed")


def each_backend(*left_out):
    """Their names as parameters. `ipopt` comes once for each of its two builds."""
    names = [
        pytest.param(
            one.name,
            marks=pytest.mark.skipif(
                bool(one.missing()), reason=f"{one.name} is not installed: {one.missing()}"
            ),
        )
        for one in all_backends()
        if one.name not in (*left_out, "ipopt")
    ]
    if "ipopt" not in left_out:
        names.append(pytest.param("ipopt", id="ipopt-casadi", marks=pytest.mark.without_cyipopt))
        names.append(pytest.param("ipopt", id="ipopt-cyipopt", marks=NEEDS_CYIPOPT))
    return names


def problem_of(document, **settings):
    return whole_problem(Scenario.model_validate(document | settings))


def solved(name, problem, seconds=UNHURRIED_S, start=None, **budget):
    return backend(name).solve(problem, Budget(deadline_in(seconds), **budget), start)


def is_proven(problem, outcome):
    return within_gap(problem.objective, cost(problem, outcome.plan), outcome.bound, 1e-4)


def assert_usable(problem, plan):
    assert np.allclose(problem.clamped(plan), plan, rtol=0, atol=1e-12)
    assert problem.satisfied(plan)
    assert (problem.encounters.closest(plan)[1] >= problem.encounters.distance_nm - 1e-11).all()


def assert_same_answer(problem, one, other):
    """Two proofs of one problem."""
    assert one.infeasible == other.infeasible
    if one.infeasible:
        return
    for outcome, rival in ((one, other), (other, one)):
        assert_usable(problem, outcome.plan)
        assert is_proven(problem, outcome)
        assert within_gap(problem.objective, outcome.bound, cost(problem, rival.plan), 1e-6)


def scenario(kind, seed, count=3, control=None, objective="deviation"):
    """With `control`, one that suits that control's MILP."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    near = kind == "climbing" and seed % 2
    document = converging(seed, count, 9 if near else 45, 1 if near else 4, kind == "climbing")
    document["limits"] = dict(WIDE_SPEEDS) if control == "speed" else {}
    aircraft = document["aircraft"]
    match kind:
        case "tight":
            turn_deg = rng.uniform(4, 9)
            document["limits"] |= {"max_left_deg": turn_deg, "max_right_deg": turn_deg / 2}
            if control != "speed":
                document["limits"] |= {"min_speed_ratio": 0.998, "max_speed_ratio": 1.002}
        case "lookahead":
            document["lookahead_s"] = rng.uniform(315, 370)
        case "climbing":
            _climb_through(aircraft, rng, near)
        case "zones":
            document["zones"] = _zones(aircraft, rng)
            document["lookahead_s"] = 130 if seed % 3 == 2 else None
        case "mixed":
            aircraft[0]["fixed"] = True
            aircraft[1]["limits"] = {"max_left_deg": 90, "max_right_deg": 0}
            aircraft[-1]["weight"] = 10 ** rng.uniform(-1.5, 1.5)
        case "sides":
            side = ("left", "right")[seed % 2]
            document["passing"] = [{"aircraft": ["P0", "P1"], "side": side}]
    if control == "heading":
        for one in aircraft:
            one["speed_kt"] = 450
    if control:
        document["allow"] = [control]
    if objective == "delay":
        document = _with_routes(document, kind, seed)
    document["objective"] = objective
    return on_earth(document, 62, 179.8) if kind == "earth" else document


def _climb_through(aircraft, rng, near):
    """The first aircraft passes the others' level about when they all meet."""
    for one in aircraft:
        for field in ("vertical_rate_fpm", "cleared_altitude_ft"):
            one.pop(field, None)
        one["altitude_ft"] = 35000
    arrives_min = rng.uniform(1.2, 1.6) if near else rng.uniform(5.6, 6.3)
    aircraft[0] |= {"altitude_ft": 34000 - 2500 * arrives_min, "vertical_rate_fpm": 2500}
    if near:  # it starts below another, within the horizontal minimum
        aircraft[0] |= {key: aircraft[1][key] for key in ("x_nm", "y_nm")}
        aircraft[0]["x_nm"] += 1
        aircraft[0]["track_deg"] = (aircraft[1]["track_deg"] + 15) % 360


def _zones(aircraft, rng):
    def ahead(one, distance_nm, aside_nm):
        way = np.exp(1j * np.radians(90 - one["track_deg"]))
        point = complex(one["x_nm"], one["y_nm"]) + way * complex(distance_nm, aside_nm)
        return {"x_nm": point.real, "y_nm": point.imag}

    shift = rng.uniform(-2, 2)
    corners = ((15, -3), (20, -2), (21, 3), (16, 2), (17, 0))
    return [
        ahead(aircraft[0], 18, shift) | {"radius_nm": 3},
        {"points": [ahead(aircraft[1], along, aside + shift) for along, aside in corners]},
    ]


def _with_routes(document, kind, seed):
    if kind == "earth" or seed % 3 == 0:
        return with_destinations(document)
    circle = {"x_nm": 4, "y_nm": -3, "radius_nm": 55}
    return document | {"control_circle": circle | {"recovery_speed": ("free", "max")[seed % 2]}}
