"""Assemble the service."""

from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app import discovery
from app.http import routes
from app.http.openapi import complete_document
from app.http.problems import install_handlers

DESCRIPTION = """\
Post traffic, and get the smallest speed and heading changes that keep everyone apart.
Angles are compass degrees, a right turn is positive, `x` is east and `y` north.

A research tool, not certified for operations.
"""


def create_app() -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="deconflict",
        version=version("atm-deconflict"),
        description=DESCRIPTION,
        redoc_url=None,
        separate_input_output_schemas=False,
        swagger_ui_parameters={"validatorUrl": None},
    )
    install_handlers(app)
    for name in discovery.module_names(routes):
        app.include_router(discovery.load(routes, name).router)
    complete_document(app)
    return app
