"""Hold a query string to the rules of a body: no repeats, and the nearest name for a slip."""

from typing import Any

from fastapi import Depends, Request
from pydantic import BaseModel

from models.errors import InputError
from models.schema.parsing import parse


def strict_query(model: type[BaseModel]) -> Any:
    """For a route's `dependencies`, which run before the framework's own validation."""

    async def check(request: Request) -> None:
        query = request.query_params
        for name in model.model_fields:
            if len(query.getlist(name)) > 1:
                raise InputError(f"{name}: given twice in the query")
        parse(model, dict(query))

    return Depends(check)
