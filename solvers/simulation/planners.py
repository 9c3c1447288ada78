"""How each mode of a simulation solves the traffic as it stands, and words what it finds."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from models.arrays import Complexes
from models.clearances import phraseology
from models.clearances.costs import KINDS, kinds_of
from models.compiled.jit import Record
from models.flight.intent import instructions
from models.flight.trajectory import Trajectories
from models.schema.menu import Menu
from models.schema.simulation import Advice, SimulationRequest
from models.traffic.fleet import Fleet
from models.traffic.wind import speed_on_track, through_air
from models.units import turn_between
from models.verifier.report import SeparationReport
from models.verifier.traffic import Traffic
from models.verifier.verdict import report_unchanged, traffic_of
from solvers.advise import context as advising
from solvers.advise import job as advise_job
from solvers.continuous.protocol import Budget
from solvers.resolve import margins
from solvers.resolve.baseline import Baseline
from solvers.resolve.context import Context
from solvers.resolve.job import first_choice, new_loop
from solvers.resolve.loop import Loop
from solvers.resolve.readings import Reading
from solvers.resolve.wording import Digits, change_in_words, digits_for

# The time that a correction takes to tell.
CORRECTING_S = 20.0


class Planner(Protocol):
    def allowing_for(self, everyone: Fleet, interval_s: float) -> Fleet:
        """With the errors that each solve has to allow for."""

    def solved(
        self, fleet: Fleet, report: SeparationReport, traffic: Traffic, budget: Budget
    ) -> Loop: ...

    def advice(
        self, fleet: Fleet, told: Record, flown: Trajectories, avoids: list[str]
    ) -> Iterator[Advice]:
        """On the fleet's clock. `flown` is this aircraft's trajectory alone."""


def planner_for(request: SimulationRequest, everyone: Fleet) -> Planner:
    return Advising(request.menu or Menu()) if request.mode == "advise" else Resolving(everyone)


class Resolving:
    def __init__(self, everyone: Fleet) -> None:
        self.backend = first_choice(everyone)

    def allowing_for(self, everyone: Fleet, interval_s: float) -> Fleet:
        """Each look corrects for pace and lateness, so they count only until the next can tell."""
        states = everyone.intents.aircraft.copy()
        blind_s = interval_s + everyone.agility.delay_s + states["lateness_s"] + CORRECTING_S
        is_corrected = blind_s < everyone.horizon_s / 4
        states["position_nm"] += (
            is_corrected * states["pace_error"] * everyone.top_speed_nm_s * blind_s
        )
        for name in ("pace_error", "lateness_s"):
            states[name] *= ~is_corrected
        return replace(everyone, intents=replace(everyone.intents, aircraft=states))

    def solved(
        self, fleet: Fleet, report: SeparationReport, traffic: Traffic, budget: Budget
    ) -> Loop:
        def loop_on(fleet: Fleet, report: SeparationReport, traffic: Traffic) -> Loop:
            baseline = Baseline(fleet, report, fleet.movable, True)
            return new_loop(Context(baseline, self.backend, False), traffic, (Reading.FLOWN,))

        return _solved(loop_on, fleet, report, traffic, budget)

    def advice(
        self, fleet: Fleet, told: Record, flown: Trajectories, avoids: list[str]
    ) -> Iterator[Advice]:
        index, turn_deg, change_kt = (
            int(told["aircraft"]),
            told["turn_deg"],
            told["speed_change_kt"],
        )
        name, digits = (
            fleet.ids[index],
            Digits(*digits_for(fleet.max_speed_kt[index], fleet.horizon_s).tolist()),
        )
        wind_kt = fleet.wind_kt[index]
        if turn_deg or change_kt:
            track_deg, speed_kt, *air = (float(each[0]) for each in fleet.after(np.array([told])))
            words = change_in_words(name, air[0], air[1], turn_deg, digits, in_wind=bool(wind_kt))
            figures = {"track_deg": track_deg, "speed_kt": speed_kt, "instruction": words}
            yield Advice(t_s=0, kind="avoid", avoids=avoids, **figures)
        if (resume_s := flown.spans["resume_s"][0]) < math.inf:
            (track_deg, speed_kt), before = _resumed(flown, wind_kt), flown.at(0, resume_s - 1e-6)
            tracks, speeds = np.array(
                [(before.track_deg, before.speed_kt), (track_deg, speed_kt)]
            ).T
            headings, airspeeds = through_air(tracks, speeds, wind_kt)
            turn_deg = float(turn_between(*headings))
            waypoint = fleet.waypoint_name(index, flown.spans["resume_waypoint"][0])
            words = change_in_words(
                name, headings[1], airspeeds[1], turn_deg, digits, in_wind=bool(wind_kt)
            )
            words += f", direct {waypoint}" if waypoint else ", direct"
            figures = {"track_deg": track_deg, "speed_kt": speed_kt, "instruction": words}
            yield Advice(t_s=resume_s, kind="resume", avoids=[], **figures)


class Advising:
    def __init__(self, menu: Menu) -> None:
        self.menu = menu

    def allowing_for(self, everyone: Fleet, interval_s: float) -> Fleet:
        """All of them, so that one clearance is enough."""
        return everyone

    def solved(
        self, fleet: Fleet, report: SeparationReport, traffic: Traffic, budget: Budget
    ) -> Loop:
        def loop_on(fleet: Fleet, report: SeparationReport, traffic: Traffic) -> Loop:
            baseline = Baseline(fleet, report, advising.may_be_cleared(fleet, self.menu), True)
            return advise_job.new_loop(advising.Context(baseline, self.menu), traffic)

        loop = _solved(loop_on, fleet, report, traffic, budget)
        # One that entered off its course is sent direct, as soon as that does no harm.
        is_adrift = (
            fleet.has_goal & fleet.can_turn & np.isinf(loop.verified.flown.spans["arrival_s"])
        )
        for index in np.flatnonzero(
            is_adrift & np.isnan(loop.verified.plan["cleared_altitude_ft"])
        ):
            review = loop.verified.review(instructions([int(index)], resume_s=0, waypoint=0))
            if not review.left:
                loop.verified.adopt(review)
        return loop

    def advice(
        self, fleet: Fleet, told: Record, flown: Trajectories, avoids: list[str]
    ) -> Iterator[Advice]:
        name, kind = fleet.ids[told["aircraft"]], KINDS[int(kinds_of(told))]
        changed = flown.at(0, flown.spans["changed_s"][0])
        track_deg, speed_kt = float(changed.track_deg), float(changed.speed_kt)
        if kind == "direct":
            track_deg, speed_kt = _resumed(flown, fleet.wind_kt[told["aircraft"]])
        yield Advice(
            t_s=told["start_s"],
            kind="avoid" if avoids or kind != "direct" else "resume",
            track_deg=track_deg,
            speed_kt=speed_kt,
            cleared_altitude_ft=told["cleared_altitude_ft"] if kind == "level" else None,
            avoids=avoids,
            instruction=f"{name} {phraseology.change(fleet, told, kind)}",
        )
        if kind != "direct" and told["resume_s"] < math.inf:
            track_deg, speed_kt = _resumed(flown, fleet.wind_kt[told["aircraft"]])
            words = f"{name} {phraseology.resumption(fleet, told, kind)}"
            figures = {"track_deg": track_deg, "speed_kt": speed_kt, "instruction": words}
            yield Advice(t_s=told["resume_s"], kind="resume", avoids=[], **figures)


def _solved(
    loop_on: Callable[[Fleet, SeparationReport, Traffic], Loop],
    fleet: Fleet,
    report: SeparationReport,
    traffic: Traffic,
    budget: Budget,
) -> Loop:
    def loop_for(other: Fleet) -> Loop:
        its_traffic = traffic_of(other)
        return loop_on(other, report_unchanged(other, its_traffic), its_traffic)

    loop = loop_on(fleet, report, traffic)
    margins.solved(loop, loop_for, budget)
    return loop


def _resumed(flown: Trajectories, wind_kt: Complexes) -> tuple[float, float]:
    """The track and speed of the way back."""
    span, legs = flown.spans[0], flown.arrays.legs
    facing = legs["start_s"][(legs["start_s"] >= span["resume_s"]) & (legs["turn_rate"] == 0)]
    facing_s = facing[0] if len(facing) else span["resume_s"]
    track_deg = flown.at(0, facing_s).track_deg
    return float(track_deg), float(speed_on_track(track_deg, span["resume_speed_kt"], wind_kt))
