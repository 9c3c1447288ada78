"""One trial: ask the product about a seeded scenario, and have the pilot fly its answer."""

import json
from typing import NamedTuple

from app.unchanged_paths import UnchangedFlights
from models.schema.answers import VerifyRequest
from models.schema.parsing import parse
from models.schema.statistics import PlanRequest
from models.verifier.verdict import verify
from solvers.advise import advise
from solvers.resolve import resolve
from tests.support.pilot.judging import disagreements, entries_of
from tests.support.pilot.scenarios import menu_for, scenario_for
from tests.support.pilot.world import Document


class Trial(NamedTuple):
    """A request, its answer, the instructions in it, and what the pilot found untrue."""

    request: Document
    answer: Document
    instructions: list[str]
    disagreements: list[str]


def trial(seed: int, time_limit_s: float) -> Trial:
    """Every fourth seed goes to resolve, and the rest to advise."""
    request = scenario_for(seed) | {"time_limit_s": time_limit_s}
    if seed % 4:
        request["menu"] = menu_for(seed)
    return tried(request)


def tried(request: Document) -> Trial:
    """A request with a `menu` goes to advise, and any other to resolve."""
    job = advise if "menu" in request else resolve
    scenario = parse(PlanRequest, request)
    answer = json.loads(UnchangedFlights(scenario).added_to(job(scenario)).model_dump_json())
    for entry in entries_of(answer):
        if job is advise and "path" not in entry:
            entry["path"] = _verified_path(request, entry)
    instructions = [entry["instruction"] for entry in entries_of(answer)]
    return Trial(request, answer, instructions, disagreements(request, answer))


def _verified_path(request: Document, alternative: Document) -> list[Document]:
    """An alternative comes without a path. This is the one that verify gives its figures."""
    own = [each for each in request["aircraft"] if each["id"] == alternative["id"]]
    alone = {"scenario": request | {"aircraft": own}, "clearances": [alternative]}
    verdict = verify(parse(VerifyRequest, alone | {"with_paths": True}))
    (flown,) = json.loads(verdict.model_dump_json())["paths"]
    return list(flown["path"])
