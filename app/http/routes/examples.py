from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path

from app.examples.catalogue import FIRST, ExampleInfo, example_infos, example_request
from app.http.problems import documented
from models.errors import InputError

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
    try:
        return example_request(name)
    except InputError as error:
        raise HTTPException(404, error.detail) from None
