from app.http.job_routes import job_router
from app.jobs import SIMULATE

router = job_router(
    "/v1/simulate",
    SIMULATE,
    summary="Run the closed loop",
    description="Aircraft enter at their own times, and conflicts are resolved at an interval. "
    "Separation is measured on the paths that were flown.",
)
