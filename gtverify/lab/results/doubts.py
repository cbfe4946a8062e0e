"""What else in a result sheet casts doubt on its results: flags, remarks, controls and other targets."""

import re
from collections import Counter

from gtverify.core.arguments import option
from gtverify.formats.cells import plain, shown, shown_all, some_of, whole
from gtverify.formats.table import Frame, Group, Part, Row
from gtverify.lab.results.calls import WORDS, Judge, is_no
from gtverify.lab.results.columns import Labels
from gtverify.lab.results.pool_names import are_wells

# A heading such as "Is omitted" or "Exclude from analysis", with a gap for its main word.
_FLAG_HEADING = (
    r"(?:(?:is|well|user|manually|auto) ?)?(?:%s)(?: ?(?:well|flag|result|from analysis|by \w+))?\??"
)
_OMITTED = re.compile(
    _FLAG_HEADING % "omit(ted)?|excluded?|mask(ed)?|ignored?|skip(ped)?|reject(ed)?|discard(ed)?|disabled"
)
_KEPT = re.compile(_FLAG_HEADING % "included?|used?|valid|enabled|accepted")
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


def is_omitted(frame: Frame, row: Row, labels: Group) -> bool:
    """Whether the operator excluded the well in the instrument's software."""
    return any(
        _OMITTED.fullmatch(plain(cell))
        or (_KEPT if is_no(cell) else _OMITTED).fullmatch(plain(frame.heading(at)))
        for at, cell in enumerate(row.cells)
        if cell and at not in labels
    )


def doubt_warnings(frame: Frame, calls: dict[Row, bool], labels: Labels, result: int) -> list[str]:
    """A warning on the pools whose other cells report trouble or make the opposite call, if there are any."""
    pools, found = labels.pools, []
    for row, call in calls.items():
        others = [at for at, cell in enumerate(row.cells) if cell and at not in (*labels.at, result)]
        if signs := [
            sign for at in others if (sign := _contradiction(frame.heading(at), row.cell(at), call))
        ]:
            found.append(f"{shown(row.label(labels.at))} ({some_of(signs, 3)})")
    for row in frame.rows(Part.COMMENT) + frame.rows(Part.PROSE):
        text = plain(" ".join(row.filled))
        if _TROUBLE.search(text):
            words = re.findall(r"(?:pool|well) \d+|\w+", text)
            named = pools.among(word.replace("well ", "") for word in words if whole(word) is None)
            found += [f"{shown(pools.labels[pool])} ({frame.table.place(row)})" for pool in sorted(named)]
    warning = f"warning: other cells cast doubt on {some_of(found, 6)}; {option('failed')} drops a pool"
    return [warning] if found else []


def no_signal_warnings(negative: set[int], labels: Labels, result: int, judge: Judge) -> list[str]:
    """A warning on the `negative` pools whose other lines, as for an internal control, are negative too."""
    frame, pools = labels.frame, labels.pools
    others = [
        (pools.find(row.label(labels.at)), judge.call(frame.table.cell(row, result)))
        for row in frame.rows(Part.SKIPPED)
    ]
    silent = (negative & {pool for pool, _ in others}) - {pool for pool, call in others if call}
    names = shown_all(pools.labels[pool] for pool in sorted(silent))
    warning = (
        f"warning: nothing amplified in {names}, not even on the lines that {option('where')} left out. If "
        f"those are an internal control, the test failed; {option('failed')} drops a pool"
    )
    return [warning] if silent and (not judge.threshold or judge.threshold.below) else []


def mixed_plate_warnings(labels: Labels) -> list[str]:
    """A warning if the pools are the wells of one plate, and no one plate of the sheet has them all."""
    for at, heading in enumerate(labels.frame.headings if are_wells(labels.pools.labels) else ()):
        plates = Counter(plate for plate, _ in {(row.cell(at), pool) for row, pool in labels.found.items()})
        if "plate" in plain(heading) and max(plates.values()) < labels.count:
            return [f"warning: the wells are on the plates {shown_all(sorted(plates))}, but were read as one"]
    return []


def control_warnings(row: Row, result: int, call: bool | None) -> list[str]:
    """A warning if the `call` of a control is the opposite of what its name, in any cell, calls for."""
    verdict = "positive, so pools may be contaminated" if call else "negative, so the run may have failed"
    return [
        f"warning: the control {shown(cell)} is {verdict}"
        for at, cell in enumerate(row.cells)
        if call is not None and at != result and _CONTROLS[not call].fullmatch(plain(cell))
    ][:1]


def _contradiction(heading: str, cell: str, call: bool) -> str | None:
    """What to show of a cell, if it speaks against `call`."""
    name, word = plain(heading), plain(cell)
    if _TROUBLE.search(word) or WORDS.get(word) is (not call):
        return shown(cell)
    measure = re.search(r"\d[.,]\d*[1-9]", word)  # as under "Standard error"
    flag = _FLAGS.search(name) or (call and name in ("noamp", "no amp"))
    raised = _PASSES.search(name) and not flag if is_no(cell) else flag and not measure and word not in _FINE
    return shown(f"{heading}: {cell}") if raised else None
