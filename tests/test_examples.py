import re
import runpy
import sys
from pathlib import Path

import pytest

import gtverify as gt
from gtverify import designs

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture
def example(monkeypatch, capsys):
    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        return capsys.readouterr().out

    return run


def test_the_toy_example_has_the_papers_outcome_and_both_of_its_explanations(example):
    out = example("toy.py")
    assert "outcome: [0, 1, 0]" in out
    assert re.search(r"could give this outcome:.*\[3, 4\].*\[4, 6\]", out)
    assert "e = 0: [4]\nthe distance decoder at e = 1: [1, 2, 4, 6]" in out


def test_end_to_end_finds_the_samples_that_it_infected(example):
    out = example("end_to_end.py", "-n", 60, "-k", 2, "-p", 0.97)
    assert "certify:  proved" in out
    infected, decoded = re.findall(r"\[\d+, \d+\]", out)
    assert infected == decoded
    assert float(re.search(r"the bound is ([\d.]+)%", out)[1]) <= 1


def test_scaling_finds_a_cube_in_one_over_p_for_bernoulli_and_a_square_for_the_codes(example):
    last = re.search("exponent in 1/p(.*)", example("scaling.py", "--points", 3))[1]
    assert [round(float(each)) for each in last.split()] == [3, 3, 2, 2]


def test_only_a_middling_density_is_disjunct(example):
    out = example("density.py", "-m", 70, "-n", 10, "-k", 2, "--draws", 5)
    share = {q: int(percent) for q, percent in re.findall(r"^(0\.\d+) +(\d+)%", out, re.MULTILINE)}
    assert (share["0.02"], share["0.30"], share["0.90"]) == (0, 100, 0)


def test_the_page_on_the_paper_cites_code_and_proofs_that_exist():
    root = EXAMPLES.parent
    rows = [line.split("|")[1:-1] for line in (root / "docs/paper.md").read_text("utf-8").splitlines()]
    cited = [[re.findall("`(.+?)`", cell) for cell in row[-2:]] for row in rows if len(row) > 3]
    code, proofs = ([name for cell in column for name in cell] for column in zip(*cited, strict=True))
    source = "".join(path.read_text("utf-8") for path in (root / "proofs").rglob("*.py"))
    assert [x for x in code if not (hasattr(gt, x) or hasattr(designs, x) or (root / x).exists())] == []
    assert [x for x in proofs if f"def {x}(" not in source and f"\n{x} = Theorem(" not in source] == []
