from app.http.job_routes import job_router
from app.jobs import RESOLVE

router = job_router(
    "/v1/resolve",
    RESOLVE,
    summary="Find the smallest changes that separate everyone",
    description="Every plan is flown by an independent verifier before it is returned. "
    "All four statuses answer with HTTP 200: read `status` and `unresolved`.",
)
