"""A manoeuvre in words, with the digits that it needs to keep the minimum to 0.01 NM."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.units import SECONDS_PER_HOUR

# What rounding one figure may move an aircraft by. Each of a pair has at most four figures.
ERROR_NM = 0.00125
MOST_DIGITS = 13


class Digits(NamedTuple):
    angle: int
    speed: int


def digits_for(speed_kt: Floats, lasting_s: Floats | float) -> Ints:
    """For each flight, a row of the two `Digits`."""
    steps = np.maximum(lasting_s, 1) * (0.5 / SECONDS_PER_HOUR / ERROR_NM)
    needed = np.ceil(np.log10([math.radians(1) * speed_kt * steps, steps]))
    return np.minimum(np.maximum(needed, 0), MOST_DIGITS).astype(np.int64).T


def figure(value: float, digits: int) -> str:
    """With no zeros that say nothing."""
    text = f"{value:z.{digits}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def change_in_words(
    name: str,
    track_deg: float,
    speed_kt: float,
    turn_deg: float,
    digits: Digits,
    on_route: bool = False,
    in_wind: bool = False,
) -> str:
    """In a wind the figures are the heading and the true airspeed."""
    way, pace = ("heading", "true airspeed") if in_wind else ("track", "speed")
    whole, point, decimals = figure(
        round(track_deg, digits.angle) % 360 or 360, digits.angle
    ).partition(".")
    track, size = f"{way} {whole:0>3}{point}{decimals}", figure(abs(turn_deg), digits.angle)
    if on_route and not turn_deg:
        heading = "continue on route"
    elif float(size) == 0:
        heading = f"maintain {track}"
    else:
        side = "right" if turn_deg > 0 else "left"
        heading = f"turn {side} {size} {'degree' if size == '1' else 'degrees'}, {track}"
    return f"{name} {heading}, {pace} {figure(speed_kt, digits.speed)} knots"


def return_in_words(resume_s: float, waypoint: str | None, speed_kt: float, digits: Digits) -> str:
    direct = f" direct {waypoint}" if waypoint else ""
    speed = figure(speed_kt, digits.speed)
    return f", resume route after {figure(resume_s, 3)} s{direct} at {speed} knots"
