"""Vectors in a plane, as complex numbers, inside kernels."""

import math

from models.compiled.jit import inlined


@inlined
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@inlined
def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@inlined
def times(factor: float, a: complex) -> complex:
    """Half the work of `factor * a`, which makes the factor complex first."""
    return complex(factor * a.real, factor * a.imag)


@inlined
def leftward(a: complex) -> complex:
    return complex(-a.imag, a.real)


@inlined
def length(a: complex) -> float:
    return math.sqrt(dot(a, a))


@inlined
def unit(a: complex) -> complex:
    size = length(a)
    return complex(a.real / size, a.imag / size) if size > 0 else 1 + 0j


@inlined
def midway(first: complex, last: complex) -> complex:
    """The middle of the anticlockwise arc between two unit vectors."""
    return unit(first + last - leftward(last - first))
