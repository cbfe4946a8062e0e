"""A decoder's fault in words, with code that repeats it."""

from typing import Protocol

from gtverify.adversary.trials import Fault
from gtverify.core.matrix import private_pools
from gtverify.report.outcomes import happening
from gtverify.report.verdicts import paragraph, picture
from gtverify.report.words import counted, named, summary

_MOST_POSITIONS = 20


def describe(fault: Fault, k: int, e: int, *, repeats: bool) -> str:
    """What went wrong, in which scenario, and why that scenario is hard."""
    scenario, matrix = fault.scenario, fault.scenario.matrix
    if fault.answer is None:
        headline, evidence = fault.complaint, []
    else:
        shown = ", ".join(map(str, fault.answer[:_MOST_POSITIONS]))
        more = ", ..." if len(fault.answer) > _MOST_POSITIONS else ""
        headline = f"returned [{shown}{more}], but the positives are {list(scenario.positives)}"
        evidence = _evidence(fault, fault.answer)
    numbered = matrix.item_labels[0] == "1" and (scenario.positives or fault.answer)
    parts = [
        f"the decoder {headline}",
        paragraph(f"The design is {summary(matrix)}, at k = {k}, e = {e}. Here {happening(scenario)}."),
        *evidence,
        "" if repeats else paragraph("It did not fail when given the same outcome again, so it keeps state."),
        f"  To repeat it{' (code counts from 0, the words above from 1)' if numbered else ''}:",
        "    import numpy as np\n"
        "    from gtverify import Matrix, Scenario\n"
        f"    scenario = {scenario!r}\n"
        "    decoder(np.asarray(scenario.matrix), scenario.outcome)",
    ]
    return "\n\n".join(filter(None, parts))


class _Pass(Protocol):
    scenarios: int
    exhaustive: bool


def passed(report: _Pass) -> str:
    """What a `DecoderReport` prints as."""
    count = counted(report.scenarios, "scenario")
    if report.exhaustive:
        return f"The decoder was right in every possible scenario: {report.scenarios:,} in all."
    return f"The decoder was right in {count}. There are others, so this is evidence and not a proof."


def _evidence(fault: Fault, answer: tuple[int, ...]) -> list[str]:
    matrix, positives, outcome = fault.scenario.matrix, fault.scenario.positives, fault.scenario.outcome
    missed, extra = sorted(set(positives) - set(answer)), sorted(set(answer) - set(positives))
    sentences = []
    for verb, items in ("missed", missed), ("wrongly reported", extra):
        if items:
            pools = matrix.by_item[items[0]]
            count = f"{int((~outcome[pools]).sum())} of its {counted(len(pools), 'pool')} negative"
            which = "which has" if len(items) == 1 else "the first of which has"
            sentences.append(f"It {verb} {named(matrix.item_labels, items, 'item')}, {which} {count}.")
    if not extra or not positives:
        return [paragraph(" ".join(sentences))]
    pools_shown, private = sorted(matrix.pools_of(extra[0])), private_pools(matrix, extra[0], positives)
    return [
        paragraph(" ".join(sentences)),
        picture(matrix, [extra[0], *positives], pools_shown, sorted(private)),
    ]
