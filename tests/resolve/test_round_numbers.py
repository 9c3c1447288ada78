"""Whole numbers put aircraft on edges, in line with them, at tangents and exactly at their limits.

For more cases: `python -m tests.resolve.test_round_numbers COUNT [FIRST_SEED [SOLVER]]`.
"""

import math
import sys
from collections import Counter

import numpy as np
import pytest

from tests.resolve import round_numbers as cases
from tests.support.traffic import plane, resolved

STEP_NM = 0.001
# Touching is allowed, so a plan with no room at all, give or take rounding, is a plan.
TOUCHING_NM = -1e-12
# How far the step may move the optimum, as the square root of its deviation.
TOLERANCE = 0.002
# Rare kinds: grazing a corner from beside it, and following two zones' edges at the turn limit.
HARD_SEEDS = (4598, 9862)


def checked(document):
    """The answer, once the judge has passed its plan and the grid has failed to disprove it."""
    answer = resolved(document)
    status, objective = answer["status"], answer["objective"]
    if status in ("optimal", "feasible"):
        assert cases.room(document, cases.plan_of(document, answer)) >= -1e-7, "unsafe"
    on_grid = cases.grid_costs(document, TOUCHING_NM).min(initial=math.inf)
    if status == "infeasible":
        assert on_grid == math.inf, f"infeasible, but the grid has a plan at {on_grid}"
    if status == "optimal":
        assert objective["value"] <= on_grid * 1.0001 + 1e-12, f"the grid has {on_grid}"
    assert (objective.get("bound") or 0) <= on_grid * (1 + 1e-9) + 1e-12, f"the grid has {on_grid}"
    if status not in ("optimal", "infeasible"):
        # Only a lone point of contact, which rounding may put on either side, excuses a proof.
        is_lone_point = on_grid == math.inf and abs(cases.most_room(document)) < 1e-8
        assert is_lone_point, f"{status}, where a proof is due"
    return answer


def least_cost(answer):
    return answer["objective"]["value"] if answer["status"] == "optimal" else math.inf


def check(seed, solver="auto"):
    """Returns the status, or the kind of boundary on which the scenario truly sits."""
    document = cases.scenario(seed) | {"solver": solver}
    rng = np.random.default_rng([seed, 1])
    step = STEP_NM * np.exp(0.25j * math.pi * rng.integers(8))
    stepped = cases.moved(document, rng.integers(len(document["aircraft"])), step)
    both = [(one, checked(one)) for one in (document, stepped)]
    if any(answer["status"] not in ("optimal", "infeasible") for _, answer in both):
        return "lone point"
    (easy, cheap), (hard, dear) = sorted(both, key=lambda pair: least_cost(pair[1]))
    if math.sqrt(least_cost(dear)) <= math.sqrt(least_cost(cheap)) + TOLERANCE:
        return cheap["status"]
    # The step shut the cheap plan's gap only if, by the judge, nothing near that plan gets through.
    nearby = cases.nearby_costs(hard, cases.plan_of(easy, cheap), 0).min(initial=math.inf)
    assert least_cost(dear) <= nearby * 1.0001, f"{dear['status']}, but a plan costs {nearby}"
    return "gap shut"


@pytest.mark.parametrize("seed", [*range(300), *HARD_SEEDS])
def test_a_tiny_step_changes_nothing_and_no_grid_disproves_the_answer(seed):
    check(seed)


def test_a_lone_point_of_contact_is_not_called_infeasible():
    """Only at a right turn of exactly atan(1/7) do these two pass as far apart as the minimum."""
    aircraft = [plane("A", 0, 0, 315, 360), plane("B", 15, 5, 270, 600, fixed=True)]
    document = cases.scenario(0) | {"aircraft": aircraft, "zones": [], "lookahead_s": 300}
    document["limits"] |= {"max_left_deg": 0, "max_right_deg": 30}
    document["allow"] = ["heading"]
    assert abs(cases.most_room(document)) < 1e-8
    assert checked(document)["status"] != "infeasible"


def main(count, first="0", solver="auto"):
    tally = Counter()
    for seed in range(int(first), int(first) + int(count)):
        try:
            tally[check(seed, solver)] += 1
        except AssertionError as error:
            tally["FAILED"] += 1
            print(f"seed {seed}: {error}")
    print(dict(tally))
    return 1 if tally["FAILED"] else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
