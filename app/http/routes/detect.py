from app.http.job_routes import examples_for, job_router
from app.jobs import Job
from models.schema.answers import Detection
from models.schema.scenario import Scenario

router = job_router(
    "/v1/detect",
    Job(Scenario, Detection, "models.verifier.verdict:detect"),
    summary="List the conflicts",
    description="The pairs that lose separation within the look-ahead if nobody manoeuvres.",
    shown=examples_for("/v1/resolve"),
)
