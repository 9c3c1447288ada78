"""Random problems of every kind the engine takes, and slow, independent ways to solve them."""

import itertools
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from models.arrays import cross, dot
from models.continuous.problem import NOBODY, Barriers, Encounters, Problem
from solvers.compile import warm_up
from solvers.continuous.native.backend import NativeBackend
from solvers.planning.budget import Budget
from tests.support.clock import UNHURRIED_S, deadline_in


def budget(seconds=UNHURRIED_S, **options):
    warm_up()
    return Budget(deadline_in(seconds), **options)


def solve(problem, seconds=UNHURRIED_S, start=None, **options):
    return NativeBackend().solve(problem, budget(seconds, **options), start)


def traffic(position, velocity, distance=5.0, turn=np.pi / 6, ratios=(0.94, 1.03), end_s=np.inf):
    """Every pair on a flat earth. Velocities are in NM/s."""
    position, velocity = np.asarray(position, complex), np.asarray(velocity, complex)
    first, second = np.triu_indices(len(position), 1)
    along = np.stack([velocity[first], velocity[second]], axis=1)
    rows, ones = np.ones(len(first)), np.ones(len(position))
    encounters = Encounters(
        first,
        second,
        position[second] - position[first],
        along,
        1j * along,
        0 * rows,
        end_s * rows,
        distance * rows,
        np.zeros(len(first), np.int64),
        0j * rows,
    )
    limits = (turn * ones, turn * ones, ratios[0] * ones, ratios[1] * ones)
    return Problem(3600 * np.abs(velocity), ones, *limits, encounters)


def circle(count, radius=200.0, scatter=0.0, seed=0, **options):
    """Evenly spaced aircraft that fly towards the centre, give or take `scatter` radians."""
    outward = np.exp(2j * np.pi * np.arange(count) / count)
    aside = np.exp(1j * np.random.default_rng(seed).uniform(-scatter, scatter, count))
    return traffic(radius * outward, -outward * aside * 500 / 3600, **options)


def converging(rng, count, **options):
    """Aircraft that start apart, and reach nearly the same place at nearly the same time."""
    while True:
        fan = rng.choice([0.6, 1.5, np.pi])
        velocity = rng.uniform(0.11, 0.14, count) * np.exp(1j * rng.uniform(-fan, fan, count))
        position = rng.normal(0, 2, (count, 2)) @ [1, 1j] - velocity * rng.uniform(150, 700)
        problem = traffic(position, velocity, **options)
        if (np.abs(problem.encounters.offset) > 5).all():
            return problem


def with_mixed_limits(rng, problem):
    """Free, fixed, speed-only and heading-only aircraft, with lopsided limits and weights."""
    count = len(problem)
    turns, speeds = rng.random((2, count)) < 0.75
    widths = [0.0, 0.1, 0.5, 0.5, np.pi / 2]
    return replace(
        problem,
        weight=10 ** (rng.uniform(-1, 1, count) * rng.choice([0, 1, 6])),
        max_left_rad=turns * rng.choice(widths, count),
        max_right_rad=turns * rng.choice(widths, count),
        min_ratio=1 - speeds * rng.choice([0, 0.01, 0.06, 0.4], count),
        max_ratio=1 + speeds * rng.choice([0, 0.01, 0.03, 0.3], count),
    )


def with_windows(rng, problem):
    """Windows that open or close near each encounter, and some pairs that are close now."""
    rows = problem.encounters
    count, meeting_s = len(rows), rows.closest(problem.holding_course())[0]
    start_s = rng.choice([0, 1], count) * meeting_s * rng.uniform(0.8, 1.15, count)
    end_s = np.maximum(start_s + 1, meeting_s * rng.uniform(0.85, 1.2, count))
    end_s[rng.random(count) < 0.3] = np.inf
    rows = replace(rows, start_s=start_s, end_s=end_s)
    close = rows.take(rng.random(count) < 0.3)
    drift = np.abs(close.relative_velocity(problem.holding_course()))
    close = replace(
        close,
        offset=rng.uniform(-3.5, 3.5, (len(close), 2)) @ [1, 1j],
        start_s=rng.uniform(3, 7, len(close)) / drift,
        end_s=9 / drift,
    )
    return replace(problem, encounters=rows.joined(close))


def with_sides(rng, problem):
    rows = problem.encounters
    return replace(problem, encounters=replace(rows, side=rng.integers(-1, 2, len(rows))))


def with_skewed_planes(rng, problem):
    rows = problem.encounters
    skew = 1 + rng.normal(0, 0.1, (len(rows), 2, 2)) @ [1, 1j]
    return replace(problem, encounters=replace(rows, across=rows.across * skew))


def with_zones(rng, problem):
    """A circle ahead of one aircraft, and a wedge with a blunt tip ahead of another."""
    one = np.ones(1)
    along = np.array([[0.125, 0]], complex)
    zone = Encounters(
        rng.integers(len(problem), size=1),
        np.array([NOBODY]),
        one * complex(rng.uniform(30, 80), rng.normal(0, 4)),
        along,
        1j * along,
        0 * one,
        one * rng.choice([np.inf, 400]),
        one * rng.uniform(2, 8),
        np.zeros(1, np.int64),
        0j * one,
    )
    left, right = rng.uniform(-0.02, 0.15, 2)
    normal = np.exp(1j * np.array([left + np.pi / 2, -right - np.pi / 2, 3.0, 3.3]))
    least = np.array([0, 0, *-rng.uniform(0.85, 1, 2)])
    wedge = Barriers(rng.integers(len(problem), size=1), normal[None], least[None])
    return replace(problem, encounters=problem.encounters.joined(zone), barriers=wedge)


FEATURES = (with_mixed_limits, with_windows, with_sides, with_skewed_planes, with_zones)


def anything(seed, count):
    rng = np.random.default_rng(seed)
    problem = converging(rng, count)
    for feature in FEATURES:
        if rng.random() < 0.5:
            problem = feature(rng, problem)
    return problem


def kept_by(problem, plans):
    """For each of many plans, which rows it keeps: worked out afresh, and with no allowance."""
    rows, walls = problem.encounters, problem.barriers
    ratio = plans[:, np.stack([rows.first, rows.second], axis=1)]
    velocity = rows.along * ratio.real + rows.across * ratio.imag
    w = velocity[..., 1] - velocity[..., 0]
    when = np.clip(-dot(rows.offset, w) / (dot(w, w) + 1e-30), rows.start_s, rows.end_s)
    apart = np.abs(rows.offset + w * when) >= rows.distance_nm
    clear = (dot(walls.normal, plans[:, walls.aircraft, None]) >= walls.least).any(axis=2)
    return np.concatenate([apart & (rows.side * cross(rows.offset, w) >= 0), clear], axis=1)


def sampled_best(problem, must_keep=True, samples=600, rounds=25, costs_of=None):
    """The fewest broken rows and least cost among random plans that close in on the best ones."""
    rng = np.random.default_rng(0)
    low = np.stack([-problem.max_right_rad, problem.min_ratio])
    high = np.stack([problem.max_left_rad, problem.max_ratio])
    elite = np.stack([np.zeros(len(problem)), np.ones(len(problem))])[None]
    for reach in np.geomspace(1, 1e-3, rounds):
        steps = rng.normal(size=(samples, *low.shape)) * rng.random((samples, 1, len(problem))) ** 3
        tried = elite[rng.integers(len(elite), size=samples)] + reach * steps * (high - low)
        tried = np.concatenate([elite, np.clip(tried, low, high)])
        plans = tried[:, 1] * np.exp(1j * tried[:, 0])
        kept = kept_by(problem, plans)
        broken = np.where((kept | ~np.asarray(must_keep)).all(axis=1), 0, 1000) + (~kept).sum(1)
        costs = costs_of(plans) if costs_of else np.abs(plans - 1) ** 2 @ problem.weight
        order = np.lexsort((costs, broken))[:30]
        elite = tried[order]
    return broken[order[0]], costs[order[0]]


def best_over_sides(problem):
    """The least cost by SLSQP in turns and speeds, over every way to pass. Whole cones only."""
    rows, count = problem.encounters, len(problem)
    half_angle = np.arcsin(rows.distance_nm / np.abs(rows.offset))
    sight = rows.offset / np.abs(rows.offset)
    low = np.concatenate([-problem.max_right_rad, problem.min_ratio])
    high = np.concatenate([problem.max_left_rad, problem.max_ratio])

    def plan(x):
        return x[count:] * np.exp(1j * x[:count])

    def room(x, sides):
        tangent = sight * np.exp(1j * sides * half_angle)
        return 10 * sides * cross(tangent, -rows.relative_velocity(plan(x)))

    best = np.inf
    for sides in map(np.array, itertools.product([-1, 1], repeat=len(rows))):
        found = minimize(
            lambda x: problem.weight @ np.abs(plan(x) - 1) ** 2,
            np.repeat([0.0, 1.0], count),
            method="SLSQP",
            bounds=list(zip(low, high, strict=True)),
            constraints={"type": "ineq", "fun": room, "args": (sides,)},
            options={"ftol": 1e-13, "maxiter": 60},
        )
        if room(found.x, sides).min() > -1e-10:
            best = min(best, found.fun)
    return best


def is_within_limits(problem, plan):
    return bool(np.abs(problem.clamped(plan) - plan).max(initial=0) < 1e-14)
