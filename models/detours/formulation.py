"""The shortest detour of one shape, as a Pyomo model. docs/detours.md states it."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import pyomo.core as pyo

from models.detours.active_constraints import LegWatch, TurnWatch
from models.detours.flight import Choice
from models.detours.pieces import Line, Piece, Place, Quartic, Value
from models.detours.screen import Threats

Range = tuple[float, float]


class Bounds(NamedTuple):
    """The ranges allowed for a detour's two numbers."""

    radius_nm: Range
    first_nm: Range


class Clearance(NamedTuple):
    """What to keep clear of, where, and by how much."""

    threats: Threats
    legs: Sequence[LegWatch]
    turns: Sequence[TurnWatch]
    keep_nm: float


class Symbols:
    """`Maths` on Pyomo expressions. A root is a new variable, held by an equation."""

    sin, cos, atan, sqrt = (staticmethod(f) for f in (pyo.sin, pyo.cos, pyo.atan, pyo.sqrt))

    def __init__(self, model: pyo.ConcreteModel, roots_now: Iterable[float]) -> None:
        model.tangent_point = pyo.VarList()
        model.tangency = pyo.ConstraintList()
        self._model = model
        self._roots_now = iter(roots_now)

    def root(self, function: Callable[[Value], Value], low: float, high: float) -> Value:
        """Add a variable between `low` and `high` at which the function must be zero."""
        point = self._model.tangent_point.add()
        point.bounds = (low, high)
        point.value = next(self._roots_now)
        self._model.tangency.add(function(point) == 0)
        return point


def detour_model(
    start: Choice, bounds: Bounds, onward: Line, clearance: Clearance
) -> pyo.ConcreteModel:
    """Build the model of the shortest detour of one shape.

    `onward` is the flight past the destination. The variables start at `start`.
    """
    model = pyo.ConcreteModel("detour")
    model.radius = pyo.Var(bounds=bounds.radius_nm, initialize=start.radius_nm)
    model.first = pyo.Var(bounds=bounds.first_nm, initialize=start.first_nm)
    curves = [piece for piece in start.outline.pieces if isinstance(piece, Quartic)]
    maths = Symbols(model, [float(u) for curve in curves for u in (curve.first_u, curve.last_u)])
    pieces = start.shape.outline(model.radius, model.first, maths).pieces
    _measure_pieces(model, pieces, maths)
    _leave_room_for_turns(model, pieces)
    _keep_clear_on_legs(model, (*pieces, onward), clearance, maths)
    _keep_clear_in_turns(model, pieces, clearance, maths)
    model.length = pyo.Objective(expr=model.before[len(pieces)])
    return model


def _measure_pieces(model: pyo.ConcreteModel, pieces: Sequence[Piece], maths: Symbols) -> None:
    """Add the variables `before`: `before[k]` is the distance flown when piece k starts."""
    model.before = pyo.Var(range(len(pieces) + 1))
    model.before[0].fix(0)
    model.chained = pyo.ConstraintList()
    for k, piece in enumerate(pieces):
        after = model.before[k] + piece.at(1, maths).flown
        model.before[k + 1].value = pyo.value(after)
        model.chained.add(model.before[k + 1] == after)


def _leave_room_for_turns(model: pyo.ConcreteModel, pieces: Sequence[Piece]) -> None:
    legs = [k for k, piece in enumerate(pieces) if isinstance(piece, Line)]
    model.room = pyo.Constraint(legs, rule=lambda m, k: m.before[k + 1] >= m.before[k])


def _keep_clear_on_legs(
    model: pyo.ConcreteModel, pieces: Sequence[Piece], clearance: Clearance, maths: Symbols
) -> None:
    """Add the constraints that keep threats clear of straight legs.

    A straight relative motion misses the disc if both its ends are beyond one tangent to it.
    """
    threats = clearance.threats
    watches = clearance.legs
    model.legs = pyo.Set(initialize=range(len(watches)))
    model.bearing = pyo.Var(model.legs, initialize=lambda _, k: watches[k].bearing)

    def beyond_tangent(model: pyo.ConcreteModel, k: int, end: int) -> Value:
        watch = watches[k]
        leg = pieces[watch.piece]
        before = model.before[watch.piece]
        assert isinstance(leg, Line)
        if (watch.opens, watch.closes)[end]:
            flown = float((threats.start_nm, threats.end_nm)[end][watch.threat])
        else:
            flown = before + end * leg.length
        x, y = _offset(threats, watch.threat, flown, leg.after(flown - before, maths))
        return x * pyo.cos(model.bearing[k]) + y * pyo.sin(model.bearing[k]) >= clearance.keep_nm

    model.clear_on_leg = pyo.Constraint(model.legs, (0, 1), rule=beyond_tangent)


def _keep_clear_in_turns(
    model: pyo.ConcreteModel, pieces: Sequence[Piece], clearance: Clearance, maths: Symbols
) -> None:
    """Add the constraints that keep threats clear at the watched moments of turns.

    `share` is how far through its turn the aircraft is at each watched moment.
    """
    watches = clearance.turns
    model.moments = pyo.Set(initialize=range(len(watches)))
    model.share = pyo.Var(model.moments, initialize=lambda _, k: watches[k].share)
    places = [pieces[watch.piece].at(model.share[k], maths) for k, watch in enumerate(watches)]

    def on_time(model: pyo.ConcreteModel, k: int) -> Value:
        return model.before[watches[k].piece] + places[k].flown == watches[k].moment.flown_nm

    def outside_disc(model: pyo.ConcreteModel, k: int) -> Value:
        x, y = _offset(clearance.threats, *watches[k].moment, places[k])
        return x**2 + y**2 >= clearance.keep_nm**2

    model.on_time = pyo.Constraint(model.moments, rule=on_time)
    model.clear_in_turn = pyo.Constraint(model.moments, rule=outside_disc)


def _offset(threats: Threats, threat: int, flown: Value, own: Place) -> tuple[Value, Value]:
    position = complex(threats.position[threat])
    velocity = complex(threats.velocity[threat])
    return (
        position.real + velocity.real * flown - own.x,
        position.imag + velocity.imag * flown - own.y,
    )
