"""Seeded scenarios of a few aircraft that meet, with the features of flight combined at random.

About half have round numbers only. Their waypoints are passed at whole minutes, which is when
clearances start and end, and they meet at exactly the same place and level.
"""

import random

from tests.support.pilot.world import (
    Document,
    Ellipsoid,
    direction_of,
    vector,
)

# FL390 and FL410 put climbs on both sides of the change in the vertical minimum.
LEVELS_FT = (9000, 24_000, 35_000, 35_000, 39_000, 41_000, 43_000)
# Longitude and latitude: the equator, the Alps, the antimeridian and the Arctic.
CENTRES = (0j, 8 + 47j, 179.8 - 35j, -20 + 70j)


def scenario_for(seed: int) -> Document:
    """A scenario that suits both advise and resolve."""
    return Maker(seed).scenario()


def menu_for(seed: int) -> Document:
    """A small menu. It often has one kind only, so that the dearer kinds are chosen too."""
    chance = random.Random(f"menu {seed}")
    kinds = chance.choice(["turn", "speed", "level", "direct", *["turn speed level direct"] * 3])
    return {
        "turns_deg": chance.choice([[10, 20], [15, 30], [7.5, 25]]) if "turn" in kinds else [],
        "speed_changes_kt": chance.choice([[20, 40], [30, 60]]) if "speed" in kinds else [],
        "level_changes_ft": chance.choice([[1000, 2000], [1250, 3000]]) if "level" in kinds else [],
        "direct": "direct" in kinds or chance.random() < 0.5,
        "starts_s": chance.choice([[0], [0], [60], [0, 120], [45], [100]]),
        "resume_step_s": chance.choice([60, 120, 120, 90]),
    }


class Maker:
    """Draws one scenario."""

    def __init__(self, seed: int) -> None:
        self.chance = random.Random(seed)
        self.is_round = self.happens(0.5)
        self.level_ft = self.chance.choice(LEVELS_FT) if self.happens(0.75) else None
        self.centre = self.chance.choice(CENTRES) if self.happens(0.15) else None

    def happens(self, probability: float) -> bool:
        return self.chance.random() < probability

    def number(self, least: float, most: float, step: float) -> float:
        """A number in a range. In a round scenario, it is a multiple of the step."""
        value = self.chance.uniform(least, most)
        return round(value / step) * step if self.is_round else value

    def scenario(self) -> Document:
        count = self.chance.choice([2, 2, 3, 3, 4])
        tracks_deg = self.chance.sample(range(0, 360, 45), count)
        scenario: Document = {
            "aircraft": [self.aircraft("ABCD"[k], deg) for k, deg in enumerate(tracks_deg)],
            "lookahead_s": self.chance.choice([600, 900]),
            "limits": {"min_speed_ratio": 0.85, "max_speed_ratio": 1.1},
        }
        if self.level_ft:
            scenario["limits"]["max_altitude_ft"] = 47_000
            scenario["limits"]["vertical_rate_fpm"] = self.chance.choice([1000, 1000, 1500])
        if self.happens(0.35):
            scenario["wind"] = self.wind()
        if self.happens(0.5):
            scenario["dynamics"] = {
                "delay_s": self.chance.choice([0, 10, 30, 60]),
                "bank_deg": self.chance.choice([15, 25, 25]),
                "acceleration_kt_s": self.chance.choice([0.5, 1, 2]),
            }
        return scenario

    def wind(self) -> Document:
        return {"from_deg": self.number(0, 360, 90), "speed_kt": self.number(20, 90, 10)}

    def aircraft(self, name: str, track_deg: float) -> Document:
        """An aircraft that is near the middle after about five minutes."""
        track_deg += self.number(-12, 12, 45)
        speed_kt = self.number(340, 490, 60)
        miss = complex(self.number(-3, 3, 4), self.number(-3, 3, 4))
        start = miss - vector(track_deg, speed_kt * 5 / 60)
        own = {"id": name, **self.position(start), "speed_kt": speed_kt}
        goal = self.chance.choice(["route", "route", "route", "destination", None])
        if goal == "route":
            own["route"] = self.route(start, track_deg, speed_kt)
        if goal == "destination":
            aside_deg = self.number(-8, 8, 5) if self.happens(0.3) else 0
            distance_nm = self.number(70, 130, 10)
            own["destination"] = self.position(start + vector(track_deg + aside_deg, distance_nm))
        if not goal or self.happens(0.3):
            own["track_deg"] = self.track_at(start, track_deg)
        if self.level_ft:
            own |= self.vertical_state(self.level_ft)
        if self.happens(0.05):
            own["wind"] = self.wind()
        if name != "A" and self.happens(0.25):
            own["fixed"] = True
        return own

    def route(self, start: complex, track_deg: float, speed_kt: float) -> list[Document]:
        """Waypoints that wander a little as far as the middle, and more after it."""
        is_dense = self.happens(0.3)
        has_speeds = self.happens(0.5)
        has_altitudes = self.happens(0.6)
        has_names = self.happens(0.7)
        route: list[Document] = []
        place = start
        minutes = 0.0
        total_minutes = self.chance.choice([8, 12, 16])
        while minutes < total_minutes:
            leg_minutes = self.number(0.3, 1.5, 0.5) if is_dense else self.number(1.5, 6, 1)
            if self.happens(0.06):
                leg_minutes = 0
            widest_deg = 15 if minutes < 4 else 70
            if route and self.happens(0.7):
                track_deg += self.number(-widest_deg, widest_deg, 15)
            place += vector(track_deg, speed_kt * leg_minutes / 60)
            minutes += leg_minutes
            waypoint = self.position(place)
            if has_names:
                waypoint["name"] = f"FIX{len(route)}"
            if has_speeds and self.happens(0.4):
                waypoint["speed_kt"] = speed_kt + self.number(-60, 40, 20)
            if self.level_ft and has_altitudes and self.happens(0.45):
                waypoint["altitude_ft"] = self.level_ft + self.number(-1600, 1600, 1000)
            route.append(waypoint)
        return route

    def vertical_state(self, level_ft: float) -> Document:
        """Level, or on the way to the level of the others, or through it."""
        kind = self.chance.choice(["level"] * 4 + ["cleared", "cleared, no rate", "passing"])
        if kind == "level":
            return {"altitude_ft": level_ft}
        rate_fpm = self.chance.choice([-1, 1]) * self.number(400, 1200, 500)
        state = {"altitude_ft": level_ft - rate_fpm * self.number(2, 5, 1)}
        if kind != "cleared, no rate":
            state["vertical_rate_fpm"] = rate_fpm
        if kind != "passing":
            state["cleared_altitude_ft"] = level_ft
        elif self.centre is not None and rate_fpm < 0:
            # A geographic descent with no end would land.
            state["cleared_altitude_ft"] = level_ft - 6000
        return state

    def position(self, place: complex) -> Document:
        """The fields of a place of the plane, which may be wrapped round a point of the earth."""
        if self.centre is None:
            return {"x_nm": round(place.real, 9), "y_nm": round(place.imag, 9)}
        on_earth, _ = Ellipsoid().go(self.centre, direction_of(place), abs(place))
        return {"lon_deg": on_earth.real, "lat_deg": on_earth.imag}

    def track_at(self, place: complex, track_deg: float) -> float:
        """A track of the plane, as it is in the scenario's frame."""
        if self.centre is not None:
            _, outward_deg = Ellipsoid().go(self.centre, direction_of(place), abs(place))
            track_deg += outward_deg - direction_of(place)
        return track_deg % 360
