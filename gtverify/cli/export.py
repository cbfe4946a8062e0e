"""`gtverify export`: write the question for someone else's solver to answer."""

from pathlib import Path
from typing import Annotated

import typer

from gtverify.cli import options
from gtverify.cli.output import Exit, emit, note, say
from gtverify.cli.reading import Reader, reads_matrix
from gtverify.core.arguments import whole_number
from gtverify.core.files import check_writable
from gtverify.core.labels import printable
from gtverify.evidence.solvers import export, language_of, pose
from gtverify.evidence.solvers.compact import Compact
from gtverify.report.words import counted

_Output = Annotated[
    Path, typer.Option("-o", metavar="OUT", help="The file to write, ending in .smt2, .opb or .cnf.")
]
_Compact = Annotated[
    bool, typer.Option("--compact", help="Write the bare definition: far smaller, and far harder to solve.")
]


@reads_matrix
def command(
    file: options.File,
    k: options.K,
    output: _Output,
    read: Reader,
    e: options.E = 0,
    compact: _Compact = False,
    json: options.Json = False,
) -> Exit:
    """Write the question for another solver, as SMT-LIB 2, OPB or DIMACS.

    The file is satisfiable exactly when the design is NOT (k, e)-disjunct. Nothing is solved here, so exit 0
    means only that the file was written.
    """
    whole_number("k", k), whole_number("e", e)
    language = language_of(output)
    check_writable(output, sparing=[file])
    design = read(file)
    question = pose(design.matrix, k, e, compact=compact)
    written = export(question, output)
    if isinstance(question, Compact) and not compact:
        note(
            "The design is too large to write item by item, so this is the compact form. A solver may find a "
            "counterexample in it, but seldom a proof: for that, use `gtverify certify --certificate`."
        )
    if json:
        asked = {"pools": design.matrix.pools, "items": design.matrix.items, "k": k, "e": e}
        size = {"variables": written.variables, "constraints": written.constraints}
        emit(asked | {"output": str(output), "format": language.name, "form": question.form} | size)
    else:
        say(
            f"{design.heading}\n"
            f"Wrote {printable(str(output))}: {language.name}, {counted(written.variables, 'variable')}, "
            f"{counted(written.constraints, 'constraint')}.\n\n"
            f"  unsatisfiable: the design is ({k}, {e})-disjunct\n"
            "  satisfiable:   it is not, and the solution is a counterexample"
        )
    return Exit.OK
