"""Straight flight at constant speed, as models see it. The verifier does not use this."""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Complexes, Floats, Ints, cross, dot
from models.geometry.frames import Frame
from models.units import compass, direction

# Exactly the minimum is no conflict, so rounding error of this size must not make one.
ROUNDING_NM = 1e-9
# Below this (a metre in a thousand years) a relative speed is rounding error, in NM/s.
STANDSTILL = 1e-14
SECANT_STEPS = 5


class Straight(NamedTuple):
    """Aircraft on straight lines, or on geodesics."""

    frame: Frame
    position: Complexes
    track_deg: Floats
    speed_nm_s: Floats
    wind: Complexes  # NM/s

    def take(self, chosen: Ints | Bools) -> "Straight":
        """The chosen aircraft."""
        return Straight(
            self.frame,
            self.position[chosen],
            self.track_deg[chosen],
            self.speed_nm_s[chosen],
            self.wind[chosen],
        )

    @property
    def velocity(self) -> Complexes:
        """Each ground velocity: east + i north, in NM/s."""
        return direction(self.track_deg) * self.speed_nm_s

    def changed(self, ratio: Complexes) -> "Straight":
        """The same aircraft after a plan.

        Each velocity through the air is multiplied by a complex ratio, whose angle is a left turn.
        """
        if self.wind.any():
            ratio = ratio + (1 - ratio) * self.wind / np.where(
                self.speed_nm_s > 0, self.velocity, 1
            )
        track_deg = compass(self.track_deg - np.degrees(np.angle(ratio)))
        return self._replace(track_deg=track_deg, speed_nm_s=self.speed_nm_s * np.abs(ratio))

    def erring(self, pace: Floats, late_s: Floats) -> "Straight":
        """The same aircraft with their speeds times `pace`, from where they are after `late_s`."""
        paced = self._replace(speed_nm_s=self.speed_nm_s * pace, wind=self.wind * pace)
        if not late_s.any():
            return paced
        position, track_deg = paced.at(late_s)
        return paced._replace(position=position, track_deg=track_deg)

    def swings(self, pairs: Ints) -> Floats:
        """How the line between each pair of aircraft swings: positive for anticlockwise."""
        now = relative_at(self.take(pairs[:, 0]), self.take(pairs[:, 1]), np.zeros(len(pairs)))
        return cross(now.offset, now.velocity)

    def at(self, time_s: Floats | float) -> tuple[Complexes, Floats]:
        """The positions and the tracks at a time."""
        return self.frame.advance(self.position, self.track_deg, self.speed_nm_s * time_s)


class Relative(NamedTuple):
    """Pairs at one instant each, in the plane that touches the earth at the first of the pair."""

    time_s: Floats
    offset: Complexes  # NM
    first_velocity: Complexes  # NM/s
    second_velocity: Complexes

    @property
    def velocity(self) -> Complexes:
        """The second aircraft's velocity less the first's, in NM/s."""
        return self.second_velocity - self.first_velocity

    @property
    def both_velocities(self) -> Complexes:
        """The velocities of the first and the second aircraft, as two columns."""
        return np.stack([self.first_velocity, self.second_velocity], axis=1)

    @property
    def distance_nm(self) -> Floats:
        """The distance between the two aircraft of each pair."""
        return np.abs(self.offset)

    def take(self, chosen: Ints | Bools) -> "Relative":
        """The chosen pairs."""
        return Relative._make(column[chosen] for column in self)


def relative_at(first: Straight, second: Straight, time_s: Floats) -> Relative:
    """The state of each second aircraft relative to its first, at a time."""
    if not first.frame.geographic:
        own, other = first.velocity, second.velocity
        offset = second.position - first.position + (other - own) * time_s
        return Relative(time_s, offset, own, other)
    here, own_track = first.at(time_s)
    there, other_track = second.at(time_s)
    course = first.frame.course(here, there)
    # North turns along the line between the two; this carries the second track across it.
    other_track = other_track + course.departure_deg - course.arrival_deg
    return Relative(
        time_s,
        direction(course.departure_deg) * course.distance_nm,
        direction(own_track) * first.speed_nm_s,
        direction(other_track) * second.speed_nm_s,
    )


def closest_on_geodesics(
    first: Straight, second: Straight, start_s: Floats, end_s: Floats
) -> Relative:
    """The relative state of each pair at its closest approach between two times.

    Within a look-ahead the distance turns at most once, and its rate is all but linear.
    """
    early, late = relative_at(first, second, start_s), relative_at(first, second, end_s)
    nearer_late = late.distance_nm < early.distance_nm - ROUNDING_NM / 10
    best = Relative._make(np.where(nearer_late, b, a) for a, b in zip(early, late, strict=True))
    closing = dot(early.offset, early.velocity)
    opening = dot(late.offset, late.velocity)
    turns = (closing < 0) & (opening > 0)
    if not turns.any():
        return best
    first, second = first.take(turns), second.take(turns)
    start_s = start_s[turns]
    end_s = end_s[turns]
    closing = closing[turns]
    slope = (opening[turns] - closing) / (end_s - start_s)
    time_s = start_s - closing / slope
    for _ in range(SECANT_STEPS):
        state = relative_at(first, second, np.clip(time_s, start_s, end_s))
        step_s = dot(state.offset, state.velocity) / slope
        time_s = state.time_s - step_s
        if np.abs(step_s).max() < 1e-6:
            break
    for column, values in zip(best, state, strict=True):
        column[turns] = values
    return best
