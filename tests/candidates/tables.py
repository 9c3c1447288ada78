"""The conflict table of a scene, with candidates that are drawn at random."""

import math
from dataclasses import dataclass

import numpy as np

from models.candidates.parties import Requirement, conflict_table
from models.flight.intent import fly
from models.flight.plan import Plan, Vertical
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.verifier.rule import ROUNDING_NM
from tests.support.clock import deadline_in
from tests.support.erring import NOTHING


def _drawn(aircraft, rng):
    """One instruction, as `tests.support.words` flies it."""
    told = NOTHING | {"start": float(rng.choice([0, 25]))}
    kind = rng.choice(["turn", "turn", "knots", "level"])
    if kind == "level":
        return told | {"level": round(aircraft["altitude_ft"], -3) + rng.choice([-1500, 1500])}
    if kind == "knots":
        return told | {"knots": rng.uniform(-25, 12)}
    if "route" in aircraft:
        told |= {"resume": rng.uniform(60, 120), "to": aircraft["route"][0]["name"]}
    return told | {"turn": rng.uniform(-25, 25)}


def _plan(told_by_aircraft):
    plan = Plan.unchanged([who for who, own in enumerate(told_by_aircraft) for _ in own])
    everyones = [told or NOTHING for own in told_by_aircraft for told in own]
    for instruction, told in zip(plan, everyones, strict=True):
        instruction.start_s = told["start"]
        instruction.turn_deg = told["turn"]
        instruction.speed_change_kt = told["knots"]
        instruction.rejoin_s = told["resume"] or math.inf
        if told["level"]:
            instruction.vertical = Vertical.LEVEL
            instruction.level_ft = told["level"]
    return plan


@dataclass
class Offered:
    """A scene in which all aircraft but the last have candidates. The first is no change."""

    document: dict
    fleet: Fleet
    told: list[list[dict | None]]  # by aircraft and candidate
    plan: Plan

    @classmethod
    def of(cls, document, seed, size):
        rng = np.random.default_rng(seed)
        movers = document["aircraft"][:-1]
        told = [[None, *(_drawn(one, rng) for _ in range(size - 1))] for one in movers] + [[None]]
        return cls(document, Fleet.of(parse(Scenario, document)), told, _plan(told))

    def parties(self, special=None, deadline=None):
        """Its table. Every pair that is not `special` must keep its minimum."""
        fleet = self.fleet
        return conflict_table(
            fleet,
            self.plan[:-1],
            self.plan[-1:],
            lambda plan: [fly(fleet.intents, plan, fleet.agility, 1)],
            [Requirement(0, fleet.horizon_s, -ROUNDING_NM)],
            special or {},
            deadline_in() if deadline is None else deadline,
        )


def matrix_of(table, arc):
    """By candidate of an arc's source and of its target: whether they clash."""
    ends = table.arrays.arcs[arc]
    sources = np.arange(table.sizes[ends.source])
    return table.rows(np.full(len(sources), arc), sources)[:, : table.sizes[ends.target]]


def clashes(table, mover, other):
    """By candidate of a mover and of another party: whether they break any constraint."""
    arcs = table.arrays.arcs
    found = np.zeros(table.sizes[[mover, other]], bool)
    for arc in np.flatnonzero((arcs.source == other) & (arcs.target == mover)):
        found |= matrix_of(table, arc).T
    return found
