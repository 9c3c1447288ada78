"""Read anyone's clearances as trajectories."""

import math
from collections.abc import Sequence

import numpy as np

from models.clearances.kinds import resuming
from models.errors import InputError
from models.flight.intent import fly
from models.flight.plan import Instruction, Lateral, Plan, Rejoin, Vertical
from models.schema.clearances import Alternative, ProposedClearance
from models.schema.suggestions import did_you_mean
from models.traffic.fleet import Fleet
from models.verifier.limits import broken_by_clearances
from models.verifier.plan import ReadPlan, indices_of, refusal

AnyClearance = Alternative | ProposedClearance


def read_clearances(fleet: Fleet, clearances: Sequence[AnyClearance]) -> ReadPlan:
    """Fly clearances, and list the limits that they break."""
    plan = plan_of(fleet, clearances)
    flown = fly(fleet.intents, plan, fleet.agility)
    warnings = []
    for clearance, span in zip(clearances, flown.spans, strict=True):
        if clearance.resume_s is not None and clearance.resume_s < span.resume_s < math.inf:
            warnings.append(
                f"{clearance.id} resumes at {span.resume_s:.0f} s, when its change is complete"
            )
    return ReadPlan(plan.aircraft.copy(), [flown], broken_by_clearances(fleet, plan), warnings)


def plan_of(fleet: Fleet, clearances: Sequence[AnyClearance]) -> Plan:
    """The instructions that clearances stand for, in their order."""
    plan = Plan.unchanged(indices_of(fleet, [each.id for each in clearances], "clearance"))
    for told, clearance in zip(plan, clearances, strict=True):
        _read(fleet, clearance, told)
    resume_s = np.array([each.resume_s or math.inf for each in clearances], float)
    plan = resuming(fleet, plan, resume_s)
    # A clearance that leaves the aircraft on its route may still name a later waypoint to go to.
    is_named = (plan.rejoin == Rejoin.NUMBERED) & (plan.rejoin_s > resume_s)
    if is_named.any():
        ahead = fly(fleet.intents, plan, fleet.agility, 0).spans.resume_waypoint
        plan.rejoin_s = np.where(is_named & (plan.waypoint > ahead), resume_s, plan.rejoin_s)
    return plan


def _read(fleet: Fleet, clearance: AnyClearance, told: Instruction) -> None:
    def refused(field: str, message: str) -> InputError:
        return refusal("clearance", clearance.id, field, message)

    index = int(told.aircraft)
    told.start_s = clearance.start_s
    told.turn_deg = clearance.turn_deg or 0.0
    told.speed_change_kt = clearance.speed_change_kt or 0.0
    given = fleet.unchanged.at(index, clearance.start_s)
    waypoint = clearance.resume_waypoint
    if clearance.start_s + fleet.agility.delay_s >= fleet.unchanged.end_s[index]:
        raise refused("start_s", "the flight has ended by then")
    if clearance.cleared_altitude_ft is not None:
        if not fleet.has_altitudes:
            raise refused("cleared_altitude_ft", "the scenario has no altitudes")
        told.vertical = Vertical.LEVEL
        told.level_ft = clearance.cleared_altitude_ft
    elif min(given.speed_kt, given.speed_kt + told.speed_change_kt) < 1e-9:
        raise refused("speed_change_kt", "leaves, or starts from, no forward speed")
    if clearance.resume_s is not None:
        if not fleet.has_goal[index]:
            raise refused("resume_s", "needs a route or a destination to return to")
        if waypoint is not None and waypoint >= fleet.intents.waypoint_counts[index]:
            raise refused("resume_waypoint", "the route has no such waypoint")
    if clearance.direct_to is not None:
        told.lateral = Lateral.DIRECT
        waypoint = _waypoint_called(fleet, index, clearance, int(given.next_waypoint))
    if waypoint is not None and waypoint < given.next_waypoint:
        field = "resume_waypoint" if clearance.direct_to is None else "direct_to"
        raise refused(field, "the aircraft has passed that waypoint by then")
    if waypoint is not None:
        told.rejoin = Rejoin.NUMBERED
        told.waypoint = waypoint


def _waypoint_called(fleet: Fleet, index: int, clearance: AnyClearance, next_one: int) -> int:
    """The number of the waypoint that a direct names. Of several, it is the first still to come."""
    route = fleet.scenario.aircraft[index].route or []
    wanted = clearance.direct_to or ""
    names = [(each.name, f"waypoint {number + 1}") for number, each in enumerate(route)]
    if not len(found := np.flatnonzero([wanted in both for both in names])):
        hint = did_you_mean(wanted, [own or other for own, other in names])
        why = f"the route has no such waypoint{hint}" if route else "needs a route"
        raise refusal("clearance", clearance.id, "direct_to", why)
    return int(found[np.argmax(found >= next_one)])
