"""How each mode of a simulation solves the traffic as it stands, and words what it finds."""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from models.clearances import phraseology
from models.clearances.costs import KINDS, kinds_of
from models.compiled.jit import Record
from models.flight.intent import instructions
from models.flight.trajectory import Trajectories
from models.schema.menu import Menu
from models.schema.simulation import Advice, SimulationRequest
from models.traffic.fleet import Fleet
from models.units import compass, turn_between
from models.verifier.report import SeparationReport
from models.verifier.traffic import Traffic
from solvers.advise import context as advising
from solvers.advise import job as advise_job
from solvers.continuous.protocol import Budget
from solvers.resolve.baseline import Baseline
from solvers.resolve.context import Context
from solvers.resolve.job import first_choice, new_loop
from solvers.resolve.loop import Loop
from solvers.resolve.readings import Reading
from solvers.resolve.wording import Digits, change_in_words


class Planner(Protocol):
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

    def solved(
        self, fleet: Fleet, report: SeparationReport, traffic: Traffic, budget: Budget
    ) -> Loop:
        context = Context(
            Baseline(fleet, report, fleet.movable, True), self.backend, polishes=False
        )
        loop = new_loop(context, traffic, (Reading.FLOWN,))
        loop.run(budget)
        return loop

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
            Digits.for_flight(fleet.max_speed_kt[index], fleet.horizon_s),
        )
        if turn_deg or change_kt:
            track_deg = float(compass(fleet.track_deg[index] + turn_deg))
            speed_kt = fleet.speed_kt[index] + change_kt
            words = change_in_words(name, track_deg, speed_kt, turn_deg, digits)
            figures = {"track_deg": track_deg, "speed_kt": speed_kt, "instruction": words}
            yield Advice(t_s=0, kind="avoid", avoids=avoids, **figures)
        if (resume_s := flown.spans["resume_s"][0]) < math.inf:
            track_deg, speed_kt = _resumed(flown)
            turn_deg = float(turn_between(flown.at(0, resume_s - 1e-6).track_deg, track_deg))
            waypoint = fleet.waypoint_name(index, flown.spans["resume_waypoint"][0])
            words = change_in_words(name, track_deg, speed_kt, turn_deg, digits)
            words += f", direct {waypoint}" if waypoint else ", direct"
            figures = {"track_deg": track_deg, "speed_kt": speed_kt, "instruction": words}
            yield Advice(t_s=resume_s, kind="resume", avoids=[], **figures)


class Advising:
    def __init__(self, menu: Menu) -> None:
        self.menu = menu

    def solved(
        self, fleet: Fleet, report: SeparationReport, traffic: Traffic, budget: Budget
    ) -> Loop:
        baseline = Baseline(fleet, report, advising.may_be_cleared(fleet, self.menu), True)
        loop = advise_job.new_loop(advising.Context(baseline, self.menu), traffic)
        loop.run(budget)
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
            track_deg, speed_kt = _resumed(flown)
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
            track_deg, speed_kt = _resumed(flown)
            words = f"{name} {phraseology.resumption(fleet, told, kind)}"
            figures = {"track_deg": track_deg, "speed_kt": speed_kt, "instruction": words}
            yield Advice(t_s=told["resume_s"], kind="resume", avoids=[], **figures)


def _resumed(flown: Trajectories) -> tuple[float, float]:
    """The track and speed of the way back."""
    span, legs = flown.spans[0], flown.arrays.legs
    facing = legs["start_s"][(legs["start_s"] >= span["resume_s"]) & (legs["turn_rate"] == 0)]
    facing_s = facing[0] if len(facing) else span["resume_s"]
    return float(flown.at(0, facing_s).track_deg), float(span["resume_speed_kt"])
