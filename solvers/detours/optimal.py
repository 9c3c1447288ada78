"""Free the radius and the first turn: a coarse grid finds where to start, and Ipopt descends.

Ipopt is a local solver, so nothing is proven. Its answer counts only once the verifier passes it.
"""

import math
import time
from collections.abc import Sequence

import numpy as np

from models.arrays import Floats
from models.detours.active_constraints import Moment, Watcher
from models.detours.flight import Choice
from models.detours.formulation import Bounds, Clearance, Range, detour_model
from models.detours.screen import Threats, afterwards
from models.detours.shapes import Shape
from models.detours.verdict import FINE_TOLERANCE_NM, Judge
from models.schema.detour import MAX_TURN_RADIUS_NM
from solvers.continuous.backends.nlp import solve_nlp
from solvers.continuous.backends.quiet import PYOMO_LOCK
from solvers.detours.trials import Trial, first_separated, shortest

GRID_RADII = 96
GRID_FIRST_SHARES = np.array([0, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 1])
# A start that adds this many times the distance that the best adds will not catch up.
HOPELESS = 1.4
MOST_DESCENTS = 3
# For each solve, the gap between watched moments in a turn, as a share of the separation.
WATCH_SPACINGS = (0.02, 0.01, 0.005, 0.005, 0.005, 0.005, 0.005, 0.002)
# The watches hold only near the present path, so one solve changes it by at most these factors.
RADIUS_REACH = 1.25
FIRST_REACH = 2.0
# Room for the printed chords, and as much again for the solver's tolerance.
MARGIN_NM = 2 * FINE_TOLERANCE_NM
RETREATS = np.geomspace(1e-4, 0.9, 24)


class OptimalSearch:
    """Shortens detours with Ipopt within a time limit, and warns where it falls short."""

    def __init__(self, judge: Judge, time_limit_s: float) -> None:
        self.judge = judge
        self.deadline = time.monotonic() + time_limit_s
        self.warnings: list[str] = []

    def run(self, shapes: Sequence[Shape], stepped: Trial | None) -> Trial | None:
        """The shortest separated detour found among these shapes, never longer than `stepped`."""
        starts = [start for shape in shapes if (start := self._start(shape, stepped))]
        starts.sort(key=lambda start: round(start.length_nm, 9))
        best = shortest([stepped, *starts])
        route_nm = self.judge.encounter.route_nm
        for start in starts[:MOST_DESCENTS]:
            assert best is not None
            if start.length_nm - route_nm <= HOPELESS * (best.length_nm - route_nm):
                best = shortest([best, self._descend(start)])
        return best

    def _start(self, shape: Shape, stepped: Trial | None) -> Trial | None:
        own = stepped if stepped and stepped.choice and stepped.choice.shape == shape else None
        bounds = self._bounds(shape)
        if bounds.radius_nm[0] > bounds.radius_nm[1]:
            return own
        within_nm = own.length_nm if own else np.inf
        return shortest([own, first_separated(self.judge, shape, *_grid(shape, bounds), within_nm)])

    def _bounds(self, shape: Shape) -> Bounds:
        separation_nm = self.judge.encounter.separation_nm
        if shape.method != "3hc":
            # No tighter round the centre than the stepped search, or the first turn, may be.
            least_nm = max(shape.narrowest_nm, min(separation_nm, shape.turn_radius_nm))
            widest_first_nm = max(shape.turn_radius_nm, MAX_TURN_RADIUS_NM)
            return Bounds((least_nm, shape.widest_nm), (shape.turn_radius_nm, widest_first_nm))
        given_nm = shape.start_distance_nm
        first_nm = (given_nm or shape.centre_nm / 100, given_nm or shape.centre_nm)
        return Bounds((separation_nm / 100, shape.widest_nm), first_nm)

    def _descend(self, start: Trial) -> Trial | None:
        """Solve, and watch more closely wherever the verifier still finds the path too near."""
        assert start.choice is not None
        choice = safe = start.choice
        best = start
        bounds = self._bounds(choice.shape)
        moments: set[Moment] = set()
        for spacing in WATCH_SPACINGS:
            if time.monotonic() >= self.deadline:
                break
            reach = _reach(choice, bounds)
            choice = self._solve(choice, reach, moments, spacing)
            if choice.fits and (trial := Trial.of(self.judge, choice)).verdict.separated:
                if trial.length_nm < best.length_nm:
                    best = trial
                    safe = choice
                if not _held_back(choice, reach, bounds):
                    return best
        what = "ran out of time" if time.monotonic() >= self.deadline else "did not settle"
        self.warnings.append(
            f"{choice.shape.method}: Ipopt {what} on the {choice.shape.side}, "
            "so a shorter detour may well exist"
        )
        return shortest([best, self._retreat(choice, safe)])

    def _solve(self, start: Choice, bounds: Bounds, moments: set[Moment], spacing: float) -> Choice:
        """Adds the moments that it watches to `moments`."""
        encounter = self.judge.encounter
        shape = start.shape
        separation_nm = encounter.separation_nm
        threats = Threats.of(encounter, shape)
        onward = afterwards(encounter)
        watcher = Watcher((*start.outline.pieces, onward), threats, separation_nm)
        moments |= watcher.moments(spacing * separation_nm)
        keep_nm = separation_nm + MARGIN_NM
        clearance = Clearance(threats, watcher.legs(), watcher.turns(moments), keep_nm)
        with PYOMO_LOCK:
            model = detour_model(start, bounds, onward, clearance)
            solve_nlp(model, self.deadline)
        radius_nm = float(np.clip(model.radius.value, *bounds.radius_nm))
        return Choice(shape, radius_nm, float(np.clip(model.first.value, *bounds.first_nm)))

    def _retreat(self, unsafe: Choice, safe: Choice) -> Trial | None:
        radius_nm = unsafe.radius_nm + RETREATS * (safe.radius_nm - unsafe.radius_nm)
        first_nm = unsafe.first_nm + RETREATS * (safe.first_nm - unsafe.first_nm)
        return first_separated(self.judge, safe.shape, radius_nm, first_nm)


def _reach(choice: Choice, bounds: Bounds) -> Bounds:
    def near(value: float, factor: float, allowed: Range) -> Range:
        return min(max(value / factor, allowed[0]), value), max(
            min(value * factor, allowed[1]), value
        )

    return Bounds(
        near(choice.radius_nm, RADIUS_REACH, bounds.radius_nm),
        near(choice.first_nm, FIRST_REACH, bounds.first_nm),
    )


def _held_back(choice: Choice, reach: Bounds, bounds: Bounds) -> bool:
    """Whether a solve ended at the edge of its reach, with more room beyond."""
    return any(
        math.isclose(value, edge, rel_tol=1e-4) and not math.isclose(edge, bound)
        for value, edges, ends in zip(
            (choice.radius_nm, choice.first_nm), reach, bounds, strict=True
        )
        for edge, bound in zip(edges, ends, strict=True)
    )


def _grid(shape: Shape, bounds: Bounds) -> tuple[Floats, Floats]:
    """Radii, each with first turns from the latest to one that starts at once."""
    radius = np.geomspace(*bounds.radius_nm, GRID_RADII)[:, None]
    least, most = bounds.first_nm
    at_once = np.full(radius.shape, most)
    if shape.method != "3hc":
        along = radius * min(shape.length_per_radius, 1)
        at_once = np.clip((shape.centre_nm**2 - along**2) / (2 * radius), least, most)
    first = least + GRID_FIRST_SHARES * (at_once - least)
    pairs = np.unique((radius + 1j * first).ravel())
    return pairs.real, pairs.imag
