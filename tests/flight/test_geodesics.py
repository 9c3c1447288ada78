"""The compiled geodesics against PROJ's."""

import numpy as np
import pytest

from models.flight.polyline import Polyline
from models.geometry.frames import frame_for
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from tests.support.traffic import EARTH

STARTS = [(47, 8), (0, 0), (0, 179.9), (-70, -179.8), (89.99, 30), (90, 0), (-90, 45)]


@pytest.mark.parametrize(("lat", "lon"), STARTS)
@pytest.mark.parametrize(("distance_nm", "error_nm"), [(0.01, 1e-11), (75, 5e-9), (1500, 1e-7)])
def test_straight_flight_is_a_geodesic(lat, lon, distance_nm, error_nm):
    tracks = np.arange(0, 360, 15.0)
    aircraft = [
        {"id": k, "lat_deg": lat, "lon_deg": lon, "track_deg": t, "speed_kt": 3600}
        for k, t in enumerate(tracks)
    ]
    flown = Fleet.of(parse(Scenario, {"aircraft": aircraft})).unchanged.at(
        np.arange(24), distance_nm
    )
    east, north, back = EARTH.fwd(*np.broadcast_arrays(lon, lat, tracks, distance_nm * 1852))
    assert (
        EARTH.inv(east, north, flown.position.real, flown.position.imag)[2].max() / 1852 < error_nm
    )
    assert np.abs((flown.track_deg - back) % 360 - 180).max() < 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_the_way_between_two_points_is_the_shortest(seed):
    rng = np.random.default_rng(seed)
    lat, lon = STARTS[seed % len(STARTS)]
    track, distance_nm = 45 * rng.integers(8), 10 ** rng.uniform(-2, 4)
    points = np.array(
        [complex(lon, lat), complex(*EARTH.fwd(lon, lat, track, distance_nm * 1852)[:2])]
    )
    halfway = Polyline(np.array([0.0, 100]), points, frame_for(True)).at(np.array([50.0]))[0]
    east, north, _ = EARTH.fwd(lon, lat, track, distance_nm * 926)
    assert EARTH.inv(east, north, halfway.real, halfway.imag)[2] / 1852 < 1e-6
