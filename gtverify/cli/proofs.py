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
    claims, counts = [], Counter[str]()
    for section in sections:
        show(f"{section.heading}\n")
        for row in section.rows():
            claims.append(row.to_json())
            label = row.label.replace("failed", "FAILED")
            counts[label] += 1
            show(f"  {label:9}  {row.name:{width}}  {row.says}")
            if row.error:
                show(row.error)
        show("")
    show(", ".join(f"{count} {label}" for label, count in counts.items()))
    if json:
        emit({"failed": counts["FAILED"], "claims": claims})
    return Exit.REFUTED if counts["FAILED"] else Exit.OK
