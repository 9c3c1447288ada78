"""A deadline that kernels can see, so that long work stops in time.

A watch is three numbers. A kernel asks `is_late` in every loop that can be long, and returns at
once when it is. Its caller must then discard what it wrote, which `stop_if_late` sees to.
"""

import ctypes
import time
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from models.arrays import Floats
from models.compiled.jit import inlined
from models.deadline import OutOfTimeError

DEADLINE, COUNTDOWN, HAS_RUN_OUT = range(3)
# The clock is read once in so many questions, since that takes most of a microsecond.
QUESTIONS_A_READING = 128

# Kernels call Python's own clock, so that deadlines mean the same on every platform.
# It is looked up at each call, since tests and benchmarks put other clocks in its place.
_SYMBOL = "deconflict.monotonic"
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double)(lambda: time.monotonic())
binding.add_symbol(_SYMBOL, ctypes.cast(_CALLBACK, ctypes.c_void_p).value)


def _read_clock(typing: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, _SYMBOL), [])

    return types.float64(), build


_now = intrinsic(_read_clock)


def set_watch(watch: Floats, deadline: float) -> None:
    """Get a watch ready for a kernel. The deadline is on the clock of `time.monotonic`."""
    watch[:3] = deadline, QUESTIONS_A_READING, 0


def stop_if_late(watch: Floats) -> None:
    """Raise `OutOfTimeError` if a kernel has given up because of this watch."""
    if watch[HAS_RUN_OUT]:
        raise OutOfTimeError


@inlined
def is_late(watch: Floats) -> bool:
    """Whether the deadline has passed. Once it says so, it always does."""
    watch[COUNTDOWN] -= 1
    if watch[COUNTDOWN] > 0:
        return False
    if watch[HAS_RUN_OUT] == 0 and _now() <= watch[DEADLINE]:
        watch[COUNTDOWN] = QUESTIONS_A_READING
        return False
    watch[HAS_RUN_OUT] = 1
    return True
