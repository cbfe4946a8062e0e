"""`gtverify diff`: whether two files hold the same design."""

from dataclasses import asdict
from typing import Annotated

from gtverify.cli.options import argument
from gtverify.cli.output import Exit, emit, say
from gtverify.cli.reading import Reader
from gtverify.core.errors import InputError
from gtverify.lab.worklists.differences import diff


def command(
    first: Annotated[str, argument("A", "A design, such as the one that was certified.")],
    second: Annotated[str, argument("B", "Another, such as the worklist that was run.")],
    *,
    read: Reader,
) -> Exit:
    """Say whether two files hold the same design, and name each transfer that differs.

    Pools and items are matched by label, in any order. If both files are worklists, wells and volumes are
    compared too, so give the worklist as A to check a robot's report. Exit 0 is the same and exit 1 is
    different. The options for reading apply to both files.
    """
    if first == second == "-":
        raise InputError("the two designs cannot both come from standard input")
    one, other = read(first), read(second)
    found = diff(one.matrix, other.matrix)
    if read.json:
        emit({"same": found.same} | asdict(found))
    else:
        say(f"{one.heading}\n{other.heading}\n{found._describe([one.name, other.name])}")
    return Exit.OK if found.same else Exit.REFUTED
