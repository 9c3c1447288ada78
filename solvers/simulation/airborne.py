"""One simulated aircraft: where it has flown, and the line it will follow until told otherwise."""

import math
from dataclasses import dataclass, field

import numpy as np

from models.geometry.frames import Frame
from models.paths.maneuver import SHORTEST_S, Trajectory, as_printed
from models.paths.polyline import Polyline
from models.schema.aircraft import Aircraft, Limits
from models.schema.base import Position, coordinates
from models.schema.simulation import Advice, EnteringAircraft
from models.traffic.levels import Levels
from models.units import SECONDS_PER_HOUR, turn_between
from solvers.pipeline.instructions import instruction

# An aircraft that is off its route is expected to be there this long after passing its goal.
OVERSHOOT_S = 120.0


@dataclass(frozen=True)
class FlightPlan:
    aircraft: EnteringAircraft
    goal: complex
    limits: Limits  # in knots, so that they do not drift as the speed changes
    levels: Levels  # of this aircraft alone, from its entry
    on_route: bool  # as it enters
    waits_for_room: bool = False


@dataclass(eq=False)
class Airborne:
    frame: Frame
    plan: FlightPlan
    entry_s: float
    # The path up to the point from which it flies straight.
    times_s: list[float]
    points: list[complex]
    track_deg: float
    speed_kt: float
    arrival_s: float = math.inf  # infinite while it is off its route
    patient_until_s: float = 0.0  # until then it waits for its way back to clear
    gave_way: bool = False  # it has dropped back or drawn ahead, and need not be on time
    advice: list[Advice] = field(default_factory=list)

    @classmethod
    def entering(cls, frame: Frame, plan: FlightPlan, entry_s: float) -> "Airborne":
        given = plan.aircraft
        assert given.track_deg is not None
        plane = cls(frame, plan, entry_s, [entry_s], [given.point], given.track_deg, given.speed_kt)
        if plan.on_route:
            plane.arrival_s = plane.planned_s
        return plane

    @property
    def id(self) -> str:
        return self.plan.aircraft.id

    @property
    def direct_nm(self) -> float:
        return float(self.frame.course(self.points[0], self.plan.goal).distance_nm)

    @property
    def planned_s(self) -> float:
        return self.entry_s + self.direct_nm / self.plan.aircraft.speed_kt * SECONDS_PER_HOUR

    @property
    def on_route(self) -> bool:
        return math.isfinite(self.arrival_s)

    def turning_for_s(self, now_s: float) -> float:
        """How much longer it takes to carry out its last instruction."""
        return max(self.times_s[-1] - now_s, 0.0)

    def staying_for_s(self, now_s: float) -> float:
        if self.on_route:
            return self.arrival_s - now_s
        to_go_nm = float(self.frame.course(self.line_at(now_s)[0], self.plan.goal).distance_nm)
        return to_go_nm / self.speed_kt * SECONDS_PER_HOUR + OVERSHOOT_S

    def line_at(self, time_s: float) -> tuple[complex, float]:
        """Position and track on its straight line, traced backwards if it is still turning."""
        flown_nm = self.speed_kt / SECONDS_PER_HOUR * (time_s - self.times_s[-1])
        position, track_deg = self.frame.advance(self.points[-1], self.track_deg, flown_nm)
        return complex(position), float(track_deg)

    def state(self, now_s: float) -> Aircraft:
        """As a scenario would give it. One that is turning shows as fixed, on its new line."""
        given, levels, elapsed_s = self.plan.aircraft, self.plan.levels, now_s - self.entry_s
        position, track_deg = self.line_at(now_s)
        geographic = self.frame.geographic
        return given.model_copy(
            update=coordinates(position, geographic)
            | {
                "track_deg": track_deg,
                "speed_kt": self.speed_kt,
                "altitude_ft": float(levels.at(elapsed_s)[0]),
                "vertical_rate_fpm": given.vertical_rate_fpm
                if elapsed_s < levels.level_off_s[0]
                else 0,
                "destination": Position.model_construct(**coordinates(self.plan.goal, geographic)),
                "fixed": given.fixed or self.turning_for_s(now_s) > 0,
                "limits": self.plan.limits,
            }
        )

    def turn_ahead(self, now_s: float) -> Trajectory:
        """The rest of its turn and the line after it, on a clock that starts now."""
        path = self.flown(self.times_s[-1])
        times_s = np.append(now_s, path.knots_s[path.knots_s > now_s])
        head = Polyline(times_s - now_s, path.at(times_s), self.frame)
        speed = self.speed_kt / SECONDS_PER_HOUR
        fastest = max(speed, float(head.speeds.max()))
        return Trajectory(self.frame, head, self.track_deg, speed, fastest, math.inf)

    def avoid(self, advice: Advice, flight: Trajectory) -> None:
        turn = as_printed(flight.until(flight.head_end_s))
        self._follow(advice.t_s, turn, flight.track_deg, advice.speed_kt)
        self.arrival_s = math.inf
        self.advice.append(advice)

    def resume(self, now_s: float, path: Polyline, present_track_deg: float) -> None:
        track_deg = float(path.courses.departure_deg[-1])
        slowest, fastest = self.plan.limits.min_speed_kt, self.plan.limits.max_speed_kt
        speed_kt = float(np.clip(path.speeds[-1] * SECONDS_PER_HOUR, slowest, fastest))
        self._follow(now_s, Polyline(path.knots_s[:-1], path.points[:-1]), track_deg, speed_kt)
        self.arrival_s = now_s + float(path.knots_s[-1])
        turn_deg = float(turn_between(present_track_deg, track_deg))
        words = instruction(self.id, track_deg, speed_kt, turn_deg, None) + ", direct"
        figures = {"t_s": now_s, "track_deg": track_deg, "speed_kt": speed_kt}
        self.advice.append(Advice(kind="resume", avoids=[], instruction=words, **figures))

    def _follow(self, now_s: float, turn: Polyline, track_deg: float, speed_kt: float) -> None:
        """Fly a turn whose clock starts now, and then a new line."""
        for time_s, point in zip(
            (now_s + turn.knots_s).tolist(), turn.points.tolist(), strict=True
        ):
            if time_s > self.times_s[-1]:
                self.times_s.append(time_s)
                self.points.append(point)
        self.track_deg, self.speed_kt = track_deg, speed_kt

    def flown(self, until_s: float) -> Polyline:
        times_s, points = np.array(self.times_s), np.array(self.points)
        until_s = max(until_s, self.entry_s + 2 * SHORTEST_S)
        if until_s >= times_s[-1]:
            last = self.line_at(until_s)[0]
        else:
            last = Polyline(times_s, points, self.frame).at(np.array([until_s]))[0]
        earlier = times_s < until_s - SHORTEST_S
        return Polyline(
            np.append(times_s[earlier], until_s), np.append(points[earlier], last), self.frame
        )
