"""What a scenario says of one aircraft, with the manual's defaults filled in."""

import math
from dataclasses import dataclass

from tests.support.pilot.motion import Motion
from tests.support.pilot.speech import DESTINATION
from tests.support.pilot.world import (
    METRES_PER_NM,
    SAME_PLACE_NM,
    Document,
    Wind,
    ground_under,
    vector,
)

GRAVITY_KT_S = 9.80665 * 3600 / METRES_PER_NM


@dataclass(frozen=True)
class Dynamics:
    """How quickly an aircraft reacts, turns and changes speed."""

    delay_s: float = 0.0
    bank_deg: float = 25.0
    acceleration_kt_s: float = 1.0

    def turn_rate_deg_s(self, speed_kt: float) -> float:
        return math.degrees(GRAVITY_KT_S * math.tan(math.radians(self.bank_deg)) / speed_kt)

    def radius_nm(self, speed_kt: float) -> float:
        return speed_kt / 3600 / math.radians(self.turn_rate_deg_s(speed_kt))


@dataclass(frozen=True)
class Waypoint:
    """A point of a route, or a destination. `airspeed_kt` is planned for the leg that leaves it."""

    name: str
    place: complex
    altitude_ft: float | None = None
    airspeed_kt: float | None = None


class Aircraft:
    """An aircraft's state now, its intent, and the conditions that it flies in."""

    def __init__(self, scenario: Document, own: Document) -> None:
        self.ground = ground_under(own)
        wind = own.get("wind") or scenario.get("wind") or {"from_deg": 0, "speed_kt": 0}
        self.wind = Wind(-vector(wind["from_deg"], wind["speed_kt"]))
        self.dynamics = Dynamics(**scenario["dynamics"]) if "dynamics" in scenario else None

        self.has_route = "route" in own
        self.waypoints = self._waypoints(own)
        place = self.ground.place_of(own)
        track_deg = own.get("track_deg", self._track_from(place, self.waypoints))
        self.motion = Motion(self.ground, place, track_deg, own["speed_kt"], self.wind)

        self.altitude_ft: float = own.get("altitude_ft", 0.0)
        self.vertical_rate_fpm: float = own.get("vertical_rate_fpm", 0.0)
        self.cleared_altitude_ft: float | None = own.get("cleared_altitude_ft")
        limits = scenario.get("limits", {}) | own.get("limits", {})
        self.level_change_fpm: float = limits.get("vertical_rate_fpm", 1000.0)

    def number_of(self, name: str) -> int:
        """The place in the route of the waypoint with this name."""
        return [waypoint.name for waypoint in self.waypoints].index(name)

    def planned_airspeed_kt(self, number: int) -> float:
        """The true airspeed that is planned for the leg into a waypoint."""
        given = [each.airspeed_kt for each in self.waypoints[:number] if each.airspeed_kt]
        return given[-1] if given else self.motion.airspeed_kt

    def _waypoints(self, own: Document) -> list[Waypoint]:
        if "destination" in own:
            return [Waypoint(DESTINATION, self.ground.place_of(own["destination"]))]
        # From the last to the first, since a waypoint's ground speed is on the track to the next.
        waypoints: list[Waypoint] = []
        for number, point in reversed(list(enumerate(own.get("route", []), start=1))):
            place = self.ground.place_of(point)
            airspeed_kt = None
            if "speed_kt" in point:
                track_deg = self._track_from(place, waypoints)
                airspeed_kt = self.wind.airspeed_kt(track_deg, point["speed_kt"])
            name = point.get("name", f"waypoint {number}")
            waypoints.insert(0, Waypoint(name, place, point.get("altitude_ft"), airspeed_kt))
        return waypoints

    def _track_from(self, place: complex, waypoints: list[Waypoint]) -> float:
        """The bearing of the first waypoint that is somewhere else, or north if none is."""
        ways = (self.ground.way(place, waypoint.place) for waypoint in waypoints)
        return next((bearing_deg for bearing_deg, nm in ways if nm > SAME_PLACE_NM), 0.0)
