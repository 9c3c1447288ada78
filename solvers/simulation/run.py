"""The simulate job."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from models.schema.simulation import Simulation, SimulationRequest
from models.traffic.fleet import Fleet
from models.verifier.report import conflicts, zone_entries
from models.verifier.verdict import input_warnings
from solvers.advise import job as advising
from solvers.resolve import job as resolving
from solvers.simulation.controller import Controller, solve_settings
from solvers.simulation.flights import Flight
from solvers.simulation.report import flight_reports, flown_paths, separation
from solvers.simulation.schedule import Entry, schedule
from solvers.simulation.world import World

DELAY_OBJECTIVE = "each solve minimises deviation; delay is made up on the way back"
NO_ERRORS = "`errors` has no bounds, so all fly as planned: give it `within`, or give `uncertainty`"
# What has been flown is reported this often, and no more than takes this share of the time.
INTERIM_S = 0.5
INTERIM_SHARE = 0.1
# The time that is kept back for reporting each flight. It is several times what is needed.
REPORT_S = 5e-4


def simulate(
    request: SimulationRequest, on_flown: Callable[[Simulation], None] | None = None
) -> Simulation:
    """Fly the traffic in closed loop with a controller, and report what happened.

    `on_flown` is given the run so far now and then, for a caller that may have to stop it.
    """
    (advising if request.mode == "advise" else resolving).load_solvers(request)
    run = Run(request)
    deadline = run.started + request.time_limit_s
    report_at = run.started + INTERIM_S
    for now_s in run.steps(deadline):
        if time.monotonic() > deadline - REPORT_S * len(run.entered):
            stopped = f"time_limit_s stopped the run at {now_s:g} of {run.duration_s:g} s"
            return run.report(now_s, False, stopped)
        if on_flown and (before := time.monotonic()) > report_at:
            on_flown(run.report(now_s, False))
            report_at = before + max(INTERIM_S, (time.monotonic() - before) / INTERIM_SHARE)
    return run.report(run.end_s, True)


class Run:
    """One simulation in progress: its controller, and its flights before and after they enter."""

    def __init__(self, request: SimulationRequest) -> None:
        self.request = request
        self.started = time.monotonic()
        self.everyone, entries, self.duration_s = schedule(request, solve_settings(request))
        self.world = World.drawn(self.everyone, request.errors)
        self.controller = Controller(request, self.everyone, self.world)
        self.end_s = self.duration_s
        self.left_alone = self.world.left_alone(self.everyone)
        self.warnings = input_warnings(Fleet.of(request))
        self.warnings += [NO_ERRORS] * bool(request.errors and not self.world.errs)
        self.coming = deque(entries)
        self.waiting: list[Entry] = []
        self.entered: list[Flight] = []
        self.present: list[Flight] = []

    def steps(self, deadline: float) -> Iterator[float]:
        """Advance the run step by step. It yields each time before the controller acts at it."""
        for step in range(math.ceil(self.duration_s / self.request.interval_s)):
            now_s = step * self.request.interval_s
            self._admit(now_s)
            if not (self.present or self.coming or self.waiting):
                self.end_s = max((flight.end_s for flight in self.entered), default=0.0)
                return
            yield now_s
            if self.present:
                self.controller.step(self.present, now_s, deadline - REPORT_S * len(self.entered))
        self._admit(self.duration_s)

    def report(self, end_s: float, completed: bool, *more_warnings: str) -> Simulation:
        """Measure the run up to `end_s`, and build its answer."""
        request = self.request
        everyone = self.everyone
        controller = self.controller
        paths = flown_paths(everyone, self.world, self.entered, end_s)
        found = separation(everyone, paths, end_s)
        flights = flight_reports(everyone, self.entered, paths, end_s, request.fuel_kg_h)
        ids = [flight.id for flight in flights]
        losses = found.losses
        warnings = [*self.warnings, *controller.warnings]
        warnings += [DELAY_OBJECTIVE] * (request.objective == "delay" and request.mode == "resolve")
        warnings += more_warnings
        if self.waiting:
            warnings.append(
                f"{len(self.waiting)} random flights were still waiting to enter at the end"
            )
        speeds_kt = everyone.speed_kt[[flight.index for flight in self.entered]]
        kg_a_mile = request.fuel_kg_h / np.maximum(speeds_kt, 1e-9)
        return Simulation(
            separated=not losses,
            completed=completed,
            duration_s=end_s,
            losses=conflicts(losses, ids),
            zone_entries=zone_entries(losses, ids, everyone.zones),
            min_separation_nm=found.min_separation_nm,
            extra_nm=sum(flight.extra_nm for flight in flights),
            delay_s=sum(abs(flight.delay_s) for flight in flights),
            fuel_kg=sum(flight.fuel_kg for flight in flights),
            extra_fuel_kg=float(kg_a_mile @ [flight.extra_nm for flight in flights]),
            net_nm=sum(flight.net_nm for flight in flights),
            net_delay_s=sum(flight.delay_s for flight in flights),
            net_fuel_kg=float(kg_a_mile @ [flight.net_nm for flight in flights]),
            instructions=sum(len(flight.instructions) for flight in flights),
            side_changes=controller.side_changes,
            solves=controller.solves,
            mean_aircraft=sum(f.path[-1].t_s - f.entry_s for f in flights) / end_s if end_s else 0,
            flights=flights,
            warnings=warnings,
            run_time_s=time.monotonic() - self.started,
        )

    def _admit(self, now_s: float) -> None:
        while self.coming and self.coming[0].time_s <= now_s:
            entry = self.coming.popleft()
            if entry.waits_for_room:
                self.waiting.append(entry)
            else:
                self._enter(self._flight(entry.aircraft, entry.time_s))
        self.present = [flight for flight in self.present if flight.end_s > now_s]
        for entry in list(self.waiting) if now_s < self.duration_s else []:
            flight = self._flight(entry.aircraft, now_s)
            if self.controller.has_room_for(flight, self.present, now_s):
                self.waiting.remove(entry)
                self._enter(flight)

    def _flight(self, index: int, entry_s: float) -> Flight:
        trajectory = self.left_alone.extracted(index).later(entry_s)
        return Flight(index, entry_s, trajectory, float(self.world.pace[index]))

    def _enter(self, flight: Flight) -> None:
        self.entered.append(flight)
        self.present.append(flight)
        self.controller.due_s = 0.0
