"""The bytes or the lines of a file or of standard input, and errors that say which file they are about."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress

from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.formats.limits import MAX_BYTES, MAX_LINES, MAX_TEXT_CELLS, check_size

_ENCODINGS = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
_ASCII_SAMPLE_BYTES = 2**16
_RDML = re.compile(rb"PK\x03\x04.*rdml_data|(\xef\xbb\xbf)?(<\?xml[^>]*>)?\s*<(\w+:)?rdml\b", re.DOTALL)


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


def _content(path: PathLike) -> bytes:
    if path == "-" and sys.stdin is None:
        raise InputError("it is closed")
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(str(error.strerror or error).lower()) from error
    if not data:
        raise InputError("the file is empty")
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is past the limit of {MAX_BYTES:,} bytes")
    return data


def lines_of(data: bytes, notes: list[str]) -> list[str]:
    """The lines of the text in `data`. Any file that no other parser took ends up here."""
    import chardet

    if _RDML.match(data):
        raise InputError("gtverify does not read RDML. Export the table of results as csv or xlsx instead")
    if len(data) > MAX_LINES:
        check_size("the file", _highest_count(b"\r\n", data), MAX_LINES, "lines")
    if len(data) > MAX_TEXT_CELLS:
        check_size("the file", _highest_count(b"\t;,| ", data), MAX_TEXT_CELLS, "cells")
    # DOS ends a file with Ctrl-Z. In UTF-16 or UTF-32 that may be one stray byte, or else a whole character.
    if len(data) % 2 or b"\0" not in data:
        data = data.removesuffix(b"\x1a")
    # chardet takes a short text with an escape character for binary data, so it is shown a space instead.
    # It must see every byte past ASCII. If there is none, the start tells it as much as the whole.
    shown = data[:_ASCII_SAMPLE_BYTES] if data.isascii() else data
    detected = chardet.detect(shown.replace(b"\x1b", b" "), max_bytes=MAX_BYTES, include_encodings=_ENCODINGS)
    if encoding := detected["encoding"]:
        if encoding == "Windows-1252" and not data.isascii():
            notes.append("the text is not UTF-8, so it was read as Windows-1252")
        with suppress(UnicodeError):
            lines = io.TextIOWrapper(io.BytesIO(data), encoding).read().lstrip("\ufeff").split("\n")
            lines[-1] = lines[-1].removesuffix("\x1a")
            if not any("\0" in line for line in lines):
                return lines if lines[-1] else lines[:-1] or [""]
    raise InputError(
        "this is neither text nor a format that gtverify reads: it holds binary data or a null character. "
        "Unpack it, or save it as csv, xlsx or npy"
    )


def _highest_count(characters: bytes, data: bytes) -> int:
    """How often the commonest of `characters` occurs. Finding that one is absent is faster than counting."""
    return max(data.count(each) if each in data else 0 for each in characters)
