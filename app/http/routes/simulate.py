from app.http.job_routes import job_router
from app.jobs import Job, with_time_limit
from app.workers.context import context
from models.schema.simulation import Simulation, SimulationRequest


def supervised_simulate(request: SimulationRequest) -> Simulation:
    from solvers.simulation.run import simulate
    from solvers.simulation.schedule import run_length_s

    context.limits.check_simulation(run_length_s(request))
    with_time_limit(request)
    return simulate(request, on_flown=context.tell_interim)


router = job_router(
    "/v1/simulate",
    Job(SimulationRequest, Simulation, f"{__name__}:supervised_simulate"),
    summary="Run the closed loop",
    description="Aircraft enter at their own times, and conflicts are resolved at an interval. "
    "Separation is measured on the paths that were flown.",
)
