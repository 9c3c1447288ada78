"""The filters also apply to a file that is a scenario already."""

import json

import pytest

from models.errors import InputError
from tests.formats.samples import read, sample


def scenario(**fields):
    places = {"LOW": (46, 3000), "HIGH": (47, 30_000), "FAR": (60, 30_000)}
    aircraft = [
        {"id": name, "lat_deg": lat, "lon_deg": 8, "altitude_ft": ft}
        | {"track_deg": 0, "speed_kt": 300}
        for name, (lat, ft) in places.items()
    ]
    return json.dumps({"aircraft": aircraft} | fields).encode()


def test_filters_add_to_the_report_that_the_file_has():
    source = {"format": "opensky", "left_out": {"outside_area": 5}, "notes": ["Earlier."]}
    got = read(scenario(source=source), min_altitude_ft=10_000, area="40,0,50,10")
    assert [plane["id"] for plane in got["aircraft"]] == ["HIGH"]
    assert got["source"]["left_out"] == {"outside_area": 6, "below_min_altitude": 1}
    assert got["source"]["notes"][:2] == ["Earlier.", "Left out 1 below the least altitude (LOW)."]


def test_a_passing_side_goes_with_its_aircraft():
    passing = [{"aircraft": ["HIGH", other], "side": "left"} for other in ("LOW", "FAR")]
    assert read(scenario(passing=passing), min_altitude_ft=10_000)["passing"] == passing[1:]


def test_a_filter_that_leaves_nothing_is_refused():
    with pytest.raises(InputError, match="Left out 3 above the greatest altitude"):
        read(scenario(), max_altitude_ft=0)


def test_a_level_set_is_filtered_too():
    kept = read(sample("levels.dat"), max_altitude_ft=30_000)["aircraft"]
    assert {plane["altitude_ft"] for plane in kept} == {30_000}
