"""Compile the engine now, so that no solve has to."""

from solvers.native.compile import warm_up

warm_up()
