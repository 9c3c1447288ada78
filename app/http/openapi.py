"""The OpenAPI document."""

from functools import cache
from typing import Any

from fastapi import FastAPI
from pydantic.json_schema import models_json_schema

from app.http.job_routes import REFERENCED_MODELS
from app.http.middleware import GUARDED_PREFIX, KEY_HEADER
from app.http.stated_limits import state_limits
from app.settings import ServiceSettings

FIRST_PATHS = ("/v1/resolve", "/v1/advise", "/v1/detect", "/v1/verify")


def complete_document(app: FastAPI, settings: ServiceSettings) -> None:
    """Add the request schemas that routes refer to, and put the main routes first."""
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
        paths = document["paths"]
        first = {path: paths[path] for path in FIRST_PATHS if path in paths}
        posts = {path: item for path, item in paths.items() if "post" in item}
        document["paths"] = first | posts | paths
        state_limits(document, settings)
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
