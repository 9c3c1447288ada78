"""A manoeuvre in words, with the digits that it needs to keep the minimum to 0.01 NM."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.traffic.fleet import Fleet
from models.units import SECONDS_PER_HOUR

# What rounding one figure may move an aircraft by. Each of a pair has at most four figures.
ERROR_NM = 0.00125
MOST_DIGITS = 13


class Digits(NamedTuple):
    """The decimals that an instruction's angles and speeds are said with."""

    angle: int
    speed: int


def digits_for(speed_kt: Floats, lasting_s: Floats | float) -> Ints:
    """For each flight, a row of the two `Digits`."""
    steps = np.maximum(lasting_s, 1) * (0.5 / SECONDS_PER_HOUR / ERROR_NM)
    needed = np.ceil(np.log10([math.radians(1) * speed_kt * steps, steps]))
    return np.minimum(np.maximum(needed, 0), MOST_DIGITS).astype(np.int64).T


def figure(value: float, digits: int) -> str:
    """A number in words, with no zeros that say nothing."""
    text = f"{value:z.{digits}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


class Steering(NamedTuple):
    """A new heading and true airspeed. In still air they are the track and the ground speed."""

    heading_deg: float
    airspeed_kt: float
    turn_deg: float
    keeps_route: bool = False

    def in_words(self, fleet: Fleet, index: int, digits: Digits) -> str:
        """What an aircraft is told, to fly so."""
        in_wind = bool(fleet.wind_kt[index])
        heading_deg = round(self.heading_deg, digits.angle) % 360 or 360
        whole, point, decimals = figure(heading_deg, digits.angle).partition(".")
        heading = f"{'heading' if in_wind else 'track'} {whole:0>3}{point}{decimals}"
        size = figure(abs(self.turn_deg), digits.angle)
        if self.keeps_route:
            way = "continue on route"
        elif float(size) == 0:
            way = f"maintain {heading}"
        else:
            side = "right" if self.turn_deg > 0 else "left"
            way = f"turn {side} {size} {'degree' if size == '1' else 'degrees'}, {heading}"
        knots = figure(self.airspeed_kt, digits.speed)
        speed = f"true airspeed {knots} knots" if in_wind else f"speed {knots} {_unit(fleet)}"
        return f"{fleet.ids[index]} {way}, {speed}"


def return_in_words(
    fleet: Fleet, index: int, resume_s: float, waypoint: int, speed_kt: float, digits: Digits
) -> str:
    """The words of a recovery, which follow those of its manoeuvre."""
    name = fleet.waypoint_name(index, waypoint)
    direct = f" direct {name}" if name else ""
    speed = f"{figure(speed_kt, digits.speed)} {_unit(fleet)}"
    return f", resume route after {figure(resume_s, 3)} s{direct} at {speed}"


def _unit(fleet: Fleet) -> str:
    """A pilot at altitude would take plain knots for indicated airspeed, which is far less."""
    return "knots true airspeed" if fleet.has_altitudes else "knots"
