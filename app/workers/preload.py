"""Importing this warms a process up. Workers are forked from one that has, so they start warm."""

import gc
import importlib
import json
import os

from app import discovery
from app.examples.catalogue import examples
from app.http import routes
from app.jobs import ADVISE, RESOLVE, answer_json
from solvers.compile import warm_up
from solvers.continuous import registry
from solvers.parent_watch import ending_with_parent

# Between them these reach the engine, the ellipsoid, polygons and curved flight.
REHEARSED = ("crossing-pair", "geographic", "zones", "flyable")
JOB_MODULES = (
    "app.formats.plans.writers",
    "solvers.bands",
    "solvers.crossing.procedure",
    "solvers.detours.search",
    "solvers.simulation.run",
)

# A first compile is long, and must not go on after the service has been killed.
with ending_with_parent(os.getppid()):
    warm_up()
for route in discovery.module_names(routes):
    discovery.load(routes, route)
for module in (*JOB_MODULES, "app.workers.child", "app.batch.items"):
    importlib.import_module(module)
registry.warm_up()
for name in REHEARSED:
    answer_json(RESOLVE, json.dumps(examples()[name].request).encode())
answer_json(ADVISE, json.dumps(examples()["routes"].request).encode())
# The collector would otherwise touch, and so copy, every page that the workers share.
gc.freeze()
