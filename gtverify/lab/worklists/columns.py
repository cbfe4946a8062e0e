"""The columns of a table of transfers: which ones are read, and whether the rest can be left out.

A column that is not read can matter in two ways. It may say that a transfer was not made, or it may tell
apart two plates that we take for one.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from statistics import mode

from gtverify.core.orientation import words_of
from gtverify.formats.cells import is_missing, normalize
from gtverify.formats.headers import is_incidental
from gtverify.formats.table import Group, Row
from gtverify.lab.plates import Place

# For each role, the headings that give it, in order of preference.
# On an Opentrons deck the slot tells the plates apart.
_HEADINGS = {
    "source well": "source well, source well id, source position, source position id",
    "source plate": """source plate, source plate name, source plate id, source slot, source rack,
        source labware, source labware id""",
    "source barcode": "source plate barcode",
    "source name": "sample, sample name, sample id",
    "destination well": """destination well, destination well id, destination position,
        destination position id""",
    "destination plate": """destination plate, destination plate name, destination plate id, destination slot,
        destination rack, destination labware, destination labware id""",
    "destination barcode": "destination plate barcode",
    "destination name": "pool, destination sample name, pool name, pool id",
    "volume": "transfer volume, volume, source plate volume",
    "delivered": "actual volume",
    "status": "transfer status, status",
}
_SYNONYMS = {"src": "source", "dest": "destination", "dst": "destination", "target": "destination"}
_UNIT = re.compile(r"(?i)(?:[\W_]in)?(?:[\W_]+|(?<=volume))([nuµμm])l\W*$")

# Patterns for the values of a column.
_FAILURE = (
    r"(?i)fail|(?<!no )error|abort|skip|cancel|clot|insufficient|\b(dry|empty|missed|not|no (?!error)\w+)\b"
)
_ZERO = r"(?i)0+([.,]0*)?|no|false"
_SUCCESS = r"(?i)ok|done|yes|true|pass(ed)?|complete(d)?|success(ful)?|no errors?|planned|pending"
_NO_ERROR = r"(?i)0*|no|false|none|ok|no errors?"

# A heading with one of these words describes a well or its content, and not a transfer.
_ABOUT_WELL = "destination|pool|source|sample|tube"


def _normalize(heading: str) -> str:
    """`heading` in our words and without its unit: "destination well id" for DestWellID."""
    return " ".join(_SYNONYMS.get(word, word) for word in words_of(_UNIT.sub("", heading)))


def find_roles(headings: Sequence[str]) -> dict[str, Group]:
    """The column of each role, or () if `headings` have none."""
    present, roles = list(map(_normalize, headings)), {}
    for role, known in _HEADINGS.items():
        roles[role] = tuple(present.index(each) for each in re.split(r",\s+", known) if each in present)[:1]
    return roles


@lru_cache
def units_per_microlitre(heading: str) -> float:
    """By the unit in the heading of a volume. An Echo's two headings give none, and mean nanolitres."""
    if unit := _UNIT.search(normalize(heading)):
        return {"n": 1000, "m": 0.001}.get(unit[1], 1)
    return 1000 if _normalize(heading) in ("transfer volume", "actual volume") else 1


def possible_failures(heading: str, cells: list[str]) -> set[str]:
    """The values of an unread column that may say that a transfer was not made."""
    words, values = _normalize(heading), set(cells)

    def matching(pattern: str) -> set[str]:
        return {cell for cell in values if re.fullmatch(pattern, cell)}

    if re.search("fail|error|skip", words):
        return values - matching(_NO_ERROR)
    # "Dry contact" is the name of a liquid class.
    failures = {cell for cell in values if "class" not in words and re.search(_FAILURE, cell)}
    if failures or is_incidental(words, cells):
        return failures
    # What is known about a sample or a pool may have gaps, and its status may be any word.
    about_transfer = not re.search(_ABOUT_WELL, words)
    failures = values - matching(_SUCCESS) - {""} if about_transfer and "status" in words else matching(_ZERO)
    has_gaps = about_transfer and ("" in values or any(map(is_missing, values)))
    if has_gaps or "status" in words or matching(_SUCCESS):
        # Among blanks or OKs, any exception may be a failure, whatever its wording.
        return failures or values - {mode(cells)}
    return failures


def conflicting_rows(heading: str, column: int, wells: dict[Row, tuple[Place, Place]]) -> list[Row]:
    """The rows at which an unread column differs from an earlier row of the same well, as plates would.

    `wells` has the source and the destination of each transfer.
    """
    words, cells = _normalize(heading), [row.cell(column) for row in wells]
    if re.search(r"status|vol(ume)?\b", words) or is_incidental(words, cells):
        return []
    # A column that differs on every row is a serial number, and one that is one to one with the pools names
    # them. With only two pools, it could as well be two racks.
    pairs = {(pool, row.cell(column)) for row, (_, pool) in wells.items()}
    distinct = len(set(cells))
    names_pools = distinct == len(pairs) == len(dict(pairs)) > 2
    if (distinct == len(cells) or names_pools) and not re.search(_ABOUT_WELL, words):
        return []
    side, first = 1 if re.search("destination|pool", words) else 0, dict[Place, str]()
    return [
        row
        for row, cell in zip(wells, cells, strict=True)
        if first.setdefault(wells[row][side], cell) != cell
    ]
