from app.http.job_routes import job_router
from app.jobs import Job
from models.schema.answers import Resolution
from models.schema.scenario import Scenario
from solvers.resolve import resolve

router = job_router(
    "/v1/resolve",
    Job(Scenario, Resolution, resolve),
    summary="Find the smallest changes that separate everyone",
    description="Every plan is flown by an independent verifier before it is returned. "
    "All four statuses answer with HTTP 200: read `status` and `unresolved`.",
)
