"""The thesis's rule: aircraft hold their manoeuvre to a circle's edge, and then turn back."""

import numpy as np

from models.arrays import Complexes, Floats, dot
from models.flight.trajectory import Trajectories
from models.schema.airspace import ControlCircle
from models.units import SECONDS_PER_HOUR, direction

# Rounded coordinates put an aircraft on the control circle slightly outside it.
CIRCLE_TOLERANCE = 1.01
GOAL_CHORDS = 1.5


def circle_goals(circle: ControlCircle, position: Complexes, track_deg: Floats) -> Complexes:
    """Where aircraft with no destination regain their lines. NaN for those outside the circle."""
    entry, leaving = _crossings(circle, position, track_deg)
    from_centre = np.abs(position - complex(circle.x_nm, circle.y_nm))
    inside = from_centre <= CIRCLE_TOLERANCE * circle.radius_nm
    inside &= leaving > np.maximum(entry, 0) + 1e-6
    goal = position + direction(track_deg) * (entry + GOAL_CHORDS * (leaving - entry))
    return np.where(inside, goal, np.nan)


def circle_exit_s(circle: ControlCircle, held: Trajectories) -> Floats:
    """When held manoeuvres leave the circle, or end their turns if that is later."""
    changed_s = held.spans.changed_s
    state = held.at(np.arange(len(held)), changed_s)
    leaving_nm = _crossings(circle, state.position, state.track_deg)[1]
    return np.asarray(changed_s + np.maximum(leaving_nm, 0) / state.speed_kt * SECONDS_PER_HOUR)


def _crossings(
    circle: ControlCircle, position: Complexes, track_deg: Floats
) -> tuple[Floats, Floats]:
    """How far ahead each line enters and leaves the circle, NM. Equal if it misses."""
    centre = complex(circle.x_nm, circle.y_nm) - position
    abeam = dot(centre, direction(track_deg))
    half_chord = np.sqrt(np.maximum(circle.radius_nm**2 - np.abs(centre) ** 2 + abeam**2, 0))
    return abeam - half_chord, abeam + half_chord
