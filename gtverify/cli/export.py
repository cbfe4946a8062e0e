"""`gtverify export`: write the question for someone else's solver to answer."""

from pathlib import Path
from typing import Annotated

from gtverify.cli import options
from gtverify.cli.options import flag
from gtverify.cli.output import Exit, check_outputs, note
from gtverify.cli.reading import Reader
from gtverify.evidence.export import export


def command(
    file: options.File,
    k: options.K,
    output: Annotated[Path, flag("-o OUT", "The file to write, ending in .smt2, .opb or .cnf.")],
    e: options.E = 0,
    compact: Annotated[
        bool, flag("--compact", "Write the bare definition: far smaller, and far harder to solve.")
    ] = False,
    proof_header: Annotated[
        bool, flag("--proof-header", "Give OPB the #equal= and intsize= that proof-logging solvers need.")
    ] = False,
    *,
    read: Reader,
) -> Exit:
    """Write the question for another solver, as SMT-LIB 2, OPB or DIMACS.

    The file is satisfiable exactly when the design is NOT (k, e)-disjunct. Nothing is solved here, so exit 0
    means only that the file was written.
    """
    check_outputs(output, inputs=[file])
    design = read(file)
    written = export(design.matrix, output, k, e, compact=compact, proof_header=proof_header)
    if written.form == "compact" and not compact:
        note(
            "The design is too large to write item by item, so this is the compact form. A solver may find a "
            "counterexample in it, but seldom a proof: for that, use `gtverify certify --certificate`."
        )
    design.answer(vars(written), written)
    return Exit.OK
