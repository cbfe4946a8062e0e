"""`gtverify convert`: write a design in another format or layout."""

from pathlib import Path
from typing import Annotated

from gtverify.cli import options
from gtverify.cli.options import flag
from gtverify.cli.output import Exit, check_outputs
from gtverify.cli.reading import Reader
from gtverify.formats.parsers.own_formats import Layout
from gtverify.formats.write import check_target, save

LayoutOption = Annotated[
    Layout | None,
    flag(
        "--layout",
        "For text, workbooks and JSON: a 0/1 grid (the default), the items of each pool (a pipetting "
        "list), the pools of each item, or pool-item pairs.",
    ),
]


def command(
    file: options.File,
    out: Annotated[
        Path,
        options.argument(
            "OUT",
            "Its suffix is the format: csv, tsv, txt, xlsx, ods, json, gtv, npz, mat, mtx, npy or alist.",
        ),
    ],
    layout: LayoutOption = None,
    *,
    read: Reader,
) -> Exit:
    """Write a design in another format or layout."""
    check_target(out, layout)
    check_outputs(out, inputs=[file])
    design = read(file)
    remarks = save(design.matrix, out, layout=layout)
    if design.matrix.recipe is not None and out.suffix.lower() != ".gtv":
        remarks.append("Only a .gtv file holds the recipe, which makes a large design quick to certify.")
    design.answer({"output": str(out), "remarks": remarks}, "\n".join([f"Wrote {out}.", *remarks]))
    return Exit.OK
