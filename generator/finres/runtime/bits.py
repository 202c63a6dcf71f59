"""Single machine instructions for kernels. Masks are int64, because numba mixes uint64 and int64 into floats."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

BYTE_POINTER, INT32 = ir.IntType(8).as_pointer(), ir.IntType(32)


def _lowest_bit(_: Any, mask: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, values: builder.cttz(values[0], ir.IntType(1)(0))


def _span_mask(_: Any, span: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        constant = values[0].type
        first = builder.and_(builder.lshr(values[0], constant(6)), constant(63))
        last = builder.and_(values[0], constant(63))
        return builder.and_(builder.shl(constant(-1), first), builder.not_(builder.shl(constant(-2), last)))

    return types.int64(types.int64), generate


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        address = builder.bitcast(builder.gep(data, [values[1]]), BYTE_POINTER)
        prototype = ir.FunctionType(ir.VoidType(), [BYTE_POINTER, INT32, INT32, INT32])
        function = cgutils.get_or_insert_function(builder.module, prototype, "llvm.prefetch.p0")
        builder.call(function, [address, INT32(0), INT32(3), INT32(1)])  # to read, keep in cache, data

    return types.void(array, types.int64), generate


lowest_bit = cast(Callable[[int], int], intrinsic(_lowest_bit))
"""The place of the lowest set bit, or 64."""
span_mask = cast(Callable[[int], int], intrinsic(_span_mask))
"""The bits that a span holds in its word (see spans.py)."""
prefetch = cast(Callable[[Any, int], None], intrinsic(_prefetch))
"""Start loading `array[index]` into the cache."""
