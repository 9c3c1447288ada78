from app.http.job_routes import job_router
from app.jobs import VERIFY

router = job_router(
    "/v1/verify",
    VERIFY,
    summary="Judge anyone's plan",
    description="Flies the plan in continuous time. The `maneuvers` of a resolution, or the "
    "`clearances` of an advisory, can be posted as they are.",
)
