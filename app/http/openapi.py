"""The OpenAPI document."""

from functools import cache
from typing import Any

from fastapi import FastAPI
from pydantic.json_schema import models_json_schema

from app.http.client_friendly import describe_defaults, group_routes, put_traffic_first
from app.http.job_routes import REFERENCED_MODELS
from app.http.middleware import GUARDED_PREFIX, KEY_HEADER
from app.http.stated_limits import state_limits
from app.settings import ServiceSettings


def complete_document(app: FastAPI, settings: ServiceSettings) -> None:
    """Add the request schemas that routes refer to, and arrange it for its readers."""
    generate = app.openapi

    @cache
    def openapi() -> dict[str, Any]:
        document = generate()
        models = sorted(REFERENCED_MODELS, key=lambda model: model.__name__)
        _, schemas = models_json_schema(
            [(model, "validation") for model in models],
            ref_template="#/components/schemas/{model}",
        )
        document["components"]["schemas"].update(schemas["$defs"])
        group_routes(document)
        put_traffic_first(document)
        state_limits(document, settings)
        describe_defaults(document)  # after the limits, which may lower one
        if settings.api_key is not None:
            _ask_for_key(document)
        return document

    app.openapi = openapi  # type: ignore[method-assign]


def _ask_for_key(document: dict[str, Any]) -> None:
    """Gives Swagger UI its Authorize button."""
    scheme = {"type": "apiKey", "in": "header", "name": KEY_HEADER}
    document["components"]["securitySchemes"] = {"key": scheme}
    for path, item in document["paths"].items():
        for operation in item.values() if path.startswith(GUARDED_PREFIX) else ():
            operation["security"] = [{"key": []}]
