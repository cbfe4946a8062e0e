"""From a row for each well to the call of each pool: positive, negative or doubtful."""

import re
from collections import defaultdict
from collections.abc import Iterable
from fnmatch import fnmatchcase
from itertools import filterfalse
from typing import NamedTuple

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.formats.cells import is_count, is_missing, normalize, quote, quote_all
from gtverify.formats.headers import without_notes
from gtverify.formats.table import Part, Row
from gtverify.lab.plates import well_in
from gtverify.lab.results.calls import Caller, ResultOptions, Unclear, is_no, is_reading, is_result
from gtverify.lab.results.columns import LabelColumn, advice_to_select, column_of_target, is_bookkeeping
from gtverify.lab.results.tables import heading_above, out_of_line

# A heading such as "Is omitted" or "Exclude from analysis", with a gap for its main word.
_FLAG = r"(?:(?:is|well|user|manually|auto) ?)?(?:%s)(?: ?(?:well|flag|result|from analysis|by \w+))?\??"
_OMITTED = re.compile(
    _FLAG % "omit(ted)?|excluded?|mask(ed)?|ignored?|skip(ped)?|reject(ed)?|discard(ed)?|disabled"
)
_INCLUDED = re.compile(_FLAG % "included?|used?|valid|enabled|accepted")
_INVALID = {"invalid", "failed", "fail", "error"}

Call = bool | str
"""Whether a pool is positive, or else why it is doubtful."""


class Invalid(str):
    """The doubt of a test that says nothing of its pool, so that a repeat replaces it."""


class Control(NamedTuple):
    """A positive or negative control, as the user named it, with its rows."""

    name: str
    should_be_positive: bool
    rows: list[Row]


class Reading:
    """A table as it reads by one column of `labels` and the column `result`. Each row gets one role.

    Attributes:
        replicates: The rows of each pool that did not fail.
        omitted: The rows of each pool that the operator excluded in the instrument's software.
        internal_controls: The rows of each pool that hold its internal control, in the column `internal_at`.
        ignored: The rows that the user has named, as controls or to ignore, with the cell that was named.
        controls: The positive and negative controls.
        unmatched: The other rows of the table that name no pool.
        outside: Those, and the titles and footers.
        rows: All the rows of `replicates`.
    """

    def __init__(self, labels: LabelColumn, result: int, options: ResultOptions) -> None:
        self.labels, self.pools, self.result, self.options = labels, labels.pools, result, options
        self.frame = without_notes(labels.frame, None, self._is_data)
        self.table = self.frame.table
        self.replicates: dict[int, list[Row]] = defaultdict(list)
        self.omitted: dict[int, list[Row]] = defaultdict(list)
        self.internal_controls: dict[int, list[Row]] = defaultdict(list)
        self.ignored: dict[Row, str] = {}
        self.unmatched: list[Row] = []
        internal_rows, self.internal_at = self._find_internal_control()
        for row in self.frame.body:
            pool, is_omitted = labels.found.get(row), self._is_omitted(row)
            if pool is not None and pool not in options.failed:
                if row not in internal_rows:
                    (self.omitted if is_omitted else self.replicates)[pool].append(row)
                elif not is_omitted:
                    self.internal_controls[pool].append(row)
            elif is_omitted or row in internal_rows:
                continue
            elif name := _named_in(row.cells, options.ignore):
                self.ignored[row] = name
            elif pool is None:
                self.unmatched.append(row)
        if self.internal_at != result:
            self.internal_controls = self.replicates
        self.outside = self.frame.rows(Part.PROSE) + self.unmatched
        self.rows = [row for rows in self.replicates.values() for row in rows]
        self.caller = Caller(options, self.frame.heading(result), [row.cell(result) for row in self.rows])
        # A control may be named POS, so a result is never taken for a name.
        names_in = {row: other_cells(row, result).values() for row in self.ignored}
        self.controls = [
            Control(name, expected, [row for row in self.ignored if _named_in(names_in[row], [name])])
            for expected, names in options.controls.items()
            for name in names
        ]

    def _find_internal_control(self) -> tuple[set[Row], int]:
        """The rows that it has to itself, if any, and the column of its results."""
        name, frame = self.options.internal_control, self.frame
        if not name:
            return set(), self.result
        if (at := column_of_target(frame, name)) is not None:
            return {row for row in frame.body if normalize(row.cell(at)) == normalize(name)}, self.result
        headings = list(map(normalize, frame.headings))
        if headings.count(normalize(name)) == 1 and headings.index(normalize(name)) != self.result:
            return set(), headings.index(normalize(name))
        among = f" that {option('where')} keeps" if self.options.where else ""
        raise InputError(
            f"{option('internal_control')}: {quote(name)} is on no line{among}, and does not head a column "
            "of its own beside the results"
        )

    def has_passed(self, control: Control) -> bool:
        """Whether `control` is in the sheet, and gave the call that it should in each of its rows."""
        return set(map(self.call, control.rows)) == {control.should_be_positive}

    def call(self, row: Row) -> bool | Unclear | None:
        """Whether the result in `row` is positive. None is a late Ct."""
        return self.caller.call(row.cell(self.result))

    def call_pools(self) -> dict[int, Call]:
        """The call of each pool in the table, once every row is accounted for."""
        self._check_unmatched()
        self._check_controls()
        self._check_aligned()
        calls: dict[int, Call] = dict.fromkeys(self.omitted, Invalid("the sheet marks the well as omitted"))
        calls |= {pool: self._call_pool(pool) for pool in self.replicates}
        # A pool that is not in this table may be negative in another file.
        others = set(range(len(self.pools))) - self.options.failed
        self._check_outside({pool for pool in others if calls.get(pool, False) is False})
        return calls

    def _call_pool(self, pool: int) -> Call:
        """No other code calls a pool. It is doubtful unless its results agree and its controls bear them out.

        A positive rests on the negative controls. A negative rests on the positive and internal controls.
        """
        replicates = self.replicates[pool]
        # `failed` would drop the pool from every file, and so drop its repeat as well.
        if not self.options.is_whole and {normalize(row.cell(self.result)) for row in replicates} <= _INVALID:
            return Invalid("the sheet says that the test failed")
        results = quote_all(row.cell(self.result) for row in replicates)
        # A retest cannot be named in `failed`, so one that cannot be read just settles nothing.
        for call in map(self.call, replicates):
            if self.options.are_retests and isinstance(call, Unclear):
                return f"the result is unclear ({results}). {call.advice}".removesuffix(". ")
        self._check_replicates(replicates)
        call, *other_calls = set(map(self.call, replicates))
        if other_calls:
            return f"the replicates disagree ({results})"
        if call is None:
            return f"the Ct is late ({results})"
        for control in self.controls:
            if control.should_be_positive != call and not self.has_passed(control):
                doubt = f"the control {quote(control.name)} {'failed' if control.rows else 'is missing'}"
                # A signal may be true even where the run was contaminated, so no negative repeat undoes it.
                return doubt if call else Invalid(doubt)
        if self.options.internal_control and not call:
            internal = {self.caller.call(row.cell(self.internal_at)) for row in self.internal_controls[pool]}
            if internal != {True}:
                return Invalid(f"the internal control {'failed' if internal else 'is missing'}")
        return call is True

    def _check_replicates(self, replicates: list[Row]) -> None:
        """Refuse a result that cannot be read, and rows that disagree because they are no replicates."""
        first = replicates[0]
        for row in replicates:
            label, text, call = quote(self.labels.cells[row]), row.cell(self.result), self.call(row)
            if isinstance(call, Unclear):
                advice = (
                    call.advice if text else f"If blanks are negative, add {option('blank_negative', True)}"
                )
                raise self._refusal(
                    row, f"cannot tell whether {quote(text)} makes pool {label} positive", advice
                )
            if call != self.call(first) and (advice := advice_to_select(self.frame, first, row)):
                raise self._refusal(row, f"pool {label} has results of several kinds", advice)

    def _check_controls(self) -> None:
        """Refuse a control in the place of a pool, where a blank would pass for a negative."""
        names = [control.name for control in self.controls]
        for row in self.rows:
            if name := _named_in(filterfalse(is_result, row.cells), names):
                cause = (
                    f"this line is both the control {quote(name)} and pool {quote(self.labels.cells[row])}"
                )
                raise self._refusal(row, cause, "")

    def _is_data(self, row: Row) -> bool:
        """Whether `row` cannot be a title or a footer.

        A short line with no digit in its first cell, such as "Confidence,95", may be a setting of the run.
        """
        return len(row.cells) > min(2, self.result) or bool(row.origin or re.search(r"\d", row.cell(0)))

    def _is_omitted(self, row: Row) -> bool:
        """Whether a cell says "omitted", says no under Include, or says anything else under Omit."""
        for at, cell in other_cells(row, *self.labels.at).items():
            flag = _INCLUDED if is_no(cell) else _OMITTED
            if _OMITTED.fullmatch(normalize(cell)) or flag.fullmatch(normalize(self.frame.heading(at))):
                return True
        return False

    def _check_unmatched(self) -> None:
        """Refuse the rows of the table that name no pool, unless they cannot change the answer."""
        if refused := list(filter(self._can_matter, self.unmatched)):
            names = [self.labels.cells[row] for row in refused]
            cause = (
                self.pools.describe_unknown(names)
                if names[0]
                else f"{quote(refused[0].cell(self.result))} has no label"
            )
            doubt = "Is this the design that was pipetted? " if self.pools.resembles(names[0]) else ""
            remedy = (
                f"Name any controls with {option('positive_control')} or {option('negative_control')}, and "
                f"other lines with {option('ignore')}"
            )
            raise self.table.error(refused[0], self.labels.at[-1], f"{cause}. {doubt}{remedy}")

    def _can_matter(self, row: Row) -> bool:
        """Whether a row that names no pool may hold the result of one, or a positive that needs a cause."""
        label, text = self.labels.cells[row].strip("-"), row.cell(self.result)
        is_unused_well = self.pools.are_wells and well_in(label.split("-")[-1])
        if label and not is_unused_well:  # a total, a remark, or a pool whose name is mistyped
            return not is_count(label) and (is_result(text) or self.pools.resembles(label))
        # Across the sheet, a line of results that is longer than its line of labels may be out of step.
        if row.origin and len(row.filled) == 1 and row is self.frame.body[-1]:
            return is_result(text)
        # A well that is in no pool matters only if it may be positive. With no label, other text is a remark.
        is_empty = is_missing(text) or not text.strip("-")
        is_remark = not (label or is_result(text) or "pos" in normalize(text))
        return not (is_empty or is_remark or self.call(row) is False)

    def _check_aligned(self) -> None:
        """Refuse a row whose cells may have moved or been lost, so that its result is not in its place."""
        table = self.table
        internal = [row for rows in self.internal_controls.values() for row in rows]
        judged = [*self.rows, *internal, *(row for control in self.controls for row in control.rows)]
        usual = max((len(row.cells) for row in judged if is_reading(row.cells[-1])), default=0)
        widths = {row.line: row.width for row in table.rows}
        short = "this line is short, so it does not show which cell is blank"
        advice = "Export the sheet again, with a comma or a tab for every cell"
        if table.spaced and any("  " in f" {line}" for line in table.lines):  # some gap is wide
            results = [table.cell(row, self.result) for row in self.rows]
            columns = self.result, self.internal_at, *self.labels.at
            cells = [table.cell(row, at) for at in columns for row in judged]
            for cell in out_of_line(cells, self.frame, self.pools):
                raise cell.error(f"{short}. {advice}")
            # Counting words puts a heading over the wrong column if it, or some cell, has two of them.
            above, counted = heading_above(results, self.frame, self.pools), self.caller.heading
            is_wrong = counted not in above if counted else is_bookkeeping(above)
            if above and is_wrong and not self.rows[0].origin:
                raise results[0].error(f"the results seem to be here, but under {quote(above)}. {advice}")
        for row in judged:
            cell, after = table.cell(row, self.result), next(filter(None, row.cells[self.result + 1 :]), "")
            if not table.spaced:
                # A blank is an empty cell. A line of text that ends before that cell may have been cut off.
                is_short = (
                    self.options.blank_negative and table.separator != "" and cell.column >= widths[cell.line]
                )
            elif row.origin:  # gathered from a map or a line across, where a lost cell shows at the end
                is_short = not cell.text
            else:
                # A blank that was typed may leave no trace at all, and the numbers after it move up.
                is_short = len(row.cells) < usual and bool(re.search("[1-9]", cell.text))
            if is_short:
                raise self._refusal(row, short, advice)
            # An unquoted decimal comma cuts 34,9 in two, and moves every later cell along.
            has_moved = (table.separator == "," and after.isdigit()) if cell.text else is_reading(after)
            if has_moved and not row.origin and 0 < len(self.frame.headings) < len(row.cells):
                advice = "If a decimal comma has split a number, export the sheet with semicolons or points"
                raise self._refusal(row, "this line has more cells than the header", advice)

    def _check_outside(self, negative: set[int]) -> None:
        """Refuse a row outside the table that names a `negative` pool, with only positives after it."""
        for row in self.outside:
            for at, name in enumerate(row.cells):
                if self.pools.find(name) in negative and not (
                    is_result(name) or _named_in(row.cells, self.options.ignore)
                ):
                    calls = set(map(self.caller.call, filter(None, row.cells[at + 1 :])))
                    if calls & {True, None} and False not in calls:
                        cause = (
                            f"this line is outside the table, but may say that pool {quote(name)} is positive"
                        )
                        advice = (
                            f"To read a table in place of a plate map, give {option('result_column')}. "
                            f"To skip the line, name one of its cells with {option('ignore')}"
                        )
                        raise self._refusal(row, cause, advice)

    def _refusal(self, row: Row, cause: str, advice: str) -> InputError:
        drop = f"To decode without this pool, name it with {option('failed')}"
        return self.table.error(row, self.result, ". ".join(filter(None, [cause, advice, drop])))


def _named_in(cells: Iterable[str], patterns: list[str]) -> str:
    """The first of `cells` that one of `patterns` names, or a blank."""
    return next(
        (cell for cell in cells for each in patterns if fnmatchcase(normalize(cell), normalize(each))), ""
    )


def combine_calls(calls: list[Call]) -> Call:
    """The call of a pool from its calls in several files.

    A positive repeat settles any doubt. A negative one replaces an invalid test, but cannot undo a signal.
    """
    if True in calls and False not in calls:
        return True
    valid = [call for call in calls if not isinstance(call, Invalid)] or calls[:1]
    return valid[0] if len(set(valid)) == 1 else "the files give different results"


def other_cells(row: Row, *columns: int) -> dict[int, str]:
    """The filled cells of `row` that are not in `columns`, by their column."""
    return {at: cell for at, cell in enumerate(row.cells) if cell and at not in columns}
