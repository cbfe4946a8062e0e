import pytest

import gtverify as gt
from gtverify.evidence import export
from tests.evidence.solving import with_cadical


@pytest.fixture
def design(tmp_path):
    path = tmp_path / "triangle.txt"
    path.write_text("1 0 1\n1 1 0\n0 1 1\n")
    return path


@pytest.mark.parametrize(("k", "e", "refuted"), [(1, 0, False), (2, 0, True), (1, 1, True)])
def test_the_file_asks_the_question_given_and_the_exit_code_is_no_verdict(cli, design, k, e, refuted):
    run = cli("export", design, "-k", k, "-e", e, "-o", out := design.with_suffix(".cnf"))
    assert run.code == 0
    assert run.out.startswith(f"{design}: 3 pools x 3 items")
    assert f"unsatisfiable: the design is ({k}, {e})-disjunct" in run.out
    assert (with_cadical(out) is not None) == refuted


@pytest.mark.parametrize(("suffix", "name"), [(".smt2", "SMT-LIB 2"), (".OPB", "OPB"), (".cnf", "DIMACS")])
def test_json_says_what_was_written(cli, design, suffix, name):
    answer = cli("export", design, "-k", 2, "-o", out := design.with_suffix(suffix), "--json").json
    asked = {"pools": 3, "items": 3, "k": 2, "e": 0, "output": str(out), "format": name}
    assert answer == asked | {"form": "by-item", "variables": 15, "constraints": 13}


def test_the_compact_form_is_written_on_request_without_remark(cli, design):
    out = design.with_suffix(".cnf")
    run = cli("export", design, "--rows", "pools", "-k", 2, "-o", out, "--compact", "--json")
    assert (run.json["form"], run.json["variables"], run.json["constraints"]) == ("compact", 21, 34)
    assert run.err == ""


@pytest.mark.parametrize(("limit", "most"), [("MAX_PAIRS", 11), ("MAX_VARIABLES", 8), ("MAX_VARIABLES", 20)])
def test_a_design_too_large_to_write_by_item_is_written_compact_and_says_so(
    cli, design, monkeypatch, limit, most
):
    monkeypatch.setattr(export, limit, most)
    run = cli("export", design, "-k", 1, "-o", out := design.with_suffix(".cnf"), "--json")
    assert (run.code, run.json["form"]) == (0, "compact")
    assert "too large to write item by item" in run.err
    assert with_cadical(out) is None


def test_a_tall_file_is_exported_only_once_its_rows_are_named(cli, design):
    design.write_text("1 0\n0 1\n1 1\n")
    arguments = "export", design, "-k", 1, "-o", (out := design.with_suffix(".cnf"))
    assert cli(*arguments).code == 2
    assert not out.exists()
    for rows, refuted in ("pools", False), ("items", True):
        assert cli(*arguments, "--rows", rows).code == 0
        assert (with_cadical(out) is not None) == refuted


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-k 1 -o out.lp", ".smt2 for SMT-LIB 2, .opb for OPB, .cnf for DIMACS"),
        ("-k 1 -o nowhere/out.cnf", "does not exist"),
        ("-k -1 -o out.cnf", "k must be 0 or more"),
        ("-k 1 -e -1 -o out.cnf", "e must be 0 or more"),
        ("-k 1", "-o"),
    ],
)
def test_bad_usage_names_its_cause_and_writes_nothing(cli, design, monkeypatch, arguments, cause):
    monkeypatch.chdir(design.parent)
    run = cli("export", design, *arguments.split())
    assert (run.code, run.out) == (2, "")
    assert cause in run.err
    assert list(design.parent.iterdir()) == [design]


def test_the_design_is_never_overwritten(cli, design):
    before = design.read_text()
    (link := design.with_suffix(".cnf")).symlink_to(design)
    assert cli("export", design, "-k", 1, "-o", link).code == 2
    assert design.read_text() == before


def test_the_proof_header_is_for_opb_alone(cli, tmp_path):
    design = tmp_path / "design.gtv"
    gt.save([[1, 1, 0], [0, 1, 1]], design)
    assert cli("export", design, "-k", 1, "-o", tmp_path / "a.opb", "--proof-header").code == 0
    assert "#equal= 0 intsize= " in (tmp_path / "a.opb").read_text().partition("\n")[0]
    run = cli("export", design, "-k", 1, "-o", tmp_path / "a.cnf", "--proof-header")
    assert (run.code, (tmp_path / "a.cnf").exists()) == (2, False)
    assert "--proof-header is for .opb" in run.err
