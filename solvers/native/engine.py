"""The order of work: a first search, then heuristics and proofs in turn."""

import math
import time

import numpy as np

from models.problem.costs import LEAST_GAP
from models.problem.problem import Plan, Problem
from solvers.native import kernels
from solvers.native.neighbourhoods import new_neighbourhoods
from solvers.native.search import Search, new_search
from solvers.protocol import Budget, Outcome

MOST_MEMBERS = 150
NEIGHBOURS = 40
SLICE = 4_000_000


def work(search: Search) -> int:
    return int(search.node.qp.tally["work"] + search.spare.qp.tally["work"])


class Engine:
    def __init__(self, problem: Problem, budget: Budget, start: Plan, reference: Plan) -> None:
        self.budget = budget
        self.model, self.ceiling = kernels.pack(problem, reference)
        self.best = kernels.new_incumbent(self.model, start, self.ceiling)
        self.members = np.flatnonzero(self.model.aircraft["movable"])
        self.bound = 0.0
        self.size = min(len(self.members), NEIGHBOURS)
        self.near = new_neighbourhoods(self.model, self.size)
        self.local = None
        self.told = time.monotonic()

    def late(self) -> bool:
        now = time.monotonic()
        if self.budget.on_progress and now > self.told + 0.25:
            self.told = now
            cost = None if self.best.score["broken"] else float(self.best.score["cost"])
            self.budget.on_progress(cost, self.bound)
        return now >= self.budget.deadline

    def improve(self, amount: int) -> None:
        if self.local is None:
            self.local = new_search(self.model, self.size)
            self.local.progress["partial"], self.local.progress["gap"] = True, 1e-5
        until = work(self.local) + amount
        while work(self.local) < until and not self.late():
            kernels.run(
                self.model,
                self.local,
                self.best,
                self.near,
                min(until, work(self.local) + SLICE),
                False,
            )

    def aim(self, target: float, partial: bool = False) -> Search:
        search = new_search(self.model, len(self.members))
        search.progress["gap"], search.progress["partial"] = (
            0.9 * max(self.budget.gap, LEAST_GAP),
            partial,
        )
        kernels.aim_search(
            self.model, search, self.best, self.members, np.ones(len(self.best.plan), bool), target
        )
        return search

    def search(self, search: Search, amount: int) -> bool:
        until = work(search) + amount
        while not kernels.run(
            self.model, search, self.best, self.near, min(until, work(search) + SLICE), True
        ):
            if work(search) >= until or self.late():
                return False
        self.bound = max(self.bound, float(search.progress["floor"]))
        return True

    def outcome(self, finished: bool) -> Outcome:
        if self.best.score["broken"] == 0:
            return Outcome(
                "native",
                self.best.plan,
                min(self.bound, float(self.best.score["cost"])),
                finished=finished,
            )
        if self.bound > self.ceiling / 1.005:
            return Outcome("native", infeasible=True)
        return Outcome("native", None, self.bound, finished=finished)


def solve(problem: Problem, budget: Budget, start: Plan | None) -> Outcome:
    hold = problem.holding_course()
    engine = Engine(problem, budget, hold if start is None else start, hold)
    if not len(engine.members):
        engine.bound = math.inf
        return engine.outcome(True)
    engine.model.obstacles["optional"][len(problem) :] = True
    exact = len(engine.members) <= MOST_MEMBERS
    if exact and engine.search(engine.aim(engine.ceiling), 10_000_000):
        return engine.outcome(True)
    engine.improve(20_000_000 if budget.quick else 100_000_000)
    search = engine.aim(engine.ceiling) if exact else None
    while not engine.late():
        if search and engine.search(search, 20_000_000 if budget.quick else 200_000_000):
            return engine.outcome(True)
        if budget.quick:
            break
        engine.improve(50_000_000)
    return engine.outcome(False)


def partial(problem: Problem, budget: Budget, start: Plan) -> Plan:
    engine = Engine(problem, budget, start, start)
    if not len(engine.members):
        return engine.best.plan
    kept = np.concatenate([problem.encounters.kept(start), problem.barriers.kept(start)])
    engine.model.obstacles["optional"][len(problem) :] = ~kept
    if len(engine.members) <= 20 and engine.search(engine.aim(engine.ceiling, True), 5_000_000):
        return engine.best.plan
    for _ in range(30):
        engine.improve(10_000_000)
        if engine.near.habits["fruitless"] > 5 * len(problem):
            break
    return engine.best.plan
