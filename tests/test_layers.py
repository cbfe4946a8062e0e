"""The layers of docs/architecture.md."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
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
MODULES = {
    ".".join(source.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): source
    for source in SOURCES
}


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


def imported_files(source):
    """The files of the package that `source` imports."""
    for name in imports_of(source):
        while name and name not in MODULES:
            name = name.rpartition(".")[0]
        if name:
            yield MODULES[name]


def test_imports_point_down_only():
    upward = [
        f"{source.relative_to(PACKAGE)} imports {target.relative_to(PACKAGE)}"
        for source in SOURCES
        for target in imported_files(source)
        if part_of(target) != part_of(source) and HEIGHT[part_of(target)] >= HEIGHT[part_of(source)]
    ]
    assert upward == []
    assert {part_of(source) for source in SOURCES} == set(HEIGHT)


def test_no_files_import_each_other_in_a_circle():
    graph = {source: set(imported_files(source)) - {source} for source in SOURCES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(SOURCES)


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
    assert imported ^ lazy == {f"gtverify.core.{name}" for name in ("VERSION", "files", "orientation.Role")}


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
