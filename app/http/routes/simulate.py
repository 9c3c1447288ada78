from app.http.job_routes import job_router
from app.jobs import Job
from models.schema.simulation import Simulation, SimulationRequest
from solvers.simulation.run import simulate

router = job_router(
    "/v1/simulate",
    Job(SimulationRequest, Simulation, simulate),
    summary="Run the closed loop",
    description="Aircraft enter at their own times, and conflicts are resolved at an interval. "
    "Separation is measured on the paths that were flown.",
)
