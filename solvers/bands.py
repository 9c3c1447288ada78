"""The bands job: which turns, speeds and levels are clear for one aircraft."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from models.arrays import Floats
from models.deadline import paced
from models.flight.intent import Plan, block_size, fly, instructions
from models.schema.bands import Band, Bands, BandsRequest
from models.traffic.fleet import Fleet
from models.traffic.wind import speed_on_track, through_air
from models.units import SECONDS_PER_HOUR, turn_between
from models.verifier.report import Pass
from models.verifier.traffic import Traffic
from models.verifier.verdict import input_warnings, traffic_of
from solvers.compile import warm_up

# Each control is tried on a grid, and then more finely wherever a band may end.
TURN_STEP_DEG, SPEED_STEP_KT, LEVEL_STEP_FT = 1.0, 1.0, 100.0
FINEST_SHARE = 1 / 128
MOST_STEPS = 2000
NO_TIME = "time_limit_s stopped the search for the bands' ends, so blocked bands may be too wide"


def bands(request: BandsRequest) -> Bands:
    warm_up()
    deadline = time.monotonic() + request.time_limit_s
    fleet = Fleet.of(request)
    index, traffic = fleet.ids.index(request.id), traffic_of(fleet)
    scans = [Scan(fleet, traffic, control) for control in _controls(fleet, index)]
    while (rough := [scan for scan in scans if scan.wanted]) and (
        time.monotonic() < deadline or any(not scan.found for scan in rough)
    ):
        for scan in rough:
            scan.refine(deadline if scan.found else math.inf)
    warnings = input_warnings(fleet) + [NO_TIME] * bool(rough)
    if not fleet.is_free[index]:
        warnings.append(f"{request.id} may not manoeuvre: these are the bands that it would have")
    turns, speeds, levels = [*(scan.bands() for scan in scans), []][:3]
    return Bands(
        id=request.id,
        turn_deg=turns,
        speed_kt=speeds,
        altitude_ft=levels,
        warnings=warnings,
        settings=request.settings_in_force(),
    )


@dataclass(frozen=True)
class Control:
    grid: Floats
    step: float
    plan_for: Callable[[Floats], Plan]
    # How fast one unit of it can move the aircraft off its path, NM/s.
    drift: float


def _controls(fleet: Fleet, index: int) -> Iterator[Control]:
    def changing(name: str, values: Floats) -> Plan:
        return instructions(np.full(len(values), index), **{name: values})

    speed_kt, drift = fleet.airspeed_kt[index], math.radians(fleet.top_speed_nm_s[index])
    grid, step = _grid(-180, 180, TURN_STEP_DEG)
    grid = np.union1d(grid, _turns_at_zones(fleet, index))
    yield Control(
        grid, step, lambda turns: changing("turn_deg", turns * (fleet.speed_kt[index] > 0)), drift
    )
    grid, step = _grid(fleet.min_speed_kt[index], fleet.max_speed_kt[index], SPEED_STEP_KT)
    grid, drift = np.union1d(grid, [speed_kt]), 1 / SECONDS_PER_HOUR
    yield Control(grid, step, lambda speeds: changing("speed_change_kt", speeds - speed_kt), drift)
    if fleet.has_altitudes:
        # Whatever blocks a level blocks a range twice the vertical minimum, so none is missed.
        step = min(LEVEL_STEP_FT, fleet.scenario.separation.vertical_ft)
        grid, step = _grid(fleet.min_altitude_ft[index], fleet.max_altitude_ft[index], step)
        yield Control(grid, step, lambda levels: changing("cleared_altitude_ft", levels), 0.0)


def _grid(low: float, high: float, step: float) -> tuple[Floats, float]:
    """The ends, and the round values between them."""
    step *= max(math.ceil((high - low) / step / MOST_STEPS), 1)
    between = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
    return np.union1d(between.clip(low, high), [low, high]), step


def _turns_at_zones(fleet: Fleet, index: int) -> Floats:
    """A zone may be narrower than a step of the grid. These lead into each."""
    if not len(fleet.zones):
        return np.zeros(0)
    points = [fleet.frame.from_cartesian(fleet.zones.discs[0])]
    points += [outline.inner_point() for outline in fleet.zones.outlines.values()]
    course = fleet.frame.course(fleet.position[index], np.hstack(points))
    track_deg, wind_kt = course.departure_deg, fleet.wind_kt[[index]]
    speed_kt = speed_on_track(track_deg, fleet.airspeed_kt[[index]], wind_kt)
    return turn_between(fleet.heading_deg[index], through_air(track_deg, speed_kt, wind_kt)[0])


@dataclass
class Scan:
    fleet: Fleet
    traffic: Traffic
    control: Control
    # By value, and by aircraft or zone: the losses, and the passes that are near to being one.
    found: dict[float, dict[int, Pass]] = field(default_factory=dict)
    wanted: list[float] = field(init=False)

    def __post_init__(self) -> None:
        self.wanted = self.control.grid.tolist()

    def refine(self, deadline: float) -> None:
        fleet, values = self.fleet, np.array(self.wanted)
        plan = self.control.plan_for(values)
        for part in paced(len(plan), 16, block_size(fleet.intents, plan)):
            if time.monotonic() > deadline:
                break
            self._try(values[part].tolist(), plan[part])
        finest = self.control.step * FINEST_SHARE
        self.wanted = [
            (low + high) / 2
            for low, high in pairwise(sorted(self.found))
            if high - low > finest and self._may_change(low, high)
        ]

    def _try(self, values: list[float], plan: Plan) -> None:
        fleet, shift = self.fleet, self.control.drift * self.control.step
        flown = fly(fleet.intents, plan, fleet.agility)
        within_nm = fleet.separation_nm + (shift and shift * fleet.horizon_s)
        passes = self.traffic.with_trials(plan["aircraft"].copy(), flown).passes(within_nm)
        passes = passes[np.isfinite(passes["distance_nm"])]
        is_near = passes["distance_nm"] < fleet.separation_nm + 2 * shift * passes["closest_s"]
        self.found |= {value: {} for value in values}
        for trial, party, *figures in passes[is_near].tolist():
            self.found[values[trial]][party] = Pass._make(figures)

    def _may_change(self, low: float, high: float) -> bool:
        return self._losses(low).keys() != self._losses(high).keys() or bool(
            self._hidden(low, high)
        )

    def _losses(self, value: float) -> dict[int, float]:
        return {party: found.start_s for party, found in self.found[value].items() if found.is_loss}

    def _hidden(self, low: float, high: float) -> dict[int, float]:
        """Those that both values clear, by too little to be sure of the values between."""
        hidden, minimum_nm = {}, self.fleet.separation_nm
        for party in self.found[low].keys() & self.found[high].keys():
            one, other = self.found[low][party], self.found[high][party]
            time_s = min(2 * max(one.closest_s, other.closest_s), self.fleet.horizon_s)
            spare_nm = one.distance_nm + other.distance_nm - 2 * minimum_nm
            if (
                not (one.is_loss or other.is_loss)
                and spare_nm < self.control.drift * (high - low) * time_s
            ):
                hidden[party] = min(one.closest_s, other.closest_s)
        return hidden

    def bands(self) -> list[Band]:
        """Between two values that were tried, whatever blocks either blocks all."""
        values, pieces = sorted(self.found), []
        undecided, grid = set(self.wanted), set(self.control.grid.tolist())
        for low, high in pairwise(values):
            # A round value that is clear on its own, such as the level between two others.
            if low in grid and not self._losses(low):
                pieces.append((low, low, self._losses(low)))
            ends = [self._losses(low), self._losses(high)]
            ends += [self._hidden(low, high)] if (low + high) / 2 in undecided else []
            pieces.append((low, high, _earliest(*ends)))
        if not pieces or not self._losses(values[-1]):
            pieces.append((values[-1], values[-1], self._losses(values[-1])))
        joined = pieces[:1]
        for low, high, losses in pieces[1:]:
            if losses.keys() == joined[-1][2].keys():
                low, _, before = joined.pop()
                losses = _earliest(before, losses)
            joined.append((low, high, losses))
        return [self._band(*piece) for piece in joined]

    def _band(self, low: float, high: float, losses: dict[int, float]) -> Band:
        parties = sorted(losses, key=lambda party: (party < 0, abs(party)))
        return Band(
            from_=low,
            to=high,
            blocked_by=[self.fleet.name_of(party) for party in parties],
            first_loss_s=min(losses.values(), default=None),
        )


def _earliest(*several: dict[int, float]) -> dict[int, float]:
    parties = {party for losses in several for party in losses}
    return {party: min(losses.get(party, math.inf) for losses in several) for party in parties}
