from app.http.job_routes import job_router
from app.jobs import CROSSING

router = job_router(
    "/v1/crossing",
    CROSSING,
    "Cross two full streams of traffic",
    "Splits each route into three lanes of equal length, and gives every arrival a slot, a lane "
    "and a verified path. A spacing that is too tight is a 422 that gives the least that works.",
)
