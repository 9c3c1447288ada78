"""A name is suggested only where one is near."""

import pytest

from app.settings import ignored_variables
from models.errors import InputError
from tests.support.traffic import detected, plane


@pytest.mark.parametrize(
    ("field", "meant"),
    [
        *((field, None) for field in ("remarks", "notes", "squawk", "callsign", "colour", "")),
        ("x", "x_nm"),
        ("Speed_KT", "speed_kt"),
        ("speed_kts", "speed_kt"),
        ("wieght", "weight"),
        ("latitude", "lat_deg"),
        ("longitude_deg", "lon_deg"),
    ],
)
def test_an_unknown_field(field, meant):
    with pytest.raises(InputError) as refused:
        detected({"aircraft": [plane("A", 0, 0, 90) | {field: 1}]})
    hint = f"; did you mean {meant!r}?" if meant else ""
    assert str(refused.value).endswith(f"unknown field{hint}")


@pytest.mark.parametrize(
    "arguments", ["examples yesterday", "resolve yesterday", "bands crossing-pair KLM907"]
)
def test_an_example_or_an_aircraft_like_no_other(cli, arguments):
    run = cli(*arguments.split())
    assert (run.code, "did you mean" in run.err) == (2, False)


def test_a_setting_that_shares_only_the_prefix(monkeypatch):
    monkeypatch.setenv("DECONFLICT_THEME", "dark")
    assert "DECONFLICT_THEME is not a setting" in ignored_variables()
