"""Measure given pairs of trajectories, and given trajectories against the zones."""

import math
from collections.abc import Callable, Collection
from functools import lru_cache

import numpy as np

from models.arrays import Floats, Ints
from models.compiled.jit import Records
from models.errors import TooLargeError
from models.flight.layout import LEG
from models.flight.trajectory import Trajectories
from models.geometry.zones import Zones
from models.verifier import kernels
from models.verifier.approach import STACK_SHAPE
from models.verifier.intrusions import EDGE_NM, SHAPE, Shapes
from models.verifier.report import Pair
from models.verifier.rule import PASS, SeparationRule


def measure(
    trajectories: Trajectories,
    pairs: Collection[Pair] | Ints,
    from_s: Floats | float,
    until_s: Floats | float,
    rule: SeparationRule,
    within_nm: float = math.inf,
) -> Records:
    """The pass of each pair. Beyond `within_nm` its distance may be given as infinite."""
    out, listed = (
        np.empty(len(pairs), PASS),
        pairs if isinstance(pairs, np.ndarray) else list(pairs),
    )
    out["first"], out["second"] = np.array(listed, np.int64).reshape(-1, 2).T
    times_s = np.full(len(out), from_s, float), np.full(len(out), until_s, float)
    kernels.measure_listed(
        trajectories.arrays, out, *times_s, rule, within_nm, np.empty(STACK_SHAPE)
    )
    return out


def entries(
    trajectories: Trajectories,
    who: Ints,
    from_s: float,
    until_s: float,
    zones: Zones,
    most: float = math.inf,
) -> Records:
    given = (
        trajectories.arrays,
        who,
        (from_s, until_s),
        _shapes(zones),
        np.empty(len(zones), PASS),
    )
    stack = np.empty(STACK_SHAPE)
    return gathered(lambda out: kernels.find_entries(*given, out, stack), len(who), most)


def gathered(fill: Callable[[Records], int], aircraft: int, most: float) -> Records:
    """The passes that a kernel writes, given more room each time that it runs out."""
    room = int(min(256 + 16 * aircraft, most + 1))
    while (count := fill(out := np.empty(room, PASS))) == room:
        if room > most:
            raise TooLargeError(f"the traffic has more than {most:,} conflicts")
        room = int(min(8 * room, most + 1))
    return out[:count]


@lru_cache(4)
def _shapes(zones: Zones) -> Shapes:
    centres, shapes = np.zeros(len(zones), LEG), np.zeros(len(zones), SHAPE)
    points, shapes["radius_nm"] = zones.discs
    centres["x"], centres["y"], centres["z"] = points.T
    edges, count = [np.zeros((0, 2), complex)], 0
    for number, outline in zones.outlines.items():
        import shapely

        for ring in shapely.get_rings(shapely.get_parts(outline.core(EDGE_NM))):
            corners = shapely.get_coordinates(ring) @ np.array([1, 1j])
            edges.append(np.column_stack([corners[:-1], corners[1:]]))
        first, count = count, sum(map(len, edges))
        shapes[number] = (outline.reach_nm, *outline.east, *outline.north, first, count, 1)
    return Shapes(centres, shapes, np.concatenate(edges))
