"""`gtverify proofs`."""

from collections import Counter
from importlib import import_module

from gtverify.cli.options import Json
from gtverify.cli.output import Exit, emit, say


def command(json: Json = False) -> Exit:
    """Have z3 prove the theorems that gtverify rests on.

    Each claim is checked afresh, and labelled proved, assumed, bounded, numerical or shown. Exit 0 if all
    stand, and 1 if any fails.
    """
    # By name, since a type checker cannot follow `gtverify/proofs.py` to the folder.
    sections = import_module("gtverify.proofs.catalogue").SECTIONS
    show = (lambda text: None) if json else say  # each row appears as soon as it is checked
    width = max(len(name) for section in sections for name in section.checks)
    rows = []
    for section in sections:
        show(f"{section.heading}\n")
        for row in section.rows():
            rows.append(row)
            show(f"  {_spell_label(row.label):9}  {row.name:{width}}  {row.says}")
            if row.error is not None:
                show(row.error)
        show("")
    counts = Counter(row.label for row in rows)
    if json:
        emit({"failed": counts["failed"], "claims": [row.to_json() for row in rows]})
    else:
        say(", ".join(f"{count} {_spell_label(label)}" for label, count in counts.items()))
    return Exit.REFUTED if counts["failed"] else Exit.OK


def _spell_label(label: str) -> str:
    """A failure stands out in capitals."""
    return "FAILED" if label == "failed" else label
