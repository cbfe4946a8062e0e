"""The explanations of an outcome in words, with the provisos that they rest on."""

from collections.abc import Sequence

from gtverify.core.display import Report
from gtverify.core.matrix import Matrix
from gtverify.core.words import format_count, join_labels, paragraph
from gtverify.decoding.explanations import Explanations, Uniqueness

_MAX_NAMED = 400


def describe(found: Explanations, matrix: Matrix) -> str:
    """`found` in the labels of `matrix`."""
    open_items = f"Undecided: {items(matrix, found.in_some)}." if found.in_some and found.examples else ""
    return Report([headline(found, matrix), paragraph(grounds(found, matrix)), paragraph(open_items)])


def headline(found: Explanations, matrix: Matrix) -> str:
    """The verdict, and who is proved positive."""
    if found.verdict is Uniqueness.NONE:
        return f"NO EXPLANATION  no set of at most {format_count(found.k, 'item')} gives these results"
    if found.verdict is Uniqueness.UNIQUE:
        return f"ONLY EXPLANATION  {are_positive(matrix, found.in_all)}"
    status = "SEVERAL EXPLANATIONS" if found.verdict is Uniqueness.SEVERAL else "UNKNOWN"
    undecided = found.in_some if found.examples else range(matrix.items)
    return tally(status, matrix, found.in_all, undecided)


def tally(status: str, matrix: Matrix, positive: Sequence[int], undecided: Sequence[int]) -> str:
    """The headline of an answer that leaves some items open."""
    proved = are_positive(matrix, positive) if positive else "no item is proved positive"
    return f"{status}  {proved}; {format_count(len(undecided), 'item')} undecided"


def the_rest(some_undecided: bool) -> str:
    """Which items are negative, as a clause."""
    which = "item that is neither positive nor undecided" if some_undecided else "other item"
    return f"every {which} is negative"


def grounds(found: Explanations, matrix: Matrix, some_undecided: bool = False) -> str:
    """What is proved, and under which provisos."""
    limits = provisos(found.k, found.e, found.false_pools)
    if found.verdict is Uniqueness.NONE:
        return f"It is proved that these cannot all be true: {limits}. So they clear no item."
    if not found.examples:
        return (
            f"No explanation was found in time, so these may not all be true: {limits}. They clear no item."
        )
    if found.verdict is Uniqueness.UNIQUE:
        return f"This is proved for these results, and {the_rest(some_undecided)}, provided that {limits}."
    sets = " or ".join("{" + (items(matrix, example) or "no item") + "}" for example in found.examples)
    late = "The search ran out of time. " if found.verdict is Uniqueness.UNKNOWN else ""
    return (
        f"{late}The positives could be {sets}. {the_rest(True).capitalize()}. This is proved for these "
        f"results, provided that {limits}."
    )


def provisos(k: int, e: int, false_pools: int) -> str:
    """The three limits of an explanation, as one clause."""
    false = f"at most {format_count(false_pools, 'pool')}" if false_pools else "no pool"
    return (
        f"at most {format_count(k, 'item')} {'is' if k == 1 else 'are'} positive, {shows(e)}, and {false} "
        f"{'are' if false_pools > 1 else 'is'} falsely positive"
    )


def shows(e: int) -> str:
    """The limit on flips, as a clause."""
    if e == 0:
        return "each positive showed in all of its pools"
    return f"each positive failed to show in at most {format_count(e, 'pool')}"


def are_positive(matrix: Matrix, positives: Sequence[int]) -> str:
    """As in "S01 and S07 are positive"."""
    return f"{items(matrix, positives) or 'no item'} {'are' if len(positives) > 1 else 'is'} positive"


def items(matrix: Matrix, positions: Sequence[int]) -> str:
    """The items by label, all of them unless there are hundreds."""
    cut = " (--json lists all)" if len(positions) > _MAX_NAMED else ""
    return join_labels(matrix.item_labels, positions, "item", _MAX_NAMED) + cut
