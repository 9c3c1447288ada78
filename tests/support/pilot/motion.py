"""An aircraft's motion at an instant, and the two kinds of step that carry it on."""

from dataclasses import dataclass, replace

from tests.support.pilot.world import SAME_PLACE_NM, Plane, Wind, direction_of, shorter_turn, vector

# The longest step while anything changes.
STEP_S = 1.0


@dataclass(frozen=True)
class Motion:
    """Where an aircraft is, its velocity over the ground, and the wind that it feels."""

    ground: Plane
    place: complex
    track_deg: float
    speed_kt: float
    wind: Wind
    flown_nm: float = 0.0
    # How far the compass has swung without any turn, as it does along a geodesic.
    swing_deg: float = 0.0

    @property
    def airspeed_kt(self) -> float:
        return self.wind.airspeed_kt(self.track_deg, self.speed_kt)

    @property
    def heading_deg(self) -> float:
        return direction_of(vector(self.track_deg, self.speed_kt) - self.wind.velocity)

    def turn_since(self, earlier: "Motion") -> float:
        """How far it has turned to the right since an earlier instant."""
        swing_deg = self.swing_deg - earlier.swing_deg
        return shorter_turn(earlier.heading_deg + swing_deg, self.heading_deg)

    def way_to(self, place: complex) -> tuple[float, float]:
        """How far to the right of its track a place is, and how far away."""
        bearing_deg, distance_nm = self.ground.way(self.place, place)
        return shorter_turn(self.track_deg, bearing_deg), distance_nm

    def facing(self, place: complex, airspeed_kt: float) -> "Motion":
        """Turned at once for a place, at a true airspeed."""
        bearing_deg, distance_nm = self.ground.way(self.place, place)
        track_deg = bearing_deg if distance_nm > SAME_PLACE_NM else self.track_deg
        speed_kt = self.wind.ground_speed_kt(track_deg, airspeed_kt)
        return replace(self, track_deg=track_deg, speed_kt=speed_kt)

    def straight(self, step_s: float, gain_kt: float = 0.0) -> "Motion":
        """After a step along its track, in which it gains ground speed steadily."""
        step_nm = (self.speed_kt + gain_kt / 2) * step_s / 3600
        return self._moved(
            self.track_deg, step_nm, self.track_deg, self.speed_kt + gain_kt, step_nm
        )

    def curved(self, step_s: float, turn_deg: float, gain_kt: float = 0.0) -> "Motion":
        """After a step in which it turns and gains airspeed steadily, by Simpson's rule."""
        heading_deg = self.heading_deg
        airspeed_kt = self.airspeed_kt
        first, middle, last = (
            self.wind.over_ground(heading_deg + share * turn_deg, airspeed_kt + share * gain_kt)
            for share in (0, 0.5, 1)
        )
        chord = (first + 4 * middle + last) / 6 * step_s / 3600
        arc_nm = abs(middle) * step_s / 3600
        return self._moved(direction_of(chord), abs(chord), direction_of(last), abs(last), arc_nm)

    def _moved(
        self, chord_deg: float, chord_nm: float, track_deg: float, speed_kt: float, arc_nm: float
    ) -> "Motion":
        place, end_deg = self.ground.go(self.place, chord_deg, chord_nm)
        swing_deg = shorter_turn(chord_deg, end_deg)
        return Motion(
            self.ground,
            place,
            track_deg + swing_deg,
            speed_kt,
            self.wind.veered(swing_deg),
            self.flown_nm + arc_nm,
            self.swing_deg + swing_deg,
        )
