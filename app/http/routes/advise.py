from app.http.job_routes import job_router
from app.jobs import ADVISE

router = job_router(
    "/v1/advise",
    ADVISE,
    summary="Find the fewest clearances that separate everyone",
    description="Each is one that a controller could say: a round turn, a round speed, a level or "
    "a direct, from `menu`. Conflicts are always resolved in full. All four statuses answer with "
    "HTTP 200: read `status` and `unresolved`.",
)
