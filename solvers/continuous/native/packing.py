"""Pack a problem's arrays into the aircraft and obstacle records that the kernels read."""

import math

from models.arrays import Complexes, Floats, Ints
from models.compiled.jit import AnyRecord, inlined
from models.compiled.plane import dot, leftward, length, times, unit
from models.continuous.problem import Ratios
from solvers.continuous.native.model import (
    BARRIER,
    CONE,
    DISC,
    TOO_SLOW,
    PackedModel,
    closest,
    point_of,
)


def fill(
    model: PackedModel,
    limits: Floats,
    parties: Ints,
    offset: Complexes,
    along: Complexes,
    across: Complexes,
    drift: Complexes,
    windows: Floats,
    barrier_aircraft: Ints,
    reference: Ratios,
    rounding: float,
) -> float:
    """Fill in a model from a problem's arrays. Returns a cost that no plan reaches."""
    count = len(model.aircraft)
    greatest = 0.0
    for k in range(count):
        aircraft = model.aircraft[k]
        obstacle = model.obstacles[k]
        aircraft.weight = limits[0, k]
        aircraft.min_ratio = limits[1, k]
        aircraft.max_ratio = limits[2, k]
        aircraft.left_rad = limits[3, k]
        aircraft.right_rad = limits[4, k]
        greatest += _fill_aircraft(aircraft)
        _fill_lone(obstacle, k, TOO_SLOW)
        obstacle.distance = aircraft.min_ratio
        obstacle.start = 1.0
        obstacle.end = 1.0
        obstacle.left, obstacle.right = aircraft.leftmost, aircraft.rightmost
    for k in range(len(offset)):
        obstacle = model.obstacles[count + k]
        obstacle.first = parties[0, k]
        obstacle.second = parties[1, k]
        obstacle.side = parties[2, k]
        speed = max(length(along[k, 0]), length(along[k, 1]), 1e-12)
        obstacle.first_along = times(1 / speed, along[k, 0])
        obstacle.first_across = times(1 / speed, across[k, 0])
        obstacle.second_along = times(1 / speed, along[k, 1])
        obstacle.second_across = times(1 / speed, across[k, 1])
        obstacle.drift = times(1 / speed, drift[k])
        obstacle.start, obstacle.end = windows[0, k] * speed, max(windows[1, k] * speed, 1e-12)
        obstacle.offset = offset[k]
        obstacle.distance = windows[2, k]
        obstacle.optional = True
        _fill_cone(obstacle, reference, rounding)
    for k in range(len(barrier_aircraft)):
        obstacle = model.obstacles[count + len(offset) + k]
        _fill_lone(obstacle, barrier_aircraft[k], BARRIER)
        obstacle.barrier = k
        obstacle.optional = True
    for obstacle in model.obstacles:
        first, second = model.aircraft[obstacle.first], model.aircraft[obstacle.second]
        obstacle.first_reach = _reach(first, obstacle.first_along, obstacle.first_across)
        obstacle.second_reach = _reach(second, obstacle.second_along, obstacle.second_across)
    _list_involved(model)
    return 1.01 * greatest + 1e-9


@inlined
def _fill_aircraft(aircraft: AnyRecord) -> float:
    """Work out an aircraft's other fields from its limits. Returns the most that it can cost."""
    left, right = aircraft.left_rad, aircraft.right_rad
    aircraft.leftmost = complex(math.cos(left), math.sin(left))
    aircraft.rightmost = complex(math.cos(right), -math.sin(right))
    aircraft.movable = left + right > 0 or aircraft.max_ratio > aircraft.min_ratio
    aircraft.centre = 1.0
    aircraft.along_scale = 1 / math.sqrt(aircraft.weight)
    aircraft.across_scale = aircraft.along_scale if left + right > 0 else 0.0
    widest = aircraft.leftmost if left > right else aircraft.rightmost
    slow, fast = times(aircraft.min_ratio, widest) - 1, times(aircraft.max_ratio, widest) - 1
    return float(aircraft.weight * max(dot(slow, slow), dot(fast, fast)))


@inlined
def _fill_lone(obstacle: AnyRecord, aircraft: int, shape: int) -> None:
    obstacle.first = aircraft
    obstacle.second = aircraft
    obstacle.shape = shape
    obstacle.second_along, obstacle.second_across = 1 + 0j, 1j


@inlined
def _fill_cone(obstacle: AnyRecord, reference: Ratios, rounding: float) -> None:
    # Nobody is moved for a breach that the problem counts as rounding.
    passing = closest(obstacle, point_of(obstacle, reference))
    if obstacle.distance - rounding <= passing < obstacle.distance:
        obstacle.distance = passing
    obstacle.in_conflict = passing < obstacle.distance
    apart = length(obstacle.offset)
    sight = unit(obstacle.offset)
    if apart == 0:  # one above the other, they have no line of sight to swing either way
        obstacle.side = 0
    obstacle.shape = DISC if apart <= obstacle.distance and obstacle.start > 0 else CONE
    sine = obstacle.distance / apart if apart > obstacle.distance else 1.0
    sideways = times(math.sqrt((1 - sine) * (1 + sine)), leftward(sight))
    obstacle.left, obstacle.right = times(sine, sight) + sideways, times(sine, sight) - sideways


@inlined
def _reach(aircraft: AnyRecord, along: complex, across: complex) -> float:
    """The larger singular value of the map from the aircraft's variables."""
    along = times(aircraft.along_scale, along)
    turned = leftward(times(aircraft.across_scale, across))
    return (length(along + turned) + length(along - turned)) / 2


@inlined
def _list_involved(model: PackedModel) -> None:
    """A counting sort of the obstacles by aircraft."""
    ends = model.involved_from
    for obstacle in model.obstacles:
        ends[obstacle.first] += 1
        ends[obstacle.second] += obstacle.second != obstacle.first
    for k in range(1, len(ends)):
        ends[k] += ends[k - 1]
    for index in range(len(model.obstacles) - 1, -1, -1):
        obstacle = model.obstacles[index]
        ends[obstacle.first] -= 1
        model.involved[ends[obstacle.first]] = index
        if obstacle.second != obstacle.first:
            ends[obstacle.second] -= 1
            model.involved[ends[obstacle.second]] = index
