import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gtverify as gt
from gtverify.engines.question import Answers
from gtverify.engines.smt import Z3
from tests import cases, naive

PLATE = Path(__file__).parents[2] / "examples" / "plate.csv"


@pytest.fixture
def saved(tmp_path):
    def save(matrix, name="design.gtv"):
        gt.save(matrix if isinstance(matrix, gt.Matrix) else gt.Matrix.from_items(matrix), tmp_path / name)
        return tmp_path / name

    return save


def test_a_proof_says_what_was_read_and_what_it_promises(cli):
    run = cli("certify", PLATE, "-k", 2, "-e", 2)
    assert (run.code, run.err) == (0, "")
    assert run.out.startswith(f"{PLATE}: 56 pools x 384 items, each item in 7 pools\n")
    assert "PROVED  (2, 2)-disjunct" in run.out


def test_json_gives_positions_from_0_with_the_labels_beside_them(cli):
    run = cli("certify", PLATE, "-k", 3, "-e", 1, "--json")
    found = run.json["counterexample"]
    assert run.code == 1
    assert run.json.items() >= {"verdict": "refuted", "pools": 56, "items": 384, "k": 3, "e": 1}.items()
    assert found["item_label"] == f"S{found['item'] + 1:03}"
    assert found["cover_labels"] == [f"S{item + 1:03}" for item in found["cover"]]
    assert found["private_pools_labels"] == [f"P{pool + 1:02}" for pool in found["private_pools"]] != []


@pytest.mark.parametrize("engine", ["auto", "search", "z3"])
@pytest.mark.parametrize(
    ("items", "e", "cause"),
    [
        ([{0}, set(), {1}], 0, "Item 2 is in no pool"),
        ([{0}, {1, 2}, {1, 2}], 0, "Items 2 and 3 are identical"),
        ([{0, 1}, {2}, {3, 4}], 1, "Item 2 is in only 1 pool"),
    ],
)
def test_plain_causes_are_named(cli, saved, engine, items, e, cause):
    run = cli("certify", saved(items), "-k", 1, "-e", e, "--engine", engine)
    assert run.code == 1
    assert cause in run.out


def test_the_picture_shows_the_cover_and_marks_the_private_pools(cli, saved):
    labels = {"pool_labels": "ABCDEFGH", "item_labels": ["ann", "bo", "cy"]}
    matrix = gt.Matrix.from_items(
        [{0, 1, 2}, {0, 3, 4, 5}, {2, 5, 6, 7}], **{k: list(v) for k, v in labels.items()}
    )
    lines = cli("certify", saved(matrix), "-k", 2, "-e", 1).out.splitlines()
    first = next(at for at, line in enumerate(lines) if line.split() == ["A", "B", "C"])
    assert [line.split() for line in lines[first + 1 : first + 4]] == [
        ["ann", "x", "x", "x"],
        ["bo", "x", ".", "."],
        ["cy", ".", ".", "x"],
    ]
    assert lines[first + 4].index("^") == lines[first].index("B")


def test_a_label_cannot_reach_the_terminal_as_an_escape_or_a_new_line(cli, saved):
    matrix = gt.Matrix.from_items([{0}, {0}], item_labels=["\x1b[2Ja", "b\nPROVED  [bold]"])
    out = cli("certify", saved(matrix), "-k", 1).out
    assert "\x1b" not in out
    assert "\nPROVED" not in out
    assert "[bold]" in out


def test_a_time_limit_that_ends_exits_3(cli, saved):
    run = cli("certify", saved(cases.hard()), "-k", 12, "-e", 20, "--time-limit", 0.2)
    assert run.code == 3
    assert "UNKNOWN" in run.out
    assert "of 300 items proved safe" in run.out


@pytest.mark.parametrize("fault", [ZeroDivisionError, MemoryError, ValueError])
def test_an_exception_in_an_engine_exits_4(cli, monkeypatch, fault):
    def crash(*_):
        raise fault

    monkeypatch.setattr(Z3, "answer", crash)
    run = cli("certify", PLATE, "-k", 2, "--engine", "z3", "--json")
    assert run.code == 4
    assert "no verdict" in run.json["error"]


def test_engines_that_disagree_exit_4(cli, monkeypatch):
    monkeypatch.setattr(Z3, "answer", lambda self, items, *_: Answers(items))
    run = cli("certify", PLATE, "-k", 4, "--cross-check")
    assert (run.code, run.out) == (4, "")
    assert "disagree" in run.err


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ([PLATE, "-k", -1], "k must be 0 or more"),
        ([PLATE, "-k", "two"], "-k"),
        ([PLATE], "-k"),
        ([PLATE, "-k", 2, "--time-limit", 0], "time limit"),
        ([PLATE, "-k", 2, "--jobs", 0], "jobs"),
        ([PLATE, "-k", 2, "--engine", "fast"], "--engine"),
        (["absent.csv", "-k", 2], "absent.csv"),
        ([PLATE, "-k", 2, "--certificate", "absent/proof.json"], "does not exist"),
        ([PLATE, PLATE, "-k", 2, "--checkpoint", "run.json"], "one design"),
        ([PLATE, "-k", 2, "--checkpoint", "same.json", "--certificate", "same.json"], "also uses"),
    ],
)
def test_bad_usage_exits_2_with_one_line(cli, tmp_path, monkeypatch, arguments, named):
    monkeypatch.chdir(tmp_path)
    run = cli("certify", *arguments)
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert named in run.err
    assert list(tmp_path.iterdir()) == []


def test_an_output_never_replaces_the_design(cli, saved):
    design = saved([{0}, {1}])
    assert cli("certify", design, "-k", 1, "--certificate", design).code == 2
    assert gt.load(design).shape == (2, 2)


@pytest.mark.parametrize(
    ("names", "code"),
    [
        ("good good", 0),
        ("good hard", 3),
        ("hard bad good", 1),
        ("bad absent good", 2),
        ("absent crash bad", 4),
    ],
)
def test_the_worst_of_several_files_decides_the_exit_code(cli, saved, tmp_path, monkeypatch, names, code):
    from gtverify.cli import certify as command

    def certify(matrix, k, e, **options):
        return (
            1 / 0
            if matrix.items == 1
            else gt.certify(matrix, k, e, **options | {"time_limit": 1e-9 if matrix.items > 2 else None})
        )

    monkeypatch.setattr(command, "certify", certify)
    designs = {"good": [range(30), range(30, 60)], "bad": [{0}, {0}], "hard": cases.hard(), "crash": [{0}]}
    files = [
        saved(designs[name], f"{name}.gtv") if name in designs else tmp_path / name for name in names.split()
    ]
    run = cli("certify", *files, "-k", 12, "-e", 20, "--json")
    verdicts = {"good": "proved", "bad": "refuted", "hard": "unknown"}
    assert run.code == code
    assert [(each["file"], each["verdict"]) for each in run.json["results"]] == [
        (str(file), verdicts.get(file.stem)) for file in files
    ]
    assert run.json["verdict"] == {0: "proved", 1: "refuted", 3: "unknown"}.get(code)


def test_several_files_end_with_a_tally(cli, saved):
    run = cli("certify", PLATE, "absent.csv", saved([{0}, {0}]), "-k", 2)
    assert run.out.endswith("3 files: 1 proved, 1 not checked, 1 refuted\n")


def program(*arguments, before=""):
    script = f"import sys\n{before}\nfrom gtverify.cli import main\nmain()"
    return [sys.executable, "-c", script, *map(str, arguments)]


@pytest.mark.parametrize(("k", "code"), [(3, 0), (4, 1)])
def test_a_small_design_from_standard_input_needs_neither_numba_nor_z3(k, code):
    blocked = "sys.modules.update(numba=None, z3=None, scipy=None, hypothesis=None, matplotlib=None)"
    done = subprocess.run(
        program("certify", "-", "-k", k, "--json", before=blocked),
        input=PLATE.read_bytes(),
        capture_output=True,
    )
    assert (done.returncode, json.loads(done.stdout)["items"]) == (code, 384)


def test_a_broken_install_exits_4_and_not_1():
    done = subprocess.run(
        program("certify", PLATE, "-k", 2, before="sys.modules['numpy'] = None"), capture_output=True
    )
    assert done.returncode == 4


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("engine", ["search", "z3"])
def test_ctrl_c_exits_130(saved, engine):
    announce = """
import signal
from gtverify.verify import stages
signal.signal(signal.SIGINT, signal.default_int_handler)
record = stages.ProvedBounds.record
stages.ProvedBounds.record = lambda *arguments: print("working", flush=True) or record(*arguments)
"""
    arguments = program(
        "certify", saved(cases.hard()), "-k", 12, "-e", 20, "--engine", engine, before=announce
    )
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        assert run.stdout.readline() == "working\n"
        run.send_signal(signal.SIGINT)
        assert run.communicate()[1] == "interrupted\n"
    assert run.returncode == 130


def test_a_tall_file_needs_rows(cli, tmp_path):
    np.save(tmp_path / "tall.npy", np.asarray(gt.load(PLATE)).T)
    refused = cli("certify", tmp_path / "tall.npy", "-k", 4)
    assert refused.code == 2
    assert "--rows" in refused.err
    run = cli("certify", tmp_path / "tall.npy", "-k", 4, "--rows", "items")
    assert run.code == 1
    assert "tall.npy --rows items` shows" in run.out


def test_all_lists_exactly_the_items_that_the_naive_twin_can_cover(cli, saved):
    matrix = cases.constant_weight(20, 12, 5)
    weak = [item for item in range(12) if naive.item_margin(matrix, item, 2) == 0]
    assert 1 < len(weak) < 12
    run = cli("certify", saved(matrix), "-k", 2, "--all", "--json")
    assert (run.code, [each["item"] for each in run.json["counterexamples"]]) == (1, weak)
    assert run.json["counterexample"] in run.json["counterexamples"]
    assert f"\n{len(weak)} of 12 items have" in cli("certify", saved(matrix), "-k", 2, "--all").out
    assert cli("certify", PLATE, "-k", 2, "--all", "--json").json["counterexamples"] == []


def test_a_list_that_was_cut_short_cannot_pass_for_the_whole(cli, saved):
    matrix = saved([*map(cases.hard().pools_of, range(300)), []])
    arguments = "certify", matrix, "-k", 12, "-e", 20, "--all", "--time-limit", 0.3
    run = cli(*arguments, "--json")
    assert (run.code, run.json["counterexamples"]) == (1, None)
    assert [each["item"] for each in run.json["counterexamples_so_far"]] == [300]
    text = cli(*arguments).out
    assert ("At least 1 of 301" in text, "incomplete" in text, "proved safe" in text) == (True, True, False)


def test_all_is_refused_with_an_engine_that_it_would_not_obey(cli):
    run = cli("certify", PLATE, "-k", 2, "--all", "--engine", "z3")
    assert (run.code, "--engine z3" in run.err) == (2, True)


def test_a_refutation_points_to_the_error_rates(cli):
    assert re.search(
        r"`gtverify rates .*plate.* -k 3 -e 1 -p P`", cli("certify", PLATE, "-k", 3, "-e", 1).out
    )


def test_a_grid_says_which_of_its_bare_numbers_are_pools_and_which_are_items(cli, tmp_path):
    gt.save(gt.Matrix.from_items([[0, 1], [0, 2], [1, 2]]), tmp_path / "triangle.gtv")
    assert "  pool     1 2\n  item 1   x x\n" in cli("certify", tmp_path / "triangle.gtv", "-k", 2).out
