"""The selection engine: choose one candidate for each aircraft. See docs/selection.md.

It knows only a table of which candidates clash, and what each costs.
Python: engine -> kernels. Kernels: tree -> bounds -> cover; and beside them local_search.
"""

from models.compiled.cache import Library

LIBRARY = Library(__name__, uses=("models.candidates", "models.flight", "models.geometry"))
