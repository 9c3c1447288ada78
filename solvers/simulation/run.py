"""The simulate job."""

import math
import time
from collections import deque

from models.continuous.build import problem_without_rows
from models.geometry.frames import frame_for
from models.schema.simulation import Simulation, SimulationRequest
from models.traffic.fleet import Fleet
from models.verifier.survey import survey
from models.verifier.verdict import input_warnings
from solvers.continuous.dispatch import choose
from solvers.resolve import load_solvers
from solvers.simulation.airborne import Airborne, FlightPlan
from solvers.simulation.controller import Controller
from solvers.simulation.report import as_flown, flight_report
from solvers.simulation.schedule import schedule

DELAY_OBJECTIVE = "each solve minimises deviation; delay is made up on the way back"


class Run:
    def __init__(self, request: SimulationRequest) -> None:
        self.request = request
        plans, self.duration_s = schedule(request)
        self.controller = Controller(request)
        self.frame = frame_for(request.geographic)
        self.coming = deque(plans)
        self.waiting: list[FlightPlan] = []
        self.entered: list[Airborne] = []
        self.present: list[Airborne] = []
        everyone = {"aircraft": [plan.aircraft for plan in plans]}
        fleet = Fleet.of(self.controller.settings.model_copy(update=everyone))
        choose(problem_without_rows(fleet), request.solver)

    def until_done(self, deadline: float) -> tuple[float, bool]:
        """The simulated time at the end, and whether the run got there within the deadline."""
        for step in range(math.ceil(self.duration_s / self.request.interval_s)):
            now_s = step * self.request.interval_s
            self._admit(now_s)
            if not (self.present or self.coming or self.waiting):
                return max((plane.arrival_s for plane in self.entered), default=0.0), True
            left_s = deadline - time.monotonic()
            if left_s <= 0:
                return now_s, False
            if self.present:
                self.controller.step(self.present, now_s, min(self.request.step_limit_s, left_s))
        self._admit(self.duration_s)
        return self.duration_s, True

    def _admit(self, now_s: float) -> None:
        while self.coming and self.coming[0].aircraft.entry_s <= now_s:
            plan = self.coming.popleft()
            if plan.waits_for_room:
                self.waiting.append(plan)
            else:
                self._enter(Airborne.entering(self.frame, plan, plan.aircraft.entry_s))
        self.present = [plane for plane in self.present if plane.arrival_s > now_s]
        for plan in list(self.waiting) if now_s < self.duration_s else []:
            plane = Airborne.entering(self.frame, plan, now_s)
            if self.controller.has_room_for(plane, self.present, now_s):
                self.waiting.remove(plan)
                self._enter(plane)

    def _enter(self, plane: Airborne) -> None:
        self.entered.append(plane)
        self.present.append(plane)


def simulate(request: SimulationRequest) -> Simulation:
    load_solvers(request)
    started = time.monotonic()
    run = Run(request)
    end_s, completed = run.until_done(started + request.time_limit_s)
    flown = as_flown(request, run.entered, end_s)
    found = survey(flown)
    flights = [flight_report(plane, end_s, request.fuel_kg_h) for plane in run.entered]
    warnings = [*input_warnings(Fleet.of(request)), *run.controller.warnings]
    warnings += [DELAY_OBJECTIVE] if request.objective == "delay" else []
    if not completed:
        warnings.append(f"time_limit_s stopped the run at {end_s:g} of {run.duration_s:g} s")
    if run.waiting:
        warnings.append(f"{len(run.waiting)} random flights were still waiting to enter at the end")
    extra_hours = (
        f.extra_nm / p.plan.aircraft.speed_kt for f, p in zip(flights, run.entered, strict=True)
    )
    return Simulation(
        separated=found.clear,
        completed=completed,
        duration_s=end_s,
        losses=found.conflicts(flown.fleet),
        zone_entries=found.zone_entries(flown.fleet),
        min_separation_nm=found.min_separation_nm,
        extra_nm=sum(flight.extra_nm for flight in flights),
        delay_s=sum(abs(flight.delay_s) for flight in flights),
        fuel_kg=sum(flight.fuel_kg for flight in flights),
        extra_fuel_kg=sum(extra_hours) * request.fuel_kg_h,
        instructions=sum(len(flight.instructions) for flight in flights),
        side_changes=run.controller.side_changes,
        solves=run.controller.solves,
        mean_aircraft=sum(f.path[-1].t_s - f.entry_s for f in flights) / end_s if end_s else 0,
        flights=flights,
        warnings=warnings,
        run_time_s=time.monotonic() - started,
    )
