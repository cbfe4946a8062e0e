"""A simulation in words: the failure rate, its parts, and the bound beside it."""

from gtverify.core.verdicts import Verdict
from gtverify.rates.simulation import CONFIDENCE, Simulation
from gtverify.report.verdicts import paragraph
from gtverify.report.words import counted, percent


def describe(run: Simulation, items: int, *, e_given: bool) -> str:
    """What `run` found, on a design of `items` items."""
    low, high = map(percent, run.interval)
    width = len(f"{run.trials:,}")
    rows = [
        ("failures", run.failures, f", {CONFIDENCE:.0%} interval {low} to {high}"),
        ("  with a positive missed", run.misses, ""),
        ("  with a false alarm", run.false_alarms, ""),
    ]
    table = [f"  {name:<26}{n:>{width},}  {percent(n / run.trials)}{more}" for name, n, more in rows]
    table.append(f"  {'proved bound':<{26 + width}}  {'none' if run.bound is None else percent(run.bound)}")
    setting = (
        f"Each trial has {counted(min(run.k, items), 'positive item')}, drawn at random. A positive shows in "
        f"each of its pools with probability {run.p}."
    )
    return "\n\n".join(
        [
            f"Decoding at e = {run.e} failed in {percent(run.rate)} of {counted(run.trials, 'trial')}",
            "\n".join(table),
            paragraph(f"{setting} {_grounds(run, e_given)}"),
        ]
    )


def _grounds(run: Simulation, e_given: bool) -> str:
    claim = f"({run.k}, {run.e})-disjunct"
    if run.verdict is Verdict.PROVED:
        choice = "" if e_given else ", and no larger e is proved"
        return f"The design is {claim}{choice}. The bound holds whichever items are positive."
    choice = "" if e_given else " No e is proved, so 0 was used; -e sets another."
    if run.verdict is Verdict.REFUTED:
        return f"The design is not {claim}, so the bound does not apply.{choice}"
    return (
        f"The bound needs the design to be {claim}, and --time-limit ended before that was settled.{choice}"
    )
