"""What a person sees of an answer: the counts first, and the most urgent rows."""

import re
import sys

import pytest

from tests.support.traffic import head_on

PAIRS = 40


def pair(number, apart_nm, altitude_ft=35_000, **more):
    """Head on at 360 kt each, far from every other pair."""
    shared = {"y_nm": 500 * number, "speed_kt": 360, "altitude_ft": altitude_ft} | more
    return [
        {"id": f"E{number}", "x_nm": 0, "track_deg": 90} | shared,
        {"id": f"W{number}", "x_nm": apart_nm, "track_deg": 270} | shared,
    ]


def busy():
    """The last pair in the file meets first."""
    return {"aircraft": [plane for k in range(PAIRS) for plane in pair(k, 100 - k)]}


def mixed():
    aircraft = [*pair(0, 80), *pair(1, 60, fixed=True), *pair(2, 6), *pair(3, 3), *pair(4, 2)]
    return {"aircraft": aircraft}


def rows_of(out):
    return re.findall(r"^([EW]\d+) ", out, re.MULTILINE)


@pytest.fixture
def terminal(monkeypatch):
    def resize(columns, lines):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setenv("TTY_COMPATIBLE", "0")  # no colour codes
        monkeypatch.setenv("COLUMNS", str(columns))
        monkeypatch.setenv("LINES", str(lines))

    return resize


def test_resolve_leads_with_found_resolved_left_and_why(cli):
    lines = cli("resolve", "-", stdin=mixed()).out.splitlines()
    assert lines[0] == "5 conflicts: 1 resolved, 4 left"
    reasons = [line.split(":")[0].strip() for line in lines[1:4]]
    assert reasons == ["2 already_lost", "1 both_fixed", "1 limits"]
    assert lines[4].startswith("infeasible")
    assert lines[5] == "10 aircraft, minimum 5 NM or 1000 ft"


def test_a_postponed_conflict_is_not_counted_as_resolved(cli):
    first = cli("resolve", "put-off").out.splitlines()[0]
    assert first == "1 conflict: 0 resolved, 1 only postponed (see --in-full), 0 left"
    assert cli("resolve", "put-off", "--in-full").out.startswith("1 conflict: 1 resolved, 0 left")


def test_zone_entries_count_with_the_conflicts(cli):
    zones = [{"x_nm": 40, "y_nm": 1, "radius_nm": 5}]
    scenario = {"aircraft": [*pair(0, 80)[:1], *pair(1, 80)], "zones": zones}
    first = cli("resolve", "-", stdin=scenario).out.splitlines()[0]
    assert first == "1 conflict, 1 into a zone: 2 resolved, 0 left"


def test_detect_leads_with_how_soon(cli):
    run = cli("detect", "-", stdin=mixed())
    assert run.out.startswith("5 conflicts: 2 already begun, 1 within 120 s, 2 later\n")
    assert rows_of(run.out)[2:] == ["E2", "E1", "E0"]
    assert cli("detect", "-", stdin={"aircraft": []}).out.startswith("0 conflicts\n")


def test_what_is_left_is_listed_soonest_first(cli):
    unresolved = cli("resolve", "-", stdin=mixed()).out.split("Manoeuvres")[0]
    assert rows_of(unresolved)[2:] == ["E2", "E1"]


@pytest.mark.parametrize(("command", "total"), [("detect", PAIRS), ("resolve", 2 * PAIRS)])
def test_the_most_urgent_rows_are_shown_and_a_flag_gives_the_rest(cli, command, total):
    out = cli(command, "-", stdin=busy()).out
    assert (len(rows_of(out)), rows_of(out)[0]) == (20, f"E{PAIRS - 1}")
    assert f"the 20 most urgent of {total}" in out
    assert out.endswith(f"--all shows {total - 20} more rows.\n")
    out = cli(command, "-", "--all", stdin=busy()).out
    assert (len(rows_of(out)), "--all" in out) == (total, False)


@pytest.mark.parametrize("command", ["detect", "resolve"])
@pytest.mark.parametrize(("columns", "lines"), [(80, 24), (200, 50)])
def test_the_answer_fits_the_terminal(cli, terminal, command, columns, lines):
    scenario = busy()
    scenario["aircraft"] += [plane for k in range(50, 80) for plane in pair(k, 3, 3000)]
    scenario["source"] = {"format": "csv", "notes": ["A long note. " * 30] * 4}
    terminal(columns, lines)
    shown = cli(command, "-", stdin=scenario).out.splitlines()
    assert shown[0].startswith("70 conflicts: ")
    assert shown[-1].startswith("--all shows")
    assert len(shown) < lines
    assert max(map(len, shown)) <= columns


def test_a_narrow_terminal_loses_no_digit_and_a_small_answer_no_row(cli, terminal):
    def characters():
        out = cli("resolve", "routes").out
        return sorted(re.sub(r"[\s─]", "", out.partition("Manoeuvres")[2]))

    wide = characters()
    terminal(45, 10)
    assert characters() == wide


def test_the_floor_is_hinted_and_its_flag_removes_what_it_counts(cli):
    scenario = {"aircraft": [*pair(0, 80), *pair(1, 80, 3000), *pair(2, 80, 9999)]}
    for command in ("detect", "resolve"):
        hint = re.search(r"hint: 2 of 3 .*: (--.*)", cli(command, "-", stdin=scenario).out)
        out = cli(command, "-", *hint[1].split(), stdin=scenario).out
        assert out.startswith("1 conflict: ")
        assert "2 aircraft (4 more left out)" in out
        assert "hint" not in out


def test_a_floor_that_would_leave_nothing_is_not_hinted(cli):
    scenario = {"aircraft": pair(0, 80, 3000)}
    out = cli("detect", "-", stdin=scenario).out
    assert ("--horizontal-nm 3" in out, "--min-altitude-ft" in out) == (True, False)
    assert "hint" not in cli("detect", "-", "--horizontal-nm", 3, stdin=scenario).out


def test_there_is_no_hint_without_altitudes_or_for_a_few_low_conflicts(cli):
    assert "hint" not in cli("detect", "-", stdin=head_on()).out
    scenario = busy()
    scenario["aircraft"] += pair(99, 80, 3000)
    assert "hint" not in cli("detect", "-", stdin=scenario).out


def test_a_readers_notes_are_not_shown_as_warnings(cli):
    out = cli("detect", "-", stdin=b"id,x_nm,y_nm,track_deg,speed_kt\nA,0,0,90,400\n").out
    assert ("note: Read 1 aircraft as csv." in out, "warning" in out) == (True, False)
