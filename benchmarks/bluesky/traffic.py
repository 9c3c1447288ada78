"""Flights, as BlueSky commands."""

import cmath
import math
import random
from dataclasses import dataclass

from pyproj import Geod

SPHERE = Geod(a=6_371_000, f=0)
CENTRE_LAT_DEG, CENTRE_LON_DEG = 52.0, 4.0
RADIUS_NM = 60.0
JITTER_NM = 2.0


@dataclass(frozen=True)
class Flight:
    """An A320. Places are NM from the centre, north + i east."""

    id: str
    start: complex
    exit: complex
    level: int = 350
    speed: str = "M0.78"
    routed: bool = True

    @property
    def exit_deg(self) -> tuple[float, float]:
        return place_deg(self.exit)

    def commands(self) -> list[str]:
        (lat, lon), (exit_lat, exit_lon) = place_deg(self.start), self.exit_deg
        heading = SPHERE.inv(lon, lat, exit_lon, exit_lat)[0] % 360
        create = f"CRE {self.id} A320 {lat:.7f} {lon:.7f} {heading:.5f} FL{self.level} {self.speed}"
        route = [f"ADDWPT {self.id} {exit_lat:.7f} {exit_lon:.7f}"] if self.routed else []
        return [create, *route]


def place_deg(place: complex) -> tuple[float, float]:
    distance_nm, bearing = cmath.polar(place)
    lon, lat, _ = SPHERE.fwd(
        CENTRE_LON_DEG, CENTRE_LAT_DEG, math.degrees(bearing), distance_nm * 1852
    )
    return lat, lon


def created(flights: list[Flight]) -> list[str]:
    return [command for flight in flights for command in flight.commands()]


def circle(count: int, seed: int | None = None) -> list[Flight]:
    """Everyone crosses the centre. A seed moves each start by up to 2 NM north and east."""
    chance, reach_nm = random.Random(seed), 0 if seed is None else JITTER_NM
    flights = []
    for number in range(count):
        place = cmath.rect(RADIUS_NM, math.tau * number / count)
        jitter = reach_nm * complex(chance.uniform(-1, 1), chance.uniform(-1, 1))
        flights.append(Flight(f"AC{number:02}", place + jitter, -place))
    return flights
