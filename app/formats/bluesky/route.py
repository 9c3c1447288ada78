"""An aircraft's list of waypoints, edited as BlueSky edits it."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from app.formats.bluesky.arguments import Speed
from app.formats.read_report import LeftOut
from models.errors import TooLargeError
from models.geometry.frames import frame_for

MOST_WAYPOINTS = 5000


@dataclass(slots=True)
class Fix:
    name: str
    point: complex | None  # None if only BlueSky's navigation data knows it
    altitude_ft: float | None = None
    speed: Speed | None = None
    kind: Literal["origin", "waypoint", "destination"] = "waypoint"


@dataclass
class Route:
    fixes: list[Fix] = field(default_factory=list)
    active: int = 0
    _names: set[str] = field(default_factory=set)
    _last_number: int = 0
    # For each fix, the next altitude from it on and the distance to that.
    _altitudes: list[tuple[float, float] | None] | None = None

    def free_name(self, name: str, numbered: bool = False) -> str:
        """A bare position is named after its aircraft: KL204001. A repeat ends in 01, 02..."""
        if numbered:
            self._last_number += 1
            while f"{name}{self._last_number:03}" in self._names:
                self._last_number += 1
            return f"{name}{self._last_number:03}"
        free, number = name, 0
        while free in self._names:
            number += 1
            free = f"{name[:-2]}{number:02}"
        return free

    def index(self, name: str) -> int:
        if name not in self._names:
            raise LeftOut("unreadable", f"{name} is not in the route")
        return next(index for index, fix in enumerate(self.fixes) if fix.name == name)

    def add(self, fix: Fix, after: str = "", before: str = "") -> None:
        ends = self._has("origin") + self._has("destination")
        if after:
            index = self.index(after) + 1
            self.active += self.active >= index
        else:
            index = self.index(before) if before else len(self.fixes) - self._has("destination")
        self._insert(index, fix)
        if len(self.fixes) - ends == 1:
            self.active = int(self._has("origin"))

    def set_end(self, fix: Fix) -> None:
        """An origin or a destination, in place of any that there is."""
        is_origin = fix.kind == "origin"
        if self._has(fix.kind):
            self._names.discard(self.fixes.pop(0 if is_origin else -1).name)
        elif is_origin and self.fixes:
            self.active += 1
        self._insert(0 if is_origin else len(self.fixes), fix)

    def remove(self, name: str) -> None:
        index = self.index(name)
        del self.fixes[index]
        self._names.discard(name)
        self.active = max(min(self.active - (self.active > index), len(self.fixes) - 1), 0)
        self._last_number = 0
        self.changed()

    def changed(self) -> None:
        self._altitudes = None

    @property
    def is_only_ends(self) -> bool:
        return len(self.fixes) == self._has("origin") + self._has("destination")

    def next_altitude(self) -> tuple[float, float] | None:
        """The altitude, and its distance beyond the active fix: infinite if that is not known."""
        if self._altitudes is None:
            self._altitudes = self._look_ahead()
        return self._altitudes[self.active]

    def _look_ahead(self) -> list[tuple[float, float] | None]:
        points = np.array([fix.point or 0j for fix in self.fixes])
        lengths_nm = frame_for(True).course(points, np.roll(points, -1)).distance_nm.tolist()
        found: list[tuple[float, float] | None] = []
        ahead = None
        for index in reversed(range(len(self.fixes))):
            fix = self.fixes[index]
            if fix.altitude_ft is not None:
                ahead = fix.altitude_ft, 0.0
            elif ahead is not None:
                known = fix.point is not None and self.fixes[index + 1].point is not None
                ahead = ahead[0], (ahead[1] + lengths_nm[index] if known else math.inf)
            found.append(ahead)
        return found[::-1]

    def _has(self, kind: str) -> bool:
        return bool(self.fixes) and self.fixes[0 if kind == "origin" else -1].kind == kind

    def _insert(self, index: int, fix: Fix) -> None:
        if len(self.fixes) >= MOST_WAYPOINTS:
            raise TooLargeError(f"a route has more than the limit of {MOST_WAYPOINTS:,} waypoints")
        self.fixes.insert(index, fix)
        self._names.add(fix.name)
        self.changed()
