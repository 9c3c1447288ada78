"""Measure given pairs of trajectories, and given trajectories against the zones."""

import math
from collections.abc import Callable, Collection
from functools import lru_cache

import numpy as np

from models.airspace.volumes import Volumes
from models.arrays import Floats, Ints
from models.errors import TooLargeError
from models.flight.layout import Legs
from models.flight.trajectory import Trajectories
from models.verifier import kernels, scratch
from models.verifier.intrusions import EDGE_NM, Shapes, Zones
from models.verifier.rule import PassRecords, SeparationRule


def measure(
    trajectories: Trajectories,
    pairs: Collection[tuple[int, int]] | Ints,
    from_s: Floats | float,
    until_s: Floats | float,
    rule: SeparationRule,
    within_nm: float = math.inf,
    deadline: float = math.inf,
) -> PassRecords:
    """Measure the pass of each pair. Beyond `within_nm` its distance may be given as infinite."""
    out = PassRecords.empty(len(pairs))
    listed = pairs if isinstance(pairs, np.ndarray) else list(pairs)
    out.first, out.second = np.array(listed, np.int64).reshape(-1, 2).T
    times_s = np.full(len(out), from_s, float), np.full(len(out), until_s, float)
    scratch.run(
        deadline, kernels.measure_listed, trajectories.arrays, out, *times_s, rule, within_nm
    )
    return out


def entries(
    trajectories: Trajectories,
    who: Ints,
    times_s: tuple[float, float],
    zones: Volumes,
    most: float = math.inf,
    deadline: float = math.inf,
) -> PassRecords:
    """The entries of these aircraft into the zones, between two times."""
    given = (
        trajectories.arrays,
        who,
        times_s,
        _as_kernels_read(zones),
        PassRecords.empty(len(zones)),
    )
    return gathered(
        lambda out: scratch.run(deadline, kernels.find_entries, *given, out), len(who), most
    )


def gathered(fill: Callable[[PassRecords], int], aircraft: int, most: float) -> PassRecords:
    """The passes that a kernel writes, given more room each time that it runs out."""
    room = int(min(256 + 16 * aircraft, most + 1))
    while (count := fill(out := PassRecords.empty(room))) == room:
        if room > most:
            raise TooLargeError(f"the traffic has more than {most:,} conflicts")
        room = int(min(8 * room, most + 1))
    return out[:count]


@lru_cache(4)
def _as_kernels_read(zones: Volumes) -> Zones:
    centres = Legs.zeros(len(zones))
    centres.x, centres.y, centres.z = zones.centres.T
    shapes = Shapes.zeros(len(zones))
    shapes.radius_nm = zones.cylinders.radius_nm
    edges = [np.zeros((0, 2), complex)]
    for number, outline in zones.outlines.items():
        import shapely

        shape = shapes[number]
        shape.is_polygon = True
        shape.ex, shape.ey, shape.ez = outline.east
        shape.nx, shape.ny, shape.nz = outline.north
        shape.first_edge = sum(map(len, edges))
        for ring in shapely.get_rings(shapely.get_parts(outline.core(EDGE_NM))):
            corners = shapely.get_coordinates(ring) @ np.array([1, 1j])
            edges.append(np.column_stack([corners[:-1], corners[1:]]))
        shape.end_edge = sum(map(len, edges))
    return Zones(centres, shapes, np.concatenate(edges))
