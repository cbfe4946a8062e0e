"""A simulation in words: the failure rate, its parts, and the bound beside it."""

from gtverify.core.display import Report
from gtverify.core.verdicts import Verdict
from gtverify.core.words import format_count, format_percent, format_upper_bound, paragraph
from gtverify.rates.simulation import CONFIDENCE, Simulation


def describe(run: Simulation, items: int, e_given: bool) -> str:
    """What `run` found, on a design of `items` items."""
    low, high = map(format_percent, run.interval)
    width = len(f"{run.trials:,}")
    rows = [
        ("failures", run.failures, f", {CONFIDENCE:.0%} interval {low} to {high}"),
        ("  with a positive missed", run.misses, ""),
        ("  with a false alarm", run.false_alarms, ""),
    ]
    table = [f"  {name:<26}{n:>{width},}  {format_percent(n / run.trials)}{more}" for name, n, more in rows]
    table.append(
        f"  {'proved bound':<{26 + width}}  {'none' if run.bound is None else format_upper_bound(run.bound)}"
    )
    if run.k is None:
        setting = f"Each item is positive with chance {format_percent(run.prevalence or 0)}."
    else:
        setting = f"Each trial has {format_count(min(run.k, items), 'positive item')}, drawn at random."
    setting += f" A positive shows in each of its pools with probability {run.p}."
    if run.specificity < 1:
        setting += f" A pool turns positive by itself with chance {format_percent(1 - run.specificity)}."
    decoder = f"decoding at e = {run.e}" if run.decoder == "distance" else "the likeliest answer"
    headline = (
        f"MEASURED  {decoder} failed in {format_percent(run.rate)} of {format_count(run.trials, 'trial')}"
    )
    setting += f" {_grounds(run, e_given)}"
    if run.timed_out and not e_given:
        setting += f" The search for e was cut short by --time-limit, so e = {run.e} may not be the largest."
    return Report([headline, "\n".join(table), paragraph(setting), _unique(run)])


def _unique(run: Simulation) -> str:
    if not run.explained:
        return ""
    return paragraph(
        f"The positives were the only explanation in {format_percent(run.unique / run.explained)} of the first "
        f"{format_count(run.explained, 'trial')}, given their number, e = {run.e} and no false pool."
    )


def _grounds(run: Simulation, e_given: bool) -> str:
    if run.k is None or run.specificity < 1 or run.decoder != "distance":
        return "The bound is only for the distance decoder, a fixed k and no false pools."
    claim = f"({run.k}, {run.e})-disjunct"
    if run.verdict is Verdict.PROVED:
        choice = "" if e_given or run.timed_out else ", and no larger e is proved"
        return f"The design is {claim}{choice}. The bound holds whichever items are positive."
    choice = "" if e_given else " No e is proved, so 0 was used; -e sets another."
    if run.verdict is Verdict.REFUTED:
        return f"The design is not {claim}, so the bound does not apply.{choice}"
    return (
        f"The bound needs the design to be {claim}, and --time-limit ended before that was settled.{choice}"
    )
