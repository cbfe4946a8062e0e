"""The columns of a table of transfers: which ones are read, and whether the rest can be left out.

A column that is not read can matter in two ways. It may say that a transfer was not made, or it may tell
apart two plates that we take for one.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from statistics import mode

from gtverify.core.orientation import words_of
from gtverify.formats.cells import is_missing, plain
from gtverify.formats.table import Group, Row
from gtverify.lab.worklists.deck import Names

SIDES = "source", "destination"

# For each role, its headings from the best on. On an Opentrons deck the slot tells the plates apart.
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

# Values.
_FAILURE = (
    r"(?i)fail|(?<!no )error|abort|skip|cancel|clot|insufficient|\b(dry|empty|missed|not|no (?!error)\w+)\b"
)
_ZERO = r"(?i)0+([.,]0*)?|no|false"
_SUCCESS = r"(?i)ok|done|yes|true|pass(ed)?|complete(d)?|success(ful)?|no errors?|planned|pending"
_NO_ERROR = r"(?i)0*|no|false|none|ok|no errors?"

# The heading of a remark, or of a setting, which says how the liquid is moved. Either may be 0 and may vary.
# "Plate Index" and "Tip OK" are neither.
_SETTING_OR_REMARK = (
    r"(?!.*\b(plate|rack|status|ok|done|result|outcome|check|flag)\b)"
    r".*\b(comments?|notes?|remarks?|water|diluent|buffer|offset|delay|height|concentration|fluid|dmso|tip"
    r"|channel|class|time|date|index|mix|air|touch|blow|blowout|operator|user|temperature|pressure"
    r"|(source|destination) (row|column))\b"
)
_ABOUT_WELL = "destination|pool|source|sample|tube"


def _normalize(heading: str) -> str:
    """`heading` in our words and without its unit: "destination well id" for DestWellID."""
    return " ".join(_SYNONYMS.get(word, word) for word in words_of(_UNIT.sub("", heading)))


def roles_in(headings: Sequence[str]) -> dict[str, Group]:
    """The column of each role, or () if `headings` have none."""
    ours, roles = list(map(_normalize, headings)), {}
    for role, known in _HEADINGS.items():
        roles[role] = tuple(ours.index(each) for each in re.split(r",\s+", known) if each in ours)[:1]
    return roles


@lru_cache
def units_per_microlitre(heading: str) -> float:
    """An Echo's two columns give no unit, and hold nanolitres."""
    if unit := _UNIT.search(plain(heading)):
        return {"n": 1000, "m": 0.001}.get(unit[1], 1)
    return 1000 if _normalize(heading) in ("transfer volume", "actual volume") else 1


def possible_failures(heading: str, cells: Sequence[str]) -> set[str]:
    """The values of an unread column that may say that a transfer was not made."""
    words, values = _normalize(heading), set(cells)

    def matching(pattern: str) -> set[str]:
        return {cell for cell in values if re.fullmatch(pattern, cell)}

    if re.search("fail|error|skip", words):
        return values - matching(_NO_ERROR)
    # "Dry contact" is the name of a liquid class.
    failures = {cell for cell in values if "class" not in words and re.search(_FAILURE, cell)}
    if failures or _is_harmless(words, cells):
        return failures
    # What is known about a sample or a pool may have gaps, and its status may be any word.
    about_transfer = not re.search(_ABOUT_WELL, words)
    failures = values - matching(_SUCCESS) - {""} if about_transfer and "status" in words else matching(_ZERO)
    has_gaps = about_transfer and ("" in values or any(map(is_missing, values)))
    if has_gaps or "status" in words or matching(_SUCCESS):
        # Among blanks or OKs, any exception may be a failure, whatever its wording.
        return failures or values - {mode(cells)}
    return failures


def conflicting_rows(heading: str, cells: Mapping[Row, str], sources: Names, pools: Names) -> list[Row]:
    """The rows at which an unread column differs from an earlier row of the same well."""
    words, values = _normalize(heading), set(cells.values())
    if re.search(r"status|vol(ume)?\b", words) or _is_harmless(words, list(cells.values())):
        return []
    if not re.search(_ABOUT_WELL, words):
        # A column that differs on every row, or that has one value for each pool, is no list of racks.
        pairs = {(pools[row][0], cell) for row, cell in cells.items()}
        if len(values) == len(cells) or len(values) == len(pairs) == len(dict(pairs)) > 2:
            return []
    wells, first = pools if re.search("destination|pool", words) else sources, dict[object, str]()
    return [row for row, cell in cells.items() if first.setdefault(wells[row][0], cell) != cell]


def _is_harmless(words: str, cells: Sequence[str]) -> bool:
    """Whether a column holds settings, remarks or times, or numbers the rows.

    With no heading, the numbers may start again, as they do when pandas joins two tables.
    """
    values = set(cells)
    may_restart = words in ("", "unnamed") and all(a != b for a, b in pairwise(cells))
    is_index = values > {"1", "2"} and (may_restart or len(values) == len(cells))
    are_times = all(re.search(r"\d:\d\d", cell) for cell in values)
    return bool(re.match(_SETTING_OR_REMARK, words)) or is_index or are_times
