"""`gtverify convert`: write a design in another format or layout."""

from pathlib import Path
from typing import Annotated

import typer

from gtverify.cli import options
from gtverify.cli.options import flag
from gtverify.cli.output import Exit, emit, say
from gtverify.cli.reading import Reader, reads_matrix
from gtverify.core.files import check_writable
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
_Out = Annotated[
    Path,
    typer.Argument(
        metavar="OUT",
        help="Its suffix is the format: csv, tsv, txt, xlsx, ods, json, gtv, npz, mat, mtx, npy or alist.",
    ),
]


@reads_matrix
def command(
    file: options.File, out: _Out, read: Reader, layout: LayoutOption = None, json: options.Json = False
) -> Exit:
    """Write a design in another format or layout."""
    check_target(out, layout)
    check_writable(out, sparing=[file])
    design = read(file)
    matrix = design.matrix
    remarks = save(matrix, out, layout=layout)
    if matrix.recipe is not None and out.suffix.lower() != ".gtv":
        remarks.append("Only a .gtv file holds the recipe, which makes a large design quick to certify.")
    if json:
        emit({"pools": matrix.pools, "items": matrix.items, "output": str(out), "remarks": remarks})
    else:
        say("\n".join([design.heading, f"Wrote {out}.", *remarks]))
    return Exit.OK
