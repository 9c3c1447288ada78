"""A whole flight: the way over the ground and the altitudes, under a list of orders."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tests.support.pilot import levels
from tests.support.pilot.aircraft import Aircraft
from tests.support.pilot.levels import Profile
from tests.support.pilot.speech import Order
from tests.support.pilot.steering import Pilot
from tests.support.pilot.world import Document, Floats, Places, Plane, ground_under

# A flight that never ends is flown for this long.
LONGEST_S = 20_000.0


@dataclass(frozen=True)
class Flight:
    """Timed places, flown straight between, and their altitudes."""

    ground: Plane
    times_s: Floats
    places: Places
    profile: Profile
    arrival_s: float = math.inf

    @classmethod
    def of_path(cls, path: list[Document]) -> "Flight":
        """The `path` of an answer."""
        ground = ground_under(path[0])
        return cls(
            ground,
            np.array([point["t_s"] for point in path]),
            np.array([ground.place_of(point) for point in path]),
            Profile([(point["t_s"], point.get("altitude_ft", 0.0)) for point in path]),
        )

    def at(self, times_s: Floats) -> Places:
        """Its places at these times. After its end, the last."""
        position = np.interp(times_s, self.times_s, np.arange(len(self.times_s)))
        before = position.astype(int)
        after = np.minimum(before + 1, len(self.times_s) - 1)
        return self.ground.between(self.places[before], self.places[after], position - before)


def flown(scenario: Document, own: Document, orders: Sequence[Order] = ()) -> Flight:
    """The flight of one of a scenario's aircraft."""
    aircraft = Aircraft(scenario, own)
    pilot = Pilot(aircraft)
    pilot.fly_until(LONGEST_S)
    profile = levels.planned(pilot)
    holds_level = False
    # Levels that are resumed off the route wait until the aircraft heads back to it.
    is_off_its_levels = False
    # A gradient depends on the way ahead as it is known at the time. So the flight is flown to
    # its end once for each order, as if that were the last.
    for count, order in enumerate(orders, start=1):
        pilot = Pilot(aircraft)
        for earlier in orders[:count]:
            pilot.carry_out(earlier)
        if pilot.has_arrived:
            break
        acts_s = pilot.time_s
        first_ahead = pilot.next_waypoint
        pilot.fly_until(LONGEST_S)
        holds_level = holds_level and not order.resumes_levels
        if order.level_ft is not None:
            holds_level = True
            is_off_its_levels = True
            profile = levels.to_level(profile, aircraft, acts_s, order.level_ft)
        elif not holds_level and pilot.is_navigating and levels.follows_route(aircraft):
            profile = _on_route(profile, pilot, acts_s, first_ahead, is_off_its_levels)
            is_off_its_levels = False
    return Flight(
        aircraft.ground,
        np.array([fix.time_s for fix in pilot.log]),
        np.array([fix.place for fix in pilot.log]),
        profile,
        pilot.time_s if pilot.has_arrived else math.inf,
    )


def _on_route(
    profile: Profile, pilot: Pilot, acts_s: float, first_ahead: int, is_off_its_levels: bool
) -> Profile:
    """The altitudes after an order that leaves the aircraft to those of its route."""
    waypoints = pilot.aircraft.waypoints
    given = {
        k: each.altitude_ft for k, each in enumerate(waypoints) if each.altitude_ft is not None
    }
    if ahead := [number for number in given if number >= first_ahead]:
        return levels.along_route(profile.until(acts_s), pilot, ahead)
    if is_off_its_levels:
        return levels.to_level(profile, pilot.aircraft, acts_s, given[max(given)])
    has_skipped_one = any(number in pilot.skipped for number in given)
    return profile.until(acts_s) if has_skipped_one else profile
