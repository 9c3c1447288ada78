"""The kernels that Python calls. Importing this loads them from disk, or compiles them."""

import numpy as np

from models import candidates
from models.candidates import rows
from models.compiled.jit import entry, mark_complete
from solvers.selection import LIBRARY, local_search, tree
from solvers.selection.state import new_tree

candidates.LIBRARY.load()  # it exports what works out rows
_table = rows.example()
_floats = np.zeros(1)
_ints = np.zeros(1, np.int64)
_tree = new_tree(_table, _floats, 0)
_walk = local_search.new_walk(_table, _floats, _floats, _floats, 0)

begin = entry(LIBRARY, tree.begin, _table, _tree, _ints)
advance = entry(LIBRARY, tree.advance, _table, _tree, 0)
offer = entry(LIBRARY, local_search.offer, _table, _walk)
wander = entry(LIBRARY, local_search.wander, _table, _walk, 0, False)
free_some = entry(LIBRARY, local_search.free_some, _table, _walk, 0, 0, _ints)
mark_complete(LIBRARY)
