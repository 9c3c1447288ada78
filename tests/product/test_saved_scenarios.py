"""What users saved in a released format must open, whole, for good. Never edit these."""

import pytest

from models.schema.parsing import parse
from models.schema.scenario import Scenario
from tests.support.traffic import resolved

PLANAR_V1 = {
    "format_version": 1,
    "aircraft": [
        {
            "id": "A",
            "x_nm": -60,
            "y_nm": 0,
            "track_deg": 90,
            "speed_kt": 450,
            "altitude_ft": 34000,
            "vertical_rate_fpm": 500,
            "cleared_altitude_ft": 35000,
            "destination": {"x_nm": 120, "y_nm": 0},
            "weight": 2,
            "limits": {"max_left_deg": 20, "min_speed_kt": 420, "max_speed_kt": 470},
        },
        {
            "id": "B",
            "x_nm": 0,
            "y_nm": -60,
            "track_deg": 0,
            "speed_kt": 450,
            "altitude_ft": 35000,
            "fixed": True,
        },
    ],
    "separation": {"horizontal_nm": 5, "vertical_ft": 1000, "vertical_tolerance_ft": 200},
    "lookahead_s": 900,
    "limits": {"max_right_deg": 25, "min_speed_ratio": 0.9, "max_speed_ratio": 1.05},
    "allow": ["speed", "heading"],
    "objective": "deviation",
    "control_circle": {"x_nm": 0, "y_nm": 0, "radius_nm": 60, "recovery_speed": "free"},
    "zones": [
        {"id": "storm", "x_nm": -40, "y_nm": 40, "radius_nm": 5},
        {"points": [{"x_nm": 30, "y_nm": 40}, {"x_nm": 40, "y_nm": 40}, {"x_nm": 35, "y_nm": 50}]},
    ],
    "dynamics": {"bank_deg": 20, "acceleration_kt_s": 1, "delay_s": 5},
    "passing": [{"aircraft": ["A", "B"], "side": "left"}],
    "solver": "auto",
    "time_limit_s": 10,
    "gap": 0.001,
}
CONVERTED_V1 = {
    "aircraft": [{"id": "A", "lat_deg": 47, "lon_deg": 8, "track_deg": 90, "speed_kt": 450}],
    "source": {
        "format": "opensky",
        "time": "2018-08-01T11:40:00Z",
        "choices": {"max_age_s": 60, "level_off": "never"},
        "left_out": {"on_ground": 1},
        "notes": ["1 aircraft is on the ground."],
    },
}


@pytest.mark.parametrize("saved", [PLANAR_V1, CONVERTED_V1])
def test_version_1_opens_whole_and_resolves(saved):
    assert parse(Scenario, saved).model_dump(mode="json", exclude_unset=True) == saved
    assert resolved(saved)["unresolved"] == []
