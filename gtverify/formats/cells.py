"""What the text of one cell may be: a mark, a number, a title or a label."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Literal

from gtverify.core.labels import printable
from gtverify.core.orientation import Role, role_of_word, words_of

Labels = Literal["none", "top", "left", "both"]
"""Whether the first row (top) and the first column (left) of a table hold labels."""

MAX_SNIFFED = 200
"""How many rows, or cells of one row, a guess looks at. Reading looks at all of them."""

# A grid keeps to one of these. Among 0s and 1s, a blank or a dash is a missing value and not a 0.
NOTATIONS: dict[str, dict[str, bool]] = {
    "0 or 1": {"0": False, "1": True, "false": False, "true": True},
    "1 or dot": {".": False, "1": True},
    "x or blank": {"": False, **dict.fromkeys(".-·", False), **dict.fromkeys("x\u00d7✓✔●•", True)},
    "yes or no": {"no": False, "n": False, "yes": True, "y": True},
    "T or F": {"f": False, "t": True},
    "+ or -": {"-": False, "+": True},
}
_MARKS = {mark for notation in NOTATIONS.values() for mark in notation} - {""}
_WHOLE = re.compile(r"\+?([0-9]{1,18})(?:[.,]0*)?(?:e[-+]?0+)?")
_SCIENTIFIC = re.compile(r"[0-9](\.[0-9]+)?e\+0?[0-9]")

_TITLE_WORDS = {
    "id",
    "ids",
    "name",
    "names",
    "no",
    "nr",
    "num",
    "number",
    "numbers",
    "label",
    "labels",
    "index",
}
_TITLE_WORDS |= {"barcode", "barcodes", "code", "list", "in", "of", "the", "row"}
_TOTAL_WORDS = {"total", "totals", "sum", "sums", "count", "counts", "size", "weight", "σ"}  # noqa: RUF001
_WORDS_BESIDE_TOTAL = {"grand", "row", "column", "col", "per", "of", "in"}
_REMARKS = {"note", "comment", "remark", "description", "result", "outcome", "status", "volume", "ct"}
_REMARKS |= {"positive", "infected", "truth"}

_ERROR = re.compile(r"\(error |#(DIV/0!|[A-Z]+[!?])$")
_QUOTED_OR_NOT_LETTERS = re.compile(r"^'|[^\W_A-Za-z]")
_MISSING = {"na", "n/a", "#n/a", "<na>", "nan", "null", "none", "empty", "inf", "-", "--", "?", ".", "-1"}

UNCALCULATED = "(formula not calculated yet)"
"""What parsers/sandbox.py gives for such a cell."""

_FLOAT = re.compile(r"[0-9]+[.,]0+|[0-9](\.[0-9]+)?[eE]\+[0-9]+")
_NUMBERED = re.compile(r"([A-Za-z]+[ _-]?)?[0-9]+")
# A spreadsheet may cut a line at a semicolon, and reads _x0041_ as an escape. A spaced # starts a comment.
_NEEDS_ESCAPE = re.compile(r";|_x[0-9A-Fa-f]{4}|(?<= )#(?= )")
_ESCAPE = re.compile(r"\\u\{(10[0-9a-f]{4}|[0-9a-f]{1,5})\}")


def parse_whole(cell: str) -> int | None:
    """The whole number from 0 up that `cell` spells, as in 7, 7.0, 7,0 or 7.0e+00."""
    if match := _WHOLE.fullmatch(cell.lower()):
        return int(match[1])
    return int(float(cell)) if _SCIENTIFIC.fullmatch(cell.lower()) and float(cell).is_integer() else None


@lru_cache(maxsize=4096)
def mark_of(cell: str) -> str | None:
    """The entry of `NOTATIONS` that `cell` spells, if any. A blank is none, and nor are 01 and 001."""
    text = unicodedata.normalize("NFKC", cell).lower()
    if re.fullmatch(r"(\+?[01]|-0)([.,]0*)?(e[-+]?0+)?", text):
        return text.lstrip("+-")[0]
    return text if text in _MARKS else None


@lru_cache(maxsize=4096)
def pattern_of(cell: str) -> str:
    """What the labels of a series share: "s0" for S01, S2 and s384, and "0" for plain numbers."""
    return "0" if parse_whole(cell) is not None else re.sub(r"\d+", "0", cell.lower())


def numbered_alike(cells: Sequence[str], *, least: int = 2, every: bool = False) -> bool:
    """Whether most of `cells`, or `every` one, are numbered alike, as S1, S2 and S3 are."""
    stems = Counter(map(pattern_of, cells if every else cells[:MAX_SNIFFED]))
    usual, count = stems.most_common(1)[0] if stems else ("", 0)
    return "0" in usual and count >= least and (len(stems) == 1 if every else 2 * count > stems.total())


def is_well(cell: str) -> bool:
    """Whether `cell` is a place on a plate, such as B12."""
    return bool(re.fullmatch(r"[A-Za-z]\d{1,2}", cell))


def mostly(test: Callable[[str], object], texts: Sequence[str]) -> bool:
    """Whether more than half of `texts` pass `test`."""
    return 2 * len(list(filter(test, texts))) > len(texts)


def is_missing(cell: str) -> bool:
    """Whether `cell` stands for no value, as NA and the errors of a spreadsheet do."""
    return cell.lower() in _MISSING or bool(_ERROR.match(cell)) or cell == UNCALCULATED


def is_id_heading(cell: str) -> bool:
    """Whether `cell` names a kind of thing, as "Pool ID" and "name" do, and not one, as "Pool A" does."""
    if cell in ("#", "Unnamed: 0"):
        return True
    if _QUOTED_OR_NOT_LETTERS.search(cell):
        return False
    words = words_of(cell)
    return bool(words) and all(word in _TITLE_WORDS or role_of_word(word) for word in words)


@lru_cache(maxsize=4096)
def role_of_id_heading(cell: str) -> Role | None:
    """What is listed under a title. In "samples in pool" it is items."""
    roles = [role for word in words_of(cell) if (role := role_of_word(word))] if is_id_heading(cell) else []
    return roles[0] if len(set(roles)) == 1 or (roles and {"in", "of"} & set(words_of(cell))) else None


@lru_cache(maxsize=4096)
def is_count(cell: str) -> bool:
    """Whether `cell` heads sums, as "Total", "pool size" and "n_samples" do."""
    if re.search(r"^'|\d", cell):
        return False
    words = words_of(cell) or [cell.lower()]
    others = {word for word in words if not role_of_word(word)} - _WORDS_BESIDE_TOTAL
    counted = others in ({"n"}, {"num"}, {"number"}) and len(words) > 1 and words[-1].endswith("s")
    return counted or (bool(others) and others <= _TOTAL_WORDS)


def is_remark(cell: str) -> bool:
    """Whether `cell` heads something said about each row, as "Notes" and "Result" do."""
    return cell.lower().removesuffix("s") in _REMARKS or cell.lower() in _REMARKS


def is_plural(heading: str) -> bool:
    """Whether `heading` is "samples" or "sample IDs", and not "sample"."""
    return any(word.endswith("s") or word == "list" for word in words_of(heading))


def role_of_heading(heading: str) -> Role | None:
    """What is listed under "pools", and also under "pool 2" or "Pool B"."""
    return (
        None
        if is_count(heading)
        else role_of_id_heading(heading) or role_of_id_heading(strip_number(heading))
    )


def strip_number(heading: str) -> str:
    """`heading` without the number or the letter at its end."""
    return re.sub(r"[\W_]*\d+$|[\W_][A-Za-z]$|(?<=[a-z])[A-Z]$", "", heading)


@lru_cache(maxsize=4096)
def normalize(text: str) -> str:
    """`text` in lower case, with one kind of dash and of space. Some exports spell Ct with a Cyrillic t."""
    folded = unicodedata.normalize("NFKC", text.strip("'").removesuffix(":")).casefold()
    folded = re.sub("[\u2010-\u2015\u2212]", "-", folded.replace("\u0442", "t").strip("\u200b\ufeff"))
    return re.sub(r"(?<=[a-z])[-_](?=[a-z])|[\s_]+", " ", folded).strip()


def label_of(cell: str) -> str:
    """The label that `cell` spells. As in a spreadsheet, a leading apostrophe says that the rest is text."""
    if cell.startswith("'"):
        return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), cell[1:].removesuffix("'"))
    label = cell.removesuffix(":").rstrip()
    number = None if label.isdigit() or not _FLOAT.fullmatch(label) else parse_whole(label)
    return label if number is None else str(number)


def name_in(cell: str) -> str:
    """The name in a cell that can hold nothing else, so that only a leading apostrophe has a meaning."""
    return label_of(cell) if cell.startswith("'") else cell


def cell_of(label: str, *, formulas: bool) -> str:
    """The inverse of `label_of`. `formulas` says that a spreadsheet would run a cell that starts with =."""
    if _NUMBERED.fullmatch(label):
        return label
    # A label is quoted if it starts as a comment, a list or a formula does, if it has characters that a
    # reader would cut or drop, or if it is a word that means something else in a table.
    risky = ("'", "#", "%", "//", "(", "[", "{", "`", *("=+-@" if formulas else ""))
    odd = (
        not label.isprintable()
        or label != label.strip()
        or label.endswith((":", "*"))
        or _NEEDS_ESCAPE.search(label)
    )
    reserved = (
        is_id_heading(label) or is_count(label) or is_remark(label) or is_missing(label) or mark_of(label)
    )
    if label and not (odd or reserved or label.startswith(risky) or label_of(label) != label):
        return label
    cell = "'"
    for at, char in enumerate(label):
        is_stripped = char in " '" and at in (0, len(label) - 1)
        needs_escape = not char.isprintable() or char == "\\" or _NEEDS_ESCAPE.match(label, at) or is_stripped
        cell += f"\\u{{{ord(char):x}}}" if needs_escape else char
    return cell


def quote(cell: str) -> str:
    """`cell` for a message: quoted, harmless and short."""
    return f"'{printable(cell[:60])}{'...' if cell[60:] else ''}'" if cell else "a blank"


def quote_all(cells: Iterable[str], most: int = 12) -> str:
    """Several cells for a message."""
    return join_first(list(map(quote, cells)), most)


def join_first(texts: Sequence[str], most: int) -> str:
    """The first `most` of `texts`, and how many more there are."""
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if texts[most:] else "")
