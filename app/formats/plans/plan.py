"""Manoeuvres or clearances beside their scenario, checked to belong together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from app.formats.plans.cleared import Cleared, cleared
from app.formats.plans.outcome import Left, Outcome
from models.errors import InputError
from models.flight.intent import INSTANT, fly
from models.flight.plan import Plan as Instructions
from models.flight.polyline import Polyline
from models.flight.trajectory import Trajectories
from models.geometry.frames import Frame, frame_for
from models.schema.advice import Advisory
from models.schema.aircraft import MAX_SPEED_KT, Aircraft
from models.schema.answers import Maneuver, Resolution
from models.schema.clearances import ProposedClearance
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.traffic.wind import through_air
from models.units import turn_between

# How much to write of a planar flight that has no look-ahead, or a very long one.
LONGEST_FLIGHT_S = 3600.0
FASTEST_KT = 10 * MAX_SPEED_KT
SHORTEST_LEG_S = 1e-4
MOST_PATH_POINTS = 10_000
# A flight is written this long past its clearance, even if that is after the look-ahead.
RUN_ON_S = 60.0


@dataclass(frozen=True)
class Plan:
    scenario: Scenario
    fleet: Fleet
    outcome: Outcome
    maneuvers: dict[str, Maneuver]
    clearances: dict[str, Cleared]
    is_advice: bool  # even if it needs no clearance

    @classmethod
    def of(
        cls, scenario: Scenario, answer: Resolution | Advisory | Sequence[ProposedClearance]
    ) -> "Plan":
        fleet = Fleet.of(scenario)
        if isinstance(answer, Resolution):
            _check_ids(scenario, answer, [maneuver.id for maneuver in answer.maneuvers])
            for maneuver in answer.maneuvers:
                _check_maneuver(maneuver, scenario.geographic)
            maneuvers = {maneuver.id: maneuver for maneuver in answer.maneuvers}
            return cls(scenario, fleet, Outcome.stated_in(answer), maneuvers, {}, False)
        if isinstance(answer, Advisory):
            _check_ids(scenario, answer, [])
            clearances, outcome = cleared(fleet, answer.clearances), Outcome.stated_in(answer)
        else:
            clearances, outcome = cleared(fleet, answer), Outcome.judged(scenario, answer)
        return cls(scenario, fleet, outcome, {}, clearances, True)

    @property
    def frame(self) -> Frame:
        return frame_for(self.scenario.geographic)

    @cached_property
    def unresolved(self) -> dict[str, list[str]]:
        """The aircraft and zones that each stays in conflict with."""
        return _by_aircraft(self.outcome.left)

    @cached_property
    def only_margin(self) -> dict[str, list[str]]:
        """Those of them that it is clear of if nobody errs."""
        return _by_aircraft([left for left in self.outcome.left if left.only_margin])

    @cached_property
    def index_of(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.fleet.ids)}

    @property
    def duration_s(self) -> float:
        return min(self.scenario.horizon_s, LONGEST_FLIGHT_S)

    def flight(self, plane: Aircraft) -> Polyline:
        """What the aircraft flies under the plan."""
        if clearance := self.clearances.get(plane.id):
            return _without_instants(self._line(clearance.flown, _settled_s(clearance) + RUN_ON_S))
        maneuver = self.maneuvers.get(plane.id)
        if maneuver is None:
            return self.original(plane)
        if maneuver.path:
            return _without_instants(Polyline.from_wire(maneuver.path, self.frame))
        index = self.index_of[plane.id]
        heading_deg, airspeed_kt = through_air(
            np.array([maneuver.track_deg]),
            np.array([maneuver.speed_kt]),
            self.fleet.wind_kt[[index]],
        )
        told = Instructions.steering(
            [index],
            turn_between(self.fleet.heading_deg[index], heading_deg),
            airspeed_kt - self.fleet.airspeed_kt[index],
        )
        return self._line(fly(self.fleet.intents, told, INSTANT))

    def original(self, plane: Aircraft) -> Polyline:
        return self._line(self.fleet.unchanged.extracted(self.index_of[plane.id]))

    def _line(self, trajectory: Trajectories, at_least_s: float = 0) -> Polyline:
        """A route is written to its end."""
        arrives = trajectory.spans.arrival_s[0] < np.inf
        until_s = trajectory.end_s[0] if arrives else max(self.duration_s, at_least_s)
        return Polyline.along(trajectory, until_s, with_altitudes=True)[0]


def _by_aircraft(pairs: list[Left]) -> dict[str, list[str]]:
    others: dict[str, list[str]] = defaultdict(list)
    for left in pairs:
        for own in left.aircraft:
            others[own] += [other for other in left.aircraft if other != own]
            others[own] += [left.zone] if left.zone else []
    return dict(others)


def _settled_s(clearance: Cleared) -> float:
    """When its turn, change of speed or change of level is complete."""
    span = clearance.flown.spans[0]
    levelled_s = clearance.flown.arrays.climbs.start_s[span.last_climb]
    settled_s = max(span.changed_s, levelled_s if clearance.kind == "level" else 0)
    return float(min(settled_s, clearance.acting_s + LONGEST_FLIGHT_S))


def _without_instants(path: Polyline) -> Polyline:
    """A leg of next to no time has no speed or track to speak of."""
    _, apart = np.unique(path.time_s // SHORTEST_LEG_S, return_index=True)
    heights = None if path.altitude_ft is None else path.altitude_ft[apart]
    return Polyline(path.time_s[apart], path.points[apart], path.frame, heights)


def _check_ids(scenario: Scenario, answer: Resolution | Advisory, moved: list[str]) -> None:
    known = {plane.id for plane in scenario.aircraft}
    paired = [name for pair in answer.conflicts for name in pair.aircraft]
    paired += [name for left in answer.unresolved for name in left.aircraft]
    for name in moved + paired:
        if name not in known:
            what = type(answer).__name__.lower()
            raise InputError(f"the {what} names {name!r:.100}, which is not in the scenario")
    if len(set(moved)) < len(moved):
        raise InputError("the resolution gives one aircraft two manoeuvres")


def _check_maneuver(maneuver: Maneuver, geographic: bool) -> None:
    owner = f"manoeuvre of {maneuver.id!r}"
    if not 0 < maneuver.speed_kt <= FASTEST_KT:
        raise InputError(f"{owner}, speed_kt: must be above 0 and at most {FASTEST_KT}")
    if abs(maneuver.track_deg) > 360:
        raise InputError(f"{owner}, track_deg: must be from -360 to 360")
    path = maneuver.path
    if path is None:
        return
    if any(point.geographic != geographic for point in path):
        raise InputError(f"{owner}, path: must be in the same frame as the aircraft")
    if not 2 <= len(path) <= MOST_PATH_POINTS:
        raise InputError(f"{owner}, path: needs from 2 to {MOST_PATH_POINTS} points")
    rising = all(0 <= a.t_s <= b.t_s for a, b in pairwise(path))
    if not rising or path[-1].t_s - path[0].t_s < 2 * SHORTEST_LEG_S:
        raise InputError(f"{owner}, path: needs times that rise from 0")
