"""What a matrix's recipe proves. A recipe is only a claim until its expansion matches the bits."""

from itertools import takewhile

from gtverify.core.budget import Deadline
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import CSR
from gtverify.verify.descent import descend
from gtverify.verify.inquiry import Inquiry
from gtverify.verify.ledger import Ledger


def recipe_is_true(matrix: Matrix) -> bool:
    """Whether the matrix has a recipe that builds exactly its bits."""
    recipe = matrix.recipe
    try:
        return recipe is not None and recipe.shape == matrix.shape and recipe.expand() == matrix.by_item
    except InputError:  # a recipe that cannot be carried out builds no matrix, so not this one
        return False


def recipe_margin(matrix: Matrix, k: int, deadline: Deadline, *, wanted: int = 1) -> int:
    """A proved lower bound on margin(k), if the recipe is the matrix's own and gives `wanted`; else 0."""
    margin = _claimed_margin(matrix, k, deadline)
    return margin if margin >= wanted and recipe_is_true(matrix) else 0


def recipe_margins(matrix: Matrix, last: int, deadline: Deadline, *, wanted: int) -> dict[int, int]:
    """`recipe_margin` for k = 1 to `last`, as long as it gives `wanted`. The recipe is expanded once."""
    claims = (_claimed_margin(matrix, k, deadline) for k in range(1, last + 1))
    margins = dict(enumerate(takewhile(lambda margin: margin >= wanted, claims), 1))
    return margins if margins and recipe_is_true(matrix) else {}


def _claimed_margin(matrix: Matrix, k: int, deadline: Deadline) -> int:
    def explicit_margin(by_item: CSR, k: int) -> int:
        part = Matrix.from_lists(by_item)
        return descend(Inquiry(part, "auto", None), Ledger(part, k), deadline).at_least

    recipe = matrix.recipe
    return recipe.margin(k, explicit_margin) if recipe is not None and recipe.shape == matrix.shape else 0


def opening_ledger(inquiry: Inquiry, k: int, deadline: Deadline, *, wanted: int = 1) -> Ledger:
    """A ledger that holds what the recipe proves, or nothing for an engine that must decide alone."""
    ledger = Ledger(inquiry.matrix, k)
    if inquiry.engine == "auto" and (margin := recipe_margin(inquiry.matrix, k, deadline, wanted=wanted)):
        ledger.record(ledger.open_items(0), margin, "recipe")
    return ledger
