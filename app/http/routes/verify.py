from app.http.job_routes import job_router
from app.jobs import Job
from models.schema.answers import Verification, VerifyRequest

router = job_router(
    "/v1/verify",
    Job(VerifyRequest, Verification, "models.verifier.verdict:verify"),
    summary="Judge anyone's plan",
    description="Flies the plan in continuous time. The `maneuvers` of a resolution, or the "
    "`clearances` of an advisory, can be posted as they are.",
)
