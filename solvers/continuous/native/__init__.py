"""The compiled exact search for the least `deviation`. See docs/engine.md.

Python: backend, partial -> engine -> proof, heuristics, subgroups -> job -> kernels.
Kernels: search -> branching, moves, polish -> node -> pieces, quadratic -> model; and beside them
filling, scope, neighbourhoods and jostling. lanes serves them all.
"""

from models.compiled.cache import Library

LIBRARY = Library(__name__)
