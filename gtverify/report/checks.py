"""The check of a certificate, in words."""

from gtverify.checker import Check, claim
from gtverify.core.spelling import option
from gtverify.report.verdicts import paragraph

_REPLAYED = {
    "counterexample": "The counterexample was replayed against the definition.",
    "bounds": "Every item was shown safe by counting the pools that it shares with the others.",
    "trees": "Every item was shown safe, by counting or by replaying each branch of its tree.",
    "recipe": "The construction was rebuilt and matches every bit, and its lemmas give a margin above e.",
}


def explain(found: Check, k: int | None = None, e: int | None = None, expect: str | None = None) -> str:
    """Whether the certificate was accepted for what was asked, and why."""
    if found.valid and found.evidence:
        return f"VALID  {claim(found.verdict, found.k, found.e)}\n\n{paragraph(_REPLAYED[found.evidence])}"
    if found.verdict is None:
        after = "This says nothing about the design itself."
    else:
        options = ("k", k, found.k), ("e", e, found.e), ("expect", expect, found.verdict)
        changes = " ".join(option(name, own) for name, asked, own in options if asked not in (None, own))
        after = f"To accept what it does show, use {changes}." if changes else ""
    detail = paragraph(f"The certificate is refused: {found.reason}. {after}")
    return f"INVALID  not accepted\n\n{detail}"
