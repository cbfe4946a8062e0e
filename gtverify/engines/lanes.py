"""The machine instructions that numba has no name for, most of them on vectors of 32-bit words.

A vector takes the operators & | ^ + - * << and >>, lane by lane, with another vector. Each instruction has a
twin in plain Python, where a vector is a numpy array. The twin says what it does, and stands in for it under
NUMBA_DISABLE_JIT=1.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

LANES = 16
"""The words in a vector."""
BITS = 32
"""The bits in a word."""
BLOCK = 64
"""The words that `equal_bits` compares at once."""
TILE = BITS * LANES
"""The bits in a vector. In a bitset, member t * TILE + b * LANES + l is bit b of word t * LANES + l."""

Words = NDArray[np.uint32]
Smalls = NDArray[np.int32]

types: Any = numba.types

_BYTE = ir.IntType(8)
_WORD = ir.IntType(BITS)
_VECTOR = ir.VectorType(_WORD, LANES)
_BYTES = ir.VectorType(_BYTE, 4 * LANES)
_INT = ir.IntType(64)


def aligned(*shape: int) -> Words:
    """Zeros that start on a line of the processor's cache, so that no vector in step with them spans two."""
    words = np.zeros(math.prod(shape) + LANES, np.uint32)
    return words[-words.ctypes.data // 4 % LANES :][: len(words) - LANES].reshape(shape)


class _VectorType(types.Type):  # type: ignore[misc]
    """How numba knows a vector."""


_vector, _int = _VectorType("gtverify_vector"), types.int64
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _define_operator(name: str, opcode: str) -> None:
    for function in getattr(operator, f"__{name}__"), getattr(operator, f"__i{name}__"):
        type_callable(function)(lambda _: lambda one, two: _vector if one == two == _vector else None)
        lower_builtin(function, _vector, _vector)(lambda _, code, __, args: getattr(code, opcode)(*args))


_OPCODES = {"and": "and_", "or": "or_", "xor": "xor", "lshift": "shl", "rshift": "lshr"}
for _name in *_OPCODES, "add", "sub", "mul":
    _define_operator(_name, _OPCODES.get(_name, _name))


def _instruction(twin: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Declares an instruction that does what the plain Python `twin` does."""

    def declare(definition: Callable[..., Any]) -> Any:
        instruction = intrinsic(definition)
        instruction.py_func = twin
        return twin if numba.config.DISABLE_JIT else instruction

    return declare


def _llvm(code: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [each.type for each in args])
    return code.call(code.module.declare_intrinsic(f"llvm.{name}", fnty=kind), args)


@_instruction(lambda: None)
def as_written(_: Any) -> Any:
    """Keeps the loops of the calling function from being unrolled, which slows short loops and compiling."""
    return types.void(), lambda _, code, __, ___: code.function.attributes.add("optsize")


@_instruction(lambda table, *index: table[index])
def row(_: Any, table: Any, *index: Any) -> Any:
    """table[index], a contiguous row. Compiled, it is a bare address, and takes no negative position."""

    def generate(context: Any, code: Any, signature: Any, args: Any) -> Any:
        fields = context.data_model_manager[table]
        address = code.extract_value(args[0], fields.get_field_position("data"))
        for axis in range(len(index)):
            stride = code.extract_value(args[0], [fields.get_field_position("strides"), axis])
            offset = code.mul(stride, code.extract_value(args[1], axis))
            address = code.bitcast(
                code.gep(code.bitcast(address, _BYTE.as_pointer()), [offset]), address.type
            )
        return address

    places = types.StarArgTuple([_int] * len(index))
    return (types.CPointer(table.dtype)(table, places), generate) if table.layout == "C" else None


@_instruction(lambda flag: flag[0] != 0)
def is_set(_: Any, flag: Any) -> Any:
    """Whether flag[0] is nonzero, read afresh each time: another thread writes it."""

    def generate(_: Any, code: Any, __: Any, args: Any) -> Any:
        return code.icmp_signed("!=", code.load_atomic(args[0], "monotonic", 8), _INT(0))

    return types.boolean(types.CPointer(_int)), generate


@_instruction(lambda word: (int(word) & -int(word)).bit_length() - 1)
def lowest(_: Any, word: Any) -> Any:
    """The position of the lowest set bit, of which there must be one."""
    return _int(_int), lambda _, code, __, args: code.cttz(args[0], ir.IntType(1)(1))


@_instruction(lambda word: int(word).bit_count())
def ones(_: Any, word: Any) -> Any:
    """The number of set bits."""
    return _int(_int), lambda _, code, __, args: code.ctpop(args[0])


@_instruction(lambda one, two: min(one, two))
def least(_: Any, one: Any, two: Any) -> Any:
    """The smaller number. numba would compile its own `min` afresh in every process that compiles."""
    return _int(_int, _int), lambda _, code, __, args: _llvm(code, "smin.i64", _INT, *args)


@_instruction(lambda whole, parts: -(-whole // parts))
def share_of(_: Any, whole: Any, parts: Any) -> Any:
    """whole / parts, rounded up. Both must be positive, and fit in 31 bits."""

    def generate(_: Any, code: Any, __: Any, args: Any) -> Any:
        whole, parts = (code.trunc(each, _WORD) for each in args)
        return code.zext(code.add(code.udiv(code.sub(whole, _WORD(1)), parts), _WORD(1)), _INT)

    return _int(_int, _int), generate


@_instruction(lambda words, first: words[first + np.arange(LANES)])
def load(_: Any, words: Any, first: Any) -> Any:
    """The vector that starts at words[first]."""

    def generate(_: Any, code: Any, __: Any, args: Any) -> Any:
        return code.load(_address(code, *args), align=4)

    return _vector(types.CPointer(types.uint32), _int), generate


@_instruction(lambda words, first, vector: words.__setitem__(first + np.arange(LANES), vector))
def store(_: Any, words: Any, first: Any, vector: Any) -> Any:
    """Write a vector from words[first] on."""

    def generate(_: Any, code: Any, __: Any, args: Any) -> None:
        code.store(args[2], _address(code, *args[:2]), align=4)

    return types.void(types.CPointer(types.uint32), _int, _vector), generate


@_instruction(lambda words, first: None)
def prefetch(_: Any, words: Any, first: Any) -> Any:
    """A hint that words[first] will soon be read. It changes no value, and any position is allowed."""

    def generate(_: Any, code: Any, __: Any, args: Any) -> None:
        to_read, keep_close, as_data = _WORD(0), _WORD(3), _WORD(1)
        _llvm(code, "prefetch.p0", ir.VoidType(), _address(code, *args), to_read, keep_close, as_data)

    return types.void(types.CPointer(types.uint32), _int), generate


def _address(code: Any, words: Any, first: Any, kind: Any = _VECTOR) -> Any:
    return code.bitcast(code.gep(words, [first]), kind.as_pointer())


@_instruction(lambda word: np.full(LANES, int(word) % 2**BITS, np.uint32))
def spread(_: Any, word: Any) -> Any:
    """The low 32 bits of `word` in every lane."""
    return _vector(_int), lambda _, code, __, args: _spread(code, args[0])


def _spread(code: Any, word: Any, kind: Any = _VECTOR) -> Any:
    single = code.insert_element(kind(None), code.trunc(word, _WORD), _WORD(0))
    return code.shuffle_vector(single, single, kind(None))


@_instruction(lambda vector, count: np.where(np.arange(LANES) < count, vector, np.uint32(0)))
def head(_: Any, vector: Any, count: Any) -> Any:
    """`vector` with all but its first `count` lanes cleared. The count must fit in 32 bits."""

    def generate(_: Any, code: Any, __: Any, args: Any) -> Any:
        kept = code.icmp_signed("<", _VECTOR(list(range(LANES))), _spread(code, args[1]))
        return code.select(kept, args[0], _VECTOR(None))

    return _vector(_vector, _int), generate


@_instruction(lambda vector: np.bitwise_count(vector.view(np.uint8)).view(np.uint32))
def byte_ones(_: Any, vector: Any) -> Any:
    """Each byte replaced by the number of its set bits."""

    def generate(_: Any, code: Any, __: Any, args: Any) -> Any:
        counts = _llvm(code, f"ctpop.v{4 * LANES}i8", _BYTES, code.bitcast(args[0], _BYTES))
        return code.bitcast(counts, _VECTOR)

    return _vector(_vector), generate


@_instruction(lambda one, two: np.maximum(one, two))
def larger(_: Any, one: Any, two: Any) -> Any:
    """The larger word, lane by lane."""
    return _vector(_vector, _vector), lambda _, code, __, args: _llvm(
        code, f"umax.v{LANES}i32", _VECTOR, *args
    )


@_instruction(lambda one, two: sum(1 << lane for lane in range(LANES) if one[lane] == two[lane]))
def equal_lanes(_: Any, one: Any, two: Any) -> Any:
    """Bit b says whether the vectors agree in lane b."""

    def generate(_: Any, code: Any, __: Any, args: Any) -> Any:
        return code.zext(code.bitcast(code.icmp_unsigned("==", *args), ir.IntType(LANES)), _INT)

    return _int(_vector, _vector), generate


def _plain_equal_bits(words: Words, first: int, count: int, value: int) -> int:
    block = words[first + np.arange(BLOCK)]
    return sum(1 << bit for bit in np.flatnonzero(block[:count] == value).tolist())


@_instruction(_plain_equal_bits)
def equal_bits(_: Any, words: Any, first: Any, count: Any, value: Any) -> Any:
    """Bit b says whether words[first + b] is `value`, for b below both BLOCK and the positive `count`."""

    def generate(_: Any, code: Any, __: Any, args: Any) -> Any:
        kind = ir.VectorType(_WORD, BLOCK)
        block = code.load(_address(code, args[0], args[1], kind), align=4)
        equal = code.bitcast(code.icmp_unsigned("==", block, _spread(code, args[3], kind)), _INT)
        past_end = code.sub(_INT(BLOCK), _llvm(code, "smin.i64", _INT, args[2], _INT(BLOCK)))
        return code.and_(equal, code.lshr(_INT(-1), past_end))

    return _int(types.CPointer(types.uint32), _int, _int, _int), generate


def _reduction(opcode: str, twin: np.ufunc) -> Any:
    def generate(_: Any, code: Any, __: Any, args: Any) -> Any:
        return code.zext(_llvm(code, f"vector.reduce.{opcode}.v{LANES}i32", _WORD, *args), _INT)

    declare = _instruction(lambda vector: int(twin.reduce(vector, dtype=np.uint32)))
    return declare(lambda _, vector: (_int(_vector), generate))


total = _reduction("add", np.add)
"""The sum of the lanes, which must fit in a word."""
largest = _reduction("umax", np.maximum)
"""The largest of the lanes."""
union = _reduction("or", np.bitwise_or)
"""The bits that are set in any lane."""
