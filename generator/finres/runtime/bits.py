"""Bits and single machine instructions, for kernels.

A *mask* is 64 bits, with places 0 to 63. It is an int64, because numba mixes uint64 and int64 into floats. A *bitmap*
is an array of masks, with a bit for each number.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from finres.runtime.arrays import Array
from finres.runtime.jit import helper

Bits = TypeVar("Bits", int, Array)  # one integer, or an array of them

PLACE_BITS = 6
MASK_BITS = 1 << PLACE_BITS
LAST_PLACE = MASK_BITS - 1

_GOLDEN = 0x9E3779B97F4A7C15 - 2**64  # 2^64 over the golden ratio, as an int64
_BYTE_POINTER, _INT32 = ir.IntType(8).as_pointer(), ir.IntType(32)


class Field(NamedTuple):
    """Some consecutive bits of an int64, which hold a number that is not negative."""

    shift: int
    bits: int


def packed(*widths: int) -> list[Field]:
    """Fields with these numbers of bits, side by side: the highest first, and the last at bit 0."""
    return [Field(sum(widths[place + 1 :]), bits) for place, bits in enumerate(widths)]


@helper
def fits(number: int, field: Field) -> bool:
    return number < 1 << field.bits


@helper
def pack(number: int, field: Field) -> int:
    return number << field.shift


@helper
def unpack(value: int, field: Field) -> int:
    return (value >> field.shift) & ((1 << field.bits) - 1)


def masks_for(count: int) -> int:
    """The length of a bitmap for this many numbers."""
    return -(-count // MASK_BITS)


def members(bitmap: Array) -> list[int]:
    """The numbers in a bitmap that has few, in order."""
    used = np.flatnonzero(bitmap != 0)  # flags are searched faster than integers
    rows, places = np.nonzero(bitmap[used, None] >> np.arange(MASK_BITS) & 1)
    numbers: list[int] = (used[rows] * MASK_BITS + places).tolist()
    return numbers


@helper
def hash_slot(value: int, slots: int) -> int:
    """Where a value goes in a hash table, whose size is a power of two up to 2^32."""
    return (value * _GOLDEN >> 32) & (slots - 1)


def _lowest_bit(_: Any, mask: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, values: builder.cttz(values[0], ir.IntType(1)(0))


def _bit_count(_: Any, mask: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, values: builder.ctpop(values[0])


def _choose(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        choice = builder.select(*values)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.boolean, types.int64, types.int64), generate


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        address = builder.bitcast(builder.gep(data, [values[1]]), _BYTE_POINTER)
        prototype = ir.FunctionType(ir.VoidType(), [_BYTE_POINTER, _INT32, _INT32, _INT32])
        function = cgutils.get_or_insert_function(builder.module, prototype, "llvm.prefetch.p0")
        builder.call(function, [address, _INT32(0), _INT32(3), _INT32(1)])  # to read, keep in cache, data

    return types.void(array, types.int64), generate


lowest_bit = cast(Callable[[int], int], intrinsic(_lowest_bit))
"""The place of a mask's lowest set bit, or 64."""
bit_count = cast(Callable[[int], int], intrinsic(_bit_count))
"""The number of a mask's set bits."""
choose = cast(Callable[[bool, int, int], int], intrinsic(_choose))
"""`chosen if condition else otherwise`, without a branch: for a condition that the processor could not guess."""
prefetch = cast(Callable[[Any, int], None], intrinsic(_prefetch))
"""Start loading `array[index]` into the cache."""
signed = cast(Callable[[Any], int], np.int64)
"""An entry of a narrow or unsigned array, as an int64."""
unsigned = cast(Callable[[Any], int], np.uint64)
"""An index that cannot be negative. numba tests any other, to count it from the end, and that slows a tight loop."""
