"""Write the limits that this service's settings impose into its OpenAPI document."""

from typing import Any

from app.limits import LISTS_OF_AIRCRAFT
from app.settings import ServiceSettings

Json = dict[str, Any]


def state_limits(document: Json, settings: ServiceSettings) -> None:
    schemas = document["components"]["schemas"]
    for item in document["paths"].values():
        if "post" not in item:
            continue
        body = item["post"]["requestBody"]
        size = (
            f"At most {settings.max_body_mb:g} MB. It may be gzipped, and then hold "
            f"{settings.max_unzipped_mb:g} MB."
        )
        body["description"] = f"{body.get('description', '')} {size}".strip()
        if json_body := body["content"].get("application/json"):
            name = json_body["schema"]["$ref"].rpartition("/")[2]
            _lower_fields(schemas[name]["properties"], settings)
    # No route takes this as its whole body, but some take it as their `scenario`.
    _lower_fields(schemas["Scenario"]["properties"], settings)


def _lower_fields(fields: Json, settings: ServiceSettings) -> None:
    """The fields that `RequestLimits` checks."""
    for name in fields.keys() & LISTS_OF_AIRCRAFT:
        _lower(fields[name], "maxItems", settings.max_aircraft)
    if "scenarios" in fields:
        fields["scenarios"]["maxItems"] = settings.max_batch
    if "time_limit_s" in fields:
        _lower(fields["time_limit_s"], "maximum", settings.max_time_limit_s)
        _lower(fields["time_limit_s"], "default", settings.max_time_limit_s)
    if "duration_s" in fields:
        _lower(fields["duration_s"], "maximum", settings.max_simulation_s)


def _lower(schema: Json, keyword: str, most: float) -> None:
    for choice in (schema, *schema.get("anyOf", ())):
        if keyword in choice:
            choice[keyword] = min(choice[keyword], most)
