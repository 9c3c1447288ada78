"""What the build of this process makes of some seeded scenes, in types that JSON can hold."""

import itertools

import numpy as np

from models.flight.intent import fly
from models.verifier.measuring import measure
from models.verifier.rule import SeparationRule
from tests.candidates.tables import Offered, clashes
from tests.support.scenes import EVERYTHING, LOOKAHEAD_S, scene
from tests.support.traffic import detected, resolved
from tests.support.words import advised

FEATURES = ["", "profiles", "routes dynamics wind", "errors", "zones", "bands exempt", "high"]
SCENES = [f"{each} {frame}".strip() for each in (*FEATURES, EVERYTHING) for frame in ("", "earth")]
MENU = {"turns_deg": [10, 25], "speed_changes_kt": [20], "level_changes_ft": [1000]}


def of_kernels(document, seed):
    """Trajectories, the verifier's passes and the table's rows, for random instructions."""
    offered = Offered.of(document, seed, size=5)
    fleet = offered.fleet
    flown = fly(fleet.intents, offered.plan, fleet.agility)
    states = flown.at(np.arange(len(flown))[:, None], np.linspace(0, LOOKAHEAD_S, 7))
    pairs = np.argwhere(offered.plan.aircraft[:, None] < offered.plan.aircraft)
    passes = measure(flown, pairs, 0, LOOKAHEAD_S, SeparationRule.of(fleet.scenario.separation))
    table = offered.parties().table
    parties = itertools.combinations(range(len(table.sizes)), 2)
    return {
        "states": states.columns.tolist(),
        "passes": passes.tolist(),
        "rows": [clashes(table, a, b).tolist() for a, b in parties if a < table.arrays.movers],
    }


def of_jobs(document):
    """The answers of detect, resolve and advise."""
    limited = document | {"time_limit_s": 2}
    return {
        "detect": detected(document),
        "resolve": resolved(limited),
        "advise": advised(limited | {"menu": MENU}),
    }


def results():
    found = {}
    for seed, name in enumerate(SCENES):
        document = scene(seed, name, count=4)
        found[name] = of_kernels(document, seed) | of_jobs(document)
    return found
