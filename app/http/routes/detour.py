from app.http.job_routes import job_router
from app.jobs import DETOUR

router = job_router(
    "/v1/detour",
    DETOUR,
    "Take one aircraft round the others",
    "Gives a Dubins path, three heading changes and a five-point curve side by side, each "
    "verified in continuous time. A method that finds no way round has `separated: false` and "
    "a `reason`.",
)
