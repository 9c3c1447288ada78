"""Find the renumberings and mirrorings of the aircraft that leave a problem all but the same.

Files round their figures, so few symmetries are exact. The *easing* of a symmetry is its tolerance:
if a plan is in some pieces, its image is within that distance of their images. A search that uses
symmetries loosens, or *eases*, every row by that much, so that it loses no plan.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Complexes, Floats, Ints
from models.compiled.jit import AnyRecords
from solvers.continuous.native.model import CONE, TURN, PackedModel
from solvers.continuous.native.pieces import LEFT_FLANK, OPEN, RIGHT_FLANK

# The limits on the easing that are tried, as shares of an aircraft's speed. With more easing, too
# many plans are nearly as good as the best.
EASINGS = (3e-4, 1e-5, 1e-9)
MOST_AIRCRAFT = 32


class Symmetries(NamedTuple):
    """A problem's symmetries. With the identity, which is not listed, they are a group."""

    obstacle: Ints  # by symmetry and obstacle: its image
    is_mirror: Bools
    easing: float

    def images_of(self, flanks: Ints) -> Ints:
        """A choice of flanks, by obstacle, and each of its distinct images, as rows."""
        mirrored = np.where(flanks == OPEN, OPEN, LEFT_FLANK + RIGHT_FLANK - flanks)
        images = np.where(self.is_mirror[:, None], mirrored[self.obstacle], flanks[self.obstacle])
        return np.unique(np.vstack([flanks, images]), axis=0)


NONE = Symmetries(np.zeros((0, 0), np.int64), np.zeros(0, bool), 0.0)


class Renumbering(NamedTuple):
    """One symmetry, as the image of each aircraft."""

    aircraft: Ints
    is_mirror: bool
    easing: float


def flanks_among(kinds: Ints) -> Ints:
    """The same kinds of piece, with `OPEN` for every one that is not a flank."""
    return np.where((kinds == LEFT_FLANK) | (kinds == RIGHT_FLANK), kinds, OPEN)


def symmetries_of(model: PackedModel) -> Symmetries:
    """Find a model's symmetries.

    It finds some only where each pair has one obstacle, which starts now, and there is no other
    obstacle.
    """
    count = len(model.aircraft)
    pairs = model.obstacles[count:]
    if not 3 < count <= MOST_AIRCRAFT or len(pairs) != count * (count - 1) // 2:
        return NONE
    index = np.diag(np.arange(count))
    index[pairs["first"], pairs["second"]] = np.arange(count, len(model.obstacles))
    index[pairs["second"], pairs["first"]] = np.arange(count, len(model.obstacles))
    is_plain = (pairs["shape"] == CONE) & (pairs["start"] == 0) & (pairs["side"] == 0)
    is_plain &= (pairs["first"] != pairs["second"]) & (np.abs(pairs["offset"]) > pairs["distance"])
    if not is_plain.all() or len(np.unique(index)) < len(model.obstacles):
        return NONE
    found = _renumberings(model, _views(model, pairs))
    # Eased arcs overlap, so splitting them would never end.
    for most in EASINGS if np.isinf(pairs["end"]).all() else EASINGS[-1:]:
        if (group := [each for each in found if each.easing <= most]) and _is_closed(group):
            first, second = model.obstacles["first"], model.obstacles["second"]
            return Symmetries(
                np.array([index[each.aircraft[first], each.aircraft[second]] for each in group]),
                np.array([each.is_mirror for each in group]),
                max(each.easing for each in group) + 1e-12,
            )
    return NONE


def _views(model: PackedModel, pairs: AnyRecords) -> Complexes:
    """By aircraft and other aircraft: the figures of their obstacle, along their line of sight.

    Each is scaled by the most that a change in it can move the point or the edge of a piece. A
    mirror takes every figure to its conjugate.
    """
    count = len(model.aircraft)
    apart = np.abs(pairs["offset"])
    along = model.aircraft["max_ratio"].max()
    widest = max(model.aircraft["left_rad"].max(), model.aircraft["right_rad"].max())
    across = 1j * along * np.sin(min(widest, np.pi / 2))
    back = pairs["offset"].conj() / apart
    names = ("first_along", "first_across", "second_along", "second_across")
    maps = np.array([pairs[name] * back for name in names]) * np.c_[[along, across] * 2]
    centre = apart / pairs["end"]
    radius = pairs["distance"] / pairs["end"]
    farthest = (np.abs(maps).sum(axis=0) + np.abs(pairs["drift"]) + centre).max()
    flank = farthest * np.arcsin(pairs["distance"] / apart)
    shared = [pairs["drift"] * back, centre, radius, flank]
    views = np.zeros((count, count, 8), complex)
    views[pairs["first"], pairs["second"]] = np.transpose([*maps, *shared])
    views[pairs["second"], pairs["first"]] = np.transpose([*-maps[[2, 3, 0, 1]], *shared])
    return views


def _renumberings(model: PackedModel, views: Complexes) -> list[Renumbering]:
    """Find the candidate symmetries.

    Each follows from the image of aircraft 0, and from whether it is a mirror.
    """
    count = len(views)
    found = []
    totals = views.real.sum(axis=1)
    alike = np.flatnonzero(_apart(totals, totals[0]) <= count * EASINGS[0])
    for is_mirror in (False, True):
        seen = views.conj() if is_mirror else views
        for image in alike[0 if is_mirror else 1 :]:
            aircraft = _apart(seen[0, :, None], views[image, None, :]).argmin(axis=1)
            if len(np.unique(aircraft)) == count and _have_same_terms(model, aircraft, is_mirror):
                easing = _apart(seen, views[np.ix_(aircraft, aircraft)]).max()
                found.append(Renumbering(aircraft, is_mirror, float(easing)))
    return found


def _apart(one: Complexes | Floats, other: Complexes | Floats) -> Floats:
    return np.asarray(np.abs(one - other).sum(axis=-1))


def _have_same_terms(model: PackedModel, image: Ints, is_mirror: bool) -> bool:
    """Whether each aircraft has exactly the limits and the cost of its image."""
    aircraft = model.aircraft
    terms = model.terms
    left, right = ("right_rad", "left_rad") if is_mirror else ("left_rad", "right_rad")
    same = {name: name for name in ("weight", "min_ratio", "max_ratio")}
    same |= {"left_rad": left, "right_rad": right}
    if len(terms) and ((terms["kind"] != TURN) | (terms["scale"] != terms["scale"][image])).any():
        return False
    return all((aircraft[own] == aircraft[its][image]).all() for own, its in same.items())


def _is_closed(group: list[Renumbering]) -> bool:
    known = {(each.aircraft.tobytes(), each.is_mirror) for each in group}
    known.add((np.arange(len(group[0].aircraft)).tobytes(), False))
    return all(
        (one.aircraft[other.aircraft].tobytes(), one.is_mirror != other.is_mirror) in known
        for one in group
        for other in group
    )
