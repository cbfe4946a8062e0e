"""Mutation testing of the code that says "proved": the checker, the counting bounds and the search.

    python tools/mutation.py [TARGET] [--lines FIRST LAST]

A mutant is the source with one small change. It replaces its module in the memory of a forked process, so the
checkout is not touched, and it is killed if a test then fails, crashes or hangs. Code for numba runs as plain
Python. Every survivor must be listed in `mutation_survivors.toml`, under the reason why it cannot turn a
refutation into a proof. Exits with 1 if one is not, or if a listed mutant no longer survives. Needs fork.
The local search is no target, since all that it can give is a cover, which is replayed.
"""

import argparse
import ast
import copy
import gc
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
from types import FrameType, ModuleType
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

ROOT = Path(__file__).parent.parent
TARGETS = {
    "checker": ("gtverify.checker", "tests/checker"),
    "bounds": ("gtverify.engines.bounds", "tests/engines/test_bounds.py"),
    "bitsets": ("gtverify.engines.bitsets", "tests/engines/test_bounds.py"),
    **{
        name: (f"gtverify.engines.{name}", "tests/engines/test_kernel.py")
        for name in ("batches", "projection", "index", "kernel")
    },
}
CPU_SECONDS_PER_TEST, MAX_MEMORY = 3, 2**30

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
    "rising": "numbers",
    "k": "e",
    "e": "k",
    "pools": "items",
    "items": "pools",
}


@dataclass(frozen=True)
class Mutant:
    name: str
    """The statement as it becomes, which stays the same when lines move."""
    line: int
    function: str | None
    index: int
    """Of the node to replace, in the order of `ast.walk`."""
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
        case ast.Call(func=ast.Name(id="number" | "numbers" | "rising" | "int"), args=[unchecked, *_]):
            yield unchecked
        case ast.If() | ast.IfExp():
            yield from (changed(node, test=ast.Constant(value)) for value in (True, False))
        case ast.For():
            for part in "1:", ":-1":
                yield changed(node, iter=ast.parse(f"[*{ast.unparse(node.iter)}][{part}]", mode="eval").body)
        case ast.Expr(value=ast.Call()) | ast.Assign() | ast.Raise() | ast.Break():
            yield ast.Pass()


def replaced(tree: ast.AST, index: int, replacement: ast.AST) -> Any:
    """`tree`, changed in place."""
    target = list(ast.walk(tree))[index]

    class Replacer(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            return replacement if node is target else self.generic_visit(node)

    return ast.fix_missing_locations(Replacer().visit(tree))


def mutants_of(tree: ast.Module) -> Iterator[Mutant]:
    nodes = list(ast.walk(tree))
    owners = {inner: node for node in nodes if isinstance(node, ast.stmt) for inner in ast.walk(node)}
    functions = {
        inner: node.name for node in nodes if isinstance(node, ast.FunctionDef) for inner in ast.walk(node)
    }
    hints = [getattr(node, field, None) for node in nodes for field in ("annotation", "returns")]
    in_hints = {inner for hint in hints if hint for inner in ast.walk(hint)}
    for index, node in enumerate(nodes):
        for variant in () if node in in_hints else variants(node):
            owner = owners[node]
            after = replaced(copy.deepcopy(owner), list(ast.walk(owner)).index(node), variant)
            old, new = (ast.unparse(each).splitlines() for each in (owner, after))
            text = f"DELETE {old[0]}" if new == ["pass"] else next(b for b in new if b not in old).strip()
            function = functions.get(node)
            yield Mutant(f"{function or 'module'}: {text}", owner.lineno, function, index, variant)


class Trial:
    """A pytest plugin that collects the tests once, and runs on each mutant those that reach it."""

    def __init__(self, module: ModuleType, scratch: Path, first: int, last: int) -> None:
        self.scratch = scratch
        self.module, self.tree = module, ast.parse(Path(str(module.__file__)).read_text("utf-8"))
        chosen = (mutant for mutant in mutants_of(self.tree) if first <= mutant.line <= last)
        self.mutants = sorted(chosen, key=lambda mutant: mutant.line)
        self.survivors: list[Mutant] = []
        self.forked = False

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        seconds, called = {}, {}
        for test in session.items:
            began = time.process_time()
            called[test] = self.functions_called_by(test)
            seconds[test] = time.process_time() - began
        if session.testsfailed or not called:
            return True
        tests = sorted(called, key=seconds.__getitem__)
        gc.freeze()
        for mutant in self.mutants:
            reaching = [test for test in tests if mutant.function is None or mutant.function in called[test]]
            if killer := self.killer(mutant, reaching):
                tests.sort(key=lambda test: test is not killer)  # neighbours tend to fall to the same test
            else:
                self.survivors.append(mutant)
                print(f"survives, line {mutant.line}: {mutant.name}", flush=True)
        return True

    def functions_called_by(self, test: pytest.Item) -> set[str]:
        names = set()

        def note(frame: FrameType, *_: object) -> None:
            if frame.f_globals is vars(self.module):
                names.add(frame.f_code.co_name)

        for set_trace in sys.settrace, threading.settrace:
            set_trace(note)
        runtestprotocol(test)
        for set_trace in sys.settrace, threading.settrace:
            set_trace(None)
        return names

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> None:
        if self.forked and call.excinfo:
            os._exit(1)

    def killer(self, mutant: Mutant, tests: list[pytest.Item]) -> pytest.Item | None:
        """The first test that does not pass on the mutant."""
        running = RawValue("i", 0)
        if child := os.fork():
            return tests[running.value] if os.waitpid(child, 0)[1] else None
        self.forked, status = True, 1
        try:
            sys.stdout = sys.stderr = io.StringIO()
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
            signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS_PER_TEST)
            tree = replaced(self.tree, mutant.index, mutant.replacement)
            if mutant.function is None:  # for the test that runs the file as a program
                self.module.__file__ = str(self.scratch / "mutant.py")
                Path(self.module.__file__).write_text(ast.unparse(tree), "utf-8")
            for name in [name for name in vars(self.module) if not name.startswith("__")]:
                delattr(self.module, name)
            exec(compile(tree, "<mutant>", "exec"), vars(self.module))
            for running.value, test in enumerate(tests):
                signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS_PER_TEST)
                runtestprotocol(test, log=False)
            status = 0
        finally:
            os._exit(status)


def main() -> int:
    everything = [0, sys.maxsize]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("target", nargs="?", choices=list(TARGETS))
    parser.add_argument("--lines", nargs=2, type=int, default=everything, metavar=("FIRST", "LAST"))
    options = parser.parse_args()
    reviewed = tomllib.loads(Path(__file__).with_name("mutation_survivors.toml").read_text("utf-8"))
    faults = 0
    for target in [options.target] if options.target else TARGETS:
        module, tests = TARGETS[target]
        with TemporaryDirectory() as scratch:
            trial = Trial(import_module(module), Path(scratch), *options.lines)
            # Hypothesis and compiling are slow, and leaving tests out can only add survivors.
            flags = ["-qq", "--capture=sys", "-m", "not hypothesis", "-k", "not numba"]
            if pytest.main([*flags, str(ROOT / tests)], plugins=[trial]):
                return 1
        listed = {name for group in reviewed.get(target, []) for name in group["mutants"]}
        survivors = {mutant.name for mutant in trial.survivors}
        stale = listed - survivors if options.lines == everything else set()
        for name in sorted(survivors - listed):
            print(f"NOT REVIEWED  {name}")
        for name in sorted(stale):
            print(f"NO LONGER SURVIVES  {name}")
        print(f"{target}: {len(trial.mutants)} mutants, {len(trial.survivors)} survive")
        faults += len(survivors - listed) + len(stale)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
