import pytest

from models.errors import InputError
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from tests.support.traffic import crossing_pair, on_earth

BOW_TIE = [{"x_nm": x, "y_nm": y} for x, y in [(0, 0), (9, 9), (9, 0), (0, 9)]]


def refusal(document):
    with pytest.raises(InputError) as caught:
        parse(Scenario, document)
    return caught.value.faults[0]


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"x_nm": float("nan")}, "x_nm", "finite"),
        ({"speed_kt": 0}, "speed_kt", "greater"),
        ({"speed_kt": True}, "speed_kt", "number"),
        ({"y_nm": None}, "y_nm", "missing"),
        ({"track_deg": None}, "track_deg", "missing"),
        ({"sped_kt": 400}, "sped_kt", "did you mean 'speed_kt'"),
        ({"altitude": 400}, "altitude", "did you mean 'altitude_ft'"),
        ({"limits": {"max_left": 5}}, "limits.max_left", "did you mean 'max_left_deg'"),
        ({"limits": {"max_left_deg": 91}}, "limits.max_left_deg", "90"),
        ({"limits": {"min_speed_kt": 460, "max_speed_kt": 440}}, "limits.min_speed_kt", "above"),
        ({"limits": {"max_speed_ratio": 0.9}}, "limits.max_speed_ratio", "present 450 kt"),
        ({"heading_deg": 5}, "heading_deg", "only one"),
        ({"lat_deg": 5}, "lat_deg", "not both"),
        ({"vertical_rate_fpm": 500}, "vertical_rate_fpm", "needs altitude_ft"),
        ({"destination": {"lat_deg": 1, "lon_deg": 1}}, "destination", "same frame"),
        ({"weight": 0}, "weight", "greater"),
    ],
)
def test_a_fault_names_the_aircraft_and_the_field(change, field, words):
    document = crossing_pair()
    document["aircraft"][1] |= change
    fault = refusal(document)
    assert (fault.aircraft, fault.field) == ("B", field)
    assert fault.detail.startswith(f"aircraft 'B', {field}: ")
    assert fault.pointer.startswith("/aircraft/1/")
    assert words in fault.detail


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ([], "request: should be a JSON object"),
        ({}, "aircraft: missing"),
        (crossing_pair(look_ahead=5), "did you mean 'lookahead_s'"),
        (crossing_pair(solver="gurobi"), "'native'"),
        (crossing_pair(allow=[]), "allow"),
        (crossing_pair(format_version=2), "format_version"),
        (crossing_pair(objective="delay"), "aircraft 'A', destination: missing"),
        (crossing_pair(zones=[{"points": BOW_TIE}]), "zones[0].points"),
        (crossing_pair(passing=[{"aircraft": ["A", "Z"], "side": "left"}]), "passing[0]"),
        (on_earth(crossing_pair(lookahead_s=2000), 0, 0), "at most 1800"),
        ({"aircraft": crossing_pair()["aircraft"][:1] * 2}, "aircraft 'A', id: duplicate"),
    ],
)
def test_faults_of_the_whole(document, words):
    assert words in refusal(document).detail


def test_altitudes_are_given_for_all_or_none():
    document = crossing_pair()
    document["aircraft"][1]["altitude_ft"] = 35000
    assert (refusal(document).aircraft, refusal(document).field) == ("A", "altitude_ft")


def test_the_track_may_be_a_heading_or_follow_from_a_destination():
    base = {"x_nm": 0, "y_nm": 0, "speed_kt": 450}
    aircraft = [
        base | {"id": 1, "heading_deg": 70},
        base | {"id": 2, "destination": {"x_nm": -9, "y_nm": 9}},
    ]
    scenario = parse(Scenario, {"aircraft": aircraft})
    assert [(one.id, one.track_deg) for one in scenario.aircraft] == [("1", 70), ("2", 315)]


def test_a_scenario_survives_its_own_json():
    scenario = parse(Scenario, crossing_pair(limits={"max_left_deg": 10}))
    assert parse(Scenario, scenario.model_dump(mode="json")).model_dump() == scenario.model_dump()
