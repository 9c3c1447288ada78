"""Put candidates, bystanders and zones into one conflict table, with their constraints."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.airspace.volumes import Volumes
from models.arrays import Bools, Ints
from models.candidates.clash import Minima
from models.candidates.rows import MOST_SLICES
from models.candidates.table import HARD, SLICE_S, ConflictTable, Constraints
from models.continuous.levels import high_from_ft, vertical_minima_ft
from models.deadline import check_time, paced
from models.flight.intent import blocks_of
from models.flight.layout import Arrays, Climbs, Legs, Spans
from models.flight.plan import Plan
from models.flight.trajectory import CHORD_TOLERANCE_NM, Trajectories
from models.schema.airspace import Separation
from models.traffic.fleet import Fleet
from models.traffic.pairs import AnyPair, ZonePair

# Touching a polygon is no entry. On the ellipsoid, chords of this length are all but straight on
# its chart.
TOUCH_NM = 2e-7
CHARTED_CHORD_NM = 20.0
CHART_ERROR_NM = 2e-4
# The exact test of flights with no more legs than this costs less than sampling them further.
FEW_LEGS = 8


class Requirement(NamedTuple):
    """A distance that one pair must keep for a time. For a zone it counts from the edge."""

    from_s: float
    until_s: float
    needed_nm: float
    soft: int = HARD
    first_reading_only: bool = False
    # If true, it holds for the first reading flown with no errors, and for nothing else.
    is_nominal: bool = False


@dataclass(frozen=True)
class Parties:
    """A conflict table, and who its parties are: the movers, the bystanders, and then all zones."""

    aircraft: Ints
    table: ConflictTable

    @cached_property
    def _place_of(self) -> dict[int, int]:
        return {index: place for place, index in enumerate(self.aircraft.tolist())}

    def places_of(self, pair: AnyPair) -> tuple[int, int] | None:
        """The two parties of a pair, the earlier first. None if the table does not know both."""
        one = self._place_of.get(pair.first)
        if isinstance(pair, ZonePair):
            return None if one is None else (one, len(self.aircraft) + pair.zone)
        other = self._place_of.get(pair.second)
        return None if one is None or other is None else (min(one, other), max(one, other))

    def forbid(
        self, choice: Ints, pairs: Iterable[AnyPair], start: Ints, soft: bool = False
    ) -> None:
        """Rule out the candidates of a choice in which the verifier found these pairs too close."""
        chosen, safe = (dict(enumerate(each.tolist())) for each in (choice, start))
        for one, other in filter(None, map(self.places_of, pairs)):
            both = chosen.get(one, 0), chosen.get(other, 0)
            if soft or both != (safe.get(one, 0), safe.get(other, 0)):
                self.table.forbid((one, other), both, soft)


def conflict_table(
    fleet: Fleet,
    candidates: Plan,
    bystanders: Plan,
    fly: Callable[[Plan], Sequence[Trajectories]],
    usual: Sequence[Requirement],
    special: Mapping[AnyPair, Sequence[Requirement]],
    deadline: float,
) -> Parties:
    """The table of some candidates, which are grouped by aircraft, among bystanders and zones.

    `fly` gives a plan's trajectories in each reading. A pair has the `usual` requirements, whose
    distances are margins on its minimum, unless it is `special`.
    """
    plan = Plan.joined([candidates, bystanders])
    readings = _flown(fleet, plan, fly, deadline)
    erring = len(readings)
    if any(each.is_nominal for own in special.values() for each in own):
        readings.append(readings[0].certain())
    starts = np.flatnonzero(np.diff(plan.aircraft, prepend=-1))
    first = np.concatenate([starts, len(plan) + np.arange(len(fleet.zones) + 1)])
    span_s = _sampled_s(readings[0].spans[: len(candidates)], usual, special)
    movers = len(starts) - len(bystanders)
    minima = _minima(fleet.scenario.separation)
    sampled = ConflictTable.sampled(readings, first, movers, minima, span_s, deadline)
    parties = Parties(plan.aircraft[starts], sampled)
    with sampled.until(deadline):
        constraints = _constraints(fleet, parties, erring, usual, special)
    parties = Parties(parties.aircraft, sampled.constrained(constraints))
    _fill_polygon_rows(fleet, parties, deadline)
    return parties


def _sampled_s(
    candidates: Spans,
    usual: Sequence[Requirement],
    special: Mapping[AnyPair, Sequence[Requirement]],
) -> float:
    """How far ahead candidates are sampled. Beyond that, every pair takes the exact test."""
    until_s = max(each.until_s for each in usual)
    arrives = np.isfinite(candidates.end_s)
    last_s = float(np.where(arrives, candidates.end_s, candidates.changed_s).max())
    span_s = until_s if until_s < math.inf and not arrives.all() else min(last_s, until_s)
    if (candidates.last_leg - candidates.first_leg).max() > FEW_LEGS:
        followed_s = max((each.until_s for own in special.values() for each in own), default=0)
        span_s = max(span_s, min(last_s, followed_s, MOST_SLICES * SLICE_S))
    return max(span_s, min(until_s, 1))


def _flown(
    fleet: Fleet, plan: Plan, fly: Callable[[Plan], Sequence[Trajectories]], deadline: float
) -> list[Trajectories]:
    """For each reading, the trajectories of a plan and then the zones."""
    blocks = []
    for block in blocks_of(fleet.intents, plan):
        check_time(deadline)
        blocks.append(fly(block))
    zones = [_standing(fleet)] if len(fleet.zones) else []
    return [Trajectories.joined([*parts, *zones]) for parts in zip(*blocks, strict=True)]


def _minima(separation: Separation) -> Minima:
    bands = [
        (each.below_ft, separation.horizontal_nm - each.horizontal_nm) for each in separation.bands
    ]
    exempt = Volumes.of_exempt(separation.exempt).cylinders
    tops_ft = [band[0] for band in bands] + exempt.top_ft.tolist()
    usual_ft, high_ft = vertical_minima_ft(separation)
    return Minima(
        float(max(tops_ft, default=-math.inf)),
        np.array(sorted(bands, reverse=True), float).reshape(-1, 2),
        exempt,
        high_from_ft(separation),
        high_ft - usual_ft,
    )


def _standing(fleet: Fleet) -> Trajectories:
    """The zones' centres, as flights that stand still."""
    count = len(fleet.zones)
    legs = Legs.zeros(count)
    legs.x, legs.y, legs.z = fleet.zones.centres.T
    spans = Spans.zeros(count)
    spans.first_leg = spans.last_leg = np.arange(count)
    spans.end_s = math.inf
    return Trajectories(Arrays(legs, Climbs.zeros(1), spans, fleet.frame.geographic))


def _constraints(
    fleet: Fleet,
    parties: Parties,
    readings: int,
    usual: Sequence[Requirement],
    special: Mapping[AnyPair, Sequence[Requirement]],
) -> Constraints:
    """`readings` counts those that have errors. The one with none, if any, comes after them."""
    table = parties.table
    sizes = len(parties.aircraft), len(fleet.zones)
    minimum_nm = np.append(np.full(sizes[0], fleet.separation_nm), fleet.zones.cylinders.radius_nm)
    needed_ft = np.repeat([vertical_minima_ft(fleet.scenario.separation)[0], np.inf], sizes)
    error_nm = np.append(fleet.intents.aircraft.position_nm[parties.aircraft], np.zeros(sizes[1]))
    margin_nm = max(each.needed_nm for each in usual)
    widest_nm = minimum_nm + margin_nm + error_nm + error_nm.max() + 1e-6
    near = table.neighbours(widest_nm, needed_ft, max(each.until_s for each in usual))
    rows = []
    for pair, requirements in special.items():
        places = parties.places_of(pair)
        if places is None or places[0] >= table.arrays.movers:
            continue
        near[places] = False
        edge_nm = minimum_nm[places[1]] if isinstance(pair, ZonePair) else 0.0
        rows += [
            (*places, soft, reading, from_s, until_s, nm + edge_nm, needed_ft[places[1]])
            for from_s, until_s, nm, soft, only, is_nominal in requirements
            for reading in ([readings] if is_nominal else range(1 if only else readings))
            if from_s < until_s and nm + edge_nm > 0
        ]
    parts = [Constraints.of(rows)]
    sources, targets = np.nonzero(near)
    for each in usual:
        for reading in range(1 if each.first_reading_only else readings):
            part = Constraints.of([(0, 0, HARD, reading, *each[:3], 0)]).repeat(len(sources))
            part.source = sources
            part.target = targets
            part.needed_ft = needed_ft[targets]
            part.needed_nm += minimum_nm[targets]
            parts.append(part)
    constraints = Constraints.joined(parts)
    errors_nm = error_nm[constraints.source] + error_nm[constraints.target]
    constraints.needed_nm += errors_nm * (constraints.reading < readings)
    return constraints


def _fill_polygon_rows(fleet: Fleet, parties: Parties, deadline: float) -> None:
    """Correct the rows of polygons, which the table takes for the discs round them."""
    if not fleet.zones.outlines:
        return
    table = parties.table
    arcs = table.arrays.arcs
    first = table.arrays.first
    flown = Trajectories(table.arrays.trajectories)
    zones = arcs.source - len(parties.aircraft)
    for number in np.flatnonzero(np.isin(zones, list(fleet.zones.outlines))).tolist():
        check_time(deadline)
        arc = arcs[number]
        with table.until(deadline):
            row = table.rows(np.array([number]), np.zeros(1, np.int64))[0]
        near = np.flatnonzero(row)
        for part in paced(len(near), 64):
            check_time(deadline)
            flights = flown.take(arc.reading * first[-1] + first[arc.target] + near[part])
            row[near[part]] = _enter(fleet, int(zones[number]), flights, arc.until_s)
        if len(near):
            table.set_row(number, 0, row)


def _enter(fleet: Fleet, zone: int, flights: Trajectories, until_s: float) -> Bools:
    """Which flights enter a polygon before a time."""
    import shapely

    outline = fleet.zones.outlines[zone]
    everyone = np.arange(len(flights))
    last_s = flights.arrays.legs.start_s[flights.spans.last_leg].clip(0)
    last = flights.at(everyone, last_s)
    beyond_nm = np.linalg.norm(last.cartesian - outline.centre, axis=1) * 1.6 + outline.reach_nm + 1
    past_s = last_s + beyond_nm / np.maximum(last.columns[:, 6], 1e-9)
    starts, _, states = flights.chords(
        np.minimum(past_s, until_s * (1 + flights.spans.pace_error)), longest_nm=CHARTED_CHORD_NM
    )
    lines = shapely.linestrings(
        outline.chart(states.cartesian), indices=np.repeat(everyone, np.diff(starts))
    )
    error_nm = TOUCH_NM + CHART_ERROR_NM * fleet.frame.geographic
    error_nm += 1.5 * CHORD_TOLERANCE_NM * (fleet.scenario.dynamics is not None)
    if rim_nm := flights.spans.position_nm.max():
        return np.asarray(shapely.dwithin(outline.core(error_nm), lines, rim_nm))
    return np.asarray(shapely.intersects(outline.core(error_nm), lines))


def within_reach(
    fleet: Fleet, movers: Ints, until_s: float, most: int, also: Iterable[int]
) -> Ints:
    """The other aircraft that the movers might meet, up to a number of the nearest."""
    states = fleet.intents.aircraft
    top = fleet.top_speed_nm_s
    is_wanted = np.ones(len(fleet), bool)
    if len(fleet) > most // 4:
        points = np.array([states.x, states.y, states.z]).T
        middle = points[movers].mean(axis=0)
        apart_nm = np.linalg.norm(points - middle, axis=1)
        reach_nm = (
            apart_nm[movers].max()
            + fleet.separation_nm
            + 2 * states.position_nm.max()
            + (top + top[movers].max()) * until_s
        )
        is_wanted = apart_nm < reach_nm
        is_wanted[movers] = False
        if is_wanted.sum() > most:
            is_wanted &= apart_nm <= np.partition(apart_nm[is_wanted], most)[most]
    is_wanted[list(also)] = True
    is_wanted[movers] = False
    return np.flatnonzero(is_wanted)
