"""The feedback law. At each interval: send back those who can go, then resolve what is ahead."""

import math
import time

import numpy as np

from models.paths.maneuver import held
from models.schema.scenario import MAX_GEOGRAPHIC_LOOKAHEAD_S, Scenario, Settings
from models.schema.simulation import Advice, SimulationRequest
from models.units import compass
from models.verifier.losses import Pair
from models.verifier.passes import too_close_to
from models.verifier.survey import survey
from solvers.pipeline.instructions import instruction
from solvers.resolve import resolve_fleet
from solvers.simulation.airborne import Airborne
from solvers.simulation.homing import Homing
from solvers.simulation.picture import Picture

DEFAULT_LOOKAHEAD_S = 600.0
# Solving further ahead than is acted on keeps a plan from bringing the next conflict near.
SOLVE_AHEAD = 1.5
# A way back may meet a stranger after this share of the look-ahead: there is time to resolve that.
RESUME_AHEAD = 0.75
# A random flight enters only when it is clear for this long, as if handed over by a neighbour.
HANDOVER_S = 120.0
HANDOVER_MINIMA = 1.5
# No plan is given out that brings a new conflict as soon as this.
IMMINENT_S = 90.0


class Controller:
    def __init__(self, request: SimulationRequest) -> None:
        self.lookahead_s = request.lookahead_s or DEFAULT_LOOKAHEAD_S
        self.horizon_s = min(SOLVE_AHEAD * self.lookahead_s, MAX_GEOGRAPHIC_LOOKAHEAD_S)
        settings = {name: getattr(request, name) for name in Settings.model_fields}
        settings |= {"lookahead_s": self.horizon_s, "control_circle": None}
        if request.objective == "delay":
            settings["objective"] = "deviation"
        self.settings = Scenario.model_construct(aircraft=[], **settings)
        self.sides = {frozenset(passing.aircraft): passing for passing in request.passing}
        self.partners = set(self.sides)  # pairs that have been steered round each other
        self.side_changes = self.solves = 0
        self.warnings: dict[str, None] = {}

    def has_room_for(self, plane: Airborne, others: list[Airborne], now_s: float) -> bool:
        flown = Picture(self.settings, [plane, *others], now_s).flown
        clearance_nm = HANDOVER_MINIMA * flown.fleet.separation_nm
        near = too_close_to(flown, 0, np.arange(1, len(others) + 1), 0, HANDOVER_S, clearance_nm)
        return not len(near)

    def step(self, planes: list[Airborne], now_s: float, limit_s: float) -> None:
        picture = Picture(self.settings, planes, now_s)
        for index, plane in enumerate(planes):
            free = not (plane.on_route or plane.plan.aircraft.fixed or plane.turning_for_s(now_s))
            if free and self._send_back(picture, index):
                picture = Picture(self.settings, planes, now_s)
        ahead = survey(picture.flown, find_least=False)
        starts_s = [loss.start_s for loss in ahead.losses.values()]
        starts_s += [entry.start_s for entry in ahead.intrusions.values()]
        if min(starts_s, default=math.inf) < self.lookahead_s:
            self._resolve(picture, limit_s, set(ahead.losses))

    def _resolve(self, picture: Picture, limit_s: float, known: set[Pair]) -> None:
        index_of = {name: index for index, name in enumerate(picture.fleet.ids)}
        passing = [given for pair, given in self.sides.items() if pair <= index_of.keys()]
        answer = resolve_fleet(picture.to_solve(passing, known, limit_s), time.monotonic())
        self.solves += 1
        self.warnings |= dict.fromkeys(answer.warnings)
        flights = {
            index_of[m.id]: held(picture.fleet, index_of[m.id], m.track_deg, m.speed_kt)
            for m in answer.maneuvers
        }
        # The solve did not see the turns that are under way, so look at those before speaking.
        if picture.flown.trajectories and flights:
            losses = survey(picture.flown.following(flights), find_least=False).losses
            if any(loss.start_s < IMMINENT_S for pair, loss in losses.items() if pair not in known):
                return
        for maneuver, (index, flight) in zip(answer.maneuvers, flights.items(), strict=True):
            figures = maneuver.model_dump(
                include={"track_deg", "speed_kt", "avoids", "instruction"}
            )
            picture.planes[index].avoid(Advice(t_s=picture.now_s, kind="avoid", **figures), flight)
        self.partners |= {frozenset(pair.aircraft) for pair in answer.unresolved}
        for given in answer.passing:
            earlier = self.sides.get(frozenset(given.aircraft), given)
            self.side_changes += earlier.side != given.side
            self.sides[frozenset(given.aircraft)] = given
            self.partners.add(frozenset(given.aircraft))

    def _send_back(self, picture: Picture, index: int) -> bool:
        """Whether it was told anything."""
        plane, name = picture.planes[index], picture.fleet.ids[index]
        partners = {
            k
            for k, other in enumerate(picture.fleet.ids)
            if frozenset((name, other)) in self.partners
        }
        homing = Homing(picture, index, partners, RESUME_AHEAD * self.lookahead_s)
        if (path := homing.direct_now()) is not None:
            plane.resume(picture.now_s, path, picture.fleet.track_deg[index])
            return True
        if picture.now_s < plane.patient_until_s or not homing.is_stuck():
            return False
        wait_s, turn_deg, speed_kt = homing.way_out()
        plane.patient_until_s = picture.now_s + wait_s
        if (turn_deg, speed_kt) == (0, plane.speed_kt):
            return False
        track_deg = float(compass(picture.fleet.track_deg[index] + turn_deg))
        advice = Advice(
            t_s=picture.now_s,
            kind="avoid",
            track_deg=track_deg,
            speed_kt=speed_kt,
            avoids=[picture.fleet.ids[other] for other in homing.blockers],
            instruction=instruction(name, track_deg, speed_kt, turn_deg, None),
        )
        plane.gave_way = True
        plane.avoid(advice, held(picture.fleet, index, track_deg, speed_kt))
        return True
