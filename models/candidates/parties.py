"""Put candidates, bystanders and zones into one conflict table, with their constraints."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Ints
from models.candidates.table import CONSTRAINT, HARD, ConflictTable
from models.compiled.jit import Records
from models.continuous.levels import vertical_minimum_ft
from models.deadline import check_time
from models.flight.intent import Plan, blocks_of
from models.flight.layout import CLIMB, LEG, SPAN, Arrays
from models.flight.trajectory import CHORD_TOLERANCE_NM, Trajectories, stacked
from models.traffic.fleet import Fleet

# Two aircraft by their places in the fleet, the lower first; or an aircraft and zone z, as ~z.
Pair = tuple[int, int]

# Touching a polygon is no entry. On the ellipsoid, chords of this length are all but straight on
# its chart.
TOUCH_NM, CHARTED_CHORD_NM, CHART_ERROR_NM = 2e-7, 20.0, 2e-4


class Requirement(NamedTuple):
    """Of one pair. For a zone the distance counts from its edge."""

    from_s: float
    until_s: float
    needed_nm: float
    soft: int = HARD
    first_reading_only: bool = False


@dataclass(frozen=True)
class Parties:
    """`who` names each party of the table: the movers, the bystanders, and then the zones."""

    who: Ints
    table: ConflictTable

    def forbid(
        self, choice: Ints, pairs: Iterable[Pair], start: Ints, soft: bool = False
    ) -> set[int]:
        """Rule out the candidates in which the verifier found these pairs too close.

        Returns the aircraft among them that the table does not know.
        """
        place, unknown = {party: k for k, party in enumerate(self.who.tolist())}, set()
        chosen, safe = (dict(enumerate(each.tolist())) for each in (choice, start))
        for pair in pairs:
            if missing := set(pair) - place.keys():
                unknown |= missing
                continue
            one, other = place[pair[0]], place[pair[1]]
            both = chosen.get(one, 0), chosen.get(other, 0)
            if soft or both != (safe.get(one, 0), safe.get(other, 0)):
                self.table.forbid((one, other), both, soft)
        return unknown


def conflict_table(
    fleet: Fleet,
    candidates: Plan,
    bystanders: Plan,
    fly: Callable[[Plan], Sequence[Trajectories]],
    usual: Sequence[Requirement],
    special: Mapping[Pair, Sequence[Requirement]],
    deadline: float,
) -> Parties:
    """Candidates are grouped by aircraft. `fly` gives a plan's trajectories in each reading.

    A pair has the `usual` requirements unless it is `special`. The usual distances are margins.
    """
    plan, blocks = stacked([candidates, bystanders]), []
    for block in blocks_of(fleet.intents, plan):
        check_time(deadline)
        blocks.append(fly(block))
    zones = [_standing(fleet)] if len(fleet.zones) else []
    readings = [Trajectories.joined([*parts, *zones]) for parts in zip(*blocks, strict=True)]
    owners = np.concatenate([plan["aircraft"], ~np.arange(len(fleet.zones))])
    first = np.flatnonzero(np.diff(owners, prepend=owners[0] - 1, append=owners[-1] - 1))
    who, movers = owners[first[:-1]], len(first) - 1 - len(bystanders) - len(fleet.zones)
    own, until_s = readings[0].spans[: len(candidates)], max(each.until_s for each in usual)
    ends_s = np.where(np.isfinite(own["end_s"]), own["end_s"], own["changed_s"])
    span_s = until_s if until_s < math.inf and np.isinf(own["end_s"]).any() else ends_s.max()
    table = ConflictTable.sampled(readings, first, movers, min(max(span_s, 1), until_s), deadline)
    table = table.constrained(_constraints(fleet, table, who, usual, special))
    _fill_polygon_rows(fleet, table, who, readings, deadline)
    return Parties(who, table)


def _standing(fleet: Fleet) -> Trajectories:
    """The zones' centres."""
    count = len(fleet.zones)
    legs, spans = np.zeros(count, LEG), np.zeros(count, SPAN)
    legs["x"], legs["y"], legs["z"] = fleet.zones.discs[0].T
    spans["first_leg"] = spans["last_leg"] = np.arange(count)
    spans["end_s"] = math.inf
    return Trajectories(Arrays(legs, np.zeros(1, CLIMB), spans, fleet.frame.geographic))


def _constraints(
    fleet: Fleet,
    table: ConflictTable,
    who: Ints,
    usual: Sequence[Requirement],
    special: Mapping[Pair, Sequence[Requirement]],
) -> Records:
    is_zone, movers, readings = who < 0, table.arrays.movers, len(table.arrays.samples)
    minimum_nm = np.full(len(who), float(fleet.separation_nm))
    minimum_nm[is_zone] = fleet.zones.discs[1]
    needed_ft = np.where(is_zone, np.inf, vertical_minimum_ft(fleet.scenario.separation))
    widest_nm = minimum_nm + max(each.needed_nm for each in usual) + 1e-6
    near = table.neighbours(widest_nm, needed_ft, max(each.until_s for each in usual))
    place, rows = {party: k for k, party in enumerate(who.tolist())}, []
    for pair, requirements in special.items():
        source, target = sorted(place.get(party, len(who)) for party in pair)
        if source < movers and target < len(who):
            near[source, target], edge_nm = False, minimum_nm[target] * (pair[1] < 0)
            rows += [
                (source, target, soft, reading, from_s, until_s, nm + edge_nm, needed_ft[target])
                for from_s, until_s, nm, soft, only in requirements
                for reading in range(1 if only else readings)
                if from_s < until_s and nm + edge_nm > 0
            ]
    parts, (sources, targets) = [np.array(rows, CONSTRAINT)], np.nonzero(near)
    for each in usual:
        for reading in range(1 if each.first_reading_only else readings):
            part = np.full(len(sources), np.array((0, 0, HARD, reading, *each[:3], 0), CONSTRAINT))
            part["source"], part["target"], part["needed_ft"] = sources, targets, needed_ft[targets]
            part["needed_nm"] += minimum_nm[targets]
            parts.append(part)
    return stacked(parts)


def _fill_polygon_rows(
    fleet: Fleet, table: ConflictTable, who: Ints, readings: Sequence[Trajectories], deadline: float
) -> None:
    """The table takes a polygon for the disc round it. Those that enter that are tried here."""
    if not fleet.zones.outlines:
        return
    arcs, first = table.arrays.arcs, table.arrays.first
    for arc in np.flatnonzero(
        np.isin(who[arcs["source"]], [~zone for zone in fleet.zones.outlines])
    ):
        check_time(deadline)
        record, row = arcs[arc], table.rows(np.array([arc]), np.zeros(1, np.int64))[0]
        if len(near := np.flatnonzero(row)):
            flights = readings[record["reading"]].take(first[record["target"]] + near)
            row[near] = _enter(fleet, int(~who[record["source"]]), flights, record["until_s"])
            table.set_row(int(arc), 0, row)


def _enter(fleet: Fleet, zone: int, flights: Trajectories, until_s: float) -> Bools:
    import shapely

    outline, everyone = fleet.zones.outlines[zone], np.arange(len(flights))
    last_s = flights.arrays.legs["start_s"][flights.spans["last_leg"]].clip(0)
    last = flights.at(everyone, last_s)
    beyond_nm = np.linalg.norm(last.cartesian - outline.centre, axis=1) * 1.6 + outline.reach_nm + 1
    past_s = last_s + beyond_nm / np.maximum(last.columns[:, 6], 1e-9)
    starts, _, states = flights.chords(np.minimum(past_s, until_s), longest_nm=CHARTED_CHORD_NM)
    lines = shapely.linestrings(
        outline.chart(states.cartesian), indices=np.repeat(everyone, np.diff(starts))
    )
    error_nm = TOUCH_NM + CHART_ERROR_NM * fleet.frame.geographic
    error_nm += 1.5 * CHORD_TOLERANCE_NM * (fleet.scenario.dynamics is not None)
    return np.asarray(shapely.intersects(outline.core(error_nm), lines))


def within_reach(
    fleet: Fleet, movers: Ints, until_s: float, most: int, also: Iterable[int]
) -> Ints:
    """The other aircraft that the movers might meet, up to a number of the nearest."""
    states, top = fleet.intents.aircraft, fleet.top_speed_nm_s
    is_wanted = np.ones(len(fleet), bool)
    if len(fleet) > most // 4:
        points = np.array([states["x"], states["y"], states["z"]]).T
        middle = points[movers].mean(axis=0)
        apart_nm = np.linalg.norm(points - middle, axis=1)
        reach_nm = (
            apart_nm[movers].max() + fleet.separation_nm + (top + top[movers].max()) * until_s
        )
        is_wanted = apart_nm < reach_nm
        is_wanted[movers] = False
        if is_wanted.sum() > most:
            is_wanted &= apart_nm <= np.partition(apart_nm[is_wanted], most)[most]
    is_wanted[list(also)] = True
    is_wanted[movers] = False
    return np.flatnonzero(is_wanted)
