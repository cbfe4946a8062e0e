"""Advice in the form that its reader would type: flags on the command line, and keywords in Python."""

import json
import os
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)


@contextmanager
def on_command_line() -> Iterator[None]:
    """Within the block, `option` gives flags."""
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def option(keyword: str, value: object = None, *, flag: str | None = None) -> str:
    """`rows="items"` in Python and `--rows items` on the command line. `flag` names a flag that differs."""
    if not _ON_COMMAND_LINE.get():
        shown = json.dumps(value, ensure_ascii=False) if isinstance(value, str | dict) else value
        return f"{keyword}=" if value is None else f"{keyword}={shown}"
    flag = flag or ("-" if len(keyword) == 1 else "--") + keyword.replace("_", "-")
    value = ",".join(map("=".join, value.items())) if isinstance(value, dict) else value
    return flag if value is None or value is True else f"{flag} {quoted(str(value))}"


def quoted(word: str) -> str:
    """`word` as one argument of a command in this system's shell."""
    if os.name != "nt":
        return shlex.quote(word)
    # Double quotes are the only ones that both cmd and PowerShell know.
    return word if re.fullmatch(r"[\w./:\\+-]+", word) else '"' + word.replace('"', '""') + '"'
