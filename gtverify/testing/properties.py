"""`given_scenarios`: a Hypothesis test that starts with every scenario that `check_decoder` would try."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import Any

from hypothesis import Phase, example, given, note, settings
from hypothesis.errors import HypothesisException

from gtverify.core.budget import Deadline
from gtverify.core.errors import InputError
from gtverify.core.matrix import MatrixLike
from gtverify.core.orientation import Role
from gtverify.core.rules import AdversaryLimits
from gtverify.testing.arguments import read_design
from gtverify.testing.draws import targeted_scenarios
from gtverify.testing.plan import ScenarioPlan
from gtverify.verify.scenario import Scenario, shrink_scenario

__tracebackhide__ = __unittest = True

_Test = Callable[..., None]


def given_scenarios(
    matrix: MatrixLike,
    k: int,
    e: int = 0,
    *,
    false_pools: int = 0,
    pinned: Scenario | Iterable[Scenario] = (),
    rows: Role | None = None,
    examples: int = 200,
    seed: int = 0,
    time_limit: float | None = None,
) -> Callable[[_Test], _Test]:
    """Hypothesis's `@given` for a test of one `Scenario`, with those of `check_decoder` as explicit examples.

    After them, Hypothesis draws more as `strategies.scenarios` does, under your settings and with your
    database. The scenario goes to the argument called `scenario`, or else to the last one.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        false_pools: The most pools that may be positive with no positive item inside.
        pinned: Scenarios to try before the others, such as that of an earlier failure.
        rows: What one row of the array or file is: "pools" or "items".
        examples, seed: These choose the explicit examples, as they choose the scenarios of `check_decoder`.
        time_limit: The most seconds for the analysis of the design, which this call makes. Without it, the
            analysis makes do with greedy covers if the search is too slow.

    Examples:
        >>> @gt.testing.given_scenarios(np.eye(4), k=2)
        ... def test_decode(scenario):
        ...     assert gt.decode(scenario.matrix, scenario.outcome) == list(scenario.positives)
        >>> test_decode()
    """
    limits = AdversaryLimits.checked(k, e, false_pools)
    deadline = None if time_limit is None else Deadline(time_limit)
    design, heading = read_design(matrix, rows)
    plan = ScenarioPlan(design, heading, limits, deadline, pinned, examples, seed)
    # The first is an object of its own, so that it marks the start of a run.
    explicit = [Scenario(design, ()), *plan.scenarios[1:], *plan.repeats]

    def decorate(test: _Test) -> _Test:
        names = list(inspect.signature(test).parameters)
        if not names:
            raise InputError("a test under given_scenarios needs an argument for the scenario")
        name = "scenario" if "scenario" in names else names[-1]
        decorated = _shrinking(test, name, explicit)
        for scenario in reversed(explicit):  # as decorators, which apply from the bottom up
            decorated = example(**{name: scenario})(decorated)
        return given(**{name: targeted_scenarios(design, limits, plan.targets)})(decorated)

    return decorate


def _shrinking(test: _Test, name: str, explicit: Sequence[Scenario]) -> _Test:
    """`test`, which shrinks the first explicit example that fails and skips the rest of them.

    Hypothesis shrinks only what it drew itself, and would go on to hundreds more that show the same bug.
    """
    ours, failed = set(map(id, explicit)), False

    @wraps(test)
    def run(*args: Any, **kwargs: Any) -> None:
        nonlocal failed
        scenario = kwargs[name]
        if id(scenario) not in ours:
            return test(*args, **kwargs)
        if failed and scenario is not explicit[0]:
            return None
        failed = False
        try:
            return test(*args, **kwargs)
        except HypothesisException:  # such as that of `assume`
            raise
        except Exception as error:
            failed, smallest_error = True, error

        def fails(smaller: Scenario) -> bool:
            nonlocal smallest_error
            try:
                test(*args, **kwargs | {name: smaller})
            except Exception as error:
                if type(error) is type(smallest_error):
                    smallest_error = error
                    return True
            return False

        worth_it = Phase.shrink in settings().phases and not isinstance(smallest_error, TimeoutError)
        if worth_it and (smallest := shrink_scenario(scenario, fails)) != scenario:
            note(f"It shrinks to this, which gave the error shown: {smallest!r}")
        raise smallest_error

    return run
