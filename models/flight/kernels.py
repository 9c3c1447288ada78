"""The kernels that Python calls. Importing this loads them from disk, or compiles them."""

import numpy as np

from models.compiled.jit import entry, mark_complete
from models.flight import LIBRARY, chords, flying, motion
from models.flight.layout import EXAMPLE, Agility, IntentRecords, Route
from models.flight.plan import Plan


def _displacement(speed: float, turn_rate: float, acceleration: float, time_s: float) -> complex:
    return motion.displacement(speed, turn_rate, acceleration, time_s)


_intents = IntentRecords.zeros(1), Route.zeros(1)
_agility = Agility(0.0, 0.0, 0.0)
_plan = Plan.zeros(1)
_ints = np.zeros(1, np.int64)
_floats = np.zeros(1)
_table = np.zeros((2, 2))

fly_intents = entry(LIBRARY, flying.fly_intents, *_intents, _agility, EXAMPLE)
room_for = entry(LIBRARY, flying.room_for, _intents[0], EXAMPLE.spans, _plan)
fly_instructions = entry(
    LIBRARY,
    flying.fly_instructions,
    *_intents,
    EXAMPLE,
    _plan,
    _agility,
    0,
    EXAMPLE.spans,
    EXAMPLE,
)
allow_for_errors = entry(LIBRARY, flying.allow_for_errors, *_intents, EXAMPLE)
join_points = entry(LIBRARY, flying.join_points, _ints, _table, EXAMPLE)
sample = entry(LIBRARY, motion.sample, EXAMPLE, _ints, _floats, _table)
chord_times = entry(LIBRARY, chords.chord_times, EXAMPLE, _floats, (0.0, 0.0), _ints, _floats)
steady_flight = entry(LIBRARY, chords.steady_flight, EXAMPLE, _table)
displacement = entry(LIBRARY, _displacement, 0.0, 0.0, 0.0, 0.0)
mark_complete(LIBRARY)
