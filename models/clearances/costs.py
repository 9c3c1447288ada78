"""What clearances cost: their size and their delay."""

import numpy as np

from models.arrays import Floats
from models.clearances.levels import Profile, grid_ft
from models.flight.layout import Spans
from models.flight.plan import Plan
from models.schema.menu import Menu
from models.traffic.fleet import Fleet

# Mirror images must cost the same, whatever the rounding in their recoveries.
DELAY_DIGITS = 6


def rounded_delays_s(fleet: Fleet, plan: Plan, spans: Spans) -> Floats:
    """Each clearance's delay, as it is priced and printed."""
    return fleet.delays_s(plan, spans).round(DELAY_DIGITS) + 0.0


def costs_of(fleet: Fleet, menu: Menu, plan: Plan, spans: Spans) -> Floats:
    """The cost of each clearance, given the spans of its flight."""
    costs = menu.costs
    turn_deg = plan.turn_deg.copy()
    if (directs := plan.is_direct).any():
        turn_deg[directs] = fleet.turns_direct_deg(plan[directs]).round(9)
    size = np.abs(turn_deg) / costs.turn_deg + np.abs(plan.speed_change_kt) / costs.speed_kt
    size += _level_changes_ft(fleet, menu, plan) / costs.level_ft
    size += np.abs(rounded_delays_s(fleet, plan, spans)) / costs.delay_s
    return np.asarray(fleet.weight[plan.aircraft] * size)


def _level_changes_ft(fleet: Fleet, menu: Menu, plan: Plan) -> Floats:
    sizes_ft = np.zeros(len(plan))
    if not len(rows := np.flatnonzero(plan.is_level)):
        return sizes_ft
    step_ft = grid_ft(menu.level_changes_ft)
    profiles: dict[tuple[int, float], Profile] = {}
    columns = (rows, plan.aircraft[rows], plan.start_s[rows], plan.level_ft[rows])
    for row, index, start_s, level_ft in zip(*(each.tolist() for each in columns), strict=True):
        if (index, start_s) not in profiles:
            profiles[index, start_s] = Profile.of(fleet, index, start_s)
        sizes_ft[row] = profiles[index, start_s].size_ft(level_ft, step_ft)
    return sizes_ft
