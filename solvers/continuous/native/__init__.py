"""The compiled exact search for turns and speeds. See docs/engine.md.

Python: backend, partial, sums -> engine -> proof, heuristics, subgroups, timing -> passes, symmetry
-> context -> kernels.
Kernels: branch_and_bound -> branching, images, polish -> relaxation, dual_bound -> least_speed,
cells -> node -> pieces, envelope, dual_method -> certificate, terms -> quadratic, model.
Beside them are packing, scope, neighbourhoods and local_search. simd serves them all.
"""

from models.compiled.cache import Library

LIBRARY = Library(__name__)
