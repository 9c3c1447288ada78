import json

import pytest

from app.cli.scenario_flags import RULES, SEARCH
from app.overrides import overridden
from models.errors import InputError
from models.schema.conditions import TYPICAL
from tests.support.traffic import crossing_pair, head_on

COMMANDS = ("resolve", "detect", "verify", "simulate", "batch", "export", "convert")
# Flags, and the fields that they come to.
CASES = [
    ("--horizontal-nm 3", {"separation": {"horizontal_nm": 3}}),
    ("--vertical-ft 500", {"separation": {"vertical_ft": 500}}),
    ("--vertical-tolerance-ft 50", {"separation": {"vertical_tolerance_ft": 50}}),
    ("--lookahead 90 --in-full", {"lookahead_s": 90, "in_full": True}),
    ("--no-in-full", {"in_full": False}),
    ("--allow heading", {"allow": ["heading"]}),
    ("--allow heading,speed", {"allow": ["heading", "speed"]}),
    ("--allow speed --allow heading", {"allow": ["speed", "heading"]}),
    ("--max-left-deg 0 --max-turn-deg 45", {"limits": {"max_left_deg": 0, "max_right_deg": 45}}),
    ("--max-right-deg 5", {"limits": {"max_right_deg": 5}}),
    ("--min-speed-ratio 0.8", {"limits": {"min_speed_ratio": 0.8, "min_speed_kt": None}}),
    ("--max-speed-ratio 1.2", {"limits": {"max_speed_ratio": 1.2, "max_speed_kt": None}}),
    ("--min-speed-kt 99 --max-speed-kt 600", {"limits": {"min_speed_kt": 99, "max_speed_kt": 600}}),
    ("--min-level-ft 5000", {"limits": {"min_altitude_ft": 5000}}),
    ("--max-level-ft 9000", {"limits": {"max_altitude_ft": 9000}}),
    ("--vertical-rate-fpm 500", {"limits": {"vertical_rate_fpm": 500}}),
    ("--dynamics", {"dynamics": {}}),
    ("--no-dynamics", {"dynamics": None}),
    ("--bank-deg 15 --delay-s 0", {"dynamics": {"bank_deg": 15, "delay_s": 0}}),
    ("--dynamics --acceleration-kt-s 2", {"dynamics": {"acceleration_kt_s": 2}}),
    ("--wind 270/50", {"wind": {"from_deg": 270, "speed_kt": 50}}),
    ("--wind none --uncertainty none", {}),
    ("--uncertainty typical", {"uncertainty": TYPICAL}),
    ("--delay-error-s 9 --uncertainty typical", {"uncertainty": TYPICAL | {"delay_s": 9}}),
    ("--position-error-nm 1", {"uncertainty": {"position_nm": 1}}),
    ("--speed-error-ratio 0.1", {"uncertainty": {"speed_ratio": 0.1}}),
    ("--vertical-rate-error-ratio 0.2", {"uncertainty": {"vertical_rate_ratio": 0.2}}),
    ("--band none --exempt none", {"separation": {"bands": [], "exempt": []}}),
    ("--exempt-xy none", {"separation": {"exempt": []}}),
    ("--objective max_turn --solver scip", {"objective": "max_turn", "solver": "scip"}),
    ("--time-limit 3 --gap 0.1", {"time_limit_s": 3, "gap": 0.1}),
]


def option(flag):
    return "--" + flag.name.replace("_", "-")


@pytest.mark.parametrize(("flags", "fields"), CASES)
def test_a_flag_sets_its_field_and_no_other(cli, flags, fields):
    converted = cli("convert", "-", *flags.split(), stdin=head_on()).json
    del converted["aircraft"]
    assert converted == fields


def test_every_flag_has_a_case():
    tried = {word for flags, _ in CASES for word in flags.split()}
    assert {option(flag) for flag in (*RULES, *SEARCH)} <= tried


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_that_takes_a_scenario_has_the_rules(cli, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "200")
    assert {option(flag) for flag in RULES} <= set(cli(command, "--help").out.split())


def test_a_flag_keeps_the_rest_of_what_the_file_gives(cli):
    scenario = head_on(dynamics={"bank_deg": 10}, limits={"max_left_deg": 5, "max_speed_kt": 700})
    flags = ("--dynamics", "--max-right-deg", 40, "--max-speed-ratio", 1.1)
    settings = cli("resolve", "-", "--json", *flags, stdin=scenario).json["settings"]
    assert settings["dynamics"]["bank_deg"] == 10
    names = ("max_left_deg", "max_right_deg", "max_speed_ratio", "max_speed_kt")
    assert [settings["limits"][name] for name in names] == [5, 40, 1.1, None]


def test_flags_change_the_answer_of_each_command(cli):
    pair, wider = crossing_pair(), ("--horizontal-nm", 8)
    answer = cli("resolve", "-", "--json", *wider, stdin=pair).json
    assert answer["min_separation_nm"] == pytest.approx(8, abs=1e-3)
    offset = head_on()
    offset["aircraft"][0]["y_nm"] = 4
    assert cli("detect", "-", "--horizontal-nm", 3, stdin=offset).code == 0
    assert cli("detect", "-", stdin=offset).code == 1
    plan = cli("resolve", "crossing-pair", "--json").json
    assert cli("verify", "crossing-pair", "-", *wider, stdin=plan).code == 1
    assert cli("verify", "verify-turn", "--max-turn-deg", 0).code == 1
    assert cli("simulate", "-", "--json", *wider, stdin=pair).json["min_separation_nm"] >= 8
    assert cli("export", "crossing-pair", "--format", "lp").code == 2
    assert cli("export", "crossing-pair", "--format", "lp", "--allow", "speed").code == 0
    line = json.loads(cli("batch", "crossing-pair", "--json", *wider).out)
    assert line["resolution"]["settings"]["separation"]["horizontal_nm"] == 8


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--horizontal-nm -1", "separation.horizontal_nm: should be greater"),
        ("--horizontal-nm nan", "separation.horizontal_nm"),
        ("--allow sped", "allow[0]: should be 'speed'"),
        ("--no-dynamics --bank-deg 20", "--bank-deg contradicts --no-dynamics"),
        ("--uncertainty none --delay-error-s 5", "--delay-error-s contradicts --uncertainty none"),
        ("--wind 270", "--wind '270': give FROM_DEG/SPEED_KT"),
        ("--band 3,10000", "--band '3,10000': give BELOW_FT:HORIZONTAL_NM"),
        ("--exempt LSZH:10:5000", "--exempt 'LSZH:10:5000': give LAT,LON:"),
        ("--position-error-nm -1", "uncertainty.position_nm: should be greater"),
    ],
)
def test_a_bad_flag_is_named(cli, flags, words):
    run = cli("detect", "head-on", *flags.split())
    assert (run.code, words in run.err) == (2, True)


def test_a_command_has_flags_of_its_own(cli):
    run = cli("simulate", "crossing-pair", "--json", "--mode", "advise", "--duration", 600)
    instructed = [flight["id"] for flight in run.json["flights"] if flight["instructions"]]
    assert (run.json["duration_s"], len(instructed)) == (600, 1)


def test_a_flag_does_not_hide_a_fault_of_the_file():
    with pytest.raises(InputError, match="separation: is 5 in the file"):
        overridden({"separation": 5}, {"separation.vertical_ft": 500})
