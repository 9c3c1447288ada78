from app.http.job_routes import examples_for, job_router
from app.jobs import DETECT

router = job_router(
    "/v1/detect",
    DETECT,
    summary="List the conflicts",
    description="The pairs that lose separation within the look-ahead if nobody manoeuvres.",
    shown=examples_for("/v1/resolve"),
)
