"""The property tests in the docs pass, or fail as the `text` block after them shows."""

import re

import pytest
from hypothesis import settings

from gtverify.testing.plan import ScenarioPlan
from tests.test_docs import ROOT, matches

BLOCK = re.compile(
    r"^```python\n((?s:.*?))^```$(?:[^`]*^```text\nFailing test case: ((?s:.*?))^```$)?", re.MULTILINE
)


def make_short_plan(*arguments):
    """The most telling scenarios are enough here, and each is a run of Hypothesis."""
    plan = ScenarioPlan(*arguments)
    del plan.scenarios[40:]
    return plan


@pytest.mark.parametrize(
    ("page", "passing", "failing"), [("README.md", 0, 1), ("docs/tutorials/engineer.md", 3, 2)]
)
def test_each_property_ends_as_its_page_says(page, passing, failing, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr("gtverify.testing.properties.ScenarioPlan", make_short_plan)
    namespace, failed = {"__name__": "example"}, []
    for code, shown in BLOCK.findall((ROOT / page).read_text("utf-8")):
        names = re.findall(r"^def (test_\w+)", code, re.MULTILINE)
        if names or "import" in code or code.startswith("def "):
            exec(code, namespace)
        for name in names:
            test = settings(max_examples=100 if shown else 20)(namespace[name])
            failed.append(bool(shown))
            if not shown:
                test()
                continue
            with pytest.raises(AssertionError) as failure:
                test()
            assert matches(f"...{shown}...", "\n".join(failure.value.__notes__)), failure.value.__notes__
    assert (failed.count(False), failed.count(True)) == (passing, failing)
