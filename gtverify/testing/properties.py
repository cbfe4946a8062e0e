"""`given_scenarios`: a Hypothesis test that starts with every scenario that `check_decoder` would try."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import Any

import hypothesis
from hypothesis import HealthCheck, Phase, example, given, note, settings
from hypothesis import strategies as st
from hypothesis.control import current_build_context
from hypothesis.errors import Unsatisfiable, UnsatisfiedAssumption

from gtverify.core.budget import Deadline
from gtverify.core.channels import AdversaryLimits, Scenario, shrink_scenario
from gtverify.core.errors import InputError
from gtverify.core.matrix import MatrixLike
from gtverify.core.orientation import Role
from gtverify.testing.arguments import read_design
from gtverify.testing.draws import targeted_scenarios
from gtverify.testing.plan import ScenarioPlan

__tracebackhide__ = __unittest = True

_Test = Callable[..., None]

_TINY_RUN = settings(
    max_examples=2,
    phases=[Phase.generate, Phase.shrink],
    deadline=None,
    report_multiple_bugs=False,
    print_blob=False,  # it would not fit the user's test, which also draws a scenario
    suppress_health_check=list(HealthCheck),
)
_MAX_REDRAWS = 20
"""An `assume` may reject the scenario itself, and then no other values would help."""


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
    **strategies: st.SearchStrategy[Any],
) -> Callable[[_Test], _Test]:
    """Hypothesis's `@given` for a test of one `Scenario`, with those of `check_decoder` as explicit examples.

    After them, Hypothesis draws more as `strategies.scenarios` does, under your settings and with your
    database. The scenario goes to the argument called `scenario`, or else to the last one that has no
    strategy. Like `@given`, it goes with `@settings`, `@example`, pytest's fixtures and `parametrize`.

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
        **strategies: Strategies for the test's other arguments, by name, as in `@given`. Each explicit
            example runs with their simplest values, and again with drawn ones. Values that an `assume`
            rejects are drawn again, up to 20 times.

    Examples:
        >>> @gt.testing.given_scenarios(np.eye(4), k=2)
        ... def test_decode(scenario):
        ...     assert gt.decode(scenario.matrix, scenario.outcome) == list(scenario.positives)
        >>> test_decode()
    """
    for name, strategy in strategies.items():
        if not isinstance(strategy, st.SearchStrategy):
            raise InputError(f"{name} is no option of given_scenarios, and {strategy!r} is not a strategy")
    limits = AdversaryLimits.checked(k, e, false_pools)
    deadline = None if time_limit is None else Deadline(time_limit)
    design, _ = read_design(matrix, rows)
    plan = ScenarioPlan(design, limits, deadline, pinned, examples, seed)
    # The first is an object of its own, so that it marks the start of a run.
    explicit = [Scenario(design, ()), *plan.scenarios[1:]]

    def decorate(test: _Test) -> _Test:
        names = [name for name in inspect.signature(test).parameters if name not in strategies]
        if not names or inspect.iscoroutinefunction(test):
            raise InputError(
                "a test under given_scenarios needs an argument for the scenario, and cannot be async"
            )
        name = "scenario" if "scenario" in names else names[-1]
        decorated = _run_explicit_examples(test, name, explicit, strategies, seed)
        for scenario in reversed(explicit):  # as decorators, which apply from the bottom up
            decorated = example(**{name: scenario}, **dict.fromkeys(strategies, "<drawn>"))(decorated)
        return given(**{name: targeted_scenarios(design, limits, plan.targets)}, **strategies)(decorated)

    return decorate


def _run_explicit_examples(
    test: _Test, name: str, explicit: Sequence[Scenario], strategies: dict[str, Any], seed: int
) -> _Test:
    """`test`, with what Hypothesis does not do for the scenarios in `explicit`.

    It shrinks the first of them that fails, and skips the rest, which would mostly show the same bug.

    An explicit example can only hold ready values, which would rule out `st.data()` and shrinking. So with
    `strategies`, each gets a Hypothesis run of its own, of the simplest values and then drawn ones. That run
    has its own seed, so the values vary between scenarios, but stay the same while one shrinks.
    """
    # By identity, since a scenario that Hypothesis draws may equal an explicit one.
    seeds = {id(scenario): f"{seed} {place}" for place, scenario in enumerate(explicit)}
    failed, redraws = False, 0

    @wraps(test, updated=())  # without the user's own examples and settings
    def call(*args: Any, **kwargs: Any) -> None:
        nonlocal redraws
        try:
            test(*args, **kwargs)
        except UnsatisfiedAssumption:
            redraws += 1
            if strategies and redraws <= _MAX_REDRAWS:
                raise

    explicit_test = _TINY_RUN(given(**strategies)(call)) if strategies else call

    @wraps(test)
    def run(*args: Any, **kwargs: Any) -> None:
        nonlocal failed
        scenario = kwargs[name]
        if id(scenario) not in seeds:
            return test(*args, **kwargs)
        if failed and scenario is not explicit[0]:
            return None
        seeded_test = hypothesis.seed(seeds[id(scenario)])(explicit_test)
        arguments = {key: value for key, value in kwargs.items() if key not in strategies}
        errors: list[BaseException] = []

        def fails(candidate: Scenario = scenario) -> bool:
            nonlocal redraws
            redraws = 0
            try:
                seeded_test(*args, **arguments | {name: candidate})
            except Unsatisfiable:
                pass  # the strategies have only a few values, and all were rejected
            except BaseException as error:
                # What `pytest.fail` raises is no `Exception`, and neither is a skip or an interrupt.
                if not isinstance(error, Exception) and type(error).__name__ != "Failed":
                    raise
                if not errors or type(error) is type(errors[0]):  # or it would slide to another bug
                    errors.append(error)
                    return True
            return False

        # The user's deadline is meant for one call, and not for a whole run. Hypothesis does not count the
        # time inside a draw, so the run is made inside one. No public function draws in an explicit example.
        failed = current_build_context().data.draw(st.builds(fails)) if strategies else fails()
        if not failed:
            return None
        worth_shrinking = Phase.shrink in settings().phases and not isinstance(errors[0], TimeoutError)
        if worth_shrinking and (smallest := shrink_scenario(scenario, fails)) != scenario:
            note(f"It shrinks to this, which gave the error shown: {smallest!r}")
        raise errors[-1]

    return run
