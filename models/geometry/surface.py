"""Points and headings on the plane or the WGS84 ellipsoid, for compiled code.

A point is three coordinates in NM: x, y and 0 on the plane, earth-centred on the ellipsoid. A
heading is a unit vector along the surface. Nothing here is singular at a pole.
"""

import math

from models.compiled.jit import inlined, kernel

Vector = tuple[float, float, float]

EQUATORIAL_NM = 6378137 / 1852
FLATTENING = 1 / 298.257223563
POLAR_NM = EQUATORIAL_NM * (1 - FLATTENING)
ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)
# The curvature of the meridian at the equator, per NM.
GREATEST_CURVATURE = EQUATORIAL_NM / POLAR_NM**2


@inlined
def plus(a: Vector, factor: float, b: Vector) -> Vector:
    """The vector a + factor × b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@inlined
def minus(a: Vector, b: Vector) -> Vector:
    """The vector a − b."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def scaled(factor: float, a: Vector) -> Vector:
    """The vector factor × a."""
    return factor * a[0], factor * a[1], factor * a[2]


@inlined
def inner(a: Vector, b: Vector) -> float:
    """The dot product of two vectors."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def norm(a: Vector) -> float:
    """The length of a vector."""
    return math.sqrt(inner(a, a))


@inlined
def gradient(point: Vector) -> Vector:
    """The gradient of the ellipsoid's equation at a point. It points straight up."""
    return point[0], point[1], point[2] / (1 - ECCENTRICITY_SQUARED)


@inlined
def left_of(point: Vector, heading: Vector, geographic: bool) -> Vector:
    """The unit vector along the surface that points to the left of a heading."""
    if not geographic:
        return -heading[1], heading[0], 0.0
    x, y, z = gradient(point)
    left = (
        y * heading[2] - z * heading[1],
        z * heading[0] - x * heading[2],
        x * heading[1] - y * heading[0],
    )
    return scaled(1 / norm(left), left)


@inlined
def turned(point: Vector, heading: Vector, turn: complex, geographic: bool) -> Vector:
    """The heading after a left turn by the angle of a unit complex number."""
    return plus(scaled(turn.real, heading), turn.imag, left_of(point, heading, geographic))


@inlined
def advance(point: Vector, heading: Vector, nm: float, geographic: bool) -> tuple[Vector, Vector]:
    """The point and heading after flying straight."""
    if geographic and nm != 0:
        return _along_geodesic(point, heading, nm)
    return plus(point, nm, heading), heading


@kernel
def _along_geodesic(point: Vector, heading: Vector, nm: float) -> tuple[Vector, Vector]:
    """The point and heading after flying a distance along a geodesic.

    This is Vincenty's (1975) series on Bessel's auxiliary sphere, written with vectors.
    """
    e2 = ECCENTRICITY_SQUARED
    ratio = 1 - FLATTENING
    u = (point[0] / EQUATORIAL_NM, point[1] / EQUATORIAL_NM, point[2] / POLAR_NM)
    clairaut = u[0] * heading[1] - u[1] * heading[0]
    stretch = math.sqrt(1 - e2 * (1 - u[2] * u[2]))
    w = scaled(stretch, (heading[0], heading[1], heading[2] / ratio))
    w = plus(w, clairaut * e2 / (1 + stretch), (-u[1], u[0], 0.0))
    # The squared cosine of the azimuth at the equator, and twice the arc from there.
    tilt = u[2] * u[2] + w[2] * w[2]
    cos_start = (w[2] * w[2] - u[2] * u[2]) / max(tilt, 1e-300)
    sin_start = 2 * u[2] * w[2] / max(tilt, 1e-300)
    k = tilt * e2 / (1 - e2)
    a = 1 + k / 16384 * (4096 + k * (-768 + k * (320 - 175 * k)))
    b = k / 1024 * (256 + k * (-128 + k * (74 - 47 * k)))
    arc = plain = nm / (POLAR_NM * a)
    sin, cos = math.sin(arc), math.cos(arc)
    for _ in range(3):
        middle = cos_start * cos - sin_start * sin
        square = middle * middle
        third = b / 6 * middle * (4 * sin * sin - 3) * (4 * square - 3)
        excess = b * sin * (middle + b / 4 * (cos * (2 * square - 1) - third))
        slope = b * (middle * cos - (sin_start * cos + cos_start * sin) * sin)
        step = (plain + excess - arc) / (1 - slope)
        arc += step
        near_sin, near_cos = _small_angle(step)
        sin, cos = sin * near_cos + cos * near_sin, cos * near_cos - sin * near_sin
    middle = cos_start * cos - sin_start * sin
    c = FLATTENING / 16 * tilt * (4 + FLATTENING * (4 - 3 * tilt))
    series = arc + c * sin * (middle + c * cos * (2 * middle * middle - 1))
    lag = -(1 - c) * FLATTENING * clairaut * series
    u, w = plus(scaled(cos, u), sin, w), plus(scaled(cos, w), -sin, u)
    stretch = math.sqrt(1 - e2 * (1 - u[2] * u[2]))
    w = plus(w, -clairaut * e2 / (1 + stretch), (-u[1], u[0], 0.0))
    sin, cos = math.sin(lag), math.cos(lag)
    end = (cos * u[0] - sin * u[1], sin * u[0] + cos * u[1], ratio * u[2])
    onward = (cos * w[0] - sin * w[1], sin * w[0] + cos * w[1], ratio * w[2])
    return scaled(EQUATORIAL_NM / norm(u), end), scaled(1 / norm(onward), onward)


@inlined
def _small_angle(angle: float) -> tuple[float, float]:
    """Sine and cosine, exact to rounding up to 0.002 radians."""
    square = angle * angle
    return angle * (1 - square / 6), 1 - square / 2 * (1 - square / 12)


@kernel
def offset_to(point: Vector, heading: Vector, target: Vector, geographic: bool) -> complex:
    """The direction and length of the shortest way to a target: ahead + i left, in NM."""
    chord = minus(target, point)
    left = left_of(point, heading, geographic)
    offset = complex(inner(chord, heading), inner(chord, left))
    if not geographic or norm(chord) < 1e-3:
        return offset
    angle = math.atan2(offset.imag, offset.real)
    nm = 2 * EQUATORIAL_NM * math.asin(min(norm(chord) / (2 * EQUATORIAL_NM), 1.0))
    for _ in range(50):  # a few are enough, except between antipodes
        aimed = plus(scaled(math.cos(angle), heading), math.sin(angle), left)
        end, onward = _along_geodesic(point, aimed, nm)
        miss = minus(target, end)
        spread = max(EQUATORIAL_NM * abs(math.sin(nm / EQUATORIAL_NM)), nm / 200)
        angle += inner(miss, left_of(end, onward, True)) / spread
        nm += inner(miss, onward)
        if norm(miss) < 1e-9:
            break
    return complex(nm * math.cos(angle), nm * math.sin(angle))
