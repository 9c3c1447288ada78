"""The wind that BlueSky will fly a plan in, and the headings and airspeeds that keep its paths."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.formats.bluesky.wind import CALM_UP_TO_FT
from models.arrays import Complexes
from models.schema.aircraft import Aircraft
from models.schema.conditions import Wind
from models.schema.scenario import Scenario
from models.traffic.wind import speed_on_track, through_air


class Air(NamedTuple):
    wind_kt: complex  # east + i north

    def flying(self, track_deg: float, speed_kt: float, altitude_ft: float) -> tuple[float, float]:
        """The heading and the airspeed."""
        figures = np.array(track_deg), np.array(speed_kt), self._at(altitude_ft)
        heading_deg, airspeed_kt = through_air(*figures)
        return float(heading_deg), float(airspeed_kt)

    def heading_for(self, track_deg: float, airspeed_kt: float, altitude_ft: float) -> float:
        """BlueSky makes a track of HDG at the airspeed that it has then, and holds that track."""
        figures = np.array(track_deg), np.array(airspeed_kt), self._at(altitude_ft)
        return self.flying(track_deg, float(speed_on_track(*figures)), altitude_ft)[0]

    def _at(self, altitude_ft: float) -> Complexes:
        return np.array(self.wind_kt if altitude_ft > CALM_UP_TO_FT else 0j)


def written_wind(scenario: Scenario) -> Wind | None:
    """BlueSky has one wind for all, so aircraft's own count only if they agree."""
    winds = [plane.wind or scenario.wind for plane in scenario.aircraft]
    return winds[0] if winds and all(wind == winds[0] for wind in winds) else scenario.wind


def air_of(plane: Aircraft, written: Wind | None, known: bool) -> Air:
    """The reader gave a `known` aircraft BlueSky's wind as its own. Any other is not there."""
    wind = plane.wind if known else written
    return Air(wind.velocity_kt if wind else 0j)


def wind_remarks(scenario: Scenario, written: Wind | None, known: bool) -> Iterator[str]:
    if known and any(plane.wind for plane in scenario.aircraft):
        yield "Headings and speeds allow for the wind that each aircraft has at the start."
    if not known and any((plane.wind or scenario.wind) != written for plane in scenario.aircraft):
        yield "BlueSky cannot give an aircraft its own wind. Each keeps its path over the ground."
