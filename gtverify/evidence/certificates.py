"""Evidence for a verdict that `checker.py` can replay. docs/certificates.md specifies the format."""

import json
import os
from bisect import bisect_right
from typing import Any, Literal

from gtverify import checker
from gtverify.core.arguments import one_of, option, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.display import ReadableWith
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.recipes import Recipe
from gtverify.core.sparse import CSR
from gtverify.core.verdicts import Result, Verdict
from gtverify.core.words import paragraph
from gtverify.evidence.trees import grow_trees
from gtverify.evidence.verified import check_verified
from gtverify.verify.certify import certify
from gtverify.verify.margins import recipe_margin

_HOW_IT_WAS_CHECKED = {
    "counterexample": "The counterexample was replayed against the definition.",
    "bounds": "Every item was shown safe by counting the pools that it shares with the others.",
    "trees": "Every item was shown safe, by counting or by replaying each branch of its tree.",
    "recipe": "The construction was rebuilt and matches every bit, and its lemmas give a margin above e.",
    "search": "An exact search decided this, with no certificate.",
}


class Check(checker.Check, ReadableWith[tuple[bool, bool]], brief="valid verdict k e"):
    """What `check` found. Its truth value is `valid`.

    Args:
        valid: Whether the certificate establishes what was expected.
        reason: Why not.
        verdict: What it establishes about the design, expected or not. None if nothing.
        k, e: The claim that `verdict` is about.
        evidence: "counterexample", "bounds", "trees", "recipe" or, with no certificate, "search".

    Examples:
        >>> gt.check(np.eye(3), gt.certificate(np.eye(3), k=1), k=2)
        <Check valid=False, verdict=proved, k=1, e=0>
    """

    def _describe(self, context: tuple[bool, bool]) -> str:
        """Whether the certificate was accepted, and why. If there was none, the verdict itself."""
        verified, had_certificate = context
        if self.evidence and (self.valid or not had_certificate):
            word = "VALID" if had_certificate else str(self.verdict).upper()
            how = _HOW_IT_WAS_CHECKED[self.evidence]
            if verified:
                how += " The checker that did so is verified in Lean."
            if self.verdict == "refuted" and not had_certificate:
                how += " `certify` shows a counterexample."
            return f"{word}  {checker.claim(self.verdict, self.k, self.e)}\n\n{paragraph(how)}"
        advice = "This says nothing about the design itself."
        if self.verdict:
            claim = option("k", self.k), option("e", self.e), option("expect", self.verdict)
            advice = f"To accept what it does show, use {' '.join(claim)}."
        return "INVALID  not accepted\n\n" + paragraph(f"The certificate is refused: {self.reason}. {advice}")


def certificate(matrix: MatrixLike, k: int, e: int = 0, *, time_limit: float | None = None) -> str:
    """The JSON text of a certificate that the design is (k, e)-disjunct, or that it is not.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        time_limit: The most seconds to take.

    Raises:
        UndecidedError: If the time limit ends first, or if the certificate would be too large.

    Examples:
        >>> import json
        >>> json.loads(gt.certificate(np.eye(3), k=2))["verdict"]
        'proved'
    """
    design, deadline = as_matrix(matrix), Deadline(time_limit)
    result = certify(design, k, e, time_limit=deadline.time_limit)
    try:
        return certificate_of(design, result, deadline)
    except UndecidedError as error:
        raise UndecidedError(f"the verdict is {result.verdict}, with no certificate: {error}") from None


def check(
    matrix: MatrixLike,
    certificate: str | bytes | None = None,
    *,
    k: int | None = None,
    e: int | None = None,
    expect: Literal["proved", "refuted"] = "proved",
    verified: bool = False,
) -> Check:
    """Replay a certificate with the independent checker, which shares no code with the engines.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        certificate: Its JSON text. The verified checker needs none: it then decides `k` and `e` itself.
        k, e: If given, the certificate must be for these.
        expect: The verdict that it must establish: "proved" or "refuted".
        verified: Use the checker that is verified in Lean. It needs Lean, and is built on first use.

    Examples:
        >>> proof = gt.certificate("examples/plate.csv", k=2, e=2)
        >>> print(gt.check("examples/plate.csv", proof, k=2, e=2))
        VALID  ...
    """
    design = as_matrix(matrix, refuse_tall=True)
    text = None if certificate is None else _certificate_bytes(certificate)
    k = None if k is None else whole_number("k", k)
    e = None if e is None else whole_number("e", e)
    one_of("expect", expect, ("proved", "refuted"))
    if text is not None and not verified:
        found = checker.check(_checker_design(design.by_item), text, k=k, e=e, expect=expect)
    elif verified and (text is not None or k is not None):
        found = check_verified(design, text, k, e, expect)
    else:
        missing = option("k") if verified else f"{option('verified', True)} and {option('k')}"
        raise InputError(f"give a certificate, or {missing} to have the verified checker decide without one")
    return Check(**vars(found))._with_context((verified, text is not None))


def _certificate_bytes(given: object) -> bytes:
    """A mistaken argument must not pass for a certificate that was refused."""
    if isinstance(given, bytes):
        return given
    if not isinstance(given, str) or os.path.isfile(given):
        raise InputError(
            "the certificate must be its JSON text, not a path or a parsed value. Pass Path(...).read_bytes()"
        )
    # As bytes, the text may start with the byte order mark that some editors write.
    return given.encode("utf-8", "replace")


def certificate_of(
    matrix: Matrix, result: Result, deadline: Deadline, progress: Progress | None = None
) -> str:
    """The certificate for a result of any engine. An UndecidedError says why there is none."""
    if result.verdict is Verdict.UNKNOWN:
        raise UndecidedError("the time limit ended before there was a verdict")
    k, e, found = result.k, result.e, result.counterexample
    evidence: dict[str, Any]
    if found:
        evidence = {"kind": "counterexample", "item": found.item, "cover": found.cover}
    elif matrix.recipe and recipe_margin(matrix, k, deadline, wanted=e + 1):
        evidence = _recipe_evidence(matrix.recipe, k, e, deadline, progress)
    else:
        trees = grow_trees(_checker_design(matrix.by_item), k, e, deadline, progress)
        evidence = {"kind": "trees", "trees": trees} if trees else {"kind": "bounds"}
    content = {
        "format": checker.FORMAT,
        "version": checker.VERSION,
        "pools": matrix.pools,
        "items": matrix.items,
        "sha256": matrix.digest,
        "k": k,
        "e": e,
        "verdict": result.verdict,
        "evidence": evidence,
    }
    lines = (f'  "{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in content.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    if len(text) > checker.MAX_BYTES:
        raise UndecidedError(f"it would pass the limit of {checker.MAX_BYTES:,} bytes")
    return text


def _recipe_evidence(
    recipe: Recipe, k: int, e: int, deadline: Deadline, progress: Progress | None
) -> dict[str, Any]:
    """The evidence of a recipe that is known to build the design, and to give it a margin above e."""
    # A recipe may start from one matrix that is listed cell by cell. That has no lemma, so it needs trees.
    explicit_parts: list[CSR] = []

    def margin_if_part_has(part_margin: int) -> int:
        """The margin that the recipe's lemmas give, if its explicit matrix is taken to have this one."""

        def assume_margin(part: CSR, k: int) -> int:
            """The recipe calls this only if it has such a part, which is how we come by it."""
            explicit_parts.append(part)
            return part_margin

        return recipe.margin(k, assume_margin)

    # Find the least margin of the explicit part that lifts the recipe's above e: it has the smallest trees.
    enough = bisect_right(range(recipe.weight + 1), e, key=margin_if_part_has)
    explicit = None
    if explicit_parts:
        trees = grow_trees(_checker_design(explicit_parts[0]), k, enough - 1, deadline, progress)
        explicit = {"margin": enough, "trees": trees}
    return {"kind": "recipe", "recipe": recipe.to_json(), "explicit": explicit}


def _checker_design(by_item: CSR) -> checker.Design:
    return checker.Design(by_item.bound, by_item.starts, by_item.values)
