"""Sets of candidates as bits in 64-bit words."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from models.compiled.jit import inlined

Words = NDArray[np.uint64]
Word = Any
ZERO = np.uint64(0)
ONE = np.uint64(1)


def _lowest(typing: Any, word: Any) -> Any:
    """The place of the lowest bit that is set."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), build


def _count(typing: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, given: builder.ctpop(given[0])


lowest = intrinsic(_lowest)
count_of = intrinsic(_count)


@inlined
def bit(place: int) -> Word:
    """The word in which only the bit of one member is set."""
    return ONE << np.uint64(place & 63)


@inlined
def has(words: Words, start: int, member: int) -> bool:
    """Whether a member is in the set whose first word is at `start`."""
    return bool(words[start + (member >> 6)] & bit(member) != ZERO)


@inlined
def next_member(words: Words, start: int, width: int, after: int) -> int:
    """The least member above `after`, or -1."""
    place = after + 1
    while place < 64 * width:
        word = words[start + (place >> 6)] >> np.uint64(place & 63)
        if word != ZERO:
            return int(place + lowest(word))
        place = (place | 63) + 1
    return -1


def packed(members: NDArray[np.bool_], width: int) -> Words:
    """A set of `width` words, from a flag for each member."""
    padded = np.zeros(64 * width, bool)
    padded[: len(members)] = members
    return np.packbits(padded, bitorder="little").view(np.uint64)
