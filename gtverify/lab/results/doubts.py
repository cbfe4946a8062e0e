"""What else in a result sheet casts doubt on its results: flags, other calls, remarks and controls."""

import re

from gtverify.core.errors import InputError
from gtverify.core.spelling import option
from gtverify.formats.cells import plain, shown, some_of, whole
from gtverify.formats.layouts import Frame, Part, ResultLayout
from gtverify.formats.table import Row
from gtverify.lab.results.pool_names import Pools
from gtverify.lab.results.readings import WORDS, Judge, is_no

_TROUBLE = re.compile(
    r"\b(fail\w*|invalid\w*|inconclusive|indeterminate|err(or)?|contaminat\w+|inhibit\w+|unconfirmed|equivocal|"
    r"borderline|doubt\w*|questionable|uncertain|unclear|ambiguous|suspect\w*|suspicious|flagged|warning|"
    r"outlier|abort\w*|re ?(test|run|do)|bad|saturated|overflow|no call|not (ok|valid|passed)|omit\w*|masked|"
    r"excluded|rejected)\b"
)
# Headings under which anything but a no is trouble, such as EXPFAIL, and those under which a no is.
_FLAGS = re.compile(
    r"fail|^bad|error|invalid|outlier|\bflag|warning|doubt|inconclusive|noise|spike|highsd|offscale"
)
_PASSES = re.compile(r"\b(qc|pass(ed)?|ok|confirmed)\b")
_FINE = ("ok", "pass", "passed", "na", "n/a")
# The usual names of controls, under the result that each should have.
_CONTROLS = {
    False: re.compile(r"(ntc|nc|neg(ative)?( ?(control|ctrl))?|no template control|water|h2o|blank)[ -]?\d*"),
    True: re.compile(r"(ptc|pc|pos(itive)?( ?(control|ctrl))?)[ -]?\d*"),
}


def doubts(layout: ResultLayout, calls: dict[Row, bool], pools: Pools) -> list[str]:
    """A warning on the pools whose other cells report trouble or make the opposite call, if there are any."""
    frame, found = layout.frame, []
    for row, call in calls.items():
        others = [
            at for at, cell in enumerate(row.cells) if cell and at != layout.result and at not in layout.label
        ]
        if signs := [sign for at in others if (sign := _sign(frame.heading(at), row.cell(at), call))]:
            found.append(f"{shown(row.label(layout.label))} ({some_of(signs, 3)})")
    for row in (*frame.rows(Part.COMMENT), *frame.rows(Part.PROSE)):
        text = " ".join(row.filled)
        if _TROUBLE.search(plain(text)):
            words = re.findall(r"(?i)(?:pool|well) \d+|\w+", text)
            named = pools.among(word.lower().replace("well ", "") for word in words if whole(word) is None)
            found += [f"{shown(pools.labels[pool])} ({frame.table.place(row)})" for pool in sorted(named)]
    return (
        [f"warning: other cells cast doubt on {some_of(found, 6)}; {option('failed')} drops a pool"]
        if found
        else []
    )


def control_warnings(frame: Frame, result: int, judge: Judge) -> list[str]:
    """A warning for each control whose result is the opposite of what its name, in any cell, calls for."""
    found = []
    for row in frame.rows(Part.CONTROL):
        try:
            call = judge([("", frame.table.cell(row, result))], "", [])[0]
        except InputError:
            continue
        names = (
            cell
            for at, cell in enumerate(row.cells)
            if at != result and _CONTROLS[not call].fullmatch(plain(cell))
        )
        if name := next(names, None):
            verdict = (
                "positive, so pools may be contaminated" if call else "negative, so the run may have failed"
            )
            found.append(f"warning: the control {shown(name)} is {verdict}")
    return list(dict.fromkeys(found))


def _sign(heading: str, cell: str, call: bool) -> str | None:
    """What to show of a cell, if it speaks against `call`."""
    name, word = plain(heading), plain(cell)
    if _TROUBLE.search(word) or WORDS.get(word) is (not call):
        return shown(cell)
    measure = re.search(r"\d[.,]\d*[1-9]", word)  # as under "Standard error"
    flag = _FLAGS.search(name) or (call and name in ("noamp", "no amp"))
    raised = _PASSES.search(name) and not flag if is_no(cell) else flag and not measure and word not in _FINE
    return shown(f"{heading}: {cell}") if raised else None
