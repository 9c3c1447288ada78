from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.formats.options import ReadOptions
from app.http.calls import call, read_body
from app.http.job_routes import WORK_PROBLEMS
from app.http.strict_query import strict_query
from app.jobs import converted
from models.schema.scenario import Scenario

TABLE = """\
callsign,lat_deg,lon_deg,track_deg,speed_kt,altitude_ft,vertical_rate_fpm
AFR12,47.0,6.5,90,450,35000,64
DLH4,46.0,8.0,0,450,35025,0
SWR9,47.45,8.56,280,12,ground,
"""
FILE_BODY = {
    "required": True,
    "description": "The file's bytes. Its content tells its format; `Content-Type` is not read.",
    "content": {
        "text/plain": {"schema": {"type": "string"}, "examples": {"table": {"value": TABLE}}},
        "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
    },
}

router = APIRouter()


@router.post(
    "/v1/convert",
    operation_id="convert",
    summary="Turn a traffic file into a scenario",
    description="Reads OpenSky, readsb, dump1090, Flightradar24, BaseStation, `traffic`, "
    "DAIDALUS, BlueSky, acrp, CSV, Parquet and scenario files, gzipped or not. "
    "`source` in the answer reports each choice, and who was left out.",
    response_model=Scenario,
    responses=WORK_PROBLEMS,
    dependencies=[strict_query(ReadOptions)],
    openapi_extra={"requestBody": FILE_BODY},
)
async def convert_file(request: Request, options: Annotated[ReadOptions, Query()]) -> Response:
    scenario = await call(request, converted, await read_body(request), options)
    return Response(scenario, media_type="application/json")
