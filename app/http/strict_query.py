"""Hold a query string to the rules of a body: no repeats, and the nearest name for a slip."""

from typing import Any

from fastapi import Depends, Request
from pydantic import BaseModel

from models.errors import Fault, InputError
from models.schema.parsing import parse
from models.text import printable


def strict_query(model: type[BaseModel]) -> Any:
    """For a route's `dependencies`, which run before the framework's own validation."""

    async def check(request: Request) -> None:
        query = request.query_params
        for name in model.model_fields:
            if len(query.getlist(name)) > 1:
                raise InputError(f"{name}: given twice in the query")
        parse(model, dict(query))

    return Depends(check)


def refuse_query(request: Request) -> None:
    """For a route that reads only its body, and would otherwise ignore `?solver=scip` unsaid."""
    if request.query_params:
        field = printable(next(iter(request.query_params))[:100])
        detail = f"{field}: this route takes no query; its settings go in the JSON body"
        raise InputError(detail, [Fault(detail, "", None, field)])
