"""The bytes or the lines of a file or of standard input, and errors that say which file they are about."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.formats.limits import MAX_BYTES, MAX_LINES, MAX_TEXT_CELLS, check_size

_ENCODINGS = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def name_of(path: PathLike) -> str:
    """What messages call the file."""
    return "standard input" if path == "-" else os.fspath(path)


@contextmanager
def opened(path: PathLike) -> Iterator[bytes]:
    """The content of `path`, where "-" is standard input. An InputError in the block gains its name."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not a value of type {type(path).__name__}")
    try:
        yield _content(path)
    except InputError as error:
        raise InputError(f"{name_of(path)}: {error}") from error


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """Blame the file for whatever another library's parser raises in the block."""
    try:
        yield
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is not an Exception
        raise InputError(f"this {kind} is damaged: {str(error)[:200] or type(error).__name__}") from error


def lines_of(data: bytes, notes: list[str]) -> list[str]:
    """The lines of the text in `data`."""
    import chardet

    check_size("the file", _most_of(b"\r\n", data), MAX_LINES, "lines")
    if len(data) > MAX_TEXT_CELLS:
        check_size("the file", _most_of(b"\t;,| ", data), MAX_TEXT_CELLS, "cells")
    data = data.removesuffix(b"\x1a")  # how DOS ends a file
    encoding = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS)["encoding"]
    with suppress(UnicodeError):
        # Line by line, since a copy of the whole text would double the memory.
        stream = io.TextIOWrapper(io.BytesIO(data), encoding) if encoding else ()
        lines = [line.rstrip("\n").lstrip("\ufeff") for line in stream]
        if lines and not any("\0" in line for line in lines):
            if encoding == "Windows-1252" and not data.isascii():
                notes.append("the text is not UTF-8, so it was read as Windows-1252")
            return lines
    raise InputError("this is neither text nor a format that gtverify reads")


def _most_of(characters: bytes, data: bytes) -> int:
    """How often the commonest of `characters` occurs. Finding that one is absent is faster than counting."""
    return max(data.count(each) if each in data else 0 for each in characters)


def _content(path: PathLike) -> bytes:
    try:
        if path == "-":
            if sys.stdin is None:
                raise InputError("it is closed")
            data = _piped(sys.stdin.buffer)
        else:
            with open(path, "rb") as stream:
                size = os.fstat(stream.fileno()).st_size
                check_size("the file", size, MAX_BYTES)
                data = stream.read() if size else _piped(stream)
    except OSError as error:
        raise InputError((error.strerror or str(error)).lower()) from error
    if not data:
        raise InputError("the file is empty")
    return data


def _piped(stream: BinaryIO) -> bytes:
    data = stream.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError(f"the input is past the limit of {MAX_BYTES:,} bytes")
    return data
