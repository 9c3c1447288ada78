"""The shortest detour of one shape, as a Pyomo model. docs/detours.md states it."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import pyomo.environ as pyo

from models.detours.flight import Choice
from models.detours.pieces import Line, Piece, Quartic, Value
from models.detours.screen import Threats
from models.detours.watches import LegWatch, Watches


class Bounds(NamedTuple):
    radius_nm: tuple[float, float]
    first_nm: tuple[float, float]


class Symbols:
    """`Maths` on Pyomo expressions. A root is a new variable, held by an equation."""

    sin, cos, atan, sqrt = (staticmethod(f) for f in (pyo.sin, pyo.cos, pyo.atan, pyo.sqrt))

    def __init__(self, model: pyo.ConcreteModel, roots_now: Iterable[float]) -> None:
        model.tangent_point = pyo.VarList()
        model.tangency = pyo.ConstraintList()
        self._model, self._roots_now = model, iter(roots_now)

    def root(self, function: Callable[[Value], Value], low: float, high: float) -> Value:
        point = self._model.tangent_point.add()
        point.bounds, point.value = (low, high), next(self._roots_now)
        self._model.tangency.add(function(point) == 0)
        return point


class Route:
    """The pieces as expressions, and where each threat is as seen from them."""

    def __init__(self, pieces: tuple[Piece, ...], threats: Threats, maths: Symbols) -> None:
        self.pieces, self._threats, self._maths = pieces, threats, maths
        self.before: list[Value] = [0]
        for piece in pieces:
            self.before.append(self.before[-1] + piece.at(1, maths).flown)

    def offset(self, threat: int, piece: int, share: Value) -> tuple[Value, Value]:
        place = self.pieces[piece].at(share, self._maths)
        flown = self.before[piece] + place.flown
        position = complex(self._threats.position[threat])
        velocity = complex(self._threats.velocity[threat])
        return (
            position.real + velocity.real * flown - place.x,
            position.imag + velocity.imag * flown - place.y,
        )

    def end_of(self, watch: LegWatch, end: int) -> Value:
        """The share of a leg at which its watch starts (0) or ends (1)."""
        if not (watch.opens, watch.closes)[end]:
            return end
        edge_nm = float((self._threats.start_nm, self._threats.end_nm)[end][watch.threat])
        leg = self.pieces[watch.piece]
        assert isinstance(leg, Line)
        return (edge_nm - self.before[watch.piece]) / leg.length


def detour_model(
    start: Choice, bounds: Bounds, onward: Line, threats: Threats, watches: Watches, keep_nm: float
) -> pyo.ConcreteModel:
    """`onward` is the flight past the destination. The variables start at `start`."""
    model = pyo.ConcreteModel("detour")
    model.radius = pyo.Var(bounds=bounds.radius_nm, initialize=start.radius_nm)
    model.first = pyo.Var(bounds=bounds.first_nm, initialize=start.first_nm)
    curves = [piece for piece in start.outline.pieces if isinstance(piece, Quartic)]
    maths = Symbols(model, [float(u) for curve in curves for u in (curve.first_u, curve.last_u)])
    pieces = start.shape.outline(model.radius, model.first, maths).pieces
    route = Route((*pieces, onward), threats, maths)
    model.length = pyo.Objective(expr=route.before[len(pieces)])
    _leave_room_for_turns(model, pieces)
    _keep_clear_on_legs(model, route, watches, keep_nm)
    _keep_clear_in_turns(model, route, watches, keep_nm)
    return model


def _leave_room_for_turns(model: pyo.ConcreteModel, pieces: tuple[Piece, ...]) -> None:
    lengths = [piece.length for piece in pieces if isinstance(piece, Line)]
    model.room = pyo.Constraint(range(len(lengths)), rule=lambda _, k: lengths[k] >= 0)


def _keep_clear_on_legs(
    model: pyo.ConcreteModel, route: Route, watches: Watches, keep_nm: float
) -> None:
    """A straight relative motion misses the disc if both its ends are beyond one tangent to it."""
    model.legs = pyo.Set(initialize=range(len(watches.legs)))
    model.bearing = pyo.Var(model.legs, initialize=lambda _, k: watches.legs[k].bearing)

    def beyond_tangent(model: pyo.ConcreteModel, k: int, end: int) -> Value:
        watch = watches.legs[k]
        x, y = route.offset(watch.threat, watch.piece, route.end_of(watch, end))
        return x * pyo.cos(model.bearing[k]) + y * pyo.sin(model.bearing[k]) >= keep_nm

    model.clear_on_leg = pyo.Constraint(model.legs, (0, 1), rule=beyond_tangent)


def _keep_clear_in_turns(
    model: pyo.ConcreteModel, route: Route, watches: Watches, keep_nm: float
) -> None:
    model.points = pyo.Set(initialize=range(len(watches.points)))

    def outside_disc(model: pyo.ConcreteModel, k: int) -> Value:
        x, y = route.offset(*watches.points[k])
        return x**2 + y**2 >= keep_nm**2

    model.clear_in_turn = pyo.Constraint(model.points, rule=outside_disc)
