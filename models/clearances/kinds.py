"""The kind of a clearance, and how it is resumed. A clearance is an instruction with one part."""

import math

import numpy as np

from models.arrays import Floats
from models.flight.plan import Plan
from models.schema.clearances import Kind
from models.traffic.fleet import Fleet


def kinds_of(plan: Plan) -> list[Kind]:
    """The kind of each clearance. It means nothing for an instruction that changes nothing."""
    kinds: list[Kind] = ["turn"] * len(plan)
    parts: dict[Kind, list[bool]] = {
        "speed": (plan.speed_change_kt != 0).tolist(),
        "level": plan.is_level.tolist(),
        "direct": plan.is_direct.tolist(),
    }
    for kind, is_given in parts.items():
        kinds = [kind if given else other for given, other in zip(is_given, kinds, strict=True)]
    return kinds


def resuming(fleet: Fleet, plan: Plan, resume_s: Floats) -> Plan:
    """The same clearances, each given up at a time. An infinite time holds it.

    An aircraft that is off its route by then, or has only a destination, also heads for its goal.
    """
    plan = plan.copy()
    is_level = plan.is_level
    is_off_route = plan.turn_deg != 0
    if (rows := np.flatnonzero(~is_off_route & ~is_level & (resume_s < math.inf))).size:
        acting_s = plan.start_s[rows] + fleet.agility.delay_s
        is_off_route[rows] = ~fleet.unchanged.at(plan.aircraft[rows], acting_s).is_on_route
    plan.rejoin_s = np.where(is_off_route, resume_s, math.inf)
    plan.speed_resume_s = np.where(plan.speed_change_kt != 0, resume_s, math.inf)
    plan.level_resume_s = np.where(is_level, resume_s, math.inf)
    return plan
