"""The layers of docs/architecture.md."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import gtverify

PACKAGE = Path(__file__).parent.parent / "gtverify"
LAYERS = [
    {"checker"},
    {"core"},
    {"engines", "formats"},
    {"lab", "verify"},
    {"evidence"},
    {"decoding"},
    {"rates"},
    {"designs"},
    {"plots", "proofs", "testing"},
    {"cli", "strategies"},
    {"__init__", "__main__"},
]
HEIGHT = {part: height for height, layer in enumerate(LAYERS) for part in layer}
SOURCES = sorted(PACKAGE.rglob("*.py"))


def imports_of(source):
    """Every module that `source` imports, inside functions too."""
    for node in ast.walk(ast.parse(source.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{source} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def part_of(source):
    return source.relative_to(PACKAGE).parts[0].removesuffix(".py")


def test_imports_point_down_only():
    upward = [
        f"{source.relative_to(PACKAGE)} imports {name}"
        for source in SOURCES
        for name in imports_of(source)
        if name.startswith("gtverify.")
        and (target := name.split(".")[1]) not in (part_of(source), "__version__")
        if HEIGHT[target] >= HEIGHT[part_of(source)]
    ]
    assert upward == []
    assert {part_of(source) for source in SOURCES} == set(HEIGHT)


def test_lab_shares_only_tables_and_their_parsers_with_formats():
    shared = {"parsers", "table", "cells", "headers", "limits", "numbering", "options", "write"}
    others = {
        (source.relative_to(PACKAGE).as_posix(), name)
        for source in SOURCES
        if part_of(source) == "lab"
        for name in imports_of(source)
        if name.startswith("gtverify.formats.") and name.split(".")[2] not in shared
    }
    assert others == {("lab/loading.py", "gtverify.formats.loading.read_design")}


def test_type_checkers_see_each_public_name_where_it_is_loaded_from():
    imported = {name for name in imports_of(PACKAGE / "__init__.py") if name.startswith("gtverify.")}
    lazy = {f"gtverify.{home}.{name}" for name, home in gtverify._HOMES.items()}
    assert imported ^ lazy == {"gtverify.core.files", "gtverify.core.orientation.Role"}


def test_the_checker_needs_only_the_standard_library_and_numpy():
    roots = {name.partition(".")[0] for name in imports_of(PACKAGE / "checker.py")}
    assert roots - sys.stdlib_module_names == {"numpy"}


@pytest.mark.parametrize(
    "statement",
    [
        "import gtverify",
        "from gtverify import *",
        "import gtverify.designs",
        "from gtverify.cli import run; run(['-h'])",
    ],
)
def test_no_heavy_library_loads_before_it_is_needed(statement):
    heavy = "{'z3', 'numba', 'scipy', 'hypothesis', 'matplotlib', 'distributed', 'pandas'}"
    script = f"import sys; {statement}; print(sorted({heavy} & set(sys.modules)))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "[]"
