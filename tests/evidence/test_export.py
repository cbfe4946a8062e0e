import json
import re
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pysat.formula import CNF
from pysat.solvers import Cadical195

import gtverify as gt
from gtverify.evidence.export import MAX_COUNTER_VARIABLES
from tests import naive
from tests.evidence.solving import with_cadical, with_clasp, with_cvc5

SOLVERS = {".smt2": with_cvc5, ".cnf": with_cadical, ".opb": with_clasp}
COMMENT = {".smt2": "; ", ".cnf": "c ", ".opb": "* "}
each_solver = pytest.mark.parametrize(
    "suffix", [".smt2", ".cnf", pytest.param(".opb", marks=pytest.mark.system)]
)
each_form = pytest.mark.parametrize("form", ["by-item", "compact"])
each_language = pytest.mark.parametrize("suffix", SOLVERS)

TRIANGLE = [[0, 1], [1, 2], [0, 2]]


@st.composite
def matrices(draw):
    """Items mostly of one weight, since few matrices of independent bits have a margin above 0."""
    pools = draw(st.integers(1, 12))
    weight = draw(st.integers(1, min(pools, 5)))
    column = st.sets(st.integers(0, pools - 1), min_size=weight - draw(st.booleans()), max_size=weight)
    return gt.Matrix.from_items(draw(st.lists(column, min_size=1, max_size=6)), pools=pools)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("exports")


def written(folder, suffix, form, matrix, k, e):
    path = folder / f"question{suffix}"
    assert gt.export(matrix, path, k, e, compact=form == "compact").form == form
    return path


def meanings(path):
    """The kind and label of each variable, and the target that it is of, as a user would learn them."""
    label = r'"(?:[^"\\]|\\.)*"'
    found = re.findall(rf"^. variable x?(\d+) (\w+) ({label})(?: of ({label}))?$", path.read_text(), re.M)
    return {int(number): (kind, json.loads(own), json.loads(of or "null")) for number, kind, own, of in found}


def satisfiable(folder, suffix, form, matrix, k, e):
    """The solver's answer, once its solution has been read back as true counterexamples."""
    path = written(folder, suffix, form, matrix, k, e)
    if (true := SOLVERS[suffix](path)) is None:
        return False
    chosen = [meaning for variable, meaning in meanings(path).items() if variable in true]
    pools_of = dict(zip(matrix.item_labels, naive.columns(matrix), strict=True))
    targets = [label for kind, label, _ in chosen if kind == "target"]
    assert targets
    for target in targets:
        cover = [label for kind, label, of in chosen if kind == "cover" and of in (None, target)]
        assert target not in cover
        assert len(cover) <= k
        assert len(pools_of[target].difference(*map(pools_of.get, cover))) <= e
    return True


@each_form
@each_solver
@given(matrix=matrices(), k=st.integers(0, 4))
@example(matrix=gt.Matrix.from_items([[0], [0]]), k=5)
@example(matrix=gt.Matrix.from_items([[0, 1]]), k=3)
@example(matrix=gt.Matrix.from_items([[]], pools=1), k=1)
@example(matrix=gt.Matrix.from_items([[0], [1], [2], [0, 1, 2]], pools=4), k=2)
@example(matrix=gt.Matrix.from_items([[0, 1, 2], [0, 3, 4], [1, 5, 6], [7, 8, 9], [2, 4, 6]]), k=2)
def test_other_solvers_agree_on_each_side_of_the_margin(folder, suffix, form, matrix, k):
    margin = naive.margin(matrix, k)
    for e in range(max(margin - 1, 0), margin + 1):
        refuted = satisfiable(folder, suffix, form, matrix, k, e)
        assert refuted == (e == margin)
        assert gt.certify(matrix, k, e).verdict == ("refuted" if refuted else "proved")


@each_form
@each_solver
@pytest.mark.parametrize(("k", "e", "refuted"), [(1, 3, False), (1, 4, True), (2, 2, False), (5, 0, True)])
def test_other_solvers_agree_on_the_lines_of_a_plane(folder, suffix, form, k, e, refuted):
    lines = [[5 * x + (a * x + b) % 5 for x in range(5)] for a in range(5) for b in range(5)]
    matrix = gt.Matrix.from_items(lines)
    assert satisfiable(folder, suffix, form, matrix, k, e) == refuted
    assert bool(gt.certify(matrix, k, e)) != refuted


@pytest.mark.system
@pytest.mark.parametrize(("e", "refuted"), [(2, False), (3, True)])
def test_a_design_of_real_size_can_be_solved(folder, e, refuted):
    plate = gt.load(Path(__file__).parents[2] / "examples" / "plate.csv")
    assert satisfiable(folder, ".opb", "by-item", plate, 2, e) == refuted


@each_form
@each_solver
def test_limits_beyond_the_size_of_the_design_constrain_nothing(folder, suffix, form):
    assert not satisfiable(folder, suffix, form, gt.Matrix(np.eye(3, dtype=bool)), 10**30, 0)
    assert satisfiable(folder, suffix, form, gt.Matrix(np.eye(3, dtype=bool)), 0, 10**30)


@given(matrix=matrices(), k=st.integers(0, 3), e=st.integers(0, 3))
def test_the_solutions_of_a_compact_cnf_are_exactly_the_counterexamples(folder, matrix, k, e):
    columns, items = naive.columns(matrix), range(matrix.items)
    covers = [cover for size in range(matrix.items + 1) for cover in combinations(items, size)]
    formula = CNF(from_file=str(written(folder, ".cnf", "compact", matrix, k, e)))
    with Cadical195(bootstrap_with=formula.clauses) as solver:
        for item, cover in product(items, covers):
            picks = [(1 + matrix.items + j) * (1 if j in cover else -1) for j in items]
            private = columns[item].difference(*(columns[j] for j in cover))
            expected = item not in cover and len(cover) <= k and len(private) <= e
            assert solver.solve([1 + item, *picks]) == expected


@each_form
@given(matrix=matrices(), k=st.integers(0, 3), e=st.integers(0, 3))
def test_an_item_can_be_the_target_exactly_when_it_can_be_covered(folder, form, matrix, k, e):
    formula = CNF(from_file=str(written(folder, ".cnf", form, matrix, k, e)))
    with Cadical195(bootstrap_with=formula.clauses) as solver:
        for item in range(matrix.items):
            assert solver.solve([1 + item]) == (naive.item_margin(matrix, item, k) <= e)


@each_form
@given(matrix=matrices(), k=st.integers(0, 4), e=st.integers(0, 4))
def test_headers_count_what_follows_them(folder, form, matrix, k, e):
    for suffix, header, line, variable in (
        (".cnf", r"p cnf (\d+) (\d+)", r"(-?[1-9]\d* )+0", r"[1-9]\d*"),
        (
            ".opb",
            r"\* #variable= (\d+) #constraint= (\d+)",
            r"([+-]1 x\d+ )+>= -?\d+ ;",
            r"(?<=x)\d+",
        ),
    ):
        text = written(folder, suffix, form, matrix, k, e).read_text()
        found = re.search(header, text)
        body = [each for each in text[found.end() + 1 :].splitlines() if not each.startswith("*")]
        assert all(re.fullmatch(line, each) for each in body)
        assert int(found[1]) >= max(map(int, re.findall(variable, "\n".join(body))))
        assert int(found[2]) == len(body)


@each_form
@each_language
@given(labels=st.lists(st.text(st.characters()), min_size=3, max_size=3, unique=True))
@example(labels=["a\n(assert false)", "b\r1 0\r-1 0", "c\u2028+1 x1 >= 2 ;"])
@example(labels=["\x00\x1a\x7f\x85", "\ud800", "\\"])
@example(labels=["1 0 " * 5000, "\U0001f9ea" * 300, ""])
def test_labels_stay_inside_short_ascii_comments(folder, suffix, form, labels):
    plain = written(folder, suffix, form, gt.Matrix.from_items(TRIANGLE), 1, 0).read_bytes().split(b"\n")
    matrix = gt.Matrix.from_items(TRIANGLE, pool_labels=labels, item_labels=labels)
    lines = written(folder, suffix, form, matrix, 1, 0).read_bytes().split(b"\n")
    for before, after in zip(plain, lines, strict=True):
        assert re.fullmatch(rb"[ -~]{0,255}", after)
        assert after == before or after.startswith(f"{COMMENT[suffix]}variable ".encode())


@each_form
@each_solver
def test_labels_that_look_like_constraints_change_no_answer(folder, suffix, form):
    labels = ["a\n(assert false)", "b\n1 0\n-1 0", "Probe \u00fc\n+1 x1 >= 2 ;"]
    matrix = gt.Matrix.from_items(TRIANGLE, pool_labels=labels, item_labels=labels)
    assert [satisfiable(folder, suffix, form, matrix, k, 0) for k in (1, 2)] == [False, True]


def test_only_a_label_that_was_cut_ends_in_dots(folder):
    matrix = gt.Matrix.from_items(TRIANGLE, item_labels=["a" * 98, "b" * 99, "c"])
    lines = written(folder, ".cnf", "by-item", matrix, 1, 0).read_text().splitlines()
    assert f'c variable 1 target "{"a" * 98}"' in lines
    assert f'c variable 2 target "{"b" * 98}"...' in lines


def test_counters_too_large_are_refused_and_the_old_file_is_kept(tmp_path):
    side = int(MAX_COUNTER_VARIABLES**0.5) + 2
    matrix = gt.Matrix.from_items([[0]] * side)
    (tmp_path / "question.cnf").write_text("old")
    with pytest.raises(gt.InputError, match=r"helper variables.*\.opb"):
        written(tmp_path, ".cnf", "compact", matrix, side - 1, 0)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@given(matrix=matrices(), k=st.integers(0, 4), e=st.integers(0, 4), compact=st.booleans())
def test_a_proof_header_adds_the_bits_of_the_largest_sum_in_one_inequality(folder, matrix, k, e, compact):
    texts = []
    for asked in False, True:
        gt.export(matrix, folder / "header.opb", k, e, compact=compact, proof_header=asked)
        texts.append((folder / "header.opb").read_text().splitlines())
    (short, *body), (header, *lines) = texts
    assert (header.rpartition(" ")[0], lines) == (f"{short} #equal= 0 intsize=", body)
    numbers = [re.findall(r"(?<![x\d])\d+", line) for line in lines if not line.startswith("*")]
    bits = int(header.rpartition("intsize= ")[2])
    assert 2 ** (bits - 1) <= max(sum(map(int, each)) for each in numbers) < 2**bits
