"""The bands job: which turns, speeds and levels are clear for one aircraft."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from models.arrays import Floats
from models.candidates.parties import within_reach
from models.deadline import PIECE_S, OutOfTimeError, check_time
from models.flight.intent import block_size, fly
from models.flight.plan import Plan, Vertical
from models.schema.bands import Band, Bands, BandsRequest
from models.traffic.fleet import Fleet
from models.traffic.pairs import AnyPair, ZonePair
from models.traffic.wind import speed_on_track, through_air
from models.units import SECONDS_PER_HOUR, turn_between
from models.verifier.report import Passes, by_pair
from models.verifier.traffic import Traffic
from models.verifier.verdict import input_warnings, traffic_of
from solvers.compile import warm_up

# Each control is tried on a grid, and then more finely wherever a band may end.
TURN_STEP_DEG = 1.0
SPEED_STEP_KT = 1.0
LEVEL_STEP_FT = 100.0
FINEST_SHARE = 1 / 128
MOST_STEPS = 2000
# A range that was not tried names at most this many of the nearest aircraft.
MOST_BLAMED = 50
NO_TIME = (
    "time_limit_s stopped the search, so blocked bands may be too wide, and those that are not "
    "`checked` count as blocked"
)


def bands(request: BandsRequest) -> Bands:
    """What one aircraft may do if nobody else changes."""
    warm_up()
    deadline = time.monotonic() + request.time_limit_s
    fleet = Fleet.of(request)
    index = fleet.ids.index(request.id)
    traffic = traffic_of(fleet)
    scans = [Scan(fleet, traffic, index, control) for control in _controls(fleet, index)]
    with suppress(OutOfTimeError):
        while unfinished := [scan for scan in scans if scan.wanted]:
            # Each control gets a few values in turn, so that none is left with nothing.
            for scan in unfinished:
                scan.try_some(deadline)
    warnings = input_warnings(fleet)
    if any(scan.wanted for scan in scans):
        warnings.append(NO_TIME)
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
    """One thing that an aircraft may change: its turn, its speed or its level."""

    grid: Floats
    present: float
    step: float
    plan_for: Callable[[Floats], Plan]
    # How fast one unit of it can move the aircraft off its path, NM/s.
    drift: float


def _controls(fleet: Fleet, index: int) -> Iterator[Control]:
    def turning(turns_deg: Floats) -> Plan:
        return Plan.steering([index] * len(turns_deg), turns_deg * (fleet.speed_kt[index] > 0), 0)

    def at_speeds(speeds_kt: Floats) -> Plan:
        return Plan.steering([index] * len(speeds_kt), 0, speeds_kt - speed_kt)

    def at_levels(levels_ft: Floats) -> Plan:
        plan = Plan.unchanged([index] * len(levels_ft))
        plan.vertical = Vertical.LEVEL
        plan.level_ft = levels_ft
        return plan

    speed_kt = fleet.airspeed_kt[index]
    grid, step = _grid(-180, 180, TURN_STEP_DEG)
    grid = np.union1d(grid, _turns_at_zones(fleet, index))
    yield Control(grid, 0.0, step, turning, math.radians(fleet.top_speed_nm_s[index]))
    grid, step = _grid(fleet.min_speed_kt[index], fleet.max_speed_kt[index], SPEED_STEP_KT)
    yield Control(np.union1d(grid, [speed_kt]), speed_kt, step, at_speeds, 1 / SECONDS_PER_HOUR)
    if fleet.has_altitudes:
        # Whatever blocks a level blocks a range twice the vertical minimum, so none is missed.
        step = min(LEVEL_STEP_FT, fleet.scenario.separation.vertical_ft)
        grid, step = _grid(fleet.min_altitude_ft[index], fleet.max_altitude_ft[index], step)
        yield Control(grid, fleet.intents.aircraft.altitude_ft[index], step, at_levels, 0.0)


def _grid(low: float, high: float, step: float) -> tuple[Floats, float]:
    """The ends, and the round values between them."""
    step *= max(math.ceil((high - low) / step / MOST_STEPS), 1)
    between = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
    return np.union1d(between.clip(low, high), [low, high]), step


def _turns_at_zones(fleet: Fleet, index: int) -> Floats:
    """The turns that lead into each zone, since one may be narrower than a step of the grid."""
    if not len(fleet.zones):
        return np.zeros(0)
    points = [fleet.frame.from_cartesian(fleet.zones.centres)]
    points += [outline.inner_point() for outline in fleet.zones.outlines.values()]
    course = fleet.frame.course(fleet.position[index], np.hstack(points))
    track_deg = course.departure_deg
    wind_kt = fleet.wind_kt[[index]]
    speed_kt = speed_on_track(track_deg, fleet.airspeed_kt[[index]], wind_kt)
    return turn_between(fleet.heading_deg[index], through_air(track_deg, speed_kt, wind_kt)[0])


# The losses at one value, as the time at which each starts.
Losses = dict[AnyPair, float]


@dataclass
class Scan:
    """The search along one control: its grid outwards from the present value, and then the ends."""

    fleet: Fleet
    traffic: Traffic
    index: int
    control: Control
    # By value: the losses, and the passes that are near to being one.
    found: dict[float, Passes] = field(default_factory=dict)
    # The values that are yet to be tried, the next first.
    wanted: list[float] = field(init=False)
    at_once: int = 4

    def __post_init__(self) -> None:
        grid = self.control.grid
        self.wanted = grid[np.argsort(np.abs(grid - self.control.present), kind="stable")].tolist()

    def try_some(self, deadline: float) -> None:
        """Try the next few values. It raises `OutOfTimeError` if the deadline comes first."""
        check_time(deadline)
        started = time.monotonic()
        values = self.wanted[: self.at_once]
        plan = self.control.plan_for(np.array(values))
        self._try(values, plan, deadline)
        self.wanted = self.wanted[len(values) :] or self._halvings()
        if time.monotonic() - started < PIECE_S:
            self.at_once = min(2 * self.at_once, block_size(self.fleet.intents, plan))

    def _halvings(self) -> list[float]:
        """The middle of each range in which a band may end."""
        finest = self.control.step * FINEST_SHARE
        return [
            (low + high) / 2
            for low, high in pairwise(sorted(self.found))
            if high - low > finest and self._may_change(low, high)
        ]

    def _try(self, values: list[float], plan: Plan, deadline: float) -> None:
        fleet = self.fleet
        shift = self.control.drift * self.control.step
        flown = fly(fleet.intents, plan, fleet.agility)
        within_nm = fleet.separation_nm + (shift and shift * fleet.horizon_s)
        passes = self.traffic.with_trials(plan.aircraft.copy(), flown, deadline).passes(within_nm)
        passes = passes[np.isfinite(passes.distance_nm)]
        passes = passes[passes.distance_nm < fleet.separation_nm + 2 * shift * passes.closest_s]
        self.found |= {value: {} for value in values}
        for pair, found in by_pair(passes).items():
            self.found[values[pair.first]][pair._replace(first=self.index)] = found

    def _may_change(self, low: float, high: float) -> bool:
        is_same = self._losses(low).keys() == self._losses(high).keys()
        return not is_same or bool(self._hidden(low, high))

    def _losses(self, value: float) -> Losses:
        return {pair: found.start_s for pair, found in self.found[value].items() if found.is_loss}

    def _hidden(self, low: float, high: float) -> Losses:
        """The pairs that both values clear, by too little to be sure of the values between."""
        hidden = {}
        for pair in self.found[low].keys() & self.found[high].keys():
            one = self.found[low][pair]
            other = self.found[high][pair]
            time_s = min(2 * max(one.closest_s, other.closest_s), self.fleet.horizon_s)
            spare_nm = one.distance_nm + other.distance_nm - 2 * self.fleet.separation_nm
            is_clear = not (one.is_loss or other.is_loss)
            if is_clear and spare_nm < self.control.drift * (high - low) * time_s:
                hidden[pair] = min(one.closest_s, other.closest_s)
        return hidden

    def bands(self) -> list[Band]:
        """The control's bands. Beyond the values that were tried, nothing is called clear."""
        first, last = self.control.grid[[0, -1]].tolist()
        if not self.found:
            return [self._unchecked(first, last)]
        found = self._checked_bands()
        if first < found[0].from_:
            found.insert(0, self._unchecked(first, found[0].from_))
        if found[-1].to < last:
            found.append(self._unchecked(found[-1].to, last))
        return found

    def _checked_bands(self) -> list[Band]:
        """Between two values that were tried, whatever blocks either blocks all."""
        values = sorted(self.found)
        grid = set(self.control.grid.tolist())
        finest = self.control.step * FINEST_SHARE
        pieces = []
        for low, high in pairwise(values):
            # A round value that is clear on its own, such as the level between two others.
            if low in grid and not self._losses(low):
                pieces.append((low, low, self._losses(low)))
            ends = [self._losses(low), self._losses(high)]
            ends += [self._hidden(low, high)] if high - low > finest else []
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

    def _band(self, low: float, high: float, losses: Losses) -> Band:
        pairs = sorted(losses, key=lambda pair: (isinstance(pair, ZonePair), pair))
        return Band(
            from_=low,
            to=high,
            blocked_by=[self.fleet.names_of(pair)[1] for pair in pairs],
            first_loss_s=min(losses.values(), default=None),
        )

    def _unchecked(self, low: float, high: float) -> Band:
        """A range that was not tried. Whatever is within reach may block it, at any time."""
        fleet = self.fleet
        others = within_reach(fleet, np.array([self.index]), fleet.horizon_s, MOST_BLAMED, ())
        names = [fleet.ids[index] for index in others] + [zone.name for zone in fleet.zones.each]
        loss_s = 0.0 if names else None
        return Band(from_=low, to=high, blocked_by=names, first_loss_s=loss_s, checked=False)


def _earliest(*several: Losses) -> Losses:
    pairs = {pair for losses in several for pair in losses}
    return {pair: min(losses.get(pair, math.inf) for losses in several) for pair in pairs}
