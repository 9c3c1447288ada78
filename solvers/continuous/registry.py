"""The back ends by name. Each is imported only when it is asked for."""

from functools import cache
from importlib import import_module

from solvers.continuous.protocol import Backend

_CLASSES = {
    "native": ("solvers.continuous.native.backend", "NativeBackend"),
    "highs": ("solvers.continuous.backends.highs", "HighsBackend"),
    "scip": ("solvers.continuous.backends.scip", "ScipBackend"),
    "couenne": ("solvers.continuous.backends.couenne", "CouenneBackend"),
    "bonmin": ("solvers.continuous.backends.bonmin", "BonminBackend"),
    "ipopt": ("solvers.continuous.backends.ipopt", "IpoptBackend"),
}


@cache
def backend(name: str) -> Backend:
    module, class_name = _CLASSES[name]
    made: Backend = getattr(import_module(module), class_name)()
    return made


def all_backends() -> list[Backend]:
    return [backend(name) for name in _CLASSES]


def warm_up() -> None:
    """Import Pyomo and the solver libraries now, so that no request waits for them."""
    for module in (
        "solvers.continuous.backends.rounds",
        "models.continuous.formulations.milp",
        "models.continuous.formulations.relaxed",
        "highspy",
        "pyscipopt",
    ):
        import_module(module)
    import_module("solvers.continuous.backends.with_casadi").load_ipopt()
    import_module("solvers.continuous.backends.ipopt").installed_build()
