"""How the aircraft of a run really fly: in the true wind, and each with its own errors."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Complexes, Floats, Ints
from models.flight.intent import Intents, errors_of, fly
from models.flight.plan import Plan, Rejoin, ResumeSpeed
from models.flight.trajectory import Trajectories
from models.schema.simulation import FlownErrors
from models.traffic.fleet import Fleet
from models.units import SECONDS_PER_HOUR


@dataclass(frozen=True)
class World:
    """The errors that each aircraft really makes in a run, and the wind that nobody knows of.

    The planner sees the paths that aircraft are on, but not how they keep to them.
    """

    pace: Floats
    climb: Floats
    late_s: Floats
    offset_nm: Complexes  # east + i north
    unknown_wind: complex  # NM/s

    @classmethod
    def drawn(cls, everyone: Fleet, errors: FlownErrors | None) -> "World":
        """Draw each aircraft's errors at random within their bounds. Without `errors` all are 0."""
        bounds = np.array(errors_of(everyone.intents.aircraft)) * bool(errors)
        if errors and errors.within:
            bounds[:] = np.array(list(errors.within.model_dump().values()))[:, None]
        rng = np.random.default_rng(errors.seed if errors else 0)
        wind = cmath.rect(
            errors.wind_kt / SECONDS_PER_HOUR if errors else 0, rng.uniform(0, math.tau)
        )
        draws = rng.random((len(everyone), 5)).T
        return cls(
            pace=1 + bounds[1] * (2 * draws[1] - 1),
            climb=1 + bounds[2] * (2 * draws[2] - 1),
            late_s=bounds[3] * draws[3],
            offset_nm=bounds[0] * np.sqrt(draws[0]) * np.exp(1j * math.tau * draws[4]),
            unknown_wind=wind,
        )

    @property
    def errs(self) -> bool:
        """Whether anything flies otherwise than the planner expects."""
        departures = (self.pace - 1, self.climb - 1, self.late_s, self.offset_nm, self.unknown_wind)
        return any(np.any(each) for each in departures)

    def true_intents(self, believed: Intents, who: Ints) -> Intents:
        """The intents of the aircraft `who`, with the true wind and their true vertical rates.

        Their trajectories run on each aircraft's own clock, which its pace sets.
        """
        states = believed.aircraft.copy()
        for column in errors_of(states):
            column[:] = 0
        states.wind_east += self.unknown_wind.real
        states.wind_north += self.unknown_wind.imag
        states.rate_ft_s *= self.climb[who] / self.pace[who]
        states.level_change_ft_s *= self.climb[who] / self.pace[who]
        return replace(believed, aircraft=states, unchanged=believed.unchanged.certain())

    def left_alone(self, everyone: Fleet) -> Trajectories:
        """The trajectory that each aircraft really flies if it is told nothing."""
        if not self.errs:
            return everyone.unchanged.certain()
        true = self.true_intents(everyone.intents, np.arange(len(everyone)))
        true.aircraft.has_route &= np.isfinite(everyone.unchanged.spans.arrival_s)
        return Intents.of(
            true.aircraft, true.waypoints.copy(), everyone.agility, everyone.frame
        ).unchanged

    def flown(self, fleet: Fleet, who: Ints, plan: Plan, planned: Trajectories) -> Trajectories:
        """The trajectories that aircraft really fly when they are given a plan.

        `who` gives the index among all flights of each of the fleet's aircraft. `planned` is what
        was verified.
        """
        if not self.errs:
            return planned.certain()
        late_s = self.late_s[who[plan.aircraft]]
        spans = planned.spans
        late = plan.copy()
        for times_s in (late.start_s, late.rejoin_s, late.speed_resume_s, late.level_resume_s):
            times_s += late_s
        # It resumes to the waypoint and at the speed that it was told, whatever suits it by then.
        late.rejoin = Rejoin.NUMBERED
        late.waypoint = spans.resume_waypoint
        late.resume_speed[late.resume_speed == ResumeSpeed.ON_TIME] = ResumeSpeed.GIVEN
        late.resume_speed_kt = spans.resume_speed_kt
        return fly(self.true_intents(fleet.intents, who), late, fleet.agility)
