"""Measure a finished run: separation by the verifier, and what the flights cost."""

from dataclasses import replace

import numpy as np

from models.paths.maneuver import Trajectory
from models.paths.polyline import Polyline
from models.schema.simulation import SimulatedFlight, SimulationRequest
from models.traffic.fleet import Fleet
from models.units import SECONDS_PER_HOUR
from models.verifier.flown import Flown
from solvers.simulation.airborne import Airborne


def as_flown(request: SimulationRequest, planes: list[Airborne], end_s: float) -> Flown:
    """The whole run on one clock."""
    aircraft = [plane.plan.aircraft for plane in planes]
    fleet = Fleet.of(request.model_copy(update={"aircraft": aircraft, "lookahead_s": end_s + 1}))
    paths = [plane.flown(min(plane.arrival_s, end_s)) for plane in planes]
    present_s = np.array([path.knots_s[[0, -1]] for path in paths]).reshape(-1, 2).T
    levels = replace(
        fleet.levels,
        altitude_ft=fleet.levels.altitude_ft - fleet.levels.rate_ft_s * present_s[0],
        level_off_s=fleet.levels.level_off_s + present_s[0] * (fleet.levels.rate_ft_s != 0),
        present_s=present_s,
    )
    flights = {k: Trajectory.ending_with(path) for k, path in enumerate(paths)}
    return Flown(replace(fleet, levels=levels), fleet.holding_course(), flights)


def flight_report(plane: Airborne, end_s: float, fuel_kg_h: float) -> SimulatedFlight:
    arrived = plane.arrival_s <= end_s + 1e-6
    path = plane.flown(min(plane.arrival_s, end_s))
    flown_nm = float(path.courses.distance_nm.sum())
    to_go_nm = (
        0 if arrived else float(plane.frame.course(path.points[-1], plane.plan.goal).distance_nm)
    )
    speed_kt = plane.plan.aircraft.speed_kt
    arrival_s = (
        plane.arrival_s if plane.on_route else end_s + to_go_nm / speed_kt * SECONDS_PER_HOUR
    )
    return SimulatedFlight(
        id=plane.id,
        entry_s=plane.entry_s,
        exit_s=plane.arrival_s if arrived else None,
        extra_nm=max(flown_nm + to_go_nm - plane.direct_nm, 0),
        delay_s=arrival_s - plane.planned_s,
        fuel_kg=flown_nm / speed_kt * fuel_kg_h,
        instructions=plane.advice,
        path=path.to_wire(),
        route=Polyline(
            np.array([plane.entry_s, plane.planned_s]),
            np.array([plane.points[0], plane.plan.goal]),
            plane.frame,
        ).to_wire(),
    )
