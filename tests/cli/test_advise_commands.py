import json

import pytest

from tests.support.traffic import crossing_pair


def test_advise_leads_with_the_counts_and_keeps_alternatives_behind_a_flag(cli):
    plain, more = cli("advise", "advise-direct"), cli("advise", "advise-direct", "--alternatives")
    assert plain.code == 0
    assert plain.out.splitlines()[:2] == [
        "1 conflict: 1 resolved, 0 left",
        "optimal: all separated, proven fewest and cheapest for this menu",
    ]
    assert "proceed direct ODINA" in plain.out
    assert ("resume own" in plain.out, "resume own" in more.out) == (False, True)


def test_a_partial_plan_exits_1(cli):
    run = cli("advise", "head-on", "--turns-deg", "none")
    assert (run.code, "infeasible: no plan from this menu" in run.out) == (1, True)


def test_menu_flags_leave_the_rest_of_the_files_menu(cli):
    flags = ("--turns-deg", "12,24", "--no-direct", "--cost-turn-deg", 4, "--starts-s", 30)
    advisory = cli("advise", "advise-menu", "--json", *flags).json
    menu = advisory["settings"]["menu"]
    assert (menu["turns_deg"], menu["direct"], menu["resume_step_s"]) == ([12, 24], False, 120)
    assert (menu["costs"]["turn_deg"], menu["costs"]["delay_s"]) == (4, 30)
    assert {(abs(c["turn_deg"]), c["start_s"]) for c in advisory["clearances"]} == {(12, 30)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("advise", "head-on", "--turns-deg", "ten"), "give numbers with commas, or none"),
        (("advise", "head-on", "--resume-step-s", 0), "menu.resume_step_s"),
        (("advise", "head-on", "-o", "plan.txt"), "cannot tell the format"),
        (("bands", "crossing-pair"), "name the aircraft"),
        (("bands", "crossing-pair", "AFR21"), "did you mean 'AFR12'"),
    ],
)
def test_bad_input_exits_2(cli, arguments, message):
    run = cli(*arguments)
    assert (run.code, message in run.err) == (2, True)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".geojson", ".scn"])
def test_advise_writes_its_plan(cli, tmp_path, suffix):
    file = tmp_path / f"plan{suffix}"
    clearances = cli("advise", "advise-levels", "--json", "-o", file).json["clearances"]
    assert [each["instruction"] in file.read_text("utf-8") for each in clearances] == [True, True]


def test_verify_reads_an_advisory_or_its_list(cli):
    advisory = cli("advise", "routes", "--json").json
    for plan in (advisory, advisory["clearances"]):
        assert cli("verify", "routes", "-", stdin=plan).code == 0
    assert cli("verify", "routes", "-", stdin=advisory["clearances"][:1]).code == 1


@pytest.mark.parametrize(
    ("arguments", "words", "has_side_view"),
    [
        (("advise", "advise-direct"), "AFR12 direct ODINA", False),
        (("advise", "advise-levels"), "SWR14 34,000 ft", True),
        (("verify", "verify-clearances"), "AFR12 36,000 ft", True),
        (("bands", "bands-alps"), "AFR30, 433 s", False),
        (("bands", "crossing-pair", "DLH4"), "What DLH4 may do", False),
    ],
)
def test_plots(cli, tmp_path, arguments, words, has_side_view):
    cli(*arguments, "--plot", file := tmp_path / "plot.svg")
    picture = file.read_text("utf-8")
    assert (words in picture, "Level changes" in picture) == (True, has_side_view)


def test_bands_name_who_blocks_and_the_nearest_way_out(cli):
    run = cli("bands", "geographic", "SWR14")
    assert run.code == 1
    assert run.out.splitlines()[:4] == [
        "SWR14: in conflict with AZA52 if left alone",
        "turn: 2 clear bands, the nearest 5.28 to 180.00 degrees",
        "speed: none is clear",
        "altitude: 3 clear bands, the nearest 34000 ft",
    ]
    assert cli("bands", "geographic", "RYR2").code == 0


def test_blocked_bands_that_touch_are_one_row_unless_all_are_asked_for(cli):
    joined, every = (
        [line.split()[:2] for line in cli("bands", "bands-alps", *flags).out.splitlines()]
        for flags in ((), ("--all",))
    )
    assert ["34000", "38000"] in joined and ["37000", "38000"] not in joined
    assert ["37000", "38000"] in every


def test_bands_print_and_save_the_routes_body(cli, client, tmp_path):
    request, file = crossing_pair(id="A"), tmp_path / "bands.json"
    printed = cli("bands", "-", "--json", "-o", file, stdin=request).json
    assert printed == json.loads(file.read_text()) == client.post("/v1/bands", json=request).json()


def test_a_batch_takes_its_mode_from_the_file_or_the_flag(cli):
    batch = {"mode": "advise", "scenarios": [crossing_pair()]}
    run = cli("batch", "-", "--turns-deg", 12, "--json", stdin=batch)
    assert [abs(each["turn_deg"]) for each in run.json["advisory"]["clearances"]] == [12]
    assert "1 clearance" in cli("batch", "head-on", "--mode", "advise").out


def test_simulate_gives_clearances_from_the_menu(cli):
    flags = ("--mode", "advise", "--turns-deg", 17, "--speed-changes-kt", "none")
    run = cli("simulate", "simulate-entries", *flags, "--json").json
    told = [each for flight in run["flights"] for each in flight["instructions"]]
    assert {each["instruction"][-10:] for each in told if each["kind"] == "avoid"} == {"17 degrees"}


@pytest.mark.parametrize(
    ("arguments", "is_selection"),
    [
        (("head-on",), False),
        (("head-on", "--mode", "advise"), True),
        (("head-on", "--turns-deg", 10), True),
        (("advise-menu",), True),
    ],
)
def test_export_chooses_its_model(cli, arguments, is_selection):
    run = cli("export", *arguments, "--format", "gams")
    assert (run.code, "selection model" in run.out) == (0, is_selection)
