"""What clearances cost: their size and their delay."""

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.clearances.levels import Profile
from models.compiled.jit import Records
from models.flight.intent import Plan, is_change
from models.schema.clearances import FIGURE_OF
from models.schema.menu import Costs
from models.traffic.fleet import Fleet

KINDS = tuple(FIGURE_OF)
TURN, SPEED, LEVEL, DIRECT = range(4)
# Mirror images must cost the same, whatever the rounding on their ways home.
DELAY_DIGITS = 6


def kinds_of(plan: Plan) -> Ints:
    """Places in `KINDS`. Meaningless for no change."""
    is_level = ~np.isnan(plan["cleared_altitude_ft"])
    changes_speed = plan["speed_change_kt"] != 0
    return np.where(plan["turn_deg"] != 0, TURN, DIRECT - is_level - 2 * changes_speed)


def is_direct(plan: Plan) -> Bools:
    return np.asarray(plan["resume_s"] == plan["start_s"])


def delays_s(fleet: Fleet, plan: Plan, spans: Records) -> Floats:
    """0 for those that do not arrive, or are not instructed."""
    delay_s = spans["arrival_s"] - fleet.planned_arrival_s[plan["aircraft"]]
    return np.where(np.isfinite(delay_s) & is_change(plan), delay_s.round(DELAY_DIGITS), 0.0) + 0.0


def costs_of(fleet: Fleet, costs: Costs, plan: Plan, spans: Records) -> Floats:
    turn_deg, level_ft = plan["turn_deg"].copy(), np.zeros(len(plan))
    if (directs := is_direct(plan)).any():
        turn_deg[directs] = fleet.turns_direct_deg(plan[directs]).round(9)
    profiles: dict[tuple[int, float], Profile] = {}
    levels = np.flatnonzero(~np.isnan(plan["cleared_altitude_ft"]))
    given = plan[levels][["aircraft", "start_s", "cleared_altitude_ft"]].tolist()
    for row, (index, start_s, cleared_ft) in zip(levels.tolist(), given, strict=True):
        if (index, start_s) not in profiles:
            profiles[index, start_s] = Profile.of(fleet, index, start_s)
        level_ft[row] = profiles[index, start_s].size_ft(cleared_ft)
    size = np.abs(turn_deg) / costs.turn_deg + np.abs(plan["speed_change_kt"]) / costs.speed_kt
    size += level_ft / costs.level_ft + np.abs(delays_s(fleet, plan, spans)) / costs.delay_s
    return np.asarray(fleet.weight[plan["aircraft"]] * size)
