"""`gtverify check`."""

from pathlib import Path
from typing import Annotated, Literal

from gtverify.checker import MAX_BYTES
from gtverify.cli.options import File, argument, flag
from gtverify.cli.output import Exit
from gtverify.cli.reading import Reader
from gtverify.core.errors import InputError
from gtverify.evidence.certificates import check


def command(
    file: File,
    certificate: Annotated[
        Path | None, argument("[CERTIFICATE]", "As written by --certificate.", readable=False)
    ] = None,
    k: Annotated[int | None, flag("-k K", "The most positive items. A certificate must be for K.")] = None,
    e: Annotated[int | None, flag("-e E", "The most flips of each. A certificate must be for E.")] = None,
    expect: Annotated[
        Literal["proved", "refuted"], flag("--expect", "The verdict that it must establish.")
    ] = "proved",
    verified: Annotated[
        bool, flag("--verified", "Use the checker that is verified in Lean. It is built on first use.")
    ] = False,
    *,
    read: Reader,
) -> Exit:
    """Replay a certificate with the independent checker.

    Exit 0 only if the certificate establishes the expected verdict for this design, and otherwise 1.

    --verified needs Lean, and says how to install it. The certificate may then be left out, and the checker
    itself decides whether the design is (k, e)-disjunct.
    """
    text = None
    if certificate:
        try:
            with certificate.open("rb") as stream:
                text = stream.read(MAX_BYTES + 1)  # enough for the checker to refuse the file as too large
        except OSError as error:
            raise InputError(f"cannot read {certificate}: {error.strerror}") from error
    design = read(file)
    found = check(design.matrix, text, k=k, e=e, expect=expect, verified=verified)
    design.answer(vars(found) | ({"verified": True} if verified else {}), found)
    return Exit.OK if found else Exit.REFUTED
