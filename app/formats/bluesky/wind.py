"""BlueSky's wind field: profiles at points, blended by the inverse square of distance."""

import numpy as np

from app.formats.bluesky.arguments import altitude_ft, within
from app.formats.read_report import LeftOut
from models.errors import TooLargeError
from models.units import direction

LEVEL_STEP_FT = 100
LEVELS_FT = np.arange(0, 45_001, LEVEL_STEP_FT)
CALM_UP_TO_FT = 50
MOST_POINTS = 2000


class WindField:
    def __init__(self) -> None:
        self.count = 0
        self._points = np.empty(MOST_POINTS, complex)
        self._profiles = np.empty((MOST_POINTS, len(LEVELS_FT)), complex)

    def add(self, point: complex, words: list[str]) -> None:
        """A direction and a speed, or any number of altitudes each with its own."""
        if len(words) == 2 or (len(words) == 3 and not words[0]):
            words = ["0", *words[-2:]]
        if not words or len(words) % 3:
            raise LeftOut("unreadable", "give a direction and a speed, or an altitude with each")
        if self.count == MOST_POINTS:
            raise TooLargeError(f"the wind has more than the limit of {MOST_POINTS:,} points")
        levels_ft = np.array([altitude_ft(word) for word in words[::3]])
        from_deg = np.array([within("direction", word, -720, 720) for word in words[1::3]])
        speeds_kt = np.array([within("wind speed", word, 0, 1000) for word in words[2::3]])
        order = levels_ft.argsort()
        winds = -speeds_kt * direction(from_deg)
        self._profiles[self.count] = np.interp(LEVELS_FT, levels_ft[order], winds[order])
        self._points[self.count] = point
        self.count += 1

    def at(self, point: complex, altitude_ft: float) -> complex:
        """The air's velocity in knots, east + i north."""
        if not self.count or altitude_ft <= CALM_UP_TO_FT:
            return 0j
        level = min(altitude_ft / LEVEL_STEP_FT, len(LEVELS_FT) - 1)
        below = min(int(level), len(LEVELS_FT) - 2)
        winds = self._profiles[: self.count, below : below + 2] @ (below + 1 - level, level - below)
        points = self._points[: self.count]
        east = (points.real - point.real) * np.cos(np.radians((points.imag + point.imag) / 2))
        weights = 1 / (1e-20 + east**2 + (points.imag - point.imag) ** 2)
        return complex(winds @ weights / weights.sum())
