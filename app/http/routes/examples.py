from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path

from app.examples.catalogue import FIRST, ExampleInfo, example_infos, examples
from app.http.problems import documented
from models.schema.suggestions import did_you_mean

router = APIRouter()


@router.get("/v1/examples", operation_id="examples", summary="List the built-in requests")
async def list_examples() -> list[ExampleInfo]:
    return example_infos()


@router.get(
    "/v1/examples/{name}",
    operation_id="example",
    summary="Get one built-in request, ready to post",
    responses=documented(404, 422),
)
async def get_example(
    name: Annotated[str, Path(description="Its name.", openapi_examples={FIRST: {"value": FIRST}})],
) -> dict[str, Any]:
    if name not in examples():
        hint = did_you_mean(name, [*examples()])
        raise HTTPException(404, f"there is no example {name[:100]!r}{hint}")
    return examples()[name].request
