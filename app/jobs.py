"""A job answers one JSON request with one JSON body. In the service it runs in a worker."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol, TypeVar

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
from models.schema.paths import ScenarioRequest
from models.schema.scenario import Scenario
from models.schema.simulation import Simulation, SimulationRequest
from models.schema.statistics import PlanRequest

# Detecting, verifying and writing out take time that a tiny limit cannot cover.
EXTRA_S_PER_AIRCRAFT = 0.001

Answer = TypeVar("Answer", Detection, Resolution, Advisory, Verification)
Plan = TypeVar("Plan", covariant=True)


class Planner(Protocol[Plan]):
    """Resolve or advise. `on_plan` is given each answer that may yet be bettered."""

    def __call__(self, scenario: Scenario, *, on_plan: Callable[[Plan], None] | None) -> Plan: ...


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


def with_paths_if_asked(request: ScenarioRequest | VerifyRequest, answer: Answer) -> Answer:
    """The answer, with `unchanged_paths` if the request has `with_paths`."""
    if not request.with_paths:
        return answer
    from app.unchanged_paths import UnchangedFlights

    scenario = request.scenario if isinstance(request, VerifyRequest) else request
    return UnchangedFlights(scenario).added_to(answer)


def answer_detect(request: ScenarioRequest) -> Detection:
    from models.verifier.verdict import detect

    return with_paths_if_asked(request, detect(request))


def answer_verify(request: VerifyRequest) -> Verification:
    from models.verifier.verdict import verify

    return with_paths_if_asked(request, verify(request))


def supervised_resolve(request: ScenarioRequest) -> Resolution:
    from solvers.resolve import resolve

    return _supervised_plan(request, resolve)


def supervised_advise(request: ScenarioRequest) -> Advisory:
    from solvers.advise import advise

    return _supervised_plan(request, advise)


def _supervised_plan(request: ScenarioRequest, plan: Planner[Answer]) -> Answer:
    """Run a planner. The answers that stand in if it is killed have the paths too."""
    tell = context.tell_interim
    if not request.with_paths:
        with_time_limit(request)
        return plan(request, on_plan=tell)
    from app.unchanged_paths import UnchangedFlights

    flights = UnchangedFlights(request)
    with_time_limit(request)

    def tell_with_paths(interim: Answer) -> None:
        if tell:
            tell(flights.added_to(interim))

    return flights.added_to(plan(request, on_plan=tell_with_paths if tell else None))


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


ADVISE = Job(PlanRequest, Advisory, "app.jobs:supervised_advise")
BANDS = Job(BandsRequest, Bands, "app.jobs:supervised_bands")
RESOLVE = Job(PlanRequest, Resolution, "app.jobs:supervised_resolve")
CROSSING = Job(CrossingRequest, CrossingAnswer, "solvers.crossing.procedure:plan_crossing")
DETECT = Job(ScenarioRequest, Detection, "app.jobs:answer_detect")
DETOUR = Job(DetourRequest, DetourAnswer, "solvers.detours.search:plan_detours")
VERIFY = Job(VerifyRequest, Verification, "app.jobs:answer_verify")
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
