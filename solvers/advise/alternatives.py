"""Other clearances for an instructed aircraft, each safe if everyone else flies the plan."""

import math
from contextlib import suppress

import numpy as np

from models.arrays import Floats, Ints
from models.clearances.kinds import kinds_of
from models.clearances.offers import Offer
from models.deadline import OutOfTimeError, check_time, paced
from models.flight.intent import block_size, fly
from models.flight.plan import Plan
from models.schema.clearances import MOST_ALTERNATIVES
from solvers.advise.offering import Advising
from solvers.planning.readings import Reading
from solvers.planning.verified import VerifiedPlan


def alternatives(job: Advising, verified: VerifiedPlan, deadline: float) -> tuple[Plan, bool]:
    """The alternatives, by aircraft and then cost; and whether there was time to try them all."""
    plan = verified.instructed
    found = [plan[:0]]
    costs = [np.zeros(0)]
    is_complete = False
    with suppress(OutOfTimeError):
        others, cost, changes = _other_changes(plan, job.offers_for(plan.aircraft, 0, deadline))
        is_found = np.zeros(len(changes), bool)
        for part in paced(len(others), 8, block_size(job.fleet.intents, others)):
            check_time(deadline)
            rows = part.start + np.flatnonzero(~is_found[changes[part]])
            clear = rows[_first_clear(verified, others.take(rows), changes[rows], deadline)]
            is_found[changes[clear]] = True
            found.append(others.take(clear))
            costs.append(cost[clear])
        is_complete = True
    clear_ones = Plan.joined(found)
    order = np.lexsort((np.concatenate(costs), clear_ones.aircraft))
    return _varied(clear_ones.take(order), plan), is_complete


def _first_clear(verified: VerifiedPlan, others: Plan, changes: Ints, deadline: float) -> Ints:
    """For each run of one change, the row of its first time to resume that is safe."""
    baseline = verified.baseline
    owners = others.aircraft.copy()
    followed = {owner: baseline.conflicts_of([owner]) for owner in set(owners.tolist())}
    flown = fly(baseline.fleet.intents, others, baseline.fleet.agility)
    trials = verified.traffic(Reading.FLOWN).with_trials(owners, flown, deadline)
    return trials.first_clear(changes, followed)


def _other_changes(plan: Plan, offers: list[Offer]) -> tuple[Plan, Floats, Ints]:
    """The offers that differ from the plan by more than how they resume, and their costs.

    They come in numbered runs, each of one change.
    """
    offered = Plan.joined([plan[:0], *(offer.plan[1:] for offer in offers)])
    costs = np.concatenate([[], *(offer.cost[1:] for offer in offers)])
    changes = _without_resumption(offered)
    chosen = _without_resumption(plan).take(np.searchsorted(plan.aircraft, offered.aircraft))
    rows = np.flatnonzero(~changes.is_same(chosen))
    level_ft = np.where(changes.is_level, changes.level_ft, -math.inf)
    keys = (changes.waypoint, level_ft, changes.speed_change_kt, changes.turn_deg, changes.start_s)
    rows = rows[np.lexsort([key[rows] for key in (*keys, changes.aircraft)])]
    changes = changes.take(rows)
    numbers = np.cumsum(np.append(False, ~changes[1:].is_same(changes[:-1])))
    return offered.take(rows), costs[rows], numbers[: len(rows)]


def _without_resumption(plan: Plan) -> Plan:
    held = plan.held()
    held.waypoint *= plan.is_direct
    held.rejoin = 0
    return held


def _varied(clear: Plan, plan: Plan) -> Plan:
    """For each aircraft the cheapest of every other kind, and then the cheapest of the rest."""
    seen = set(zip(plan.aircraft.tolist(), kinds_of(plan), strict=True))
    is_repeat = []
    for key in zip(clear.aircraft.tolist(), kinds_of(clear), strict=True):
        is_repeat.append(key in seen)
        seen.add(key)
    order = np.lexsort((np.array(is_repeat, bool), clear.aircraft))
    owners = clear.aircraft[order]
    is_kept = np.arange(len(order)) - np.searchsorted(owners, owners) < MOST_ALTERNATIVES
    return clear.take(np.sort(order[is_kept]))
