"""Flights, as BlueSky commands."""

import cmath
import math
import random
from dataclasses import dataclass, replace

from pyproj import Geod

SPHERE = Geod(a=6_371_000, f=0)
CENTRE_LAT_DEG, CENTRE_LON_DEG = 52.0, 4.0
RADIUS_NM = 60.0
JITTER_NM = 2.0
TYPES = {"A320": "M0.78", "B744": "M0.85", "E190": "M0.74", "B738": "M0.78", "A333": "M0.82"}


@dataclass(frozen=True)
class Flight:
    """Places are NM from the centre, north + i east."""

    id: str
    start: complex
    exit: complex
    level: int = 350
    speed: str = "M0.78"
    routed: bool = True
    kind: str = "A320"
    via: tuple[complex, ...] = ()
    exit_level: int | None = None  # flown to by VNAV

    @property
    def exit_deg(self) -> tuple[float, float]:
        return place_deg(self.exit)

    def commands(self) -> list[str]:
        (lat, lon), *places = map(place_deg, (self.start, *self.via, self.exit))
        heading = SPHERE.inv(lon, lat, places[0][1], places[0][0])[0] % 360
        state = f"{lat:.7f} {lon:.7f} {heading:.5f} FL{self.level} {self.speed}"
        route = [f"ADDWPT {self.id} {lat:.7f} {lon:.7f}" for lat, lon in places if self.routed]
        if self.exit_level:
            route[-1] += f" FL{self.exit_level}"
            route.append(f"VNAV {self.id} ON")
        return [f"CRE {self.id} {self.kind} {state}", *route]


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


def mixed_types(count: int, seed: int) -> list[Flight]:
    """The faster start further out, so that all still meet."""
    chance, flights = random.Random(seed), []
    for flight in circle(count, seed):
        kind, speed = chance.choice(list(TYPES.items()))
        start = flight.start * float(speed[1:]) / 0.78
        flights.append(replace(flight, kind=kind, speed=speed, start=start))
    return flights


def upwind(flights: list[Flight]) -> list[Flight]:
    """So that 80 kt from the west brings everyone together."""
    return [replace(flight, start=flight.start - 10.7j) for flight in flights]


def with_turns(count: int, seed: int) -> list[Flight]:
    """Each turns at a waypoint on the way in, and at another on the way out."""
    chance = random.Random(seed)

    def aside(place: complex) -> complex:
        return place * cmath.rect(0.5, chance.uniform(-0.4, 0.4))

    return [replace(f, via=(aside(f.start), aside(f.exit))) for f in circle(count, seed)]


def with_profiles(count: int, seed: int) -> list[Flight]:
    """A third descend from a top of descent, a third climb, and the rest cruise in their way."""
    levels = [(350, 130), (200, 330), (310, None)]
    return [
        replace(flight, level=levels[k % 3][0], exit_level=levels[k % 3][1], speed="270")
        for k, flight in enumerate(circle(count, seed))
    ]
