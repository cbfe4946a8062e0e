"""What `certify` reports on all its files together: a tally, JSON, and JUnit XML for CI services."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from gtverify.cli.output import Exit, emit, escape_lines, say
from gtverify.core.files import atomic_write
from gtverify.core.labels import printable

_WORST_FIRST = (Exit.FAULT, Exit.BAD_INPUT, Exit.REFUTED, Exit.UNKNOWN, Exit.OK)
# An unknown verdict fails, since CI services count a skipped test as a pass.
_TAGS = {Exit.REFUTED: "failure", Exit.UNKNOWN: "failure", Exit.BAD_INPUT: "error", Exit.FAULT: "error"}


@dataclass
class FileAnswer:
    """What became of one file."""

    file: str
    code: Exit
    headline: str
    text: str
    fields: dict[str, object]
    """Its JSON."""
    seconds: float = 0


def conclude(answers: list[FileAnswer], json: bool) -> Exit:
    """Print the JSON, or the tally of several files. The worst answer gives the exit code."""
    worst = min(answers, key=lambda each: _WORST_FIRST.index(each.code))
    if json:
        results = [{"file": each.file} | each.fields for each in answers]
        emit(worst.fields if len(answers) == 1 else {"verdict": worst.fields["verdict"], "results": results})
    elif len(answers) > 1:
        counts = Counter(each.fields["verdict"] or "not checked" for each in answers)
        say(f"{len(answers)} files: {', '.join(f'{count} {verdict}' for verdict, count in counts.items())}")
    return worst.code


def save_junit_report(path: Path, claim: str, answers: list[FileAnswer]) -> None:
    """One suite, with a test case for each file. The characters that XML forbids are spelled out."""
    tags = [_TAGS.get(answer.code) for answer in answers]
    totals = {
        "name": "gtverify certify",
        "tests": str(len(answers)),
        "failures": str(tags.count("failure")),
        "errors": str(tags.count("error")),
        "time": f"{sum(answer.seconds for answer in answers):.3f}",
    }
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals, skipped="0")
    for answer, tag in zip(answers, tags, strict=True):
        name, time = f"{printable(answer.file)} is {claim}", f"{answer.seconds:.3f}"
        case = SubElement(suite, "testcase", name=name, classname="gtverify.certify", time=time)
        about = {"type": answer.code.name.lower(), "message": printable(answer.headline)} if tag else {}
        SubElement(case, tag or "system-out", about).text = escape_lines(answer.text)
    indent(root)
    with atomic_write(path) as stream:
        ElementTree(root).write(stream, encoding="utf-8", xml_declaration=True)
