from app.http.job_routes import job_router
from app.jobs import BANDS

router = job_router(
    "/v1/bands",
    BANDS,
    summary="Show which turns, speeds and levels are clear for one aircraft",
    description="Post a scenario and an `id`. Nobody else changes, and one control varies at a "
    "time and is held to the look-ahead.",
)
