"""Mutation testing of the code that says "proved": the checker, the counting bounds and the search.

    python tools/mutation.py [TARGET ...] [--lines FIRST LAST] [--journal FILE]

A mutant is the source with one small change. It replaces the original in the memory of a forked process, so
the checkout is not touched, and it is killed if a test then fails, crashes or hangs. Code for numba runs as
plain Python. Every survivor must be listed in `mutation_survivors.toml`, under the reason why it cannot turn
a refutation into a proof. Exits with 1 if one is not, or if a listed mutant no longer survives. Needs fork.

With a journal, a run that was interrupted goes on where it stopped. What the journal says of a target is used
only while that target, its tests and this program are unchanged.

The tabu search is no target, since all that it can give is a cover, which is checked against the definition.
"""

import argparse
import ast
import copy
import gc
import hashlib
import io
import os
import resource
import signal
import sys
import threading
import time
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from multiprocessing import RawValue
from pathlib import Path
from tempfile import TemporaryDirectory
from types import FrameType
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

ROOT = Path(__file__).parent.parent
TARGETS = {  # the module to change, and its tests
    "bounds": ("gtverify.engines.bounds", "tests/engines/test_bounds.py"),
    "bitsets": ("gtverify.engines.compiled.bitsets", "tests/engines/test_bounds.py"),
    **{
        name: (f"gtverify.engines.compiled.{name}", "tests/engines/test_kernel.py")
        for name in ("search", "projection", "index", "kernel")
    },
    "lagrangian": ("gtverify.engines.compiled.lagrangian", "tests/engines/test_lagrangian.py"),
    "checker": ("gtverify.checker", "tests/checker"),
}
# Hypothesis and compiling are slow, and leaving tests out can only add survivors.
PYTEST_FLAGS = ["-qq", "--capture=sys", "-m", "not hypothesis", "-k", "not numba"]
# A test hangs if it takes so many times the CPU seconds that it took on the original, and so many more.
MAX_SLOWDOWN, SPARE_SECONDS = 4, 3
MAX_MEMORY = 2**30

OPERATORS: dict[type[ast.AST], list[Any]] = {
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq, ast.LtE, ast.GtE],
    ast.NotEq: [ast.Eq],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.Add: [ast.Sub, ast.Mult],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add, ast.FloorDiv],
    ast.FloorDiv: [ast.Mult, ast.Mod],
    ast.Mod: [ast.FloorDiv],
    ast.Pow: [ast.Mult],
    ast.LShift: [ast.RShift],
    ast.BitAnd: [ast.BitOr, ast.BitXor],
    ast.RShift: [ast.LShift],
    ast.BitOr: [ast.BitAnd],
    ast.BitXor: [ast.BitOr, ast.BitAnd],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
}
NAMES = {
    "min": "max",
    "max": "min",
    "any": "all",
    "all": "any",
    "sum": "max",
    "maximum": "minimum",
    "bitwise_or": "bitwise_and",
    "zeros": "ones",
    "int32": "int8",
    "int64": "int8",
    "rising_numbers": "whole_numbers",
    "k": "e",
    "e": "k",
    "pools": "items",
    "items": "pools",
}
CHECKS = {"whole_number", "whole_numbers", "rising_numbers", "int"}  # calls that a mutant may leave out


@dataclass(frozen=True)
class Mutant:
    name: str
    """Its function, and the statement as it becomes. The name stays the same when lines move."""
    lines: range
    """Of that statement."""
    in_function: bool
    definition: ast.stmt
    """The statement at the top level of the module that holds the change."""
    original: ast.AST
    replacement: ast.AST


def changed(node: ast.AST, **fields: object) -> ast.AST:
    variant = copy.copy(node)
    for name, value in fields.items():
        setattr(variant, name, value)
    return variant


def variants(node: ast.AST) -> Iterator[ast.AST]:
    """What a slip might put in the place of `node`."""
    match node:
        case ast.Compare(ops=ops):
            for at, op in enumerate(ops):
                yield from (
                    changed(node, ops=[*ops[:at], new(), *ops[at + 1 :]]) for new in OPERATORS[type(op)]
                )
        case ast.BinOp():
            yield from (changed(node, op=new()) for new in OPERATORS.get(type(node.op), []))
            yield from (node.left, node.right)
        case ast.BoolOp(values=values):
            yield from (changed(node, op=new()) for new in OPERATORS[type(node.op)])
            for at in range(len(values)):
                rest = values[:at] + values[at + 1 :]
                yield changed(node, values=rest) if len(rest) > 1 else rest[0]
        case ast.AugAssign():
            yield from (changed(node, op=new()) for new in OPERATORS[type(node.op)])
            yield ast.Pass()
        case ast.UnaryOp():
            yield node.operand
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))
        case ast.Name(id=name, ctx=ast.Load()) if name in NAMES:
            yield changed(node, id=NAMES[name])
        case ast.Attribute(attr=name, ctx=ast.Load()) if name in NAMES:
            yield changed(node, attr=NAMES[name])
        case ast.Call(func=ast.Name(id="min" | "max"), args=[_, _, *_]):
            yield from node.args
        case ast.Call(func=ast.Name(id=name), args=[unchecked, *_]) if name in CHECKS:
            yield unchecked
        case ast.If() | ast.IfExp():
            yield from (changed(node, test=ast.Constant(value)) for value in (True, False))
        case ast.For():
            for part in "1:", ":-1":
                yield changed(node, iter=ast.parse(f"[*{ast.unparse(node.iter)}][{part}]", mode="eval").body)
        case ast.Expr(value=ast.Call()) | ast.Assign() | ast.Raise() | ast.Break():
            yield ast.Pass()


def replace(tree: ast.AST, original: ast.AST, replacement: ast.AST) -> Any:
    """`tree`, changed in place."""

    class Replacer(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            return replacement if node is original else self.generic_visit(node)

    return ast.fix_missing_locations(Replacer().visit(tree))


def mutants_of(tree: ast.Module) -> Iterator[Mutant]:
    """Every mutant, always in the same order."""
    for definition in tree.body:
        nodes = list(ast.walk(definition))  # breadth first, so the innermost holder is the last
        statements = {inner: node for node in nodes if isinstance(node, ast.stmt) for inner in ast.walk(node)}
        functions = {
            inner: node.name
            for node in nodes
            if isinstance(node, ast.FunctionDef)
            for inner in ast.walk(node)
        }
        hints = [getattr(node, field, None) for node in nodes for field in ("annotation", "returns")]
        in_hints = {inner for hint in hints if hint for inner in ast.walk(hint)}
        for node in nodes:
            for variant in () if node in in_hints else variants(node):
                statement = statements[node]
                name = f"{functions.get(node, 'module')}: {describe(statement, node, variant)}"
                lines = range(statement.lineno, (statement.end_lineno or 0) + 1)
                yield Mutant(name, lines, node in functions, definition, node, variant)


def describe(statement: ast.stmt, original: ast.AST, replacement: ast.AST) -> str:
    """The first line of `statement` that the replacement changes."""
    statement_copy, original_copy = copy.deepcopy((statement, original))
    old = ast.unparse(statement).splitlines()
    new = ast.unparse(replace(statement_copy, original_copy, replacement)).splitlines()
    return f"DELETE {old[0]}" if new == ["pass"] else next(line for line in new if line not in old).strip()


class Trial:
    """A pytest plugin that collects a target's tests once, and runs on each mutant those that reach it."""

    def __init__(self, target: str, lines: range, listed: set[str], journal: Path, scratch: Path) -> None:
        module, self.tests = TARGETS[target][0], ROOT / TARGETS[target][1]
        self.module, self.journal, self.scratch = import_module(module), journal, scratch
        source = Path(str(self.module.__file__))
        self.tree = ast.parse(source.read_text("utf-8"))
        self.forked = False

        folder = self.tests if self.tests.is_dir() else self.tests.parent
        inputs = [Path(__file__), source, self.tests, folder / "support.py", *sorted(self.tests.glob("*.py"))]
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in inputs if path.is_file())).hexdigest()
        numbered = {f"{target}-{digest[:12]}-{at}": each for at, each in enumerate(mutants_of(self.tree))}
        # A listed survivor takes every test and is no news, so those come last.
        order = sorted(numbered, key=lambda key: (numbered[key].name in listed, numbered[key].lines.start))
        self.mutants = {key: numbered[key] for key in order if numbered[key].lines.start in lines}
        entries = (line.split() for line in journal.read_text("utf-8").splitlines())
        self.fates = {entry[0]: entry[1] for entry in entries if len(entry) > 2}
        """Of each mutant that has been tried: "killed", "hung" or "survived"."""

    @property
    def untried(self) -> list[str]:
        return [key for key in self.mutants if key not in self.fates]

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        seconds, reached = {}, {}
        for test in session.items:
            began = time.process_time()
            reached[test] = self.lines_reached_by(test)
            seconds[test] = time.process_time() - began
        if session.testsfailed or not reached:
            return True
        tests = sorted(reached, key=seconds.__getitem__)
        gc.freeze()  # or else a child's collector would have every page copied
        for key in self.untried:
            mutant = self.mutants[key]
            reaching = [
                test for test in tests if not mutant.in_function or not reached[test].isdisjoint(mutant.lines)
            ]
            self.fates[key], killer = self.try_mutant(mutant, reaching, seconds)
            tests.sort(key=lambda test: test is not killer)  # neighbours tend to fall to the same test
            entry = f"{key} {self.fates[key]} line {mutant.lines.start}, {mutant.name}"
            with self.journal.open("a", encoding="utf-8") as journal:
                print(entry, file=journal)
            if killer is None:
                print(entry, flush=True)
        return True

    def lines_reached_by(self, test: pytest.Item) -> set[int]:
        """Run `test` on the original."""
        lines, namespace = set(), vars(self.module)

        def note(frame: FrameType, *_: object) -> Any:
            if frame.f_globals is not namespace:
                return None
            lines.add(frame.f_lineno)
            return note

        for set_trace in sys.settrace, threading.settrace:
            set_trace(note)
        runtestprotocol(test)
        for set_trace in sys.settrace, threading.settrace:
            set_trace(None)
        return lines

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> None:
        if self.forked and call.excinfo:
            os._exit(1)

    def try_mutant(
        self, mutant: Mutant, tests: list[pytest.Item], seconds: dict[pytest.Item, float]
    ) -> tuple[str, pytest.Item | None]:
        """Its fate, and the first test that does not pass on it."""
        if not tests:
            return "survived", None
        running = RawValue("i", 0)
        if child := os.fork():
            code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            if -code in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
                raise KeyboardInterrupt  # that came from outside, and says nothing of the mutant
            if code == 0:
                return "survived", None
            return "hung" if -code == signal.SIGPROF else "killed", tests[running.value]
        self.forked, status = True, 1
        try:
            sys.stdout = sys.stderr = io.StringIO()
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
            signal.setitimer(signal.ITIMER_PROF, SPARE_SECONDS)
            self.install(mutant)
            for running.value, test in enumerate(tests):
                signal.setitimer(signal.ITIMER_PROF, MAX_SLOWDOWN * seconds[test] + SPARE_SECONDS)
                runtestprotocol(test, log=False)
            status = 0
        finally:
            os._exit(status)

    def install(self, mutant: Mutant) -> None:
        """Run the changed definition in the module, or for a change outside any function, the whole file."""
        part = ast.Module([mutant.definition], []) if mutant.in_function else self.tree
        tree = replace(part, mutant.original, mutant.replacement)
        if not mutant.in_function:
            self.module.__file__ = str(self.scratch / "mutant.py")  # for tests that run it as a program
            Path(self.module.__file__).write_text(ast.unparse(tree), "utf-8")
            for name in [name for name in vars(self.module) if not name.startswith("__")]:
                delattr(self.module, name)
        exec(compile(tree, "<mutant>", "exec"), vars(self.module))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "targets", nargs="*", metavar="TARGET", help=f"any of {', '.join(TARGETS)}; default: all"
    )
    parser.add_argument(
        "--lines", nargs=2, type=int, metavar=("FIRST", "LAST"), help="change only these lines"
    )
    parser.add_argument("--journal", type=Path, metavar="FILE", help="keep each mutant's fate, and resume")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"no such target: {', '.join(sorted(unknown))}")
    first, last = options.lines or (0, sys.maxsize - 1)
    reviewed = tomllib.loads(Path(__file__).with_name("mutation_survivors.toml").read_text("utf-8"))

    faults = 0
    for target in options.targets or TARGETS:
        listed = {name for group in reviewed.get(target, []) for name in group["mutants"]}
        with TemporaryDirectory() as scratch:
            journal = options.journal or Path(scratch, "journal")
            journal.touch()
            trial = Trial(target, range(first, last + 1), listed, journal, Path(scratch))
            if trial.untried and pytest.main([*PYTEST_FLAGS, str(trial.tests)], plugins=[trial]):
                print(
                    f"{target}: not finished, since the run was interrupted or a test fails on the original"
                )
                return 1
        fates = [trial.fates[key] for key in trial.mutants]
        survivors = {mutant.name for key, mutant in trial.mutants.items() if trial.fates[key] == "survived"}
        stale = set() if options.lines else listed - survivors
        for name in sorted(survivors - listed):
            print(f"NOT REVIEWED  {name}")
        for name in sorted(stale):
            print(f"NO LONGER SURVIVES  {name}")
        counts = ", ".join(f"{fates.count(fate)} {fate}" for fate in ("killed", "hung", "survived"))
        print(f"{target}: {len(fates)} mutants, {counts}", flush=True)
        faults += len(survivors - listed) + len(stale)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
