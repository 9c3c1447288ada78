"""An aircraft that leaves the AREA is deleted."""

import pytest

from tests.formats.samples import by_id, notes
from tests.formats.test_bluesky_commands import NM_A_DEGREE, TRUE_KT, A, plane, run

BOX = "AREA -1,-1,1,0.5"
EXIT_S = 0.5 * NM_A_DEGREE / TRUE_KT * 3600
OUTSIDE = "CRE B,A320,5,0,90,FL200,250"


@pytest.mark.parametrize(
    "lines",
    [
        (BOX,),
        ("BOX S,1,0.5,-1,-1,FL300,FL100", "AREA S"),
        (f"CIRCLE S,0,0,{NM_A_DEGREE / 2}", "AREA S"),
        ("POLY S,-1,-1,1,-1,1,0.5,-1,0.5", "AREA S"),
        ("POLYALT S,FL300,FL100,-1,-1,1,-1,1,0.5,-1,0.5", "AREA S"),
        ("AREA -1,0.2,1,0.5",),
        (BOX, "ADDWPT A,0,0.2", "ADDWPT A,0,2", "DEST A,0,3"),
    ],
)
def test_a_flight_ends_at_the_edge(lines):
    last = plane(*lines)["route"][-1]
    assert (last["lat_deg"], last["lon_deg"]) == pytest.approx((0, 0.5), abs=1e-3)


def test_a_climb_leaves_by_the_top():
    last = plane("AREA -9,-9,9,9,FL215,0", "ALT A FL300")["route"][-1]
    assert last["lon_deg"] * NM_A_DEGREE == pytest.approx(TRUE_KT / 60, rel=0.03)


@pytest.mark.parametrize(
    "lines", [("AREA -1,-1,1,0.5,5000",), (BOX, "AREA OFF"), ("AREA 2,2,3,3",)]
)
def test_one_that_is_never_inside_flies_on(lines):
    assert "route" not in plane(*lines)
    assert [*by_id(run(A, *lines, at="3000"))] == ["A"]


def test_it_is_gone_after_it_has_left_and_its_id_is_free():
    assert [*by_id(run(A, OUTSIDE, BOX, at=f"{EXIT_S - 2:.0f}"))] == ["A", "B"]
    scenario = run(A, OUTSIDE, BOX, at=f"{EXIT_S + 2:.0f}")
    assert [*by_id(scenario)] == ["B"]
    assert "1 deleted earlier (A: left the AREA)" in notes(scenario)
    assert plane(BOX, f"0:10:00>{A}", at="600")["lon_deg"] == 0


def test_an_unknown_shape_is_skipped_with_a_note():
    assert "AREA: no shape SECTOR" in notes(run(A, "AREA SECTOR"))
