"""The choice among clearances as text for any other solver."""

import json
import math

import numpy as np

from models.arrays import Floats
from models.clearances.costs import KINDS, kinds_of
from models.clearances.phraseology import in_words
from models.errors import InputError, TooLargeError
from models.flight.intent import is_change
from models.schema.export import ModelFormat
from models.schema.scenario import Scenario
from solvers.advise.group_step import slate_alone
from solvers.advise.job import context_of
from solvers.advise.slate import Slate
from solvers.compile import warm_up
from solvers.continuous.backends.general import MAX_AIRCRAFT
from solvers.continuous.backends.quiet import PYOMO_LOCK
from solvers.continuous.export import as_text

MAX_CLEARANCES = 40_000


def export_selection(scenario: Scenario, format: ModelFormat) -> str:
    """All aircraft at once, with the three aims in one objective."""
    warm_up()
    context, everyone = context_of(scenario)[0], np.arange(len(scenario.aircraft))
    if len(everyone) > MAX_AIRCRAFT or context.most_clearances(everyone) > MAX_CLEARANCES:
        raise TooLargeError(
            f"Too large for export: the most is {MAX_AIRCRAFT} aircraft and "
            f"{MAX_CLEARANCES:,} clearances in all."
        )
    if not context.baseline.movable.any():
        raise InputError("There is no model to export: no aircraft may be given a clearance.")
    slate = slate_alone(context, everyone, math.inf)
    count, cost, table = slate.selection.count, slate.selection.cost, slate.parties.table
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
        return as_text(model, format, notes + _legend(slate, list(model.chosen)))


def _least_difference(count: Floats) -> float:
    """Between two total weights, if weights have up to three decimals."""
    weights = np.unique(count[count > 0])
    thousandths = np.gcd.reduce(np.round(weights * 1000).astype(np.int64), initial=0)
    return float(min(max(thousandths, 1) / 1000, weights.min(initial=1)))


def _power_above(value: float) -> float:
    return float(10 ** math.floor(math.log10(max(value, 1)) + 1))


def _legend(slate: Slate, numbers: list[int]) -> list[str]:
    """As JSON, words are one line of ASCII and cannot leave their comment."""
    fleet, plan = slate.context.fleet, slate.candidates[numbers]
    words = (
        in_words(fleet, told, KINDS[kind])
        if changes
        else f"{fleet.ids[told['aircraft']]} no change"
        for told, kind, changes in zip(plan, kinds_of(plan), is_change(plan), strict=True)
    )
    return [
        f"chosen({number}): {json.dumps(each)}" for number, each in zip(numbers, words, strict=True)
    ]
