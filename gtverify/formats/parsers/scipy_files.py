"""MATLAB's mat files and Matrix Market, both parsed by scipy."""

import re
from typing import Any

import numpy as np

from gtverify.core.arrays import Entries
from gtverify.core.errors import InputError
from gtverify.formats.cells import label_of, shown
from gtverify.formats.limits import check_shape
from gtverify.formats.parsers.alist import sorted_places
from gtverify.formats.parsers.sandbox import parsed

MARKET = "%%matrixmarket"

_HDF5 = (b"\0\2IM", b"\2\0MI")
_STATEMENT = re.compile(r"% (rows|pool label|item label): (.*)")
_WHOLE, _REAL = r"\+?[0-9]+", r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_VALUES = {"pattern": [], "integer": [r"-?[0-9]+"], "complex": [_REAL, _REAL]}


def is_mat(data: bytes) -> bool:
    """Whether `data` has the header of version 5 or later."""
    return data[124:128] in (b"\0\1IM", b"\1\0MI", *_HDF5)


def mat(data: bytes) -> dict[str, Any]:
    """The variables of a mat file."""
    if data[124:128] in _HDF5:
        raise InputError(
            "this is a mat file of version 7.3, which is HDF5. In MATLAB, save it again with -v7"
        )
    return _variables("mat", data)


def market(lines: list[str]) -> dict[str, Any]:
    """The matrix of a Matrix Market file, and the labels that our comments give."""
    banner = next(line for line in lines if line.strip()).lower().split()
    first = next((at for at, line in enumerate(lines) if line.lstrip()[:1] not in ("", "%")), len(lines))
    variables: dict[str, Any] = {}
    for match in filter(None, map(_STATEMENT.fullmatch, lines[:first])):
        variables.setdefault(match[1], []).append(label_of(match[2].strip()))
    body = "\n".join(lines[first:])
    _check_entries(body, banner, first)
    head = " ".join(["%%MatrixMarket", *banner[1:]]) + "\n%" * (first - 1)  # so that line numbers hold
    found = _variables("market", f"{head}\n{re.sub(r'%.*', '', body)}\n".encode())
    if isinstance(entries := found[""], Entries):
        check_shape(*entries.shape)
        sorted_places(entries.row.astype(np.int64), entries.col, *entries.shape)  # scipy would sum repeats
    return found | variables


def _variables(parser: str, data: bytes) -> dict[str, Any]:
    return {
        name: Entries(**value) if isinstance(value, dict) else value for name, value in parsed(parser, data)
    }


def _check_entries(body: str, banner: list[str], first: int) -> None:
    """scipy passes over whatever follows the number that it wants, so that 0,5 and 0.5 can both read as 0."""
    _, _, storage, field, symmetry, *_ = *banner, "", "", "", ""
    numbers = ([_WHOLE, _WHOLE] if storage == "coordinate" else []) + _VALUES.get(field, [_REAL])
    entry = r"[ \t]+".join(numbers)
    if bad := re.search(rf"\n(?![ \t]*(?:{entry}|%.*)?[ \t]*$)(.*)", body, re.MULTILINE):
        line = first + 2 + body.count("\n", 0, bad.start())
        kind = shown(f"{storage} {field}")
        raise InputError(f"line {line}: {shown(bad[1].strip())} is no entry of the banner's kind, {kind}")
    sizes = body[:99].partition("\n")[0].split()
    if symmetry != "general" and sizes[:1] != sizes[1:2]:
        raise InputError(f"line {first + 1}: a matrix that is not 'general' must be square")
    if storage == "array" and symmetry != "general" and sizes and sizes[0].isdecimal():
        side = int(sizes[0]) - (symmetry == "skew-symmetric")
        if len(re.findall(r"\n[ \t]*[^%\s]", body)) != side * (side + 1) // 2:
            raise InputError(f"line {first + 1} calls for {side * (side + 1) // 2:,} entries")
