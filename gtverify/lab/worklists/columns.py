"""The columns of a table of transfers: which ones are read, and whether the rest can be left out."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from gtverify.core.orientation import words_of
from gtverify.formats.cells import plain
from gtverify.lab.plates import Place

SIDES = "source", "destination"

# For each role, its headings from the best on. On an Opentrons deck the slot tells the plates apart.
_ON_EACH_SIDE = {
    "well": "well, well id, position, position id",
    "plate": "plate, plate name, plate id, slot, rack, labware, labware id",
    "barcode": "plate barcode",
}
_HEADINGS = {
    f"{side} {role}": [f"{side} {each}" for each in headings.split(", ")]
    for side in SIDES
    for role, headings in _ON_EACH_SIDE.items()
} | {
    "source name": ["sample", "sample name", "sample id"],
    "destination name": ["pool", "destination sample name", "pool name", "pool id"],
    "volume": ["transfer volume", "volume", "source plate volume"],
    "delivered": ["actual volume"],
    "status": ["transfer status"],
}
KNOWN = {heading for headings in _HEADINGS.values() for heading in headings}
_SYNONYMS = {"src": "source", "dest": "destination", "dst": "destination", "target": "destination"}
_UNIT = re.compile(r"(?i)(?:[\W_]in)?(?:[\W_]+|(?<=volume))([nuµμm])l\W*$")

FAILURE = re.compile(r"(?i)fail|error|abort|skip|cancel|clot|insufficient|\b(dry|empty|missed|not|no \w+)\b")
SUCCESS = re.compile(r"(?i)|ok|done|yes|true|pass(ed)?|complete(d)?|success(ful)?|no errors?")
_ZERO = re.compile(r"(?i)0+([.,]0*)?|no|false")
_MEASUREMENT = re.compile(r"-?\d+[.,]\d*[1-9]\d*|.*\d:\d\d.*")
VOLUME = re.compile(r"[0-9]{1,9}([.,][0-9]*)?([eE][-+]?[0-9]{1,2})?")

# What the heading of an unread column suggests. A setting says how the liquid is moved, so it may be 0
# and may vary. "Plate Index" is none.
_SETTING = re.compile(
    r"(?!.*(plate|rack)).*\b(water|diluent|buffer|offset|delay|height|concentration|fluid|dmso|tip|channel"
    r"|class|time|date|index|(source|destination) (row|column))\b"
)
_REMARK = re.compile("comment|note|remark")
_AMOUNT = re.compile(r"vol(ume)?\b")
_ABOUT_SOURCE = re.compile("source|sample|tube")
_ABOUT_DESTINATION = re.compile("destination|pool")


@lru_cache(maxsize=4096)
def normalized(heading: str) -> str:
    """`heading` in our words and without its unit: "destination well id" for DestWellID."""
    return " ".join(_SYNONYMS.get(word, word) for word in words_of(_UNIT.sub("", heading)))


def roles_in(headings: Sequence[str]) -> dict[str, int]:
    """The column of each role that `headings` have."""
    ours = list(map(normalized, headings))
    found = {role: [ours.index(each) for each in known if each in ours] for role, known in _HEADINGS.items()}
    return {role: columns[0] for role, columns in found.items() if columns}


@lru_cache(maxsize=64)
def units_per_microlitre(heading: str) -> float:
    """An Echo's two columns give no unit, and hold nanolitres."""
    unit = _UNIT.search(plain(heading))
    echo = normalized(heading) in ("transfer volume", "actual volume")
    return {"n": 1000, "m": 0.001}.get(unit[1], 1) if unit else 1000 if echo else 1


def first_possible_failure(heading: str, cells: Sequence[str]) -> int | None:
    """The first cell of an unread column that may say that its transfer was not made."""
    words, counts = normalized(heading), Counter(cells)
    is_status = "status" in words or FAILURE.search(words)
    is_setting = _SETTING.match(words) and not is_status
    # "Dry contact" is the name of a liquid class.
    if is_setting and "class" in words:
        return None
    suspects = {cell for cell in counts if FAILURE.search(cell) and not SUCCESS.fullmatch(cell)}
    if not (suspects or is_setting or _REMARK.search(words)):
        numbers_rows = len(counts) == len(cells) and "1" in counts
        if _AMOUNT.search(words) and any(map(VOLUME.fullmatch, counts)):
            suspects = {cell for cell in counts if _ZERO.fullmatch(cell) or not VOLUME.fullmatch(cell)}
        elif len(counts) > 1 and not (numbers_rows or is_status):
            suspects = set(filter(_ZERO.fullmatch, counts))
        # Among blanks or OKs, any other value may be a failure: even "yes", under the heading "Failed".
        # What is known about a sample or a pool often has blanks, though.
        describes_well = _ABOUT_SOURCE.search(words) or _ABOUT_DESTINATION.search(words)
        if is_status or any(SUCCESS.fullmatch(cell) for cell in counts if cell or not describes_well):
            suspects = suspects or {cell for cell, _ in counts.most_common()[1:]}
    return next((at for at, cell in enumerate(cells) if cell in suspects), None)


def first_conflict(
    heading: str, cells: Sequence[str], sources: Sequence[Place], destinations: Sequence[Place]
) -> int | None:
    """The first cell of an unread column that differs from an earlier one for the same well.

    Such a column may tell apart two plates that we take for one.
    """
    words, values = normalized(heading), set(cells)
    if _SETTING.match(words) or _REMARK.search(words) or _AMOUNT.search(words):
        return None
    wells = destinations if _ABOUT_DESTINATION.search(words) else sources
    if wells is sources and not _ABOUT_SOURCE.search(words):
        pairs = set(zip(destinations, cells, strict=True))
        names_pools = len(pairs) == len(values) == len(set(destinations)) > 2
        if names_pools or len(values) == len(cells):
            return None
    # One "1.5" among words is a name, such as that of a slot.
    if any(map(_MEASUREMENT.fullmatch, values)) and all(re.search(r"\d|^$", cell) for cell in values):
        return None
    first: dict[Place, str] = {}
    rows = enumerate(zip(wells, cells, strict=True))
    return next((at for at, (well, cell) in rows if first.setdefault(well, cell) != cell), None)
