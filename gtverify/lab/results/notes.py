"""What the user should know about a reading: what was left out, and what casts doubt on the calls.

Nothing here changes a call. A note that starts with "warning" is shown above the answer.
"""

import re
from collections.abc import Iterator

from gtverify.core.arguments import option
from gtverify.formats.cells import join_first, normalize, quote, quote_all
from gtverify.formats.headers import column_name
from gtverify.formats.table import Part
from gtverify.lab.results.calls import MAX_CYCLES, WORDS, heads_cycles, is_no
from gtverify.lab.results.pool_names import are_wells
from gtverify.lab.results.reading import Reading, other_cells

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
# What raises no flag: a pass, or a measurement, as under "Standard error".
_FINE = re.compile(r"ok|pass(ed)?|n/?a|.*\d[.,]\d*[1-9].*")
# What may name a pool in a sentence. A number alone may be anything.
_NAMES = re.compile(r"pool \d+|(?<=well )\d+|[^\W\d]\w*")
# The usual names of controls, by whether they should be positive.
_CONTROLS = {
    False: re.compile(r"(ntc|nc|neg(ative)?( ?(control|ctrl))?|no template control|water|h2o|blank)[ -]?\d*"),
    True: re.compile(r"(ptc|pc|pos(itive)?( ?(control|ctrl))?)[ -]?\d*"),
}
_FAULTS = {
    False: "is not negative, so pools may be contaminated",
    True: "is not positive, so the run may have failed",
}


def notes_on(reading: Reading) -> Iterator[str]:
    """The notes on a reading that has called its pools."""
    frame = reading.frame
    yield from [*frame.notes, *reading.pools.notes]
    if frame.header or reading.labels.heading:
        results = column_name(frame, (reading.result,))
        yield f"pools from {quote(reading.labels.title)}, results from {quote(results)}"
    yield from _on_other_rows(reading)
    if reading.options.threshold is not None:
        yield from _on_threshold(reading, reading.options.threshold)
    if doubts := list(_doubted_pools(reading)):
        yield f"warning: other cells cast doubt on {join_first(doubts, 6)}; {option('failed')} drops a pool"
    yield from _on_other_targets(reading)
    for at, heading in enumerate(frame.headings):
        plates = sorted({row.cell(at) for row in reading.rows})
        if "plate" in normalize(heading) and plates[1:] and are_wells(reading.pools.labels):
            yield f"warning: the wells are on the plates {quote_all(plates)}, read as one"


def _on_other_rows(reading: Reading) -> Iterator[str]:
    if ignored := [
        f"{quote(name)} ({quote(row.cell(reading.result))})" for row, name in reading.ignored.items()
    ]:
        yield f"controls: {join_first(ignored, 8)}"
    for control in reading.controls:
        if not control.rows:
            yield f"warning: no line has the control {quote(control.name)}. Is that its name in the sheet?"
        elif not reading.has_passed(control):
            yield f"warning: the control {quote(control.name)} {_FAULTS[control.should_be_positive]}"
    # A control that was only ignored is judged by its name.
    judged = {row for control in reading.controls for row in control.rows}
    for row in [row for row in reading.ignored if row not in judged]:
        for name in other_cells(row, reading.result).values():
            for expected, usual in _CONTROLS.items():
                if usual.fullmatch(normalize(name)) and reading.call(row) is (not expected):
                    yield f"warning: the control {quote(name)} {_FAULTS[expected]}"
    if hidden := [
        reading.pools.labels[pool]
        for pool, rows in reading.omitted.items()
        if {True, None} & set(map(reading.call, rows))
        and True not in map(reading.call, reading.replicates.get(pool, ()))
    ]:
        yield f"warning: an omitted well has a signal in {quote_all(hidden)}, which does not count"
    if skipped := [reading.table.place(row) for row in reading.outside if row in reading.labels.cells]:
        # A garbled retest is not missed as a pool would be. Results by well skip unused wells in any case.
        may_be_lost = reading.options.are_retests and not reading.pools.are_wells
        yield f"{'warning: ' if may_be_lost else ''}skipped what names no pool, at {join_first(skipped, 1)}"


def _on_threshold(reading: Reading, threshold: float) -> Iterator[str]:
    """How near the threshold the readings came, and a warning for any Ct past it."""
    below, heading = reading.options.below, reading.caller.heading
    readings: dict[bool, list[tuple[float, str]]] = {True: [], False: []}  # by their call
    silent = []  # what stands in the wells with no signal, such as 0 or Undetermined
    for row in reading.rows:
        text, call = row.cell(reading.result), reading.call(row)
        values = reading.caller.values(normalize(text))
        if call is None:
            continue
        if len(values) == 1 and not (below and values[0] <= 0):
            readings[call is True].append((values[0], reading.labels.cells[row]))
        elif text and not (values[1:] or call):
            silent.append(text)
    note = f"positive {'below' if below else 'above'} {threshold:.12g}"
    for call, name in (True, "weakest positive"), (False, "nearest negative"):
        if readings[call]:
            value, pool = min(readings[call], key=lambda each: abs(each[0] - threshold))
            note += f"; {name} {value:g} in {quote(pool)}"
    yield f"{note}; {quote_all(dict.fromkeys(silent), 4)} taken as negative" if silent else note
    if heads_cycles(heading) and not below:
        yield f"warning: {quote(heading)} looks like Ct values, for which lower means more positive"
    past = [(ct, pool) for ct, pool in readings[False] if below and ct <= MAX_CYCLES]
    # An instrument with no word for a silent well gives it the number of the last cycle: the highest Ct, and
    # a whole number. That is no signal.
    late = [pool for ct, pool in past if silent or ct % 1 or ct < max(past)[0]]
    if late and not reading.options.negative_above:
        yield (
            f"warning: a Ct past the threshold counts as negative in {quote_all(dict.fromkeys(late), 8)}, "
            f"but may be a weak positive. With {option('negative_above')}, a late Ct makes a pool doubtful"
        )


def _doubted_pools(reading: Reading) -> Iterator[str]:
    """Each pool that another cell of its row speaks against, or that a remark names along with trouble."""
    frame, labels = reading.frame, reading.labels
    for row in reading.rows:
        call = reading.call(row) is True
        signs = [
            quote(f"{frame.heading(at)}: {cell}".removeprefix(": "))
            for at, cell in other_cells(row, reading.result, *labels.at).items()
            if _speaks_against(call, normalize(frame.heading(at)), normalize(cell))
        ]
        if signs:
            yield f"{quote(labels.cells[row])} ({join_first(signs, 3)})"
    for row in frame.rows(Part.COMMENT) + reading.outside:
        text = normalize(" ".join(row.cells))
        if _TROUBLE.search(text):
            for pool in sorted(labels.pools.among(_NAMES.findall(text))):
                yield f"{quote(labels.pools.labels[pool])} ({frame.table.place(row)})"


def _speaks_against(call: bool, heading: str, word: str) -> bool:
    """Whether the cell `word` under `heading` reports trouble, or makes the opposite of `call`."""
    if _TROUBLE.search(word) or WORDS.get(word) is (not call):
        return True
    if _FLAGS.search(heading) or (call and heading in ("noamp", "no amp")):
        return not (is_no(word) or _FINE.fullmatch(word))
    return bool(_PASSES.search(heading)) and is_no(word)


def _on_other_targets(reading: Reading) -> Iterator[str]:
    """A warning on the pools that are negative even in the rows left out, as for an internal control."""
    options, pools, at = reading.options, reading.pools, reading.labels.at
    others = reading.frame.rows(Part.SKIPPED)
    amplified = pools.among(row.label(at) for row in others + reading.rows if reading.call(row) is True)
    silent = pools.among(row.label(at) for row in others) - amplified
    names = quote_all(pools.labels[pool] for pool in reading.replicates if pool in silent)
    if names and (options.below or options.threshold is None) and not options.internal_control:
        yield (
            f"warning: nothing amplified in {names}, not even on the lines that were left out. If those are "
            f"an internal control, the test failed: name it with {option('internal_control')}"
        )
