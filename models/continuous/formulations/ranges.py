"""The turns and speeds a model may choose from. Every big M is derived from these."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Bools, Floats
from models.continuous.costs import total
from models.continuous.problem import Problem, Ratios
from models.schema.scenario import ObjectiveName


@dataclass(frozen=True)
class Ranges:
    """The problem's limits, or a part of them that need not include holding course."""

    least_turn: Floats  # radians, left positive
    most_turn: Floats
    least_ratio: Floats
    most_ratio: Floats

    @classmethod
    def of(cls, problem: Problem) -> "Ranges":
        return cls(
            -problem.max_right_rad, problem.max_left_rad, problem.min_ratio, problem.max_ratio
        )

    def turns(self, k: int) -> bool:
        return bool(self.most_turn[k] > self.least_turn[k])

    def varies_speed(self, k: int) -> bool:
        return bool(self.most_ratio[k] > self.least_ratio[k])

    def moves(self, k: int) -> bool:
        return self.turns(k) or self.varies_speed(k)

    @property
    def reach(self) -> float:
        """The largest turn or relative speed change that is open to anyone."""
        ends = [self.least_turn, self.most_turn, self.least_ratio - 1, self.most_ratio - 1]
        return float(np.abs(ends).max(initial=0))

    def nearest(self, plan: Ratios) -> Ratios:
        turn = np.clip(np.angle(plan), self.least_turn, self.most_turn)
        ratio = np.clip(np.abs(plan), self.least_ratio, self.most_ratio)
        return np.asarray(ratio * np.exp(1j * turn))

    def support(self, k: int, normal: complex) -> float:
        """The exact maximum of dot(normal, p) over aircraft k's sector of a ring."""
        least, most = float(self.least_turn[k]), float(self.most_turn[k])
        off_middle = abs(math.remainder(cmath.phase(normal) - (least + most) / 2, math.tau))
        cosine = math.cos(max(off_middle - (most - least) / 2, 0))
        return (
            abs(normal) * cosine * float((self.most_ratio if cosine > 0 else self.least_ratio)[k])
        )

    def costing_at_most(self, problem: Problem, objective: ObjectiveName, cost: float) -> "Ranges":
        """Without the changes by which one aircraft alone would exceed this cost."""
        spare = max(cost - least_cost(problem, objective), 0) / problem.weight
        match objective:
            case "deviation":
                radius = np.sqrt(spare)
                turn = np.where(radius < 1, np.arcsin(np.minimum(radius, 1)), np.pi)
                return self._turning_at_most(turn)._with_ratios(1 - radius, 1 + radius)
            case "total_turn" | "max_turn":
                return self._turning_at_most(np.radians(spare))
            case "total_speed_change":
                return self._with_ratios(1 - spare / problem.speed_kt, 1 + spare / problem.speed_kt)
            case "fastest":
                top = problem.max_ratio
                return self._with_ratios(top - spare / problem.speed_kt, top)
        return self

    def pinned(self, plan: Ratios, within: float) -> "Ranges":
        """With each turn and speed fixed that is this near to no change, or to an end."""
        turn, held_turn = _snap(np.angle(plan), 0, self.least_turn, self.most_turn, within)
        ratio, held_ratio = _snap(np.abs(plan), 1, self.least_ratio, self.most_ratio, within)
        return Ranges(
            np.where(held_turn, turn, self.least_turn),
            np.where(held_turn, turn, self.most_turn),
            np.where(held_ratio, ratio, self.least_ratio),
            np.where(held_ratio, ratio, self.most_ratio),
        )

    def _turning_at_most(self, turn: Floats) -> "Ranges":
        ends = self.least_turn, self.most_turn
        return replace(self, least_turn=np.clip(-turn, *ends), most_turn=np.clip(turn, *ends))

    def _with_ratios(self, least: Floats, most: Floats) -> "Ranges":
        ends = self.least_ratio, self.most_ratio
        return replace(self, least_ratio=np.clip(least, *ends), most_ratio=np.clip(most, *ends))


def least_cost(problem: Problem, objective: ObjectiveName) -> float:
    """What a plan would cost if nothing were in the way: a bound that needs no solver."""
    if objective != "fastest":
        return 0.0
    return total(objective, (problem.weight * (1 - problem.max_ratio) * problem.speed_kt).tolist())


def _snap(
    value: Floats, unchanged: float, least: Floats, most: Floats, within: float
) -> tuple[Floats, Bools]:
    marks = np.stack([np.clip(unchanged, least, most), least, most])
    near = np.abs(marks - value) <= within
    return marks[near.argmax(axis=0), np.arange(len(value))], np.asarray(near.any(axis=0))
