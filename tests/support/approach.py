"""The verifier's closest approach of two paths, polylines or trajectories."""

import math

from models.flight.trajectory import Trajectories
from models.verifier.measuring import measure
from models.verifier.meetings import Approach
from models.verifier.rule import SeparationRule
from models.verifier.traffic import judgeable


def closest_approach(first, second, start_s=-math.inf, end_s=math.inf):
    both = Trajectories.joined([getattr(each, "trajectory", each) for each in (first, second)])
    (found,) = measure(judgeable(both), [(0, 1)], start_s, end_s, SeparationRule(0.0, math.inf))
    return Approach(found.closest_s, found.distance_nm)
