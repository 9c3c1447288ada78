"""Wind, errors, bands and exempt volumes, as flags and in the tables."""

import json

import pytest

from models.schema.conditions import TYPICAL
from tests.support.traffic import crossing_pair


def test_a_flag_changes_one_part_of_a_files_typical(cli):
    converted = cli("convert", "uncertainty", "--speed-error-ratio", 0).json
    assert converted["uncertainty"] == TYPICAL | {"speed_ratio": 0}


def test_bands_and_volumes_repeat_and_replace_the_files(cli):
    flags = "--band 9000:3 --band 4000:2.5 --exempt -33.9,151.2:8:3000 --exempt 1,2:3:4"
    separation = cli("convert", "low-levels", *flags.split()).json["separation"]
    assert [[*band.values()] for band in separation["bands"]] == [[9000, 3], [4000, 2.5]]
    first, _ = separation["exempt"]
    assert first == {"lat_deg": -33.9, "lon_deg": 151.2, "radius_nm": 8, "below_ft": 3000}


def test_a_planar_volume_exempts_the_pair_in_it(cli):
    pair = crossing_pair()
    pair["aircraft"] = [plane | {"altitude_ft": 3000} for plane in pair["aircraft"]]
    assert cli("detect", "-", "--exempt-xy", "0,0:30:5000", stdin=pair).code == 0
    assert cli("detect", "-", "--exempt-xy", "0,0:30:2000", stdin=pair).code == 1


def test_the_rules_name_bands_and_volumes_and_the_hint_goes(cli):
    out = cli("detect", "low-levels").out
    assert "5 NM (3 NM below 10,000 ft) or 1000 ft, 1 exempt volume" in out
    assert "hint" not in out
    assert "Try --band 10000:3" in cli("detect", "low-levels", "--band", "none").out


def test_a_table_in_wind_gives_heading_and_airspeed(cli):
    out, answer = cli("resolve", "wind").out, cli("resolve", "wind", "--json").json
    assert "wind: from 270 at 80 kt" in out
    maneuver = answer["maneuvers"][-1]
    row = next(line for line in out.splitlines() if line.startswith(maneuver["id"])).split()
    names = ("true_heading_deg", "speed_change_kt", "true_airspeed_kt", "track_deg")
    assert [*map(float, row[3:7])] == pytest.approx([maneuver[name] for name in names], abs=0.051)


def test_the_worst_case_stands_beside_the_nominal(cli):
    errors = ("--position-error-nm", 0.5)
    found = cli("detect", "uncertainty", *errors, "--speed-error-ratio", 0).out
    assert "uncertainty: position 0.5 NM" in found
    assert found.split()[-2:] == ["0.414", "1.414"]
    assert "5.000 NM at worst, 6.000 if nobody errs" in cli("resolve", "crossing-pair", *errors).out


def test_pairs_that_lack_only_the_margin_are_counted(cli):
    assert "1 only_margin" in cli("resolve", "uncertainty", "--max-turn-deg", 2).out


def test_a_run_takes_its_errors_from_flags(cli):
    def paths(*flags, **fields):
        run = cli(
            "simulate", "-", "--json", "--duration", 60, *flags, stdin=crossing_pair(**fields)
        )
        return json.dumps([flight["path"] for flight in run.json["flights"]])

    flags = "--error-seed 3 --errors-within typical --flown-speed-ratio 0.1 --unknown-wind-kt 5"
    errors = {"seed": 3, "within": TYPICAL | {"speed_ratio": 0.1}, "wind_kt": 5}
    assert paths(*flags.split()) == paths(errors=errors) != paths()
    assert paths("--no-errors", errors=errors) == paths()
