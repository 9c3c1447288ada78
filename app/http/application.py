"""Assemble the service."""

import asyncio
import math
import signal
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from app import discovery
from app.http import routes
from app.http.bodies import BodyRoom, BoundBodies
from app.http.job_routes import JobRoute
from app.http.logs import log
from app.http.metrics import Metrics
from app.http.middleware import Observe, RequireKey
from app.http.openapi import complete_document
from app.http.problems import install_handlers
from app.settings import ServiceSettings
from app.workers.lanes import Lane, service_lanes
from app.workers.pool import Pool
from models.errors import SolverError
from solvers.compile import is_compiled

BATCHES_AT_ONCE = 4
DESCRIPTION = """\
Post traffic, and get a verified plan that keeps everyone apart: the smallest speed and heading
changes from `/v1/resolve`, or the fewest clearances from `/v1/advise`.
Angles are compass degrees, a right turn is positive, `x` is east and `y` north.

A research tool, not certified for operations.
"""


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    # In the background, so that /healthz answers while the workers warm up.
    warming = asyncio.create_task(_warm_up(app))
    yield
    warming.cancel()
    await app.state.pool.close()


async def _warm_up(app: FastAPI) -> None:
    if not is_compiled():
        log.info("compiling the engine; this happens once")
    try:
        await app.state.pool.start()
    except SolverError as error:
        # A service that can never be ready should stop, so that whoever started it finds out.
        app.state.failure = error
        signal.raise_signal(signal.SIGTERM)
    else:
        log.info("ready")


def create_app(settings: ServiceSettings) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="deconflict",
        version=version("atm-deconflict"),
        description=DESCRIPTION,
        redoc_url=None,
        separate_input_output_schemas=False,
        swagger_ui_parameters={"validatorUrl": None},
        lifespan=_lifespan,
    )
    app.state.settings, app.state.failure = settings, None
    app.state.pool = pool = Pool(
        service_lanes(settings.workers, settings.niceness),
        settings.limits,
        settings.grace_s,
        settings.max_queue,
        settings.max_wait_s,
    )
    app.state.batches = Lane("batch", BATCHES_AT_ONCE, math.inf, niceness=0)
    app.state.bodies = BodyRoom(settings)
    app.state.metrics = Metrics(pool, app.state.bodies)
    _add_middleware(app, settings)
    install_handlers(app)
    _add_routes(app)
    complete_document(app, settings)
    return app


def _add_routes(app: FastAPI) -> None:
    """A request is tried against each in turn, and an included router takes far longer to try."""
    routers = (discovery.load(routes, name).router for name in discovery.module_names(routes))
    app.router.routes += [route for router in routers for route in router.routes]
    app.router.routes.sort(key=lambda route: not isinstance(route, JobRoute))


def _add_middleware(app: FastAPI, settings: ServiceSettings) -> None:
    """The last one added is the outermost."""
    app.add_middleware(BoundBodies, room=app.state.bodies, settings=settings)
    if settings.api_key is not None:
        app.add_middleware(RequireKey, key=settings.api_key.get_secret_value())
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST"],
            allow_headers=["*"],
            expose_headers=["X-Request-ID", "Retry-After"],
        )
    app.add_middleware(Observe, metrics=app.state.metrics)
