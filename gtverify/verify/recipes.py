"""What a matrix's recipe proves. A recipe is only a claim until its expansion matches the bits."""

from collections.abc import Iterable

from gtverify.core.budget import Deadline
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import CSR
from gtverify.verify.scheduler import Scheduler
from gtverify.verify.stages import ProvedBounds


def recipe_is_true(matrix: Matrix) -> bool:
    """Whether the matrix has a recipe that builds exactly its bits."""
    recipe = matrix.recipe
    try:
        return recipe is not None and recipe.shape == matrix.shape and recipe.expand() == matrix.by_item
    except InputError:  # a recipe that cannot be carried out builds no matrix, so not this one
        return False


def recipe_margin(matrix: Matrix, k: int, deadline: Deadline, *, wanted: int = 1) -> int:
    """A proved lower bound on margin(k), if the recipe is the matrix's own and gives `wanted`; else 0."""
    return recipe_margins(matrix, [k], deadline, wanted=wanted).get(k, 0)


def recipe_margins(matrix: Matrix, ks: Iterable[int], deadline: Deadline, *, wanted: int) -> dict[int, int]:
    """`recipe_margin` for each of `ks` in turn, as long as it gives `wanted`. The recipe is expanded once."""

    def search_margin(by_item: CSR, k: int) -> int:
        """For a part of the recipe that is listed cell by cell, and so has no lemma."""
        part = Matrix.from_lists(by_item)
        return Scheduler(part).bound_margin(ProvedBounds(part, k), deadline).at_least

    if matrix.recipe is None or matrix.recipe.shape != matrix.shape:
        return {}
    claims = {}
    for k in ks:
        claim = matrix.recipe.margin(k, search_margin)
        if claim < wanted:
            break
        claims[k] = claim
    return claims if claims and recipe_is_true(matrix) else {}
