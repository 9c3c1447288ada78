from app.http.job_routes import job_router
from app.jobs import Job
from models.schema.detour import DetourAnswer, DetourRequest

router = job_router(
    "/v1/detour",
    Job(DetourRequest, DetourAnswer, "solvers.detours.search:plan_detours"),
    "Take one aircraft round the others",
    "Gives a Dubins path, three heading changes and a five-point curve side by side, each "
    "verified in continuous time. A method that finds no way round has `separated: false` and "
    "a `reason`.",
)
