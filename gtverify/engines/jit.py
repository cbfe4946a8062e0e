"""How loops are compiled and loaded, and the few machine instructions that numba has no name for.

Under NUMBA_DISABLE_JIT=1 the loops run as plain Python, and each instruction is replaced by its plain twin.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from gtverify.core.clock import Deadline, Progress
from gtverify.engines.cache import keep_on_disk

Words = NDArray[np.uint64]
Ints = NDArray[np.int64]
Smalls = NDArray[np.int32]
_Decorator = Callable[[Callable[..., Any]], Any]

LANES = 8
"""The words that `copy_lanes` and `swap_squares` move as one vector."""
BLOCK = 32
"""The entries that `equal_bits` compares at once."""

_ROW = ir.VectorType(ir.IntType(64), LANES)

# No compiled function allocates, so reference counting is off: it would cost more than a small node does.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
step: _Decorator = numba.njit(no_cpython_wrapper=True, **_OPTIONS)
inlined: _Decorator = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)


def entry(function: Callable[..., Any]) -> Any:
    """A compiled function that Python can call, cached on disk where that is possible."""
    compiled = numba.njit(**_OPTIONS)(function)
    keep_on_disk(compiled)
    return compiled


def load(function: Any, self_test: Callable[[], None], deadline: Deadline, progress: Progress | None) -> None:
    """Have `self_test` make the first call of `function`, while this thread stays free to take Ctrl-C.

    Compiling is not charged to the time limit: a short limit would otherwise never get past it.
    """
    if numba.config.DISABLE_JIT or function.signatures:
        return
    began = time.monotonic()
    loaded: Future[None] = Future()

    def first_call() -> None:
        try:
            self_test()
            loaded.set_result(None)
        except BaseException as error:
            loaded.set_exception(error)

    threading.Thread(target=first_call, daemon=True).start()
    while True:
        try:
            loaded.result(timeout=0.05)
            break
        except TimeoutError:
            if progress:
                progress("compiling, once", 0, 1)
    if function.stats.cache_misses:
        deadline.extend(time.monotonic() - began)


def _instruction(twin: Callable[..., Any]) -> _Decorator:
    """Declares an instruction that does what the plain Python `twin` does."""

    def declare(definition: Callable[..., Any]) -> Any:
        instruction = intrinsic(prefer_literal=True)(definition)
        instruction.py_func = twin
        return twin if numba.config.DISABLE_JIT else instruction

    return declare


@_instruction(lambda word: int(word).bit_count())
def ones(_: Any, word: Any) -> Any:
    """The number of set bits."""
    return numba.int64(numba.uint64), lambda _, builder, __, args: builder.ctpop(args[0])


@_instruction(lambda word: (int(word) & -int(word)).bit_length() - 1)
def lowest(_: Any, word: Any) -> Any:
    """The position of the lowest set bit, of which there must be one."""
    return numba.int64(numba.uint64), lambda _, builder, __, args: builder.cttz(args[0], ir.IntType(1)(1))


def _plain_equal_bits(entries: Smalls, first: int, value: int) -> np.uint64:
    return np.uint64(sum(1 << bit for bit in range(BLOCK) if entries[first + bit] == value))


@_instruction(_plain_equal_bits)
def equal_bits(_: Any, entries: Any, first: Any, value: Any) -> Any:
    """Bit b says whether entries[first + b] is `value`, for b below BLOCK. The entries are 32 bits wide."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        small = ir.IntType(32)
        vector = ir.VectorType(small, BLOCK)
        block = builder.load(_address(context, builder, signature.args[0], args[0], args[1], vector), align=4)
        single = builder.insert_element(vector(None), builder.trunc(args[2], small), small(0))
        equal = builder.icmp_signed("==", block, builder.shuffle_vector(single, single, vector(None)))
        return builder.zext(builder.bitcast(equal, ir.IntType(BLOCK)), ir.IntType(64))

    return numba.uint64(entries, numba.int64, numba.int64), generate


@_instruction(lambda flag: flag[0] != 0)
def is_set(_: Any, flag: Any) -> Any:
    """Whether flag[0] is nonzero, read afresh each time: another thread writes it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        value = builder.load_atomic(array.data, "monotonic", 8)
        return builder.icmp_signed("!=", value, value.type(0))

    return numba.boolean(flag), generate


def _plain_copy_lanes(target: Words, to: int, source: Words, first: int) -> None:
    target[to + np.arange(LANES)] = source[first + np.arange(LANES)]


@_instruction(_plain_copy_lanes)
def copy_lanes(_: Any, target: Any, to: Any, source: Any, first: Any) -> Any:
    """target[to : to + LANES] = source[first : first + LANES]"""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        row = builder.load(_address(context, builder, source, args[2], args[3], _ROW), align=8)
        builder.store(row, _address(context, builder, target, args[0], args[1], _ROW), align=8)

    return numba.void(target, numba.int64, source, numba.int64), generate


def _plain_swap_squares(block: Words, first: int, apart: int) -> None:
    rows = block[: 64 * LANES].reshape(64, LANES)[first::apart]
    for distance in (4, 2, 1):
        side, upper = distance * apart, np.array([row for row in range(8) if not row & distance])
        moved = (rows[upper] >> side ^ rows[upper + distance]) & (2**64 - 1) // (2**side + 1)
        rows[upper] ^= moved << side
        rows[upper + distance] ^= moved


@_instruction(_plain_swap_squares)
def swap_squares(_: Any, block: Any, first: Any, apart: Any) -> Any:
    """Three of the six rounds of a 64 x 64 bit transpose, in every lane, on eight rows `apart` apart.

    A round swaps the off-diagonal squares of one side: here 4, 2 and 1 times the constant `apart`.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        origin = _address(context, builder, block, args[0], builder.mul(args[1], args[1].type(LANES)), _ROW)
        places = [builder.gep(origin, [args[1].type(row * apart.literal_value)]) for row in range(8)]
        rows = [builder.load(place, align=8) for place in places]
        for distance in (4, 2, 1):
            side = distance * apart.literal_value
            shift, low_bits = _ROW([side] * LANES), _ROW([(2**64 - 1) // (2**side + 1)] * LANES)
            for upper in (row for row in range(8) if not row & distance):
                lower = upper + distance
                moved = builder.and_(builder.xor(builder.lshr(rows[upper], shift), rows[lower]), low_bits)
                rows[upper] = builder.xor(rows[upper], builder.shl(moved, shift))
                rows[lower] = builder.xor(rows[lower], moved)
        for row, place in zip(rows, places, strict=True):
            builder.store(row, place, align=8)

    return numba.void(block, numba.int64, apart), generate


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, vector: Any) -> Any:
    """Where a `vector` lies that starts at array[index]. The array must be contiguous."""
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())
