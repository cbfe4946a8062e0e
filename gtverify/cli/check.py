"""`gtverify check`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from gtverify import checker
from gtverify.cli.options import File, Json
from gtverify.cli.output import Exit, emit, say
from gtverify.cli.reading import Reader, reads_matrix
from gtverify.core.errors import InputError
from gtverify.evidence.certificates import check
from gtverify.report.checks import explain


@reads_matrix
def command(
    read: Reader,
    file: File,
    certificate: Annotated[
        Path, typer.Argument(metavar="CERTIFICATE", help="As written by --certificate.", readable=False)
    ],
    k: Annotated[int | None, typer.Option("-k", metavar="K", help="Accept only a certificate for K.")] = None,
    e: Annotated[int | None, typer.Option("-e", metavar="E", help="Accept only a certificate for E.")] = None,
    expect: Annotated[
        Literal["proved", "refuted"], typer.Option("--expect", help="The verdict that it must establish.")
    ] = "proved",
    as_json: Json = False,
) -> Exit:
    """Replay a certificate with the independent checker.

    Exit 0 only if the certificate establishes the expected verdict for this design, and otherwise 1.
    """
    try:
        with certificate.open("rb") as stream:
            text = stream.read(checker.MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {certificate}: {error.strerror}") from error
    loaded = read(file)
    found = check(loaded.matrix, text, k=k, e=e, expect=expect)
    if as_json:
        emit(asdict(found) | {"pools": loaded.matrix.pools, "items": loaded.matrix.items})
    else:
        say(f"{loaded.heading}\n{explain(found, k, e, expect)}")
    return Exit.OK if found else Exit.REFUTED
