import pytest

import gtverify as gt


@pytest.fixture
def design(tmp_path):
    """Separable for exactly 2 items but not for at most 2, since the item d is in no pool."""
    gt.save(gt.Matrix.from_items([[0], [1], [2], []], item_labels=list("abcd")), tmp_path / "design.gtv")
    return tmp_path / "design.gtv"


@pytest.mark.parametrize(("claim", "code"), [("separable", 0), ("unambiguous", 1)])
def test_either_question_says_that_the_two_answers_differ(cli, design, claim, code):
    run = cli("certify", design, "-k", 2, "--property", claim)
    assert run.code == code
    assert "separable for sets of exactly 2, but not for sets of at most 2" in run.out


@pytest.mark.parametrize("claim", ["separable", "unambiguous"])
def test_the_answers_are_not_compared_where_separable_means_nothing(cli, design, claim):
    assert "It is separable" not in cli("certify", design, "-k", 9, "--property", claim).out


def test_json_adds_the_property_and_the_sets_only_for_the_new_properties(cli, design):
    usual = cli("certify", design, "-k", 2, "--json").json
    fields = cli("certify", design, "-k", 2, "--property", "unambiguous", "--json").json
    assert {key: fields[key] for key in fields.keys() - usual.keys()} == {
        "property": "unambiguous",
        "sets": [[], [3]],
        "sets_labels": [[], ["d"]],
    }
    assert cli("certify", design, "-k", 2, "--property", "separable", "--json").json["sets"] is None


@pytest.mark.parametrize("flag", ["--certificate", "--checkpoint", "--plot", "--scheduler", "--all"])
def test_an_option_that_is_only_for_disjunctness_is_refused(cli, design, tmp_path, flag):
    value = [] if flag == "--all" else [tmp_path / "out.png"]
    run = cli("certify", design, "-k", 2, "--property", "separable", flag, *value)
    assert run.code == 2
    assert f"{flag} is only for disjunctness" in run.err
    assert not (tmp_path / "out.png").exists()


def test_a_junit_report_names_the_property(cli, design, tmp_path):
    cli("certify", design, "-k", 2, "--property", "separable", "--junit", tmp_path / "report.xml")
    assert "(2, 0)-separable" in (tmp_path / "report.xml").read_text()


@pytest.mark.parametrize("engine", ["z3", "search"])
def test_a_run_of_z3_that_ends_unknown_suggests_the_other_engines(cli, design, engine):
    run = cli("certify", design, "-k", 2, "--property", "separable", "--engine", engine, "--time-limit", 1e-9)
    assert run.code == 3
    assert ("without `--engine z3`" in run.out) == (engine == "z3")
