"""Make the best of pairs that cannot be kept separated, and never bring one closer."""

from dataclasses import replace
from functools import reduce

import numpy as np

from models.arrays import Complexes, Floats, Ints, dot
from models.continuous.build import GroupModel
from models.continuous.encounters import pair_encounters, widened
from models.continuous.levels import Windows
from models.continuous.problem import Encounters, Problem, Ratios
from models.geometry.straight import relative_at
from models.traffic.pairs import Pair
from models.verifier.report import Pass, Passes
from solvers.planning.baseline import HARM_NM, Baseline
from solvers.planning.budget import Budget
from solvers.planning.parameters import TUNING

# The share of the possible gain that a pair which is too close now must keep to.
PARTING_EFFORT = 0.95
# No more pairs than this are parted or widened at once.
MOST_PAIRS = 500
# What a projection that is not centred on the plan may be off by.
PROJECTION_NM = 0.003


def with_rows(problem: Problem, *rows: Encounters) -> Problem:
    """A problem with more rows."""
    return replace(problem, encounters=reduce(Encounters.joined, rows, problem.encounters))


def satisfied_part(problem: Problem, plan: Ratios) -> Problem:
    """A problem with only the rows that a plan keeps."""
    encounters = problem.encounters
    barriers = problem.barriers
    return replace(
        problem,
        encounters=encounters.take(encounters.satisfied(plan)),
        barriers=barriers.take(barriers.satisfied(plan)),
    )


def with_spare(model: GroupModel, problem: Problem) -> Problem:
    """A problem with a margin for the projection, for where nothing is to be proven."""
    if not model.fleet.frame.geographic:
        return problem
    rows = problem.encounters
    spare_nm = rows.closest(problem.holding_course())[1] - rows.distance_nm
    margin_nm = np.where(spare_nm < -1e-9, PROJECTION_NM, np.clip(spare_nm / 2, 0, PROJECTION_NM))
    return replace(problem, encounters=widened(rows, margin_nm))


def on_either_side(problem: Problem) -> Problem:
    """A problem whose pairs may pass on either side."""
    return replace(
        problem, encounters=replace(problem.encounters, side=0 * problem.encounters.side)
    )


def most_rows(problem: Problem, budget: Budget, start: Ratios | None = None) -> Ratios:
    """A plan that keeps as many rows as can be, and all that `start` or holding course keeps."""
    from solvers.continuous.native.partial import best_partial

    return best_partial(problem, budget, start)


def if_harmless(problem: Problem, plan: Ratios | None) -> Ratios | None:
    """The plan, unless it breaks a row that holding course keeps."""
    if plan is None:
        return None
    holding = problem.holding_course()
    kinds = (problem.encounters, problem.barriers)
    harms = any((rows.satisfied(holding) & ~rows.satisfied(plan)).any() for rows in kinds)
    return None if harms else plan


def with_soft_constraints(
    problem: Problem, plan: Ratios, soft: list[Encounters], budget: Budget
) -> tuple[Ratios, Problem]:
    """Satisfy as many more rows as can be. Also gives all the rows that the new plan satisfies."""
    wished = with_rows(satisfied_part(problem, plan), *soft)
    plan = most_rows(wished, budget, plan) if any(soft) else plan
    return plan, satisfied_part(wished, plan)


def floors(model: GroupModel, baseline: Baseline, pairs: list[Pair]) -> Encounters:
    """Rows that keep these conflicts from passing closer than if nobody moved."""
    holding = np.ones(len(model.members), complex)
    (first, second) = _places(model, pairs)
    periods = [(model.windows_until(first, second, model.fleet.horizon_s), baseline.losses)]
    if baseline.in_full and model.fleet.horizon_s < np.inf:
        periods.append((model.windows_of(first, second), baseline.conflicts))
    parts = []

    def add(windows: Windows, floor_nm: Floats) -> None:
        rows = pair_encounters(model.lines, windows, holding, np.maximum(floor_nm, 0))
        floor_nm = np.minimum(floor_nm, rows.closest(holding)[1]) - HARM_NM / 100
        parts.append(replace(rows, distance_nm=floor_nm).take(floor_nm > HARM_NM))

    def passes(windows: Windows, before: Passes) -> list[Pass]:
        named = (model.members[who].tolist() for who in windows[:2])
        return [before[pair] for pair in map(Pair, *named)]

    for windows, before in periods:
        cases = model.cases(windows)
        worst_nm = np.array([found.distance_nm for found in passes(cases, before)], float)
        add(cases, model.needed_nm(cases, worst_nm) * (worst_nm > cases.credit_nm))
        if model.fleet.errs.any():
            nominal_nm = np.array([found.nominal_nm for found in passes(windows, before)], float)
            add(windows, np.minimum(nominal_nm, model.fleet.separation_nm) - windows.credit_nm)
    return reduce(Encounters.joined, parts)


def parting(model: GroupModel, problem: Problem, lost: list[Pair]) -> Encounters:
    """Rows that make pairs which are too close now come no closer than need be, and part soon."""
    windows = model.windows_until(*_places(model, lost[:MOST_PAIRS]), model.fleet.horizon_s)
    windows = windows.take(windows.start_s == 0)
    own = model.lines.take(windows.first)
    its = model.lines.take(windows.second)
    now = relative_at(own, its, windows.start_s)
    wind = np.array([own.wind, its.wind]).T
    along = now.both_velocities - wind
    figures = (model.needed_nm(windows), 0 * windows.first)
    rows = Encounters(
        *windows[:2], now.offset, along, 1j * along, *windows[2:4], *figures, its.wind - own.wind
    )
    rows = rows.take(np.abs(rows.offset) < rows.distance_nm)
    velocity = _reachable_velocities(problem, rows)
    now_nm = np.abs(rows.offset)
    closest_nm = _closest_nm(rows, velocity)
    best_nm = closest_nm.max(axis=1)
    holding_nm = rows.closest(problem.holding_course())[1]
    keep_nm = np.where(
        best_nm >= now_nm, now_nm, holding_nm + PARTING_EFFORT * (best_nm - holding_nm)
    )
    clear_s = np.where(closest_nm >= keep_nm[:, None], _clear_s(rows, velocity), np.inf).min(axis=1)
    regain_s = np.maximum(TUNING.regain_s, TUNING.regain_allowance * clear_s)
    no_closer = replace(rows, distance_nm=keep_nm).take(keep_nm > TUNING.worthwhile_nm)
    regained = replace(rows, start_s=regain_s, end_s=np.maximum(rows.end_s, regain_s + 1))
    # A pair that is vertically separated sooner need only come no closer.
    still_level = (regain_s < rows.end_s) | (rows.end_s == model.fleet.horizon_s)
    return no_closer.joined(regained.take(np.isfinite(regain_s) & still_level))


def widest_misses(problem: Problem, rows: Encounters) -> Encounters:
    """Rows that make pairs which are left in conflict pass as far apart as can be managed."""
    rows = replace(rows, side=0 * rows.side).take(np.arange(min(len(rows), MOST_PAIRS)))
    holding_nm = rows.closest(problem.holding_course())[1]
    best_nm = _closest_nm(rows, _reachable_velocities(problem, rows)).max(axis=1)
    gain_nm = np.minimum(best_nm, rows.distance_nm) - holding_nm
    steps = [
        replace(rows, distance_nm=holding_nm + effort * gain_nm).take(
            gain_nm > TUNING.worthwhile_nm
        )
        for effort in TUNING.efforts
    ]
    return reduce(Encounters.joined, steps)


def _places(model: GroupModel, pairs: list[Pair]) -> tuple[Ints, Ints]:
    first, second = np.searchsorted(model.members, np.array(pairs, np.int64).reshape(-1, 2)).T
    return first, second


def _reachable_velocities(problem: Problem, rows: Encounters) -> Complexes:
    """A spread of the relative velocities that each row's two aircraft can fly."""
    left = problem.max_left_rad
    right = problem.max_right_rad
    level = np.zeros(len(problem))
    turns = np.stack([-right, -right / 2, level, left / 2, left], axis=1)
    speeds = np.stack([problem.min_ratio, level + 1, problem.max_ratio], axis=1)
    options = (speeds[:, :, None] * np.exp(1j * turns[:, None, :])).reshape(len(problem), -1)
    first, second = (
        rows.along[:, k, None] * options[who].real + rows.across[:, k, None] * options[who].imag
        for k, who in enumerate((rows.first, rows.second))
    )
    return np.asarray(second[:, :, None] - first[:, None, :] + rows.drift[:, None, None]).reshape(
        len(rows), first.shape[1] ** 2
    )


def _closest_nm(rows: Encounters, velocity: Complexes) -> Floats:
    offset = rows.offset[:, None]
    time_s = -dot(offset, velocity) / np.maximum(dot(velocity, velocity), 1e-30)
    return np.abs(offset + velocity * np.clip(time_s, rows.start_s[:, None], rows.end_s[:, None]))


def _clear_s(rows: Encounters, velocity: Complexes) -> Floats:
    """When a pair that is inside its distance leaves it."""
    offset = rows.offset[:, None]
    squared = dot(velocity, velocity)
    closing = dot(offset, velocity)
    root = np.sqrt(closing**2 + squared * (rows.distance_nm[:, None] ** 2 - dot(offset, offset)))
    return np.where(squared > 1e-16, (root - closing) / np.maximum(squared, 1e-16), np.inf)
