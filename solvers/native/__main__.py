"""Another name for `python -m solvers.compile`, which users' build scripts rely on."""

from solvers.compile import warm_up

warm_up()
