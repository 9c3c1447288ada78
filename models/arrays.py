"""Array types. A point or vector in a plane is one complex number: east + i north."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def dot(a: Complexes, b: Complexes) -> Floats:
    """The dot product of plane vectors, element by element."""
    return a.real * b.real + a.imag * b.imag


def cross(a: Complexes, b: Complexes) -> Floats:
    """The cross product of plane vectors. It is positive where `b` points to the left of `a`."""
    return a.real * b.imag - a.imag * b.real
