"""The one place where a low layer reaches a higher one, when called and never on import.

A path may stand for a matrix, which needs `lab/`, and a result prints itself, which needs `report/`.
`tests/test_layers.py` allows no other way up.
"""

from collections.abc import Callable
from importlib import import_module
from typing import cast


def reporter(name: str) -> Callable[..., str]:
    """The function that `name` stands for: "margins.tabulate" is `tabulate` in `report/margins.py`."""
    module, _, function = name.rpartition(".")
    return cast(Callable[..., str], getattr(import_module(f"gtverify.report.{module}"), function))
