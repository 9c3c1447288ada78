import json
import math
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.mixed import mixed
from models.errors import InputError
from models.schema.answers import VerifyRequest
from models.schema.bands import BandsRequest
from models.schema.parsing import parse
from models.verifier.verdict import verify
from solvers.bands import bands
from tests.support.traffic import crossing_pair, head_on, plane


def banded(scenario, name="A"):
    return json.loads(bands(parse(BandsRequest, scenario | {"id": name})).model_dump_json())


def blocked(found):
    return [(each["from"], each["to"], each["blocked_by"]) for each in found if each["blocked_by"]]


def test_a_head_on_pair_blocks_the_turns_of_the_closed_form():
    edge = 2 * math.degrees(math.asin(5 / 80))
    answer = banded(head_on())
    ((low, high, who),) = blocked(answer["turn_deg"])
    assert edge <= high == -low < edge + 0.01
    assert who == ["B"]
    assert answer["turn_deg"][1]["first_loss_s"] == pytest.approx(300)
    assert (blocked(answer["speed_kt"]), answer["altitude_ft"]) == ([(423, 463.5, ["B"])], [])


def test_speeds_are_blocked_as_far_as_the_closed_form():
    # At a ratio r they miss by 60 |r - 1| / sqrt(1 + r²).
    low, high = sorted(450 * np.roots([143, -288, 143]))
    answer = banded(crossing_pair(limits={"min_speed_ratio": 0.5, "max_speed_ratio": 1.5}))
    ((first, last, _),) = blocked(answer["speed_kt"])
    assert (first, last) == pytest.approx((low, high), abs=0.01)


def test_a_level_between_two_others_is_clear():
    aircraft = [plane("A", 0, 0, 90, altitude_ft=35000)]
    aircraft += [plane(f"B{k}", 80, 0, 270, altitude_ft=k * 1000) for k in (35, 37)]
    found = [
        (e["from"], e["to"], e["blocked_by"]) for e in banded({"aircraft": aircraft})["altitude_ft"]
    ]
    assert found == [
        (10000, 34000, []),
        (34000, 36000, ["B35"]),
        (36000, 36000, []),
        (36000, 38000, ["B37"]),
        (38000, 41000, []),
    ]


def test_what_is_narrower_than_the_grid_is_found():
    far = plane("FAR", 3000 * math.sin(0.61), 3000 * math.cos(0.61), 0, 0, fixed=True)
    mast = {"id": "MAST", "x_nm": -30.3, "y_nm": 40, "radius_nm": 0.05}
    found = blocked(banded({"aircraft": [plane("A", 0, 0, 0), far], "zones": [mast]})["turn_deg"])
    assert [who for *_, who in found] == [["MAST"], ["FAR"]]
    assert found[1][1] - found[1][0] == pytest.approx(2 * math.degrees(5 / 3000), abs=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_bands_touch_and_agree_with_the_verifier(seed):
    scenario, rng = mixed(seed, 12) | {"in_full": False}, np.random.default_rng(seed)
    answer, own = banded(scenario, "A0"), scenario["aircraft"][0]
    fields = {
        "turn_deg": "turn_deg",
        "speed_kt": "speed_change_kt",
        "altitude_ft": "cleared_altitude_ft",
    }
    assert (answer["turn_deg"][0]["from"], answer["turn_deg"][-1]["to"]) == (-180, 180)
    for control, field in fields.items():
        assert all(a["to"] == b["from"] for a, b in pairwise(answer[control]))
        for band in answer[control]:
            if band["to"] - band["from"] < (4 if control == "altitude_ft" else 0.05):
                continue
            value = band["from"] + rng.uniform(0.25, 0.75) * (band["to"] - band["from"])
            clearance = {"id": "A0", field: value - own["speed_kt"] * (control == "speed_kt")}
            verdict = verify(
                parse(VerifyRequest, {"scenario": scenario, "clearances": [clearance]})
            )
            met = {each.aircraft[1] for each in verdict.conflicts if "A0" in each.aircraft}
            met |= {each.zone for each in verdict.zone_entries if each.aircraft == "A0"}
            assert met == set(band["blocked_by"])


def test_an_unknown_id_is_refused():
    with pytest.raises(InputError, match="id: the scenario has no aircraft 'AB'; did you mean"):
        banded(head_on(), "AB")
