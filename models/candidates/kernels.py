"""The kernels that Python calls. Importing this loads them from disk, or compiles them."""

import numpy as np

from models.candidates import LIBRARY, rows
from models.compiled.jit import entry, export, mark_complete

_table = rows.example()
_ints = np.zeros(1, np.int64)
_floats = np.zeros(1)

_arc = _table.arcs[0]
export(LIBRARY, rows.mark, _table, _arc, 0, 0, 0)
export(LIBRARY, rows.new_row, _table, _arc, 0)
sample_parties = entry(LIBRARY, rows.sample_parties, _table)
find_neighbours = entry(
    LIBRARY, rows.find_neighbours, _table, _floats, _floats, np.ones((2, 2), bool)
)
copy_rows = entry(LIBRARY, rows.copy_rows, _table, _ints, _ints, np.zeros((2, 2), np.uint64))
find_broken = entry(LIBRARY, rows.find_broken, _table, _ints, _ints, np.ones(1, bool))
make_room = entry(LIBRARY, rows.make_room, _table)
mark_complete(LIBRARY)
