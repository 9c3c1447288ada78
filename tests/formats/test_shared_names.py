"""`traffic` and pyopensky name their columns alike, and differ in units."""

import csv
import io

import pytest

from models.errors import InputError
from tests.formats.samples import read

HEADER = "icao24,callsign,timestamp,latitude,longitude,track,altitude,groundspeed,vertical_rate"


def table(*flights, opensky=False):
    rows = [
        f"ab000{k},XY{k},2025-03-01 08:00:00+00:00,{50 + k}.5,3.5,45,{altitude},{speed},{rate}"
        + ",Belgium" * opensky
        for k, (altitude, speed, rate) in enumerate(flights)
    ]
    return "\n".join([HEADER + ",origin_country" * opensky, *rows])


def first(scenario):
    plane = scenario["aircraft"][0]
    return plane["altitude_ft"], plane["speed_kt"], plane["vertical_rate_fpm"]


@pytest.mark.parametrize("opensky", [False, True])
def test_steps_of_25_ft_in_metres_show_a_metric_table(opensky):
    text = table((9456.42, 205.78, 5.08), (1219.2, 80, 0), ("", 4, ""), opensky=opensky)
    records = list(csv.DictReader(io.StringIO(text)))
    for content in (text, text.replace(",", ";").replace(".", ","), records):
        scenario = read(content)
        assert first(scenario) == pytest.approx((31_025, 400, 1000), abs=0.01)
        assert scenario["source"]["format"].startswith("pyopensky")


@pytest.mark.parametrize(
    ("flight", "opensky"),
    [
        ((31_012.5, 390, 0), True),
        ((9_012.5, 410, 0), True),
        ((3_012.5, 150, -704), True),
        ((3_025, 150, 0), False),
    ],
)
def test_values_that_only_feet_and_knots_explain_show_those(flight, opensky):
    assert first(read(table(flight, opensky=opensky))) == flight


def test_one_balloon_does_not_turn_a_metric_table_into_feet():
    flights = [(6096, 205.78, 0)] * 30 + [(21_336, 10, 0)]
    assert first(read(table(*flights)))[0] == 20_000


@pytest.mark.parametrize(
    "text",
    [table((3012, 150, 0)), table((3000, 150, 0), opensky=True), table((6096, 450, 0))],
    ids=["no steps", "round metres or feet", "metres with knots"],
)
def test_units_that_the_values_leave_open_are_asked_for(text):
    with pytest.raises(InputError, match=r"--altitude-unit.*--speed-unit.*--vertical-rate-unit"):
        read(text)
    with pytest.raises(InputError, match="set --speed-unit"):
        read(text, altitude_unit="m")
    chosen = read(text, altitude_unit="m", speed_unit="kt", vertical_rate_unit="fpm")
    assert chosen["source"]["choices"]["altitude_unit"] == "m"
