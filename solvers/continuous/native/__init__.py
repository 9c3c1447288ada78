"""The compiled exact search for the least `deviation`. See docs/engine.md.

Python: backend, partial -> engine -> proof, heuristics, subgroups, timing -> context -> kernels.
Kernels: branch_and_bound -> branching, dual_bound, polish -> node -> pieces, quadratic -> model;
and beside them packing, scope, neighbourhoods and local_search. simd serves them all.
"""

from models.compiled.cache import Library

LIBRARY = Library(__name__)
