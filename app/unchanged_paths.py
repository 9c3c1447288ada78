"""Add to an answer the path of every aircraft that is left alone, so that no client flies it.

This loads compiled code, so the service imports it only in a worker.
"""

import math
from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from models.arrays import Floats, Ints
from models.errors import Fault, TooLargeError
from models.flight.polyline import Polyline
from models.schema.advice import Advisory
from models.schema.answers import Detection, Resolution, Verification
from models.schema.paths import MAX_PATH_POINTS, PathEnd, UnchangedPath
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.verifier.verdict import RUN_ON_S

Answer = TypeVar("Answer", Detection, Resolution, Advisory, Verification)

# The longest look-ahead. A very slow climb would otherwise be followed for years.
LONGEST_S = 1e6
# Paths are made a few at a time, so that too many points are refused before they fill the memory.
BLOCK_AIRCRAFT = 32


class UnchangedFlights:
    """A scenario's unchanged paths. Each is made once, however many interim answers carry it.

    A path stops at the look-ahead, since a whole route may be far longer. But a conflict may be
    closest after the look-ahead, so an aircraft that an answer names gets its whole flight.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._fleet = Fleet.of(scenario)
        self._points = 0
        self._whole_s = _whole_flights_s(self._fleet)
        self._until_s = np.minimum(self._whole_s, self._fleet.horizon_s)
        self._paths = list(self._made(np.arange(len(self._fleet))))

    def added_to(self, answer: Answer) -> Answer:
        """A copy of the answer that has `unchanged_paths`."""
        named = _named_in(answer)
        is_named = np.array([name in named for name in self._fleet.ids], bool)
        too_short = np.flatnonzero(is_named & (self._until_s < self._whole_s))
        self._until_s[too_short] = self._whole_s[too_short]
        self._points -= sum(len(self._paths[index].path) for index in too_short)
        for index, path in zip(too_short, self._made(too_short), strict=True):
            self._paths[index] = path
        return answer.model_copy(update={"unchanged_paths": list(self._paths)})

    def _made(self, aircraft: Ints) -> Iterator[UnchangedPath]:
        fleet = self._fleet
        for start in range(0, len(aircraft), BLOCK_AIRCRAFT):
            block = aircraft[start : start + BLOCK_AIRCRAFT]
            lines = Polyline.along(
                fleet.unchanged.take(block),
                self._until_s[block],
                with_altitudes=fleet.has_altitudes,
            )
            self._count(sum(len(line.time_s) for line in lines))
            for index, line in zip(block.tolist(), lines, strict=True):
                yield UnchangedPath.model_construct(
                    id=fleet.ids[index], path=line.to_wire(), end=self._end(index)
                )

    def _count(self, points: int) -> None:
        self._points += points
        if self._points > MAX_PATH_POINTS:
            detail = (
                f"with_paths: the paths have more than the limit of {MAX_PATH_POINTS:,} points. "
                "Ask without them, or give a shorter lookahead_s"
            )
            raise TooLargeError(detail, [Fault(detail, "/with_paths", field="with_paths")])

    def _end(self, index: int) -> PathEnd:
        end_s = self._fleet.unchanged.end_s[index]
        if self._until_s[index] < end_s:
            return "continues"
        return "lands" if end_s < self._fleet.unchanged.spans.arrival_s[index] else "arrives"


def _whole_flights_s(fleet: Fleet) -> Floats:
    """When each flight ends. For one that never does, a time by which it is steady."""
    flights = fleet.unchanged
    # Only a route bends a path, and a route ends. So the last change is one of altitude.
    steady_s = flights.arrays.climbs.start_s[flights.spans.last_climb] + RUN_ON_S
    if fleet.horizon_s < math.inf:
        steady_s = np.maximum(steady_s, fleet.horizon_s)
    whole_s = np.where(np.isfinite(flights.end_s), flights.end_s, steady_s)
    return np.minimum(whole_s, min(fleet.followed_s, LONGEST_S))


def _named_in(answer: Detection | Resolution | Advisory | Verification) -> set[str]:
    """The aircraft in the answer's conflicts, zone entries and plan."""
    named = {name for conflict in answer.conflicts for name in conflict.aircraft}
    named.update(entry.aircraft for entry in answer.zone_entries)
    if isinstance(answer, Resolution):
        named.update(maneuver.id for maneuver in answer.maneuvers)
    elif isinstance(answer, Advisory):
        named.update(clearance.id for clearance in answer.clearances)
    elif isinstance(answer, Verification):
        named.update(judged.id for judged in answer.paths or ())
    return named
