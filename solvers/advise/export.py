"""The choice among clearances as text for any other solver."""

import json
import math
from dataclasses import replace

import numpy as np

from models.arrays import Floats
from models.clearances.phraseology import in_words
from models.continuous.formulations.size import MAX_AIRCRAFT
from models.errors import Fault, InputError, TooLargeError
from models.schema.export import ModelFormat
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.verifier.traffic import Traffic
from models.verifier.verdict import report_unchanged, traffic_of
from solvers.advise.job import fleet_of, job_for
from solvers.advise.offering import Advising
from solvers.advise.sequence import AdviseGroup, alone
from solvers.compile import warm_up
from solvers.continuous.backends.quiet import PYOMO_LOCK
from solvers.continuous.export import as_text
from solvers.planning.draft import Draft
from solvers.planning.neighbourhood import Shortlist
from solvers.planning.verified import VerifiedPlan

MAX_CLEARANCES = 40_000


def export_selection(scenario: Scenario, format: ModelFormat) -> str:
    """All aircraft at once, with the three aims in one objective."""
    warm_up()
    fleet = fleet_of(scenario)
    traffic = traffic_of(fleet)
    job = job_for(fleet, report_unchanged(fleet, traffic)).aim
    everyone = np.arange(len(fleet))
    if len(everyone) > MAX_AIRCRAFT or job.clearance_counts(everyone).sum() > MAX_CLEARANCES:
        raise TooLargeError(
            f"Too large for export: the most is {MAX_AIRCRAFT} aircraft and "
            f"{MAX_CLEARANCES:,} clearances in all."
        )
    if not job.baseline.movable.any():
        raise InputError("There is no model to export: no aircraft may be given a clearance.")
    if fleet.errs.any():
        detail = "uncertainty: the exported selection would hold only the extremes of the errors"
        raise InputError(detail, [Fault(detail, "/uncertainty", field="uncertainty")])
    shortlist = shortlist_of_everyone(job, traffic)
    count = shortlist.selection.count
    cost = shortlist.selection.cost
    table = shortlist.parties.table
    firsts = table.arrays.first[: table.arrays.movers]
    most_count, most_cost = (np.maximum.reduceat(each, firsts).sum() for each in (count, cost))
    count_price = _power_above(most_cost / _least_difference(count))
    left_price = _power_above(count_price * most_count + most_cost)
    with PYOMO_LOCK:
        import pyomo.core as pyo

        from models.clearances.milp import selection_model

        model = selection_model(table, count, cost, math.inf)
        aim = left_price * model.left + count_price * model.count + model.cost
        model.aim = pyo.Objective(expr=aim)
        notes = [
            "deconflict: the selection model. It minimises "
            f"{left_price:g} x conflicts left + {count_price:g} x instructed + cost.",
            "A clearance is left out if a cheaper one is clear of all that it is clear of.",
            "Pairs that no clearance can separate in time are not counted as left.",
        ]
        return as_text(model, format, notes + _legend(fleet, shortlist, list(model.chosen)))


def shortlist_of_everyone(job: Advising, traffic: Traffic) -> Shortlist:
    """All clearances of all aircraft, in one table."""
    verified = VerifiedPlan(job.baseline, traffic, job.readings)
    group = AdviseGroup(members=np.arange(len(job.fleet)), job=job)
    step = replace(alone(group, verified), recurring=frozenset(job.baseline.conflicts))
    return step.new_shortlist(Draft(verified, None), math.inf)


def _least_difference(count: Floats) -> float:
    """The least gap between two total weights, if weights have up to three decimals."""
    weights = np.unique(count[count > 0])
    thousandths = np.gcd.reduce(np.round(weights * 1000).astype(np.int64), initial=0)
    return float(min(max(thousandths, 1) / 1000, weights.min(initial=1)))


def _power_above(value: float) -> float:
    return float(10 ** math.floor(math.log10(max(value, 1)) + 1))


def _legend(fleet: Fleet, shortlist: Shortlist, numbers: list[int]) -> list[str]:
    """The words of each binary. As JSON they are one line of ASCII, and cannot leave a comment."""
    plan = shortlist.candidates[numbers]
    words = (
        in_words(fleet, told) if changes else f"{fleet.ids[told.aircraft]} no change"
        for told, changes in zip(plan, plan.is_change, strict=True)
    )
    return [
        f"chosen({number}): {json.dumps(each)}" for number, each in zip(numbers, words, strict=True)
    ]
