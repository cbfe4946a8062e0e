"""The columns of a table of transfers: which ones are read, and whether the rest can be left out."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import filterfalse

from gtverify.core.orientation import words_of
from gtverify.formats.cells import plain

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
_NOTHING = re.compile(r"(?i)0+([.,]0*)?|no|false")
_MEASURED = re.compile(r"-?\d+[.,]\d*[1-9]\d*|.*\d:\d\d.*")
# These describe how the liquid is moved, or count the rows, so they may be 0 and may vary.
_SETTING = re.compile(
    r"\b(water|diluent|buffer|offset|delay|height|concentration|fluid|dmso|tip|channel|class|time|date"
    r"|index|unnamed)\b|^$"
)
_REMARK = re.compile("comment|note|remark")


@lru_cache(maxsize=4096)
def spelled(heading: str) -> str:
    """`heading` in our words and without its unit: "destination well id" for DestWellID."""
    return " ".join(_SYNONYMS.get(word, word) for word in words_of(_UNIT.sub("", heading)))


def roles_in(headings: Sequence[str]) -> dict[str, int]:
    """The column of each role that `headings` have."""
    ours = list(map(spelled, headings))
    found = {role: [ours.index(each) for each in known if each in ours] for role, known in _HEADINGS.items()}
    return {role: columns[0] for role, columns in found.items() if columns}


@lru_cache(maxsize=64)
def units_per_microlitre(heading: str) -> float:
    """An Echo's two columns give no unit, and hold nanolitres."""
    unit = _UNIT.search(plain(heading))
    echo = spelled(heading) in ("transfer volume", "actual volume")
    return {"n": 1000, "m": 0.001}.get(unit[1], 1) if unit else 1000 if echo else 1


def first_that_matters(heading: str, cells: Sequence[str], places: Sequence[Sequence[object]]) -> int | None:
    """The first of `cells` that may report a failure, or tell apart two wells that we take for one.

    The cells are those of one unread column, for the transfers that we take as made. `places` has their
    sources and their destinations.
    """
    words, values = spelled(heading), set(cells)
    if _SETTING.search(words):
        return None
    side = 1 if re.search("destination|pool", words) else 0 if re.search("source|sample", words) else None
    suspects = {value for value in values if FAILURE.search(value) and not SUCCESS.fullmatch(value)}
    if not _REMARK.search(words):
        if len(values) > 1 or "vol" in words:
            suspects.update(filter(_NOTHING.fullmatch, values))
        if side is None and any(map(SUCCESS.fullmatch, values)):
            suspects.update(filterfalse(SUCCESS.fullmatch, values))
        # A column may vary within a well if it measures, numbers the rows or names the pools.
        names_pools = len(set(zip(places[1], cells, strict=True))) == len(values) == len(set(places[1])) > 2
        numbers = side is None and (names_pools or len(values) == len(cells))
        if not (suspects or numbers or "vol" in words or any(map(_MEASURED.fullmatch, values))):
            first: dict[object, str] = {}
            wells = enumerate(zip(places[side or 0], cells, strict=True))
            return next((at for at, (place, cell) in wells if first.setdefault(place, cell) != cell), None)
    return next((at for at, cell in enumerate(cells) if cell in suspects), None)
