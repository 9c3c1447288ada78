"""Find the pairs that might come within a distance, without looking at every pair."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from models.arrays import Complexes, Ints
from models.errors import TooLargeError
from models.geometry.frames import Frame

Pairs = tuple[Ints, Ints]

FEW_AIRCRAFT = 100
SLICE_S = 75.0
LONGEST_INDEXED_S = 7200.0
MAX_UNINDEXED_AIRCRAFT = 5000
MAX_NEAR_PAIRS = 3_000_000
BLOCK_PAIRS = 100_000


def is_indexed(count: int, horizon_s: float) -> bool:
    return count > FEW_AIRCRAFT and horizon_s <= LONGEST_INDEXED_S


def candidate_pairs(
    frame: Frame,
    positions_at: Callable[[float], Complexes],
    count: int,
    top_speed_nm_s: float,
    horizon_s: float,
    within_nm: float,
) -> Iterator[Pairs]:
    """Blocks that hold, once each and first < second, every pair that comes within the distance."""
    if not is_indexed(count, horizon_s):
        yield from all_pairs(count)
        return
    slices = math.ceil(horizon_s / SLICE_S)
    slice_s = horizon_s / slices
    # Two aircraft close by no more than this between the middle of a slice and its ends.
    radius_nm = within_nm + top_speed_nm_s * slice_s
    keys = np.zeros(0, np.int64)
    for number in range(slices):
        near = _pairs_within(frame, positions_at((number + 0.5) * slice_s), radius_nm)
        keys = np.sort(np.concatenate([keys, near[:, 0] * count + near[:, 1]]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        _refuse_crowd(len(keys), radius_nm)
    for start in range(0, max(len(keys), 1), BLOCK_PAIRS):
        yield np.divmod(keys[start : start + BLOCK_PAIRS], count)


def all_pairs(count: int) -> Iterator[Pairs]:
    if count <= FEW_AIRCRAFT:
        yield _few_pairs(count)
        return
    if count > MAX_UNINDEXED_AIRCRAFT:
        raise TooLargeError(
            f"more than {MAX_UNINDEXED_AIRCRAFT} aircraft need a lookahead_s "
            f"of at most {LONGEST_INDEXED_S:g}"
        )
    everyone, rows = np.arange(count), BLOCK_PAIRS // count
    for start in range(0, count, rows):
        first, second = np.nonzero(everyone[start : start + rows, None] < everyone)
        yield first + start, second


def every_pair(count: int) -> Pairs:
    return _few_pairs(count) if count <= FEW_AIRCRAFT else _few_pairs.__wrapped__(count)


@lru_cache(FEW_AIRCRAFT)
def _few_pairs(count: int) -> Pairs:
    first, second = np.triu_indices(count, 1)
    return first, second


def _pairs_within(frame: Frame, position: Complexes, radius_nm: float) -> Ints:
    from scipy.spatial import KDTree

    points = frame.cartesian(position)
    tree = KDTree(points, balanced_tree=False)
    # Near pairs are near along any one axis too, which is far quicker to count than the truth.
    axis = np.sort(points[:, np.ptp(points, axis=0).argmax()])
    at_most = int((np.searchsorted(axis, axis + radius_nm, "right") - np.arange(len(axis))).sum())
    if at_most > 4 * MAX_NEAR_PAIRS:
        _refuse_crowd((int(tree.count_neighbors(tree, radius_nm)) - len(points)) // 2, radius_nm)
    return np.asarray(tree.query_pairs(radius_nm, output_type="ndarray"), np.int64)


def _refuse_crowd(pairs: int, radius_nm: float) -> None:
    if pairs > MAX_NEAR_PAIRS:
        raise TooLargeError(
            f"the traffic is too dense: more than {MAX_NEAR_PAIRS:,} pairs "
            f"come within {radius_nm:.0f} NM of each other"
        )
