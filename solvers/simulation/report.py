"""Measure a run: separation by the verifier, on the paths as printed, and what the flights cost."""

from dataclasses import replace

import numpy as np

from models.flight.polyline import Polyline
from models.flight.trajectory import Trajectories
from models.geometry.frames import from_local
from models.schema.simulation import SimulatedFlight
from models.traffic.fleet import Fleet
from models.units import SECONDS_PER_HOUR
from models.verifier.report import SeparationReport
from models.verifier.rule import SeparationRule
from models.verifier.traffic import Traffic
from solvers.simulation.flights import Flight
from solvers.simulation.world import World


def flown_paths(
    everyone: Fleet, world: World, flights: list[Flight], end_s: float
) -> list[Polyline]:
    """The path that each flight really flew until `end_s`, on the run's clock."""
    if not flights:
        return []
    flying = Trajectories.joined([flight.trajectory for flight in flights])
    until_s = np.array([flight.own_time_s(end_s) for flight in flights])
    paths = Polyline.along(flying, until_s, with_altitudes=everyone.has_altitudes)
    return [
        replace(
            path,
            time_s=flight.run_time_s(path.time_s),
            points=from_local(path.frame, path.points, offset_nm) if offset_nm else path.points,
        )
        for flight, path in zip(flights, paths, strict=True)
        for offset_nm in [world.offset_nm[flight.index]]
    ]


def separation(everyone: Fleet, paths: list[Polyline], end_s: float) -> SeparationReport:
    """The verifier's report on the paths that were flown."""
    if not paths:
        return SeparationReport({}, {}, np.inf)
    printed = Trajectories.joined([path.trajectory for path in paths])
    rule = SeparationRule.of(everyone.scenario.separation)
    return Traffic(printed, rule, everyone.zones, end_s + 1, end_s + 1).report()


def flight_reports(
    everyone: Fleet, flights: list[Flight], paths: list[Polyline], end_s: float, fuel_kg_h: float
) -> list[SimulatedFlight]:
    """Each flight's part of the answer: its path, its instructions, and what they cost.

    A flight that is still under way is counted as it is set to fly on or, without a recovery, as if
    it flew direct to its goal.
    """
    if not flights:
        return []
    who = np.array([flight.index for flight in flights])
    frame = everyone.frame
    flying = Trajectories.joined([flight.trajectory for flight in flights])
    planned_s = np.nan_to_num(everyone.planned_arrival_s[who], nan=end_s)
    routes = Polyline.along(
        everyone.unchanged.take(who), planned_s, with_altitudes=everyone.has_altitudes
    )
    flown_nm = flying.lengths_nm(np.array([flight.own_time_s(end_s) for flight in flights]))
    whole_nm = flying.lengths_nm(np.inf)
    found = []
    for row, (flight, path, route) in enumerate(zip(flights, paths, routes, strict=True)):
        index = flight.index
        arrival_s = flight.run_time_s(float(flying.spans.arrival_s[row]))
        speed_kt = max(everyone.speed_kt[index], 1e-9)
        has_goal = everyone.has_goal[index]
        direct_nm = float(everyone.unchanged.extracted(index).lengths_nm(planned_s[row])[0])
        if (
            has_goal and everyone.unchanged.spans.arrival_s[index] == np.inf
        ):  # it entered off course
            route = Polyline(
                route.time_s[[0, -1]], np.array([route.points[0], everyone.goal[index]]), frame
            )
        length_nm = whole_nm[row]
        if arrival_s == np.inf:
            to_go_nm = (
                float(frame.course(path.points[-1], everyone.goal[index]).distance_nm)
                if has_goal
                else 0
            )
            length_nm = flown_nm[row] + to_go_nm
            arrival_s = end_s + to_go_nm / speed_kt * SECONDS_PER_HOUR
        found.append(
            SimulatedFlight(
                id=everyone.ids[index],
                entry_s=flight.entry_s,
                exit_s=flight.end_s if flight.end_s <= end_s + 1e-6 else None,
                extra_nm=max(length_nm - direct_nm, 0),
                net_nm=length_nm - direct_nm,
                delay_s=arrival_s - flight.entry_s - planned_s[row] if has_goal else 0,
                fuel_kg=flown_nm[row] / speed_kt * fuel_kg_h,
                instructions=sorted(
                    (each for each in flight.advice if each.t_s <= min(end_s, flight.end_s)),
                    key=lambda each: each.t_s,
                ),
                path=path.to_wire(),
                route=replace(route, time_s=route.time_s + flight.entry_s).to_wire(),
            )
        )
    return found
