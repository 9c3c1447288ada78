"""The kernels that Python calls. Importing this loads them from disk, or compiles them."""

import numpy as np

from models.compiled.jit import entry, export, mark_complete
from models.flight.layout import EXAMPLE
from models.verifier import LIBRARY, index, intrusions, pairs, storing
from models.verifier.rule import PassRecords, SeparationRule

_ints = np.zeros(1, np.int64)
_floats = np.zeros(1)
_stack = np.zeros((2, 2))
_rule = SeparationRule(0.0, 0.0)
_passes = PassRecords.zeros(1)
_envelopes = index.Envelopes.zeros(1)
_zones = intrusions.Zones(EXAMPLE.legs, intrusions.Shapes.zeros(1), _stack.astype(complex))

export(LIBRARY, pairs.measure, EXAMPLE, _passes[0], (0.0, 0.0), _rule, 0.0, _stack)
are_whole = entry(LIBRARY, storing.are_whole, _floats, _floats, EXAMPLE.spans)
append = entry(LIBRARY, storing.append, EXAMPLE, EXAMPLE, 0, 0, EXAMPLE.spans)
enclose = entry(LIBRARY, index.enclose, EXAMPLE, _envelopes, _ints, 0.0, 0)
sweep = entry(
    LIBRARY,
    index.sweep,
    EXAMPLE,
    _envelopes,
    _ints,
    np.ones(1, bool),
    _rule,
    (0.0,) * 4,
    _passes,
    _stack,
)
probe = entry(
    LIBRARY,
    index.probe,
    EXAMPLE,
    _envelopes,
    _envelopes,
    _ints,
    _ints,
    _rule,
    (0.0,) * 3,
    _passes,
    _stack,
)
measure_listed = entry(
    LIBRARY, pairs.measure_listed, EXAMPLE, _passes, _floats, _floats, _rule, 0.0, _stack
)
find_entries = entry(
    LIBRARY, intrusions.find_entries, EXAMPLE, _ints, (0.0, 0.0), _zones, _passes, _passes, _stack
)
mark_complete(LIBRARY)
