"""The OpenAPI document."""

from typing import Any

from fastapi import FastAPI
from pydantic.json_schema import models_json_schema

from app.http.job_routes import REFERENCED_MODELS

FIRST_PATHS = ("/v1/resolve", "/v1/detect", "/v1/verify")


def complete_document(app: FastAPI) -> None:
    """Add the request schemas that routes refer to, and put the main routes first."""
    generate = app.openapi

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
        return document

    app.openapi = openapi  # type: ignore[method-assign]
