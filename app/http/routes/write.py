from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.formats.writing import SUFFIXES, PlanFormat, WriteRequest, write_plan
from app.http.calls import call, read_body
from app.http.job_routes import WORK_PROBLEMS, json_body
from app.http.strict_query import strict_query
from app.jobs import read_request
from models.schema.base import Options

MEDIA_TYPES = {"csv": "text/csv", "geojson": "application/geo+json", "bluesky": "text/plain"}
EXAMPLE = {
    "scenario": {
        "aircraft": [
            {"id": "AFR12", "lat_deg": 0, "lon_deg": -0.5, "track_deg": 90, "speed_kt": 450},
            {"id": "DLH4", "lat_deg": 0, "lon_deg": 0.5, "track_deg": 270, "speed_kt": 450},
        ]
    },
    "resolution": {
        "status": "feasible",
        "solver": "native",
        "solve_time_s": 0.001,
        "objective": {"name": "deviation", "value": 0.0304, "bound": 0},
        "conflicts": [],
        "zone_entries": [],
        "maneuvers": [
            {
                "id": "AFR12",
                "track_deg": 100,
                "speed_kt": 450,
                "turn_deg": 10,
                "speed_change_kt": 0,
                "avoids": ["DLH4"],
                "instruction": "AFR12 turn right 10 degrees, track 100",
            }
        ],
        "unresolved": [],
        "passing": [],
        "min_separation_nm": 5.24,
        "warnings": [],
        "settings": {},
    },
}
CLEARED = {"scenario": EXAMPLE["scenario"], "clearances": [{"id": "AFR12", "turn_deg": 10}]}

router = APIRouter()


class WriteOptions(Options):
    format: PlanFormat = Field("csv", description="The kind of file. `geojson` is geographic only.")


def written(body: bytes, format: PlanFormat) -> bytes:
    request = read_request(WriteRequest, body)
    return write_plan(request.scenario, request.plan, format).encode()


@router.post(
    "/v1/write",
    operation_id="write",
    summary="Write a plan as CSV, GeoJSON or BlueSky commands",
    description="Post a scenario with its answer from `/v1/resolve` or `/v1/advise`, or with "
    "bare `clearances`, and get a file. An answer's status is written as given: `/v1/verify` "
    "judges one.",
    response_class=Response,
    responses={200: {"content": {media: {} for media in MEDIA_TYPES.values()}}, **WORK_PROBLEMS},
    dependencies=[strict_query(WriteOptions)],
    openapi_extra=json_body(
        WriteRequest, {"head-on": {"value": EXAMPLE}, "clearances": {"value": CLEARED}}
    ),
)
async def write(request: Request, options: Annotated[WriteOptions, Query()]) -> Response:
    text = await call(request, written, await read_body(request), options.format)
    saved_as = {"Content-Disposition": f'attachment; filename="plan{SUFFIXES[options.format]}"'}
    return Response(text, headers=saved_as, media_type=MEDIA_TYPES[options.format])
