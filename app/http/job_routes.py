"""Declare a route whose JSON body is read and validated by the job, not by the framework."""

from collections.abc import Callable, Mapping
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel

from app.examples.catalogue import examples
from app.http.calls import call, read_body
from app.http.problems import documented
from app.http.strict_query import refuse_query
from app.jobs import Job, answer_json
from app.problems import Problem

# The OpenAPI document needs the schemas of these, which FastAPI does not see.
REFERENCED_MODELS: set[type[BaseModel]] = {Problem}
WORK_PROBLEMS = documented(401, 408, 413, 422, 500, 503, 504)


class JobRoute(APIRoute):
    """Its endpoint takes the request and gives the response, with nothing for FastAPI to do."""

    def get_route_handler(self) -> Callable[..., Any]:
        return self.endpoint


def examples_for(route: str) -> dict[str, Any]:
    return {
        example.name: {"description": example.summary, "value": example.request}
        for example in examples().values()
        if example.route == route
    }


def json_body(model: type[BaseModel], shown: Mapping[str, Any]) -> dict[str, Any]:
    """The `openapi_extra` of a route that takes this model. `shown` are its OpenAPI examples."""
    REFERENCED_MODELS.add(model)
    schema = {"$ref": f"#/components/schemas/{model.__name__}"}
    content = {"application/json": {"schema": schema, "examples": shown}}
    return {"requestBody": {"required": True, "content": content}}


def job_router(
    path: str, job: Job, summary: str, description: str, shown: Mapping[str, Any] | None = None
) -> APIRouter:
    async def endpoint(request: Request) -> Response:
        refuse_query(request)
        reply = await call(request, answer_json, job, await read_body(request))
        request.app.state.metrics.count(reply)
        return Response(reply.body, media_type="application/json")

    router = APIRouter(route_class=JobRoute)
    router.add_api_route(
        path,
        endpoint,
        methods=["POST"],
        operation_id=path.rpartition("/")[2],
        summary=summary,
        description=description,
        response_model=job.answer,
        responses=WORK_PROBLEMS,
        openapi_extra=json_body(job.request, shown or examples_for(path)),
    )
    return router
