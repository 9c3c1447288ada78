"""Shape the OpenAPI document for those who read it, and for the tools that make clients from it."""

import json
from typing import Any

Json = dict[str, Any]

# The title, its description, and its routes in the order shown.
GROUPS = (
    (
        "Conflicts",
        "Find conflicts, resolve them, and judge a plan.",
        ("/v1/resolve", "/v1/advise", "/v1/detect", "/v1/bands", "/v1/verify"),
    ),
    ("Studies", "Many scenarios, or one over time.", ("/v1/batch", "/v1/simulate")),
    ("Procedures", "Published methods for special cases.", ("/v1/detour", "/v1/crossing")),
    ("Files", "Traffic in; plans and models out.", ("/v1/convert", "/v1/write", "/v1/export")),
    (
        "Catalogue",
        "What is built in.",
        ("/v1/examples", "/v1/examples/{name}", "/v1/solvers"),
    ),
    ("Operations", "Probes and metrics.", ("/healthz", "/readyz", "/metrics")),
)
# Inherited fields would otherwise come before these.
FIRST_FIELDS = ("id", "aircraft", "scenarios")


def group_routes(document: Json) -> None:
    paths, ordered = document["paths"], {}
    for title, _, routes in GROUPS:
        for route in routes:
            ordered[route] = {verb: one | {"tags": [title]} for verb, one in paths[route].items()}
    document["paths"] = ordered | {route: paths[route] for route in paths if route not in ordered}
    document["tags"] = [{"name": title, "description": about} for title, about, _ in GROUPS]


def put_traffic_first(document: Json) -> None:
    for schema in document["components"]["schemas"].values():
        if fields := schema.get("properties"):
            schema["properties"] = {n: fields[n] for n in FIRST_FIELDS if n in fields} | fields


def describe_defaults(document: Json) -> None:
    """In words, because openapi-typescript takes a field with a `default` for a required one."""
    for schema in document["components"]["schemas"].values():
        for field in schema.get("properties", {}).values():
            if (default := field.pop("default", None)) not in (None, ""):
                field["description"] += f" Default: `{json.dumps(default)}`."
