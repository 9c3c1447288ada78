"""The calls, whoever does the work."""

from collections.abc import Mapping
from typing import Any, TypeVar, Unpack

from deconflict import results
from deconflict._encoding import as_query, encoded, with_options
from deconflict._errors import InputError
from deconflict._help import explaining
from deconflict._inputs import File, Plan, Source, json_of, plan_of, request_or_file
from deconflict._options import (
    AnswerOptions,
    CrossingOptions,
    DetourOptions,
    PlanOptions,
    ReadOptions,
    ScenarioOptions,
    SimulationOptions,
)
from deconflict._record import Json
from deconflict._result import Result
from deconflict._transport import Transport

Answer = TypeVar("Answer", bound=Result)


class Calls:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport

    @explaining(ReadOptions)
    def read(self, source: Source, **options: Unpack[ReadOptions]) -> results.Scenario:
        """A file in any supported format, or a table, as a scenario.

        The options choose the instant (`at`), filter the aircraft, and name units. The scenario's
        `source` reports each choice, and who was left out.
        """
        return results.Scenario(self._converted(request_or_file(source), options))

    @explaining(AnswerOptions, ScenarioOptions, ReadOptions)
    def detect(self, scenario: Source, **options: Unpack[AnswerOptions]) -> results.Detection:
        """The conflicts and zone entries if nobody manoeuvres."""
        return self._run("detect", results.Detection, self._request(scenario, options))

    @explaining(PlanOptions, AnswerOptions, ScenarioOptions, ReadOptions)
    def resolve(self, scenario: Source, **options: Unpack[PlanOptions]) -> results.Resolution:
        """The smallest speed and heading changes that separate everyone.

        A plan that leaves conflicts is no error: read `status` and `unresolved`.
        """
        return self._run("resolve", results.Resolution, self._request(scenario, options))

    @explaining(PlanOptions, AnswerOptions, ScenarioOptions, ReadOptions)
    def advise(self, scenario: Source, **options: Unpack[PlanOptions]) -> results.Advisory:
        """The fewest clearances from `menu` that separate everyone: turns, speeds, levels, directs.

        A plan that leaves conflicts is no error: read `status` and `unresolved`.
        """
        return self._run("advise", results.Advisory, self._request(scenario, options))

    @explaining(ScenarioOptions, ReadOptions)
    def bands(
        self, scenario: Source, id: str | None = None, **options: Unpack[ScenarioOptions]
    ) -> results.Bands:
        """Which turns, speeds and levels are clear for aircraft `id`, if nobody else changes."""
        return self._run("bands", results.Bands, self._request(scenario, {**options, "id": id}))

    @explaining(AnswerOptions, ScenarioOptions, ReadOptions)
    def verify(
        self, scenario: Source, plan: Plan | None = None, **options: Unpack[AnswerOptions]
    ) -> results.Verification:
        """Fly anyone's plan, and judge it.

        `plan` is an answer of `resolve` or `advise`, or manoeuvres or clearances as a list or a
        table. Without it, the first argument holds both `scenario` and the plan.
        """
        content = request_or_file(scenario)
        request: Json = {"scenario": content}
        if isinstance(content, dict) and "scenario" in content:
            request = content
            # Text here is a slip in the request, and must not be opened as a path.
            if not isinstance(request["scenario"], Mapping):
                raise InputError("scenario: should be a JSON object")
        if plan is not None:
            kept = request.keys() & {"scenario", "with_paths"}
            request = {name: request[name] for name in kept} | plan_of(plan)
        request["scenario"] = self._request(request["scenario"], options)
        # Here it is a field of the request, and not of its scenario.
        if "with_paths" in request["scenario"]:
            request["with_paths"] = request["scenario"].pop("with_paths")
        return self._run("verify", results.Verification, request)

    @explaining(SimulationOptions, ScenarioOptions, ReadOptions)
    def simulate(
        self, scenario: Source | None = None, **options: Unpack[SimulationOptions]
    ) -> results.Simulation:
        """Fly the traffic, or `random_entries`, and resolve conflicts as time runs."""
        request = self._request({} if scenario is None else scenario, options)
        return self._run("simulate", results.Simulation, request)

    @explaining(DetourOptions, ReadOptions)
    def detour(self, scenario: Source, **options: Unpack[DetourOptions]) -> results.DetourAnswer:
        """Take one aircraft, `turning`, round the others: by Dubins path, 3HC and curve."""
        request = self._request(scenario, options)
        # This request has no place for a reader's report, so it joins the warnings here.
        is_read = isinstance(request.get("source"), dict)
        notes = request.pop("source").get("notes", []) if is_read else []
        answer = self._run("detour", results.DetourAnswer, request)
        answer._json["warnings"][:0] = notes
        return answer

    @explaining(CrossingOptions)
    def crossing(
        self, arrivals: Source | None = None, **options: Unpack[CrossingOptions]
    ) -> results.CrossingAnswer:
        """Lanes and slots for two streams that cross.

        `arrivals` is a table of `id`, `route` and `time_s`, or a whole request. Without it the
        answer is the layout alone.
        """
        content = {} if arrivals is None else json_of(arrivals)
        request = {"arrivals": content} if isinstance(content, list) else content
        return self._run("crossing", results.CrossingAnswer, with_options(request, options))

    @explaining(ScenarioOptions, ReadOptions)
    def export(
        self,
        scenario: Source,
        format: str = "nl",
        mode: str | None = None,
        **options: Unpack[ScenarioOptions],
    ) -> str:
        """The optimisation model as text for a solver of your own: `nl`, `lp` or `gams`.

        `mode` is `resolve` or `advise`. The default is `advise` if the scenario has a `menu`.
        """
        request = self._request(scenario, {**options, "mode": mode})
        return self._transport.export(encoded(request), format)

    def examples(self) -> list[dict[str, str]]:
        """The built-in requests: each one's `name`, the `route` that takes it, and a `summary`."""
        listed: list[dict[str, str]] = self._transport.examples(None)
        return listed

    def example(self, name: str) -> Json:
        """One built-in request, as a dict to change or to pass to a call."""
        if not (isinstance(name, str) and name):
            raise InputError(f"name: should be the name of an example, not {name!r}")
        request: Json = self._transport.examples(name)
        return request

    def _request(self, source: object, options: Mapping[str, Any]) -> Json:
        reading = {name: options[name] for name in options.keys() & ReadOptions.__annotations__}
        content = request_or_file(source)
        if isinstance(content, File) or as_query(reading):
            content = self._converted(content, reading)
        return with_options(content, {n: one for n, one in options.items() if n not in reading})

    def _converted(self, content: Json | File, options: Mapping[str, Any]) -> Json:
        file = content if isinstance(content, File) else File(encoded(content))
        scenario: Json = self._transport.convert(file.data, as_query(options), file.folder)
        return scenario

    def _run(self, job: str, kind: type[Answer], request: Json) -> Answer:
        body = encoded(request)
        return kind(self._transport.run(job, body), body, self._transport)
