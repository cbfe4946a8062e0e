"""Verdicts as JUnit XML, the test report that CI services read."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from gtverify.cli.output import Exit
from gtverify.core.files import atomic_write
from gtverify.core.labels import printable

# An unknown verdict fails. CI services count a skipped test as a pass.
_TAGS = {Exit.REFUTED: "failure", Exit.UNKNOWN: "failure", Exit.BAD_INPUT: "error", Exit.FAULT: "error"}


@dataclass(frozen=True)
class Case:
    """What became of one file."""

    file: str
    code: Exit
    headline: str
    text: str
    seconds: float


def save_report(path: Path, claim: str, cases: Sequence[Case]) -> None:
    """One suite, with a test case for each file. `printable` spells out the characters that XML forbids."""
    tags = [_TAGS.get(case.code) for case in cases]
    totals = {
        "name": "gtverify certify",
        "tests": str(len(cases)),
        "failures": str(tags.count("failure")),
        "errors": str(tags.count("error")),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals, skipped="0")
    for case, tag in zip(cases, tags, strict=True):
        name = f"{printable(case.file)} is {claim}"
        test = SubElement(
            suite, "testcase", name=name, classname="gtverify.certify", time=f"{case.seconds:.3f}"
        )
        about = {"type": case.code.name.lower(), "message": printable(case.headline)} if tag else {}
        SubElement(test, tag or "system-out", about).text = "\n".join(map(printable, case.text.split("\n")))
    indent(root)
    with atomic_write(path) as stream:
        ElementTree(root).write(stream, encoding="utf-8", xml_declaration=True)
