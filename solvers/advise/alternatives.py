"""Other clearances for an instructed aircraft, each safe if everyone else flies the plan."""

import time

import numpy as np

from models.arrays import Floats, Ints
from models.clearances.costs import is_direct, kinds_of
from models.clearances.offers import Offer
from models.deadline import paced
from models.flight.intent import Plan, amended, block_size, fly, is_same
from models.flight.trajectory import stacked
from models.schema.clearances import MOST_ALTERNATIVES
from solvers.advise.context import Context
from solvers.resolve.readings import Reading
from solvers.resolve.verified import VerifiedPlan


def alternatives(context: Context, verified: VerifiedPlan, deadline: float) -> tuple[Plan, bool]:
    """By aircraft and then cost; and whether there was time to try them all."""
    fleet, plan = context.fleet, verified.instructed
    offers = context.offers_for(plan["aircraft"], np.inf)
    others, costs, changes = _other_changes(plan, offers)
    traffic, found = verified.traffic(Reading.FLOWN), [np.zeros(0, np.int64)]
    is_found, is_complete = np.zeros(len(changes), bool), True
    for part in paced(len(others), 8, block_size(fleet.intents, others)):
        if not (is_complete := time.monotonic() < deadline):
            break
        rows = part.start + np.flatnonzero(~is_found[changes[part]])
        owners = others["aircraft"][rows]
        followed = {
            owner: [sum(pair) - owner for pair in context.baseline.conflicts_of([owner])]
            for owner in dict.fromkeys(owners.tolist())
        }
        trials = traffic.with_trials(owners, fly(fleet.intents, others[rows], fleet.agility))
        found.append(rows[trials.first_clear(changes[rows], followed)])
        is_found[changes[found[-1]]] = True
    clear = np.concatenate(found)
    clear = clear[np.lexsort((costs[clear], others["aircraft"][clear]))]
    return _varied(others[clear], plan), is_complete


def _other_changes(plan: Plan, offers: list[Offer]) -> tuple[Plan, Floats, Ints]:
    """Those that differ from the plan by more than when to resume, in numbered runs that do not."""
    offered = stacked([plan[:0], *(offer.plan[1:] for offer in offers)])
    costs = np.concatenate([[], *(offer.cost[1:] for offer in offers)])
    changes, chosen = _without_resumption(offered), _without_resumption(plan)
    is_other = ~is_same(changes, chosen[np.searchsorted(plan["aircraft"], offered["aircraft"])])
    changes = changes[is_other]
    keys = [np.nan_to_num(changes[name], nan=-1e9) for name in _FIGURES]
    order = np.lexsort(keys)
    numbers = np.cumsum(np.append(False, ~is_same(changes[order[1:]], changes[order[:-1]])))
    return offered[is_other][order], costs[is_other][order], numbers[: len(order)]


_FIGURES = ("waypoint", "cleared_altitude_ft", "speed_change_kt", "turn_deg", "start_s", "aircraft")


def _without_resumption(plan: Plan) -> Plan:
    return amended(plan, resume_s=0, waypoint=plan["waypoint"] * is_direct(plan))


def _varied(clear: Plan, plan: Plan) -> Plan:
    """For each aircraft the cheapest of every other kind, and then the cheapest of the rest."""
    seen = set(zip(plan["aircraft"].tolist(), kinds_of(plan).tolist(), strict=True))
    is_repeat = []
    for key in zip(clear["aircraft"].tolist(), kinds_of(clear).tolist(), strict=True):
        is_repeat.append(key in seen)
        seen.add(key)
    order = np.lexsort((is_repeat, clear["aircraft"]))
    owners = clear["aircraft"][order]
    is_kept = np.arange(len(order)) - np.searchsorted(owners, owners) < MOST_ALTERNATIVES
    return clear[np.sort(order[is_kept])]
