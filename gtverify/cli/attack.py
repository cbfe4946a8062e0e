"""`gtverify attack`: positives and flips that make a decoder err."""

from typing import Annotated

from gtverify.cli import options
from gtverify.cli.options import flag
from gtverify.cli.output import EXIT_OF, Exit, with_labels
from gtverify.cli.reading import Reader
from gtverify.core.budget import Deadline
from gtverify.core.matrix import Matrix
from gtverify.core.progress import progress_bar
from gtverify.verify.attack import Attack, AttackEngine, attack


def command(
    file: options.File,
    k: options.K,
    e: options.E = 0,
    any_decoder: Annotated[
        bool, flag("--any-decoder", "Look for two sets of positives that give the same outcome.")
    ] = False,
    engine: Annotated[AttackEngine, flag("--engine", "auto tries cheap arguments first.")] = "auto",
    time_limit: options.TimeLimit = None,
    *,
    read: Reader,
) -> Exit:
    """Find positives and flips that fool the distance decoder, or every decoder.

    Exit 1 when an attack exists, 0 when none can, and 3 when the time limit ends first.
    """
    deadline, design = Deadline(time_limit), read(file)
    matrix = design.matrix
    with progress_bar() as progress:
        result = attack(
            matrix,
            k,
            e,
            any_decoder=any_decoder,
            engine=engine,
            time_limit=deadline.time_limit,
            progress=progress,
        )
    design.answer(vars(result) | {"attack": result.attack and _to_json(matrix, result.attack)}, result)
    return EXIT_OF[result.verdict]


def _to_json(matrix: Matrix, found: Attack) -> dict[str, object]:
    worlds = []
    for world in found.worlds:
        flips = [(matrix.pool_labels[pool], matrix.item_labels[item]) for pool, item in world.flips]
        fields = {"positives": world.positives, "flips": world.flips, "flips_labels": flips}
        worlds.append(with_labels(fields, matrix))
    return with_labels(vars(found) | {"worlds": worlds}, matrix)
