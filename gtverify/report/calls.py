"""A decoded outcome as a table, with a row for each sample, for a spreadsheet or a LIMS."""

from gtverify.core.matrix import Matrix
from gtverify.core.worklists import Worklist
from gtverify.decoding.explanations import Uniqueness
from gtverify.decoding.findings import Findings


def calls(found: Findings, matrix: Matrix) -> list[list[str | float]]:
    """The header, then each sample with its call, its chance, whether to retest it, and the basis."""
    called, chances, placed = (
        found.calls,
        found.chances,
        matrix.sources if isinstance(matrix, Worklist) else None,
    )
    # With no explanation, some proviso is false, and then nothing is proved of any sample.
    proved = found.proof is not None and found.proof.explanations.verdict is not Uniqueness.NONE
    basis = "proved" if proved else "likely" if found.guess else ""
    rows: list[list[str | float]] = [
        ["sample", "call", "chance", "retest", "basis", *(["plate", "well"] if placed else [])]
    ]
    for item, label in enumerate(matrix.item_labels):
        call = called.get(item, "negative" if basis else "undecided")
        chance = "" if chances is None else float(f"{chances.items[item]:.4g}")
        cells: list[str | float]
        cells = ["undecided", chance, "yes", ""] if call == "retest" else [call, chance, "no", basis]
        rows.append([label, *cells, *(placed[item] if placed else ())])
    return rows
