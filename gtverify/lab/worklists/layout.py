"""Tables of transfers from well to well, known by their headings: ours, and an Echo's pick list."""

import re

from gtverify.formats.cells import ENOUGH, plain
from gtverify.formats.infer.comments import without_skipped
from gtverify.formats.layouts import NamedLayout, Part
from gtverify.formats.options import Options
from gtverify.formats.prose import is_prose
from gtverify.formats.table import Table

# For each column, its headings from the best on.
_HEADINGS = {
    "sample": ["sample", "sample name", "sample id"],
    "source_plate": ["source plate", "source plate name", "source plate barcode"],
    "source_well": ["source well"],
    "pool": ["pool", "destination sample name", "pool name", "pool id"],
    "destination_plate": ["destination plate", "destination plate name", "destination plate barcode"],
    "destination_well": ["destination well"],
    "microlitres": ["volume ul"],
    "nanolitres": ["transfer volume"],
}
_MOST_TITLES = 30
_NEEDED = {"source_plate", "source_well", "destination_plate", "destination_well"}


def layout_of(table: Table, options: Options) -> NamedLayout | None:
    """The layout, if `table` is a worklist."""
    for header in table.rows[:_MOST_TITLES]:
        if "source" not in " ".join(header.cells[:ENOUGH]).lower():
            continue
        headings = [plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|[()]", " ", cell)) for cell in header.cells]
        found = {
            name: [headings.index(each) for each in known if each in headings]
            for name, known in _HEADINGS.items()
        }
        columns = {name: places[0] for name, places in found.items() if places}
        if columns.keys() >= _NEEDED and columns.keys() & {"microlitres", "nanolitres"}:
            frame = without_skipped(table, options)
            wells = columns["source_well"], columns["destination_well"]
            # Any row with something in a column of wells is a transfer, wherever it stands.
            prose = [row for row in frame.body if not any(map(row.cell, wells)) and row.line < header.line]
            footers = [
                row for row in frame.body if len(row.filled) == 1 and is_prose(row.filled[0], above=False)
            ]
            return NamedLayout(frame.giving(Part.PROSE, prose + footers).headed(header), columns)
    return None
