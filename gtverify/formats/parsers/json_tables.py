"""JSON: the common shapes in which people save a design or its results, which all become tables."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from gtverify.core.errors import InputError
from gtverify.formats.cells import Labels, cell_of, is_count, is_title, shown, whole
from gtverify.formats.table import Table, numbered

_DEEPEST = 3


def parse(text: str, *, must: bool) -> Any:
    """The value in `text`. If it is not JSON, that is an error if it `must` be, and otherwise None."""
    try:
        return json.loads(text, object_pairs_hook=_unique)
    except RecursionError:
        raise InputError("the brackets are nested too deeply to be a table") from None
    except InputError:
        raise
    except ValueError as error:
        if must:
            raise InputError(f"this is not valid JSON: {error}") from error
        return None


def variables(value: Any, *, keyed: bool) -> dict[str, Any]:
    """What `value` holds, under paths such as "run.design". `keyed` says to look inside it in any case."""
    if _is_table(value) and not keyed:
        return {"": partial(_table, value)}
    if not isinstance(value, dict) and not _is_wrapper(value):
        raise InputError("expected a list of rows, or an object with a row under each key")
    if isinstance(value, dict) and isinstance(value.get("columns"), list) and "data" in value:
        return {"data": partial(_split_frame, value)}
    return dict(_inside(value, "", 1))


def results(value: Any) -> Table:
    """The table in a list of values, a list of records, or one value for each label."""
    if _is_flat(value):
        return _numbered([_cells(value)] if value else [], bare=True)
    if isinstance(value, dict) and _is_flat(_values(value)):
        return _numbered(_cells([label, result]) for label, result in value.items())
    if isinstance(value, list) and _is_table(value):
        return _numbered(_rows(value, "null"))
    raise InputError("JSON results must be a list of values, a list of records, or one value per label")


def _inside(value: Any, path: str, depth: int) -> Iterator[tuple[str, Any]]:
    for key, each in value.items() if isinstance(value, dict) else enumerate(value, 1):
        if _is_table(each):
            yield f"{path}{key}", partial(_table, each)
        elif depth < _DEEPEST and (isinstance(each, dict) or _is_wrapper(each)):
            yield from _inside(each, f"{path}{key}.", depth + 1)
        elif _is_flat(each) or isinstance(each, str):
            yield f"{path}{key}", [each] if isinstance(each, str) else list(map(str, each))
        else:
            yield f"{path}{key}", each


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {shown(key)} is a duplicate")
        found[key] = value
    return found


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and not set(map(type, value)) & {list, dict}


def _values(value: Any) -> Any:
    return list(value.values()) if isinstance(value, dict) else value


def _is_wrapper(value: Any) -> bool:
    """Whether `value` is a list of records that hold tables, and so is several designs."""
    if not isinstance(value, list) or not value or not all(isinstance(each, dict) for each in value):
        return False
    return any(isinstance(each, list) and _is_table(each) for each in value[0].values())


def _is_table(value: Any) -> bool:
    """Whether `value` is rows, and not a wrapper around them or a single row."""
    if not value or not isinstance(value, list | dict) or _is_wrapper(value):
        return False
    if isinstance(value, dict):
        return all(_is_flat(_values(each)) for each in value.values())
    return not _is_flat(value) or all(isinstance(row, str) and re.fullmatch("[01]{4,}", row) for row in value)


def _numbered(rows: Iterable[list[str]], labels: Labels | None = None, *, bare: bool = False) -> Table:
    return Table(numbered(rows), separator=",", line_word="row", bare=bare, labels=labels)


def _split_frame(value: dict[str, Any]) -> Table:
    """What pandas writes with orient="split"."""
    rows, index = value["data"], value.get("index")
    if not isinstance(rows, list) or not all(map(_is_flat, rows)):
        raise InputError("'data' must be a list of rows")
    rows = [value["columns"], *rows]
    if "index" not in value:
        return _numbered(map(_cells, rows), "top")
    if not isinstance(index, list) or len(index) + 1 != len(rows):
        raise InputError("'index' must have one label for each row of 'data'")
    return _numbered((_cells([label, *row]) for label, row in zip(["", *index], rows, strict=True)), "both")


def _rows(value: list[Any], null: str = "") -> list[list[str]]:
    return _records(value, null) if isinstance(value[0], dict) else list(map(_cells, value))


def _table(value: list[Any] | dict[str, Any]) -> Table:
    if isinstance(value, list):
        return _numbered(_rows(value), bare=_is_bare(value))
    nested = all(isinstance(each, dict) for each in value.values())
    header, *rows = _records(list(value.values())) if nested else [[], *map(_cells, value.values())]
    if len(value) > 1 and any(map(is_title, value)):  # columns, as in {"pool": [...], "sample": [...]}
        if len(set(map(len, rows))) > 1:
            raise InputError("the lists under these keys are not equally long, so they are not columns")
        return _numbered([list(value), *map(list, zip(*rows, strict=True))], "top")
    labelled = [[_text(key), *row] for key, row in zip(value, rows, strict=True)]
    return _numbered([["", *header], *labelled], "both") if nested else _numbered(labelled, "left")


def _is_bare(value: list[Any]) -> bool:
    """Whether every row is data: rows of numbers, or rows of names under no heading."""
    if not all(map(_is_flat, value)):
        return False
    kinds = {type(cell) for row in value for cell in row}
    return str not in kinds or (kinds == {str} and all(cell and not is_title(cell) for cell in value[0]))


def _records(records: list[Any], null: str = "") -> list[list[str]]:
    """A header of the keys, then a row for each record. A list under a key runs on at the end of the row."""
    for at, record in enumerate(records):
        if not isinstance(record, dict) or record.keys() != records[0].keys():
            raise InputError(f"row {at + 1} does not have the same keys as row 1")
    listed = [key for key, each in records[0].items() if isinstance(each, list)]
    if len(listed) > 1:
        raise InputError(f"each row has several lists, under {shown(listed[0])} and {shown(listed[1])}")
    plain = [key for key in records[0] if key not in listed]
    rows = [
        _cells([null if record[key] is None else record[key] for key in plain])
        + (_cells(record[listed[0]]) if listed else [])
        for record in records
    ]
    return [[key if is_title(key) or is_count(key) else _text(key) for key in plain + listed], *rows]


def _cells(row: Any) -> list[str]:
    if isinstance(row, str):
        return [row]
    if not _is_flat(row):
        raise InputError("a row must be a list of numbers or texts, with nothing nested in it")
    return list(map(_text, row))


def _text(value: Any) -> str:
    if not isinstance(value, str):
        return "null" if value is None else str(value)
    special = value.startswith(("#", "%", "//", "'", "(", "[", "{")) or (
        whole(value) is None and value != value.strip()
    )
    return cell_of(value, formulas=False) if special else value
