"""Which of a problem's rows a general solver is given. Few bind, so the rest wait until broken."""

from dataclasses import replace

import numpy as np

from models.continuous.problem import Problem, Ratios

# A pair that passes within this multiple of its minimum is holding a plan back.
BINDING = 1.001


class RowsInUse:
    """The encounters and barriers that some plan has broken, starting with holding course.

    Leaving rows out is a relaxation, so a bound or a proof of infeasibility holds for them all.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._encounters = np.zeros(len(problem.encounters), bool)
        self._barriers = np.zeros(len(problem.barriers), bool)
        self.add_broken_by(problem.holding_course())

    def __len__(self) -> int:
        return int(self._encounters.sum() + self._barriers.sum())

    def add_broken_by(self, plan: Ratios) -> None:
        """Add the rows that a plan breaks."""
        self._encounters |= ~self._problem.encounters.satisfied(plan)
        self._barriers |= ~self._problem.barriers.satisfied(plan)

    def add_binding(self, plan: Ratios) -> None:
        """Add the encounters that a safe plan only just keeps. A cheaper one would break them."""
        rows = self._problem.encounters
        self._encounters |= rows.closest(plan)[1] < BINDING * rows.distance_nm

    def problem(self) -> Problem:
        """The problem with these rows alone."""
        whole = self._problem
        return replace(
            whole,
            encounters=whole.encounters.take(self._encounters),
            barriers=whole.barriers.take(self._barriers),
        )
