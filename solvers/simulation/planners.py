"""How each mode of a simulation solves the traffic as it stands, and words what it finds."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from models.arrays import Complexes
from models.clearances import phraseology
from models.clearances.kinds import kinds_of
from models.flight.plan import Lateral, Plan, Rejoin
from models.flight.trajectory import Trajectories
from models.schema.simulation import Advice, SimulationRequest
from models.traffic.fleet import Fleet
from models.traffic.wind import speed_on_track, through_air
from models.units import turn_between
from models.verifier.report import SeparationReport
from models.verifier.traffic import Traffic
from solvers.advise import job as advising
from solvers.planning.budget import Budget
from solvers.planning.loop import Aim, Loop
from solvers.resolve import job as resolving
from solvers.resolve.wording import Digits, Steering, digits_for

# The time that a correction needs to take effect.
CORRECTING_S = 20.0


class Planner(Protocol):
    """One mode of a simulation: resolve or advise."""

    def allowing_for(self, everyone: Fleet, interval_s: float) -> Fleet:
        """The fleet with the errors that each solve has to allow for."""

    def solved(
        self, fleet: Fleet, report: SeparationReport, traffic: Traffic, budget: Budget
    ) -> Loop[Aim]:
        """Plan for the traffic as it stands, and return the finished planning loop."""

    def advice(
        self, fleet: Fleet, told: Plan, flown: Trajectories, avoids: list[str]
    ) -> Iterator[Advice]:
        """Yield what one aircraft is told, on the fleet's clock.

        `told` and `flown` hold that aircraft's instruction and trajectory alone.
        """


def planner_for(request: SimulationRequest, everyone: Fleet) -> Planner:
    """The planner of a request's mode."""
    return ByClearances() if request.mode == "advise" else ByManoeuvres(everyone)


class ByManoeuvres:
    """The planner of `resolve` mode."""

    def __init__(self, everyone: Fleet) -> None:
        self.backend = resolving.first_choice(everyone)

    def allowing_for(self, everyone: Fleet, interval_s: float) -> Fleet:
        """The fleet with its pace errors and lateness cut down to what feedback leaves of them.

        Each look at the traffic corrects for both, so they count only until the next look can take
        effect.
        """
        states = everyone.intents.aircraft.copy()
        blind_s = interval_s + everyone.agility.delay_s + states.lateness_s + CORRECTING_S
        is_corrected = blind_s < everyone.horizon_s / 4
        states.position_nm += is_corrected * states.pace_error * everyone.top_speed_nm_s * blind_s
        states.pace_error *= ~is_corrected
        states.lateness_s *= ~is_corrected
        return replace(everyone, intents=replace(everyone.intents, aircraft=states))

    def solved(
        self, fleet: Fleet, report: SeparationReport, traffic: Traffic, budget: Budget
    ) -> Loop[Aim]:
        """Plan manoeuvres for the traffic as it stands, and return the finished planning loop."""
        loop = Loop(resolving.job_for(fleet, report, self.backend, in_closed_loop=True), traffic)
        loop.run(budget)
        return loop

    def advice(
        self, fleet: Fleet, told: Plan, flown: Trajectories, avoids: list[str]
    ) -> Iterator[Advice]:
        """Yield one aircraft's manoeuvre and its recovery, as far as it has them."""
        index = told[0].aircraft
        digits = Digits(*digits_for(fleet.max_speed_kt[index], fleet.horizon_s).tolist())
        wind_kt = fleet.wind_kt[index]
        if told[0].turn_deg or told[0].speed_change_kt:
            track_deg, speed_kt, *air = (float(each[0]) for each in fleet.after(told))
            words = Steering(air[0], air[1], told[0].turn_deg).in_words(fleet, index, digits)
            yield Advice(
                t_s=0,
                kind="avoid",
                track_deg=track_deg,
                speed_kt=speed_kt,
                avoids=avoids,
                instruction=words,
            )
        span = flown.spans[0]
        if span.resume_s < math.inf:
            track_deg, speed_kt = _resumed(flown, wind_kt)
            before = flown.at(0, span.resume_s - 1e-6)
            tracks = np.array([before.track_deg, track_deg])
            headings, airspeeds = through_air(
                tracks, np.array([before.speed_kt, speed_kt]), wind_kt
            )
            steering = Steering(headings[1], airspeeds[1], float(turn_between(*headings)))
            waypoint = fleet.waypoint_name(index, span.resume_waypoint)
            direct = f", direct {waypoint}" if waypoint else ", direct"
            words = steering.in_words(fleet, index, digits) + direct
            yield _resumption(span.resume_s, track_deg, speed_kt, words)


class ByClearances:
    """The planner of `advise` mode."""

    def allowing_for(self, everyone: Fleet, interval_s: float) -> Fleet:
        """The fleet as it is: all of its errors count, so that one clearance is enough."""
        return everyone

    def solved(
        self, fleet: Fleet, report: SeparationReport, traffic: Traffic, budget: Budget
    ) -> Loop[Aim]:
        """Plan clearances for the traffic as it stands, and return the finished planning loop."""
        loop = Loop(advising.job_for(fleet, report), traffic)
        loop.run(budget)
        verified = loop.verified
        # An aircraft that entered off its course is sent direct, as soon as that does no harm.
        is_off_route = fleet.has_goal & fleet.can_turn & np.isinf(verified.flown.spans.arrival_s)
        for index in np.flatnonzero(is_off_route & ~verified.plan.is_level).tolist():
            direct = Plan.unchanged([index])
            direct.lateral = Lateral.DIRECT
            direct.rejoin = Rejoin.NUMBERED
            review = verified.review(direct, math.inf)
            if not review.left:
                verified.adopt(review)
        return loop

    def advice(
        self, fleet: Fleet, told: Plan, flown: Trajectories, avoids: list[str]
    ) -> Iterator[Advice]:
        """Yield one aircraft's clearance, and then each of its resumptions."""
        (kind,) = kinds_of(told)
        clearance = told[0]
        name = fleet.ids[clearance.aircraft]
        wind_kt = fleet.wind_kt[clearance.aircraft]
        changed = flown.at(0, flown.spans[0].changed_s)
        track_deg = float(changed.track_deg)
        speed_kt = float(changed.speed_kt)
        if kind == "direct":
            track_deg, speed_kt = _resumed(flown, wind_kt)
        yield Advice(
            t_s=clearance.start_s,
            kind="avoid" if avoids or kind != "direct" else "resume",
            track_deg=track_deg,
            speed_kt=speed_kt,
            cleared_altitude_ft=clearance.level_ft if kind == "level" else None,
            avoids=avoids,
            instruction=f"{name} {phraseology.change(fleet, clearance)}",
        )
        for resume_s, words in phraseology.resumptions(fleet, clearance).items():
            if kind == "level":
                then = flown.at(0, resume_s)
                track_deg = float(then.track_deg)
                speed_kt = float(then.speed_kt)
            else:
                track_deg, speed_kt = _resumed(flown, wind_kt)
            yield _resumption(resume_s, track_deg, speed_kt, f"{name} {words}")


def _resumption(time_s: float, track_deg: float, speed_kt: float, words: str) -> Advice:
    return Advice(
        t_s=time_s,
        kind="resume",
        track_deg=track_deg,
        speed_kt=speed_kt,
        avoids=[],
        instruction=words,
    )


def _resumed(flown: Trajectories, wind_kt: Complexes) -> tuple[float, float]:
    """The track and the ground speed of one flight's recovery."""
    span = flown.spans[0]
    legs = flown.arrays.legs
    facing = legs.start_s[(legs.start_s >= span.resume_s) & (legs.turn_rate == 0)]
    track_deg = flown.at(0, facing[0] if len(facing) else span.resume_s).track_deg
    speed_kt = speed_on_track(track_deg, np.array(span.resume_speed_kt), wind_kt)
    return float(track_deg), float(speed_kt)
