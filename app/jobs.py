"""A job answers one JSON request with one JSON body. In the service it runs in a worker."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic import BaseModel

from app.formats.json_text import read_json
from app.formats.options import ReadOptions
from app.formats.other_formats import refuse_other_format
from app.formats.reading import read_scenario_document, scenario_json
from app.replies import Reply
from app.workers.context import context
from models.errors import InputError
from models.schema.advice import Advisory
from models.schema.answers import Detection, Resolution, Verification, VerifyRequest
from models.schema.bands import Bands, BandsRequest
from models.schema.crossing import CrossingAnswer, CrossingRequest
from models.schema.detour import DetourAnswer, DetourRequest
from models.schema.parsing import Model, parse
from models.schema.scenario import Scenario
from models.schema.simulation import Simulation, SimulationRequest

# Detecting, verifying and writing out take time that a tiny limit cannot cover.
EXTRA_S_PER_AIRCRAFT = 0.001


@dataclass(frozen=True)
class Job:
    request: type[BaseModel]
    answer: type[BaseModel]
    # As `module:function`. Only workers import it, and with it the compiled code.
    function: str


def read_request(model: type[Model], body: bytes) -> Model:
    document, max_bytes = None, context.limits.unzipped_bytes
    try:
        document = read_json(body, max_bytes=max_bytes)
        return validated(model, document)
    except InputError:
        if issubclass(model, Scenario):
            refuse_other_format(body, document, max_bytes)
        raise


def validated(model: type[Model], document: Any) -> Model:
    context.limits.check(document)
    return parse(model, document)


@cache
def _function(name: str) -> Callable[[Any], BaseModel]:
    function: Callable[[Any], BaseModel] = pkgutil.resolve_name(name)
    return function


def answer_json(job: Job, body: bytes) -> Reply:
    return Reply.of(_function(job.function)(read_request(job.request, body)))


def converted(body: bytes, options: ReadOptions) -> bytes:
    document = read_scenario_document(body, options, max_bytes=context.limits.unzipped_bytes)
    return scenario_json(validated(Scenario, document))


def with_time_limit(scenario: Scenario) -> None:
    """Hold a default limit to the service's own, and tell the service when to stop waiting."""
    scenario.time_limit_s = min(scenario.time_limit_s, context.limits.time_limit_s)
    context.tell_time_limit(scenario.time_limit_s, EXTRA_S_PER_AIRCRAFT * len(scenario.aircraft))


def supervised_resolve(scenario: Scenario) -> Resolution:
    from solvers.resolve import resolve

    with_time_limit(scenario)
    return resolve(scenario, on_plan=context.tell_interim)


def supervised_advise(scenario: Scenario) -> Advisory:
    from solvers.advise import advise

    with_time_limit(scenario)
    return advise(scenario, on_plan=context.tell_interim)


def supervised_bands(request: BandsRequest) -> Bands:
    from solvers.bands import bands

    with_time_limit(request)
    return bands(request)


def supervised_simulate(request: SimulationRequest) -> Simulation:
    from solvers.simulation.run import simulate
    from solvers.simulation.schedule import run_length_s

    context.limits.check_simulation(run_length_s(request))
    with_time_limit(request)
    return simulate(request, on_flown=context.tell_interim)


ADVISE = Job(Scenario, Advisory, "app.jobs:supervised_advise")
BANDS = Job(BandsRequest, Bands, "app.jobs:supervised_bands")
RESOLVE = Job(Scenario, Resolution, "app.jobs:supervised_resolve")
CROSSING = Job(CrossingRequest, CrossingAnswer, "solvers.crossing.procedure:plan_crossing")
DETECT = Job(Scenario, Detection, "models.verifier.verdict:detect")
DETOUR = Job(DetourRequest, DetourAnswer, "solvers.detours.search:plan_detours")
VERIFY = Job(VerifyRequest, Verification, "models.verifier.verdict:verify")
SIMULATE = Job(SimulationRequest, Simulation, "app.jobs:supervised_simulate")
JOBS = {
    "advise": ADVISE,
    "bands": BANDS,
    "crossing": CROSSING,
    "detect": DETECT,
    "detour": DETOUR,
    "resolve": RESOLVE,
    "simulate": SIMULATE,
    "verify": VERIFY,
}
