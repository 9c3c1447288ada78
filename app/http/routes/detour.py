from app.http.job_routes import job_router
from app.jobs import Job
from models.schema.detour import DetourAnswer, DetourRequest
from solvers.detours.search import plan_detours

router = job_router(
    "/v1/detour",
    Job(DetourRequest, DetourAnswer, plan_detours),
    "Take one aircraft round the others",
    "Gives a Dubins path, three heading changes and a five-point curve side by side, each "
    "verified in continuous time. A method that finds no way round has `separated: false` and "
    "a `reason`.",
)
