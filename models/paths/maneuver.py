"""How a manoeuvre is flown: reaction, turn and speed change, then the way back to the route."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Complexes, Floats
from models.geometry.frames import Frame, from_local, to_local
from models.paths.path import Flight, Path
from models.paths.polyline import Polyline
from models.schema.scenario import Dynamics
from models.traffic.fleet import Fleet, circle_crossings
from models.units import SECONDS_PER_HOUR, direction, track_of, turn_between, turn_radius_nm

# Shorter legs than this lose their direction in rounding error, so none is made.
SHORTEST_S = 1e-3
# A turn whose radius spans more of the earth than this cannot be drawn on a local plane.
WIDEST_TURN_RAD = 0.05


@dataclass(frozen=True)
class Placed:
    """A path drawn round its own start, put where that start is."""

    frame: Frame
    origin: complex
    path: Path

    @property
    def knots_s(self) -> Floats:
        return self.path.knots_s

    @property
    def bends(self) -> Floats:
        return self.path.bends

    def at(self, time_s: Floats) -> Complexes:
        return from_local(self.frame, self.origin, self.path.at(time_s))

    @cached_property
    def end_track_deg(self) -> float:
        if not self.frame.geographic:
            return float(track_of(self.path.end_heading))
        ends = self.path.end + np.array([0, 0.01]) * self.path.end_heading
        here, ahead = from_local(self.frame, self.origin, ends)
        return float(self.frame.course(here, ahead).departure_deg)


@dataclass(frozen=True)
class Trajectory:
    """A flight, then straight flight until `end_s`, which may be infinite."""

    frame: Frame
    head: Flight
    track_deg: float
    speed_nm_s: float
    top_speed_nm_s: float
    end_s: float

    @classmethod
    def of_polyline(cls, line: Polyline, end_s: float) -> "Trajectory":
        track, speed = float(line.courses.arrival_deg[-1]), float(line.speeds[-1])
        return cls(line.frame, line, track, speed, float(line.speeds.max()), end_s)

    @classmethod
    def ending_with(cls, line: Polyline) -> "Trajectory":
        return cls.of_polyline(line, float(line.knots_s[-1]))

    @cached_property
    def head_end_s(self) -> float:
        return float(self.head.knots_s[-1])

    @cached_property
    def head_end(self) -> complex:
        return complex(self.head.at(self.head.knots_s[-1:])[0])

    def until(self, end_s: float) -> "Trajectory":
        """A `Flight` must be finite: cut it here first."""
        if end_s >= self.end_s:
            return self
        speeds = (self.speed_nm_s, self.top_speed_nm_s)
        return Trajectory(self.frame, self.head, self.track_deg, *speeds, end_s)

    @cached_property
    def knots_s(self) -> Floats:
        knots = self.head.knots_s
        return np.append(knots[: max(int(np.searchsorted(knots, self.end_s)), 1)], self.end_s)

    @cached_property
    def bends(self) -> Floats:
        return np.append(self.head.bends, 0)[: len(self.knots_s) - 1]

    def at(self, time_s: Floats) -> Complexes:
        flown_nm = self.speed_nm_s * (time_s - self.head_end_s)
        position = self.frame.advance(self.head_end, self.track_deg, flown_nm)[0]
        early = time_s < self.head_end_s
        if early.any():
            position[early] = self.head.at(time_s[early])
        return position


def held(fleet: Fleet, index: int, track_deg: float, speed_kt: float) -> Trajectory:
    """A change flown under the scenario's dynamics, or at once without them, and then held."""
    before = float(fleet.speed_kt[index]) / SECONDS_PER_HOUR
    after = speed_kt / SECONDS_PER_HOUR
    path = Path.starting(0, complex(direction(fleet.track_deg[index])), before)
    if dynamics := fleet.scenario.dynamics:
        left_rad = -math.radians(turn_between(fleet.track_deg[index], track_deg))
        path = _changing(path.onward(dynamics.delay_s), left_rad, after, dynamics)
    path = path.redirected(complex(direction(track_deg)), after)
    head = Placed(fleet.frame, complex(fleet.position[index]), path)
    end_track_deg = head.end_track_deg if path.end_s > 0 else track_deg
    return Trajectory(fleet.frame, head, end_track_deg, after, max(before, after), math.inf)


def _changing(path: Path, left_rad: float, speed: float, dynamics: Dynamics) -> Path:
    """Turn and change speed together, at the rate of turn that the higher speed allows."""
    fastest = max(path.end_speed, speed)
    rate = fastest / turn_radius_nm(fastest * SECONDS_PER_HOUR, dynamics.bank_deg)
    turn_rate = math.copysign(rate, left_rad)
    gain = speed - path.end_speed
    acceleration = math.copysign(dynamics.acceleration_kt_s / SECONDS_PER_HOUR, gain)
    turning_s, gaining_s = left_rad / turn_rate, gain / acceleration
    both_s = min(turning_s, gaining_s)
    path = path.onward(both_s, turn_rate, acceleration).onward(turning_s - both_s, turn_rate)
    return path.onward(gaining_s - both_s, 0, acceleration)


def as_printed(flight: Trajectory) -> Polyline:
    """Timed points for a finite trajectory."""
    return _tidied(Polyline.along(flight, flight.frame))


def _tidied(line: Polyline) -> Polyline:
    kept = np.diff(line.knots_s, append=np.inf) >= SHORTEST_S
    kept &= line.knots_s >= SHORTEST_S
    kept[[0, -1]] = True
    return Polyline(line.knots_s[kept], line.points[kept], line.frame)


def circle_exit_s(fleet: Fleet, flight: Trajectory) -> float:
    """When a held manoeuvre leaves the control circle, or ends its turn if that is later."""
    circle = fleet.scenario.control_circle
    assert circle is not None
    _, leaving_nm = circle_crossings(circle, np.array(flight.head_end), np.array(flight.track_deg))
    return flight.head_end_s + max(float(leaving_nm), 0) / flight.speed_nm_s


def returning(
    fleet: Fleet, index: int, flight: Trajectory, resume_s: float, speed_kt: float | None = None
) -> Polyline | None:
    """Hold a manoeuvre until `resume_s`, which is after its turn, then fly to the goal.

    Without `speed_kt` the last leg follows the recovery rule: top speed, or the speed that comes
    nearest to the planned arrival. None if no turn leads to the goal.
    """
    frame, goal, dynamics = fleet.frame, fleet.goal[index], fleet.scenario.dynamics
    flown_nm = flight.speed_nm_s * (resume_s - flight.head_end_s)
    origin, track_deg = frame.advance(flight.head_end, flight.track_deg, flown_nm)
    target = complex(to_local(frame, origin, goal))
    path = Path.starting(0, complex(direction(track_deg)), flight.speed_nm_s, resume_s)
    if dynamics:
        radius_nm = turn_radius_nm(flight.speed_nm_s * SECONDS_PER_HOUR, dynamics.bank_deg)
        left_rad = _turn_towards(target / path.end_heading, radius_nm)
        if left_rad is None or radius_nm * frame.curvature_per_nm > WIDEST_TURN_RAD:
            return None
        path = path.arc(radius_nm, left_rad)
    acceleration = dynamics.acceleration_kt_s / SECONDS_PER_HOUR if dynamics else math.inf
    leg_nm = abs(target - path.end)
    if speed_kt is None:
        time_left_s = (
            0 if fleet.returns_at_top_speed else fleet.planned_arrival_s(index) - path.end_s
        )
        speed_kt = _speed_to_arrive(leg_nm, time_left_s, path.end_speed, acceleration)
    speed_kt = min(max(speed_kt, fleet.min_speed_kt[index]), fleet.max_speed_kt[index])
    speed = float(speed_kt) / SECONDS_PER_HOUR
    if dynamics:
        gaining_nm = min(abs(speed**2 - path.end_speed**2) / (2 * acceleration), leg_nm)
        signed = math.copysign(acceleration, speed - path.end_speed)
        speed = math.sqrt(path.end_speed**2 + 2 * signed * gaining_nm)
        path = path.onward((speed - path.end_speed) / signed, 0, signed)
    out = Polyline.along(flight.until(resume_s), frame)
    back = Polyline.along(Placed(frame, complex(origin), path), frame)
    arrival_s = path.end_s + float(frame.course(back.points[-1], goal).distance_nm) / speed
    times = np.concatenate([out.knots_s, back.knots_s[1:], [arrival_s]])
    return _tidied(Polyline(times, np.concatenate([out.points, back.points[1:], [goal]]), frame))


def _turn_towards(target: complex, radius_nm: float) -> float | None:
    """The left turn after which an aircraft at 0, flying along the real axis, faces the target."""
    side = 1 if target.imag >= 0 else -1
    from_centre = complex(target.real, abs(target.imag) - radius_nm)
    if abs(from_centre) < radius_nm:
        return None
    turn = math.atan2(from_centre.imag, from_centre.real) + math.asin(radius_nm / abs(from_centre))
    return side * (max(turn, 0) if turn > -1e-9 else turn + math.tau)


def _speed_to_arrive(length_nm: float, time_s: float, speed: float, acceleration: float) -> float:
    """The knots to change to, and then hold, to fly a length in a time."""
    if time_s <= 0:
        return math.inf
    excess_nm = length_nm - speed * time_s
    slack = math.sqrt(max(1 - 2 * abs(excess_nm) / (acceleration * time_s**2), 0))
    return (speed + 2 * excess_nm / (time_s * (1 + slack))) * SECONDS_PER_HOUR
