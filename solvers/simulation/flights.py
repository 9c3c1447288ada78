"""The flights of a run. Each has one trajectory on the run's clock: its past and its future."""

import math
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from models.arrays import Floats, Ints
from models.flight.intent import Intents
from models.flight.trajectory import Trajectories
from models.schema.scenario import Scenario
from models.schema.simulation import Advice
from models.traffic.fleet import Fleet
from models.traffic.wind import through_air
from models.units import SECONDS_PER_HOUR

Times = TypeVar("Times", float, Floats)


@dataclass(eq=False)
class Flight:
    """One aircraft in a run: the trajectory that it has flown and will fly, and its advice.

    A speed error is modelled as a clock of its own, which runs `pace` times as fast as the run's.
    """

    index: int  # in the fleet of all flights, where each starts at time 0
    entry_s: float
    # On its own clock, which agrees with the run's at its entry and runs at its pace.
    trajectory: Trajectories
    pace: float
    advice: list[Advice] = field(default_factory=list)  # a resumption is listed before it is due

    def __post_init__(self) -> None:
        self._note_ends()

    def _note_ends(self) -> None:
        span = self.trajectory.spans[0]
        self.end_s = self.run_time_s(float(span.end_s))
        # Whether the flight's trajectory reaches its goal.
        self.has_recovery = bool(span.arrival_s < math.inf)

    def own_time_s(self, time_s: float) -> float:
        """Convert a time from the run's clock to the flight's own."""
        return time_s + (self.pace - 1) * (time_s - self.entry_s)

    def run_time_s(self, own_s: Times) -> Times:
        """Convert times from the flight's own clock to the run's."""
        return own_s if self.pace == 1 else self.entry_s + (own_s - self.entry_s) / self.pace

    def follow(self, trajectory: Trajectories, acting_s: float, advice: list[Advice]) -> None:
        """Put the flight on a new trajectory, and record its advice.

        Earlier advice that is due after `acting_s` is dropped.
        """
        self.trajectory = trajectory
        self._note_ends()
        self.advice = [earlier for earlier in self.advice if earlier.t_s <= acting_s] + advice


def as_of(flights: list[Flight], now_s: float) -> Trajectories:
    """The flights' trajectories, shifted in time so that `now_s` is time 0."""
    flying = Trajectories.joined([flight.trajectory for flight in flights])
    return flying.later(np.array([-flight.own_time_s(now_s) for flight in flights]))


def fleet_at(
    everyone: Fleet, flights: list[Flight], flying: Trajectories, now_s: float, settings: Scenario
) -> Fleet:
    """A fleet of the flights as they stand at `now_s`, which becomes its time 0.

    `flying` holds their trajectories, as `as_of` gives them.
    """
    who: Ints = np.array([flight.index for flight in flights], np.int64)
    now = flying.at(np.arange(len(who)), 0.0)
    states = everyone.intents.aircraft[who]
    states.x, states.y, states.z = now.cartesian.T
    states.hx, states.hy, states.hz = now.heading.T
    states.speed = now.columns[:, 6]
    counts = everyone.intents.waypoint_counts[who]
    ends = np.cumsum(counts)
    rows = np.arange(ends[-1]) + np.repeat(states.end_waypoint - ends, counts)
    waypoints = everyone.intents.waypoints[rows]
    waypoints.due_s += np.repeat([flight.entry_s - now_s for flight in flights], counts)
    states.first_waypoint, states.end_waypoint = ends - counts, ends
    # The limits go by the planned speed, so that they do not drift with each instruction.
    next_waypoint = np.minimum(ends - counts + now.next_waypoint, ends - 1)
    planned_kt = np.append(waypoints.speed, 0)[next_waypoint] * SECONDS_PER_HOUR
    heading_deg, speed_kt = through_air(now.track_deg, now.speed_kt, everyone.wind_kt[who])
    varies = everyone.can_change_speed[who]
    aircraft = [everyone.scenario.aircraft[index] for index in who.tolist()]
    return replace(
        everyone,
        scenario=settings.model_copy(update={"aircraft": aircraft}),
        ids=[plane.id for plane in aircraft],
        position=now.position,
        track_deg=now.track_deg,
        speed_kt=now.speed_kt,
        heading_deg=heading_deg,
        airspeed_kt=speed_kt,
        wind_kt=everyone.wind_kt[who],
        weight=everyone.weight[who],
        max_left_deg=everyone.max_left_deg[who],
        max_right_deg=everyone.max_right_deg[who],
        min_speed_kt=np.where(
            varies, np.minimum(states.least_pace * planned_kt, speed_kt), speed_kt
        ),
        max_speed_kt=np.where(
            varies, np.maximum(states.most_pace * planned_kt, speed_kt), speed_kt
        ),
        min_altitude_ft=everyone.min_altitude_ft[who],
        max_altitude_ft=everyone.max_altitude_ft[who],
        is_free=everyone.is_free[who],
        goal=everyone.goal[who],
        outside_circle=everyone.outside_circle[who],
        intents=Intents.on(states, waypoints, flying),
    )
