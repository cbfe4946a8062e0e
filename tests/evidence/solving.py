"""Other people's solvers, each reading an exported file with its own parser.

Each `with_` function gives None for unsatisfiable, or the numbers of the variables that are true.
"""

import re
import subprocess
from pathlib import Path

import cvc5
from pysat.formula import CNF
from pysat.solvers import Cadical195


def run_cvc5(script, options):
    """What cvc5 prints for a script, then the solver and the constants that were declared."""
    solver = cvc5.Solver(cvc5.TermManager())
    for option in options.items():
        solver.setOption(*option)
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "script")
    symbols, printed = parser.getSymbolManager(), ""
    while not (command := parser.nextCommand()).isNull():
        printed += command.invoke(solver, symbols)
    return printed, solver, symbols.getDeclaredTerms()


def with_cvc5(path):
    printed, solver, constants = run_cvc5(Path(path).read_bytes().decode(), {"strict-parsing": "true"})
    assert printed in ("sat\n", "unsat\n")
    if printed == "unsat\n":
        return None
    return {int(str(x)[1:]) for x in constants if solver.getValue(x).getBooleanValue()}


def with_cadical(path):
    with Cadical195(bootstrap_with=CNF(from_file=str(path)).clauses) as solver:
        return {literal for literal in solver.get_model() if literal > 0} if solver.solve() else None


def with_clasp(path):
    printed = subprocess.run(["clasp", str(path)], capture_output=True, text=True, check=False).stdout
    [answer] = re.findall(r"^s (.*)$", printed, re.MULTILINE)
    assert answer in ("SATISFIABLE", "UNSATISFIABLE")
    values = " ".join(re.findall(r"^v (.*)$", printed, re.MULTILINE))
    return (
        {int(number) for number in re.findall(r"(?<!-)x(\d+)", values)} if answer == "SATISFIABLE" else None
    )
