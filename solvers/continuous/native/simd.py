"""Eight doubles as one value, which LLVM maps to whatever vector registers there are.

The engine's rows are a few dozen numbers long. At that length the loops that LLVM vectorises by
itself spend most of their time on overlap checks and remainders.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDICES = ir.VectorType(ir.IntType(32), LANES)


class _Lanes(types.Type):  # type: ignore[misc]
    """Numba's type for a vector of `LANES` doubles."""


_lanes = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def padded(count: int) -> int:
    """A count, rounded up to a whole number of vectors."""
    return -(-count // LANES) * LANES


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    start = arguments[1]
    if context.enable_boundscheck:  # numba checks only its own indexing
        for index in (start, builder.add(start, start.type(LANES - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    return builder.bitcast(builder.gep(array.data, [start]), _VECTOR.as_pointer())


def _load(typing: Any, array: Any, start: Any) -> Any:
    """Eight elements of a contiguous array, from a flat index on."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), typ=_VECTOR, align=8)

    return _lanes(array, types.intp), build


def _store(typing: Any, array: Any, start: Any, values: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(array, types.intp, _lanes), build


def _spread(typing: Any, value: Any) -> Any:
    """The same number in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), arguments[0], cgutils.int32_t(0))
        return builder.shuffle_vector(first, first, _INDICES(None))

    return _lanes(types.float64), build


def _lanewise(combine: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(typing: Any, a: Any, b: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda _, builder, __, both: combine(builder, *both)

    return intrinsic(typed)


def _across(combine: Callable[[Any, Any, Any], Any]) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = arguments[0]
        for step in (4, 2, 1):
            swapped = _INDICES([lane ^ step for lane in range(LANES)])
            values = combine(builder, values, builder.shuffle_vector(values, values, swapped))
        return builder.extract_element(values, cgutils.int32_t(0))

    return intrinsic(lambda typing, values: (types.float64(_lanes), build))


def _arithmetic(instruction: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))


def _whichever(comparison: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _where_positive(typing: Any, test: Any, yes: Any, no: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        positive = builder.fcmp_ordered(">", arguments[0], _VECTOR(None))
        return builder.select(positive, arguments[1], arguments[2])

    return _lanes(_lanes, _lanes, _lanes), build


def _define(symbol: Any, instruction: str) -> None:
    apply = _lanewise(_arithmetic(instruction))
    overload(symbol, jit_options={"forceinline": True, "_nrt": False})(
        lambda a, b: (lambda a, b: apply(a, b)) if a == b == _lanes else None
    )


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
load = intrinsic(_load)
store = intrinsic(_store)
spread = intrinsic(_spread)
where_positive = intrinsic(_where_positive)
larger, smaller = _lanewise(_whichever(">")), _lanewise(_whichever("<"))
total = _across(_arithmetic("fadd"))
largest = _across(_whichever(">"))
