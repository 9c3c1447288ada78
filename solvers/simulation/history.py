"""The least distance at each instant of a run, for drawing."""

import numpy as np

from models.arrays import Floats
from models.flight.polyline import Polyline
from models.geometry.frames import frame_for
from models.schema.simulation import Simulation, SimulationRequest
from models.verifier.rule import SeparationRule


def least_distances_nm(request: SimulationRequest, run: Simulation, time_s: Floats) -> Floats:
    """The least distance between two aircraft at each of some times in a run.

    Only pairs that are present and not vertically separated count. It is NaN where there are none.
    """
    points = np.full((len(run.flights), len(time_s), 3), np.nan)
    heights = np.zeros(points.shape[:2])
    for row, flight in enumerate(run.flights):
        present = (time_s >= flight.entry_s) & (time_s <= flight.path[-1].t_s)
        path = Polyline.from_wire(flight.path, frame_for(request.geographic))
        states = path.trajectory.at(0, time_s[present])
        points[row, present] = states.cartesian
        heights[row, present] = states.altitude_ft
    rule = SeparationRule.of(request.separation)
    least_nm = np.full(len(time_s), np.nan)
    for column in range(len(time_s)):
        present = ~np.isnan(points[:, column, 0])
        here = points[present, column]
        height = heights[present, column]
        minimum_ft = rule.vertical_between(height[:, None], height)
        level = np.triu(np.abs(height[:, None] - height) < minimum_ft, 1)
        if level.any():
            least_nm[column] = np.linalg.norm(here[:, None] - here, axis=2)[level].min()
    return least_nm
