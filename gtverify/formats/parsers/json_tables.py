"""JSON: the common shapes in which people save a design or its results, which all become tables."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from gtverify.core.errors import InputError
from gtverify.formats.cells import Labels, cell_of, is_id_heading, parse_whole, quote
from gtverify.formats.limits import blame_file
from gtverify.formats.table import Table, number_rows

_MAX_DEPTH = 3


def parse(text: str, *, required: bool = False) -> Any:
    """The list or the object in `text`, or None for other text.

    Other text is an error if JSON is `required`, or if it starts with a key, as nothing but JSON does.
    """
    try:
        value = json.loads(text, object_pairs_hook=_object)
        if not isinstance(value, list | dict):
            raise ValueError("expected a list of rows, or an object with a row under each key")
    except RecursionError:
        raise InputError("the brackets are nested too deeply to be a table") from None
    except ValueError as error:
        if required or re.match(r'[\[\s]*+\{\s*"', text):
            raise InputError(f"this is not valid JSON for a table: {error}") from error
        return None
    return value


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object. Left to itself, `json` would keep only the last value of a repeated key."""
    found = dict(pairs)
    if len(found) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {quote(key)} is a duplicate")
    return found


def variables(value: Any, *, keyed: bool) -> dict[str, Any]:
    """What `value` holds, under paths such as "run.design". `keyed` says to look inside it in any case."""
    if _is_table(value) and not keyed:
        return {"": partial(_table, value)}
    if isinstance(value, dict) and isinstance(value.get("columns"), list) and "data" in value:
        return {"data": partial(_split_frame, value)}
    return dict(_variables_inside(value, ""))


def _variables_inside(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    """The entries of an object by key, or those of a list by number. A table is a function that reads it."""
    for key, each in value.items() if isinstance(value, dict) else enumerate(value, 1):
        name = f"{path}{key}"
        if _is_table(each):
            yield name, partial(_table, each)
        elif name.count(".") < _MAX_DEPTH and (isinstance(each, dict) or _is_list_of_designs(each)):
            yield from _variables_inside(each, f"{name}.")
        elif _is_flat(each):
            yield name, list(map(str, each))
        else:
            yield name, [each] if isinstance(each, str) else each


def results(value: Any) -> Table:
    """The table in a list of values, in one value for each label, or in a list of rows or records."""
    if _is_flat(value):
        return _table_of([value] if value else [], bare=True)
    if isinstance(value, dict):
        return _table_of(map(list, value.items()))
    return _table_of(_records(value, "null") if isinstance(value[0], dict) else value)


def _is_flat(value: Any) -> bool:
    """Whether `value` is a list with nothing nested in it."""
    return isinstance(value, list) and not set(map(type, value)) & {list, dict}


def _is_list_of_designs(value: Any) -> bool:
    """Whether `value` is a list of records, the first of which holds a list of rows."""
    if not isinstance(value, list) or set(map(type, value)) != {dict}:
        return False
    return any(isinstance(each, list) and _is_table(each) for each in value[0].values())


def _is_table(value: Any) -> bool:
    """Whether `value` is rows, and not a wrapper around them or a single row."""
    if not value or not isinstance(value, list | dict) or _is_list_of_designs(value):
        return False
    if isinstance(value, dict):
        return all(_is_flat(list(row.values()) if isinstance(row, dict) else row) for row in value.values())
    return not _is_flat(value) or all(isinstance(row, str) and re.fullmatch("[01]{4,}", row) for row in value)


def _table(value: Any) -> Table:
    """The table in a list of records or of rows, or in an object with a record or a row under each key."""
    if isinstance(value, list):
        return _table_of(_records(value) if isinstance(value[0], dict) else value, bare=_is_bare(value))
    rows, header = list(value.values()), None
    if isinstance(rows[0], dict):
        header, *rows = _records(rows)
    elif not all(map(_is_flat, rows)):
        raise InputError("some keys have a list under them, and others a record")
    if len(value) > 1 and any(map(is_id_heading, value)):  # columns, as in {"pool": [...], "sample": [...]}
        if len(set(map(len, rows))) > 1:
            raise InputError("the lists under these keys are not equally long, so they are not columns")
        return _table_of([list(value), *map(list, zip(*rows, strict=True))], "top")
    rows = [[key, *row] for key, row in zip(value, rows, strict=True)]
    return _table_of(rows, "left") if header is None else _table_of([["", *header], *rows], "both")


@blame_file("JSON file")
def _split_frame(value: dict[str, Any]) -> Table:
    """What pandas writes with orient="split"."""
    rows = [value["columns"], *value["data"]]
    if "index" not in value:
        return _table_of(rows, "top")
    return _table_of(([label, *row] for label, row in zip(["", *value["index"]], rows, strict=True)), "both")


def _is_bare(value: list[Any]) -> bool:
    """Whether every row is data: rows of numbers, or rows of names under no heading."""
    if not all(map(_is_flat, value)):
        return False
    kinds = {type(cell) for row in value for cell in row}
    return str not in kinds or (kinds == {str} and all(cell and not is_id_heading(cell) for cell in value[0]))


def _records(records: list[Any], null: str = "") -> list[list[Any]]:
    """A header of the keys, then a row for each record, with the text `null` for None.

    One key may hold a list, such as the items of a pool. Its entries become the last cells of the row.
    """
    listed = [key for key, each in records[0].items() if isinstance(each, list)][:1]
    plain = [key for key in records[0] if key not in listed]
    rows = [plain + listed]
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict) or record.keys() != records[0].keys():
            raise InputError(f"row {number} does not have the same keys as row 1")
        row = [null if record[key] is None else record[key] for key in plain]
        rows.append(row + _row(record[listed[0]]) if listed else row)
    return rows


def _table_of(rows: Iterable[Any], labels: Labels | None = None, *, bare: bool = False) -> Table:
    cells = (map(_cell, _row(row)) for row in rows)
    return Table(number_rows(cells), separator=",", line_word="row", bare=bare, labels=labels)


def _row(value: Any) -> list[Any]:
    """The values in one row. A text, such as a string of bits, is a row of one."""
    row = [value] if isinstance(value, str) else value
    if not _is_flat(row):
        raise InputError("in JSON, a row must be a list of numbers or texts, with nothing nested in it")
    return list(row)


def _cell(value: Any) -> str:
    """A text is always a label in JSON, so one that a table would take for something else is quoted."""
    if not isinstance(value, str):
        return "null" if value is None else str(value)
    padded = value != value.strip() and parse_whole(value) is None
    special = value.startswith(("#", "%", "//", "'", "(", "[", "{"))
    return cell_of(value, formulas=False) if padded or special else value
