"""The check of a certificate, in words."""

from gtverify.checker import Check, claim
from gtverify.core.arguments import option
from gtverify.core.words import paragraph

_REPLAYED = {
    "counterexample": "The counterexample was replayed against the definition.",
    "bounds": "Every item was shown safe by counting the pools that it shares with the others.",
    "trees": "Every item was shown safe, by counting or by replaying each branch of its tree.",
    "recipe": "The construction was rebuilt and matches every bit, and its lemmas give a margin above e.",
    "search": "An exact search decided this, with no certificate.",
}
_VERIFIED = " The checker that did so is verified in Lean."


def describe(
    found: Check,
    k: int | None = None,
    e: int | None = None,
    expect: str | None = None,
    verified: bool = False,
    replayed: bool = True,
) -> str:
    """Whether the certificate was accepted, and why. If none was `replayed`, the verdict itself."""
    if found.evidence and (found.valid or not replayed):
        word = "VALID" if replayed else str(found.verdict).upper()
        detail = paragraph(_REPLAYED[found.evidence] + (_VERIFIED if verified else ""))
        return f"{word}  {claim(found.verdict, found.k, found.e)}\n\n{detail}"
    if found.verdict is None:
        after = "This says nothing about the design itself."
    else:
        options = ("k", k, found.k), ("e", e, found.e), ("expect", expect, found.verdict)
        changes = " ".join(option(name, own) for name, asked, own in options if asked not in (None, own))
        after = f"To accept what it does show, use {changes}." if changes else ""
    detail = paragraph(f"The certificate is refused: {found.reason}. {after}")
    return f"INVALID  not accepted\n\n{detail}"
