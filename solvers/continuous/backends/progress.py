"""What a general solver has found and proved so far, and the record of how it got there."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from models.continuous.costs import LEAST_GAP
from solvers.planning.budget import Budget, Stop
from solvers.planning.trace import Effort, StepRecord

# A solver's tolerances can lift its bound this far above the optimum, as a share of it.
BOUND_ERROR = 2e-5
# A rise of the bound is noted once the solve has lasted this much longer than at the last note.
NOTE_SPACING = 1.2


@dataclass
class Stage:
    """A stage that is under way. Whoever runs it fills these in."""

    effort: Effort = field(default_factory=Effort)
    finished: bool = True


class Progress:
    """The best safe plan's cost and the best bound, with a record of each stage that has ended."""

    def __init__(
        self, solver: str, absolute_gap: float, floor: float, aircraft: int, budget: Budget
    ) -> None:
        """`floor` is a bound that needs no solver."""
        self.solver = solver
        self.value = math.inf
        self.bound = floor
        # Whether some solver has given a bound.
        self.is_bounded = False
        self.warnings: list[str] = []
        self.stages: list[StepRecord] = []
        self._absolute_gap = absolute_gap
        self._floor = floor
        self._aircraft = aircraft
        self._budget = budget
        self._began = time.monotonic()
        self._bounds: list[tuple[float, float]] = []

    @property
    def closed(self) -> bool:
        """Whether the plan is proven best, or it is proven that there is none."""
        if self.value == math.inf:
            return self.bound == math.inf
        return self._is_within(self.value, self.bound, self._budget.gap)

    def _is_within(self, upper: float, lower: float, gap: float) -> bool:
        return upper - lower <= max(max(gap, LEAST_GAP) * abs(upper), self._absolute_gap)

    @contextmanager
    def stage(self, step: str, solver: str) -> Iterator[Stage]:
        """Record the work in the block. It is `adopted` if it bettered the plan."""
        began = time.monotonic()
        before = self.value
        yield (stage := Stage())
        stop = Stop.EXHAUSTED if stage.finished else Stop.TIME_LIMIT
        record = StepRecord(
            step,
            Stop.PROVEN if self.closed else stop,
            time.monotonic() - began,
            self._aircraft,
            solver,
            stage.effort,
            value=self.value if self.value < math.inf else None,
            bound=self.bound if self.is_bounded and math.isfinite(self.bound) else None,
            adopted=self.value < before - BOUND_ERROR * abs(self.value),
        )
        self.stages.append(record)

    def accept_bound(self, bound: float) -> None:
        """Take a run's bound. One above a safe plan's cost is false, and so may any other be."""
        self.is_bounded |= bound > -math.inf
        self.bound = max(self.bound, bound)
        is_sound = self.bound < math.inf and (
            self.bound <= self.value or self._is_within(self.bound, self.value, BOUND_ERROR)
        )
        if is_sound or self.value == math.inf:
            self.bound = min(self.bound, self.value)
            self.report(self.bound, spacing=1)
            return
        self.bound = self._floor
        self.is_bounded = False
        self._bounds.clear()
        self.warnings.append(f"{self.solver} gave a bound that a plan disproves: ignored.")

    def reporter(self, scale: float) -> Callable[[float], None]:
        """What a running solver tells its bound to, multiplied by `scale`."""
        return lambda bound: self.report(max(self.bound, bound / scale))

    def report(self, bound: float, spacing: float = NOTE_SPACING) -> None:
        """Note a bound for the statistics, and tell whoever is watching."""
        if not math.isfinite(bound):
            return
        bound = min(bound, self.value)
        if self._budget.on_progress:
            self._budget.on_progress(self.value if self.value < math.inf else None, bound)
        last_s, last_bound = self._bounds[-1] if self._bounds else (0.0, self._floor)
        if bound > last_bound and (now_s := time.monotonic() - self._began) >= spacing * last_s:
            self._bounds.append((now_s, bound))

    def effort(self) -> Effort:
        """The solver's stages as one: its largest model, all its nodes and its bound over time."""
        efforts = [stage.effort for stage in self.stages if stage.solver == self.solver]
        bounds = tuple((at_s, min(bound, self.bound)) for at_s, bound in self._bounds)
        return Effort.of_all(efforts)._replace(bounds=bounds or None)
