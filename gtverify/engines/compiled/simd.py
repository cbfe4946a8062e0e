"""SIMD and bit instructions that numba has no name for, most of them on vectors of 32-bit words.

Each instruction is an ordinary Python function, in which a vector is a numpy array. Its body says what the
instruction does, and is what runs in uncompiled code. Its decorator gives numba the types, and the LLVM code
to emit in place of a call. A vector also takes the operators & | ^ + - * << and >>, lane by lane, with
another vector. LLVM maps a vector onto whatever registers the processor has.
"""

import inspect
import math
import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

LANES = 16
"""The words in a vector."""
WORD_BITS = 32
BLOCK = 64
"""The words that `match_block` compares at once."""
TILE = WORD_BITS * LANES
"""The bits in a vector. In a bitset, member t * TILE + b * LANES + l is bit b of word t * LANES + l."""

Words = NDArray[np.uint32]
Int32s = NDArray[np.int32]

# The types as LLVM knows them.
_BYTE, _WORD, _INT = map(ir.IntType, (8, WORD_BITS, 64))
_VECTOR = ir.VectorType(_WORD, LANES)
_BYTES = ir.VectorType(_BYTE, 4 * LANES)
_BLOCK = ir.VectorType(_WORD, BLOCK)

# The types as numba knows them. `result(argument, ...)` is a signature.
types: Any = numba.types


class _VectorType(types.Type):  # type: ignore[misc]
    """numba's type for a vector."""


_vector, _int, _pointer = _VectorType("gtverify_vector"), types.int64, types.CPointer(types.uint32)
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def aligned_zeros(*shape: int) -> Words:
    """Zeros that start on a cache line, so that a vector at any multiple of LANES lies within one line."""
    words = np.zeros(math.prod(shape) + LANES, np.uint32)
    # Skip the words before the first address that is a multiple of 64 bytes.
    return words[-words.ctypes.data // 4 % LANES :][: len(words) - LANES].reshape(shape)


def _instruction(signature: Any, emit: Callable[..., Any]) -> Callable[[Any], Any]:
    """Has numba compile a call of the decorated function as `emit(code, *arguments)`.

    `code` is llvmlite's builder of instructions, and the arguments are LLVM values of the signature's types.
    """

    def declare(function: Any) -> Any:
        def typer(*_: Any) -> Any:
            return signature

        vars(typer)["pysig"] = inspect.signature(function)  # numba matches arguments to these parameters
        type_callable(function)(lambda _: typer)
        lower_builtin(function, *signature.args)(lambda _, code, __, arguments: emit(code, *arguments))
        return function

    return declare


# Give vectors Python's operators, plain and in place. LLVM's builder has another name for these four.
_OPCODES = {"and": "and_", "or": "or_", "lshift": "shl", "rshift": "lshr"}
for _name in *_OPCODES, "xor", "add", "sub", "mul":
    _declare = _instruction(_vector(_vector, _vector), getattr(ir.IRBuilder, _OPCODES.get(_name, _name)))
    _declare(getattr(operator, f"__{_name}__"))
    _declare(getattr(operator, f"__i{_name}__"))


def _call(code: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Emit a call of one of LLVM's intrinsic functions."""
    kind = ir.FunctionType(result, [each.type for each in arguments])
    return code.call(code.module.declare_intrinsic(f"llvm.{name}", fnty=kind), arguments)


# ---- Hints


@_instruction(types.void(), lambda code: code.function.attributes.add("optsize"))
def no_unroll() -> None:
    """Keeps the loops of the calling function from being unrolled, which slows short loops and compiling."""


def _emit_prefetch(code: Any, words: Any, first: Any) -> None:
    to_read, keep_close, as_data = map(_WORD, (0, 3, 1))
    _call(code, "prefetch.p0", ir.VoidType(), _address(code, words, first), to_read, keep_close, as_data)


@_instruction(types.void(_pointer, _int), _emit_prefetch)
def prefetch(words: Words, first: int) -> None:
    """Says that words[first] will soon be read. It changes no value, and any position is allowed."""


# ---- Memory


def row(table: Any, *index: int) -> Any:
    """table[index], a contiguous row. Compiled, it is a bare pointer, and takes no negative position."""
    return table[index]


@type_callable(row)  # type: ignore[untyped-decorator]
def _type_row(_: Any) -> Any:
    return lambda table, i=None, j=None: types.CPointer(table.dtype) if table.layout == "C" else None


@lower_builtin(row, types.Array, types.VarArg(types.Integer))  # type: ignore[untyped-decorator]
def _emit_row(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
    table, *index = arguments
    field = context.data_model_manager[signature.args[0]].get_field_position
    address = code.extract_value(table, field("data"))
    for axis, position in enumerate(index):
        stride = code.extract_value(table, [field("strides"), axis])
        offset = code.mul(stride, context.cast(code, position, signature.args[axis + 1], _int))
        address = code.bitcast(code.gep(code.bitcast(address, _BYTE.as_pointer()), [offset]), address.type)
    return address


def _address(code: Any, words: Any, first: Any, kind: Any = _VECTOR) -> Any:
    return code.bitcast(code.gep(words, [first]), kind.as_pointer())


@_instruction(_vector(_pointer, _int), lambda code, *place: code.load(_address(code, *place), align=4))
def load(words: Words, first: int) -> Words:
    """The vector that starts at words[first]."""
    return words[first + np.arange(LANES)]


@_instruction(
    types.void(_pointer, _int, _vector),
    lambda code, words, first, vector: code.store(vector, _address(code, words, first), align=4),
)
def store(words: Words, first: int, vector: Words) -> None:
    """Write a vector from words[first] on."""
    words[first + np.arange(LANES)] = vector


@_instruction(_int(types.CPointer(_int)), lambda code, flag: code.load_atomic(flag, "monotonic", 8))
def atomic_load(flag: Any) -> Any:
    """flag[0], read afresh each time, since another thread writes it."""
    return flag[0]


# ---- Single numbers


@_instruction(_int(_int), lambda code, word: code.cttz(word, ir.IntType(1)(1)))
def trailing_zeros(word: int) -> int:
    """The position of the lowest set bit, of which there must be one."""
    return (int(word) & -int(word)).bit_length() - 1


@_instruction(_int(_int), ir.IRBuilder.ctpop)
def popcount(word: int) -> int:
    """The number of set bits."""
    return int(word).bit_count()


def _emit_min(code: Any, *numbers: Any) -> Any:
    return _call(code, "smin.i64", _INT, *numbers)


@_instruction(_int(_int, _int), _emit_min)
def scalar_min(one: int, two: int) -> int:
    """The smaller number. numba would compile its own `min` afresh in every process that compiles."""
    return min(one, two)


def _emit_ceil_div(code: Any, whole: Any, parts: Any) -> Any:
    quotient = code.udiv(code.sub(code.trunc(whole, _WORD), _WORD(1)), code.trunc(parts, _WORD))
    return code.zext(code.add(quotient, _WORD(1)), _INT)


@_instruction(_int(_int, _int), _emit_ceil_div)
def ceil_div(whole: int, parts: int) -> int:
    """whole / parts, rounded up. Both must be positive and fit in 31 bits, since that division is quicker."""
    return -(-whole // parts)


# ---- Vectors


def _emit_broadcast(code: Any, word: Any, kind: Any = _VECTOR) -> Any:
    single = code.insert_element(kind(None), code.trunc(word, _WORD), _WORD(0))
    return code.shuffle_vector(single, single, kind(None))


@_instruction(_vector(_int), _emit_broadcast)
def broadcast(word: int) -> Words:
    """The low 32 bits of `word` in every lane."""
    return np.full(LANES, int(word) % 2**WORD_BITS, np.uint32)


def _emit_keep_first(code: Any, vector: Any, count: Any) -> Any:
    kept = code.icmp_signed("<", _VECTOR(list(range(LANES))), _emit_broadcast(code, count))
    return code.select(kept, vector, _VECTOR(None))


@_instruction(_vector(_vector, _int), _emit_keep_first)
def keep_first(vector: Words, count: int) -> Words:
    """`vector` with all but its first `count` lanes cleared. The count must fit in 32 bits."""
    return vector * (np.arange(LANES) < count)


def _emit_popcount_bytes(code: Any, vector: Any) -> Any:
    return code.bitcast(_call(code, f"ctpop.v{4 * LANES}i8", _BYTES, code.bitcast(vector, _BYTES)), _VECTOR)


@_instruction(_vector(_vector), _emit_popcount_bytes)
def popcount_bytes(vector: Words) -> Words:
    """Each byte replaced by the number of its set bits."""
    return np.bitwise_count(vector.view(np.uint8)).view(np.uint32)


@_instruction(_vector(_vector, _vector), lambda code, *both: _call(code, f"umax.v{LANES}i32", _VECTOR, *both))
def maximum(one: Words, two: Words) -> Words:
    """The larger word, lane by lane."""
    return np.maximum(one, two)


def _emit_clip(code: Any, vector: Any, top: Any) -> Any:
    raised = _call(code, f"smax.v{LANES}i32", _VECTOR, vector, _VECTOR(None))
    return _call(code, f"smin.v{LANES}i32", _VECTOR, raised, _emit_broadcast(code, top))


@_instruction(_vector(_vector, _int), _emit_clip)
def clip(vector: Words, top: int) -> Words:
    """Each word, read as a signed number, brought into the range from 0 to `top`."""
    return vector.view(np.int32).clip(0, top).view(np.uint32)


def _emit_match_lanes(code: Any, one: Any, two: Any) -> Any:
    return code.zext(code.bitcast(code.icmp_unsigned("==", one, two), ir.IntType(one.type.count)), _INT)


@_instruction(_int(_vector, _vector), _emit_match_lanes)
def match_lanes(one: Words, two: Words | int) -> int:
    """Compare and move mask: bit b says whether the vectors agree in lane b."""
    return sum(1 << lane for lane in np.flatnonzero(one == two).tolist())


def _emit_unpack_bits(code: Any, word: Any) -> Any:
    bits = code.bitcast(code.trunc(word, ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
    return code.zext(bits, _VECTOR)


@_instruction(_vector(_int), _emit_unpack_bits)
def unpack_bits(word: int) -> Words:
    """Bit b of `word` in lane b."""
    return (int(word) >> np.arange(LANES) & 1).astype(np.uint32)


def _emit_match_block(code: Any, words: Any, first: Any, count: Any, value: Any) -> Any:
    block = code.load(_address(code, words, first, _BLOCK), align=4)
    matches = _emit_match_lanes(code, block, _emit_broadcast(code, value, _BLOCK))
    past_end = code.sub(_INT(BLOCK), _emit_min(code, count, _INT(BLOCK)))
    return code.and_(matches, code.lshr(_INT(-1), past_end))


@_instruction(_int(_pointer, _int, _int, _int), _emit_match_block)
def match_block(words: Words, first: int, count: int, value: int) -> Any:
    """Bit b says whether words[first + b] is `value`, for b below both BLOCK and the positive `count`."""
    return match_lanes(words[first + np.arange(BLOCK)][:count], value)


def _reduction(opcode: str, fold: np.ufunc) -> Any:
    """An instruction that folds the lanes of a vector into one number."""
    name = f"vector.reduce.{opcode}.v{LANES}i32"
    declare = _instruction(
        _int(_vector), lambda code, vector: code.zext(_call(code, name, _WORD, vector), _INT)
    )
    return declare(lambda vector: int(fold.reduce(vector, dtype=np.uint32)))


reduce_add = _reduction("add", np.add)
"""The sum of the lanes, which must fit in a word."""
reduce_max = _reduction("umax", np.maximum)
"""The largest of the lanes."""
reduce_or = _reduction("or", np.bitwise_or)
"""The bits that are set in any lane."""
