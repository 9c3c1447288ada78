"""What an answer says of an instructed aircraft, in any job: its path and whom it avoids."""

import math

import numpy as np

from models.arrays import Floats
from models.flight.plan import Plan
from models.flight.polyline import Polyline
from models.flight.trajectory import Trajectories
from models.schema.base import PathPoint
from models.text import listed
from models.traffic.fleet import Fleet
from models.traffic.pairs import Pair
from models.verifier.report import Passes, in_input_order
from models.verifier.traffic import TIGHT
from solvers.planning.readings import RUN_ON_S
from solvers.planning.verified import VerifiedPlan

LONGEST_PATH_S = 86_400.0
# A recovery is long if it adds this share to the planned flight time, and at least this much.
LONG_RECOVERY_SHARE = 0.2
LONG_RECOVERY_S = 120.0


def close_passes(verified: VerifiedPlan) -> Passes:
    """The conflicts that the instructed aircraft had, and their passes at the minimum."""
    baseline = verified.baseline
    who = verified.instructed.aircraft.tolist()
    tight_nm = TIGHT * baseline.fleet.separation_nm
    passes = verified.passes.of(who)
    tight = {pair: found for pair, found in passes.items() if found.distance_nm <= tight_nm}
    return baseline.conflicts_of(who) | tight


def avoided(fleet: Fleet, near: Passes, who: list[int]) -> dict[int, list[str]]:
    """For each of some aircraft, the ids of the aircraft and zones that it passes closely."""
    others: dict[int, list[str]] = {index: [] for index in who}
    for pair, _ in in_input_order(near):
        own, its = fleet.names_of(pair)
        others.get(pair.first, []).append(its)
        if isinstance(pair, Pair):
            others.get(pair.second, []).append(own)
    return others


def last_passes_s(near: Passes, who: list[int]) -> Floats:
    """When each of some aircraft has its last close pass, or 0."""
    last_s = dict.fromkeys(who, 0.0)
    for pair, found in near.items():
        for index in pair.aircraft:
            if last_s.get(index, math.inf) < found.closest_s:
                last_s[index] = found.closest_s
    return np.array(list(last_s.values()))


def wire_paths(
    fleet: Fleet, plan: Plan, flown: Trajectories, last_pass_s: Floats
) -> list[list[PathPoint]]:
    """Each instruction's path: to its goal, or to the look-ahead, or else past its last pass."""
    arrival_s = flown.spans.arrival_s
    held_s = last_pass_s.clip(0, LONGEST_PATH_S) + RUN_ON_S
    if fleet.horizon_s < math.inf:
        held_s[:] = fleet.horizon_s
    held_s = np.maximum(held_s, flown.spans.changed_s + RUN_ON_S)
    until_s = np.where(np.isfinite(arrival_s), arrival_s, held_s)
    lines = Polyline.along(flown, until_s, with_altitudes=fleet.has_altitudes)
    arrives = np.isfinite(arrival_s) & (flown.end_s == arrival_s)
    for line, index, at_goal in zip(lines, plan.aircraft, arrives, strict=True):
        # The ends are exactly as they were given, whatever the rounding on the way.
        line.points[0] = fleet.position[index]
        if at_goal:
            line.points[-1] = fleet.goal[index]
    return [line.to_wire() for line in lines]


def long_recoveries(fleet: Fleet, plan: Plan, delays_s: Floats) -> list[str]:
    """Warn of the aircraft that their instructions make very late."""
    who = plan.aircraft
    long_s = np.maximum(LONG_RECOVERY_SHARE * fleet.planned_arrival_s[who], LONG_RECOVERY_S)
    rows = np.flatnonzero(delays_s > long_s)
    late = [f"{fleet.ids[who[row]]} by {delays_s[row]:.0f} s" for row in rows]
    return [f"a long way home makes these late: {listed(late)}"] if late else []
