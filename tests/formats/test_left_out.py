"""A row is left out only if it cannot be data."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gtverify as gt
from tests.formats.sheets import holds, sheet

LIST = "sample,pools\nS1,P1,P2\nS2,P1,P3\nS3,P2,P3\n"
MARKS = "sample,P1,P2,P3\nS1,x,x,\nS2,x,,x\nS3,,x,x\n"


def attempt(reading, made):
    try:
        return "right" if holds(reading(made.text, **made.options).matrix, made) else "wrong"
    except gt.InputError:
        return "refused"


@settings(max_examples=10 * settings().max_examples)
@given(st.integers(0, 2**32), st.integers(1, 3))
def test_rows_added_moved_or_relabelled_at_the_edges_give_the_true_design_or_a_refusal(reading, seed, edits):
    made = sheet(random.Random(seed), edits=edits)
    assert attempt(reading, made) != "wrong", made.text


@pytest.mark.parametrize(("edits", "least"), [(0, 0.98), (1, 0.5)])
def test_most_of_those_files_are_read_and_not_just_refused(reading, edits, least):
    results = [attempt(reading, sheet(random.Random(seed), edits=edits)) for seed in range(300)]
    assert results.count("right") >= least * len(results)


@pytest.mark.parametrize("options", [{}, {"labels": "both"}, {"items": 4}])
def test_a_last_row_that_names_pools_is_read_whatever_its_label(reading, options):
    matrix = reading(LIST + "water blank,P1,P2", **options).matrix
    assert gt.certify(matrix, k=1).verdict == "refuted"


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (LIST + "no template control", 5),
        (LIST + "\nwater blank,not pooled", 6),
        (LIST + "Added by hand: P1 P2", 5),
        (LIST + "#spare,P1,P2", 5),
        (LIST + "# 4,P1,P2", 5),
        (LIST + "Total,P1,P2", 5),
        ("spare,P1,P2\n" + LIST, 1),
        ("S4\n" + LIST, 1),
        ('ivy,"1, 6"\nsample,pools\nash,"1, 2"\nelm,"1, 3"\nfir,"2, 3"', 1),
        (MARKS + "Mary Ann Lee,,,", 5),
        (MARKS + "Notes,x,x,", 5),
    ],
)
def test_a_row_in_doubt_is_refused_until_it_is_skipped_by_number(reading, text, line):
    with pytest.raises(gt.InputError, match=rf"line {line}: .*--skip-rows {line}$"):
        reading(text)
    read = reading(text, skip_rows=line)
    assert read.matrix.shape == (3, 3)
    assert read.notes[0].startswith(f"skipped line {line}")


def test_a_list_is_not_a_run_of_titles_above_a_grid_of_its_last_row(reading):
    text = 'ash;"2, 3"\nbirch;"1, 3"\ncedar;"1, 2"\nelm;"1, 2, 3"\nEnd;"1"'
    assert reading(text, rows="items").matrix.shape == (3, 5)
    with pytest.raises(gt.InputError, match=r"line 1: .* more of those were left out than were read"):
        reading("ash;b c\nbirch;a c\ncedar;a b\nelm;a b c\nEnd;1", rows="items")


@pytest.mark.parametrize(
    "text",
    [
        'name;"ash, elm"\nP1;"ash, fir"\nP2;"elm, fir"\nP3;"ash, fir"',
        "name,Sample 1,Sample 3\nP2,Sample 1,Sample 2\nP3,Sample 2,Sample 3",
    ],
)
def test_a_first_row_of_members_is_no_header(reading, text):
    with pytest.raises(gt.InputError, match="line 1: this may be the header or a row"):
        reading(text, rows="pools")


def test_a_title_that_starts_as_a_label_does_is_no_empty_pool(reading):
    text = "Run 12\nP1,S1,S2\nRun A,S1,S3\nP2,S2,S3\nP3,S1,S4"
    with pytest.raises(gt.InputError, match=r"may be a title or a label.*--skip-rows 1$"):
        reading(text, rows="pools")
    assert reading("'" + text, rows="pools").matrix.pools == 5
    assert reading(text, rows="pools", skip_rows=1).matrix.pools == 4


def test_a_run_of_numbered_rows_is_never_a_title(reading):
    with pytest.raises(gt.InputError, match=r"line 1: .* starts as several other rows do"):
        reading("S1,b c\nS2,a c\nS3,b d\nNTC,a d\nAnn Lee,1", rows="items")


def test_an_item_in_no_pool_is_kept_by_an_apostrophe_or_by_the_count(reading):
    for text, options in (LIST + "'water blank", {}), (LIST + "water blank", {"items": 4}):
        assert reading(text, **options).matrix.weights.tolist() == [2, 2, 2, 0]
    assert reading(LIST + "water blank", items=3).matrix.items == 3


@pytest.mark.parametrize("table", [LIST, MARKS])
@pytest.mark.parametrize("title", ["Pilot study", "Plate,1", "# S1 was redrawn", "Design for S1 to S3"])
@pytest.mark.parametrize(
    "footer", ["Checked by AB", "Date,2024-03-01", "2024-03-01", "3 samples", "# S4,P1,P2"]
)
def test_ordinary_titles_comments_and_footers_need_no_option(reading, title, table, footer):
    assert reading(f"{title}\n{table}{footer}").matrix.shape == (3, 3)


@pytest.mark.parametrize("lines", ["1-2,7", [1, 2, 7], iter([7, 2, 1])], ids=["text", "list", "iterator"])
def test_skipped_lines_may_hold_anything(tmp_path, lines):
    (tmp_path / "design.csv").write_text(f'a "stray; mark\n1;0;1\n{LIST}S4,P1,P2')
    assert gt.load(tmp_path / "design.csv", skip_rows=lines).item_labels == ("S1", "S2", "S3")


@pytest.mark.parametrize(
    ("lines", "message"), [("0", "from 1"), ("3-2", "from 1"), ("x", "from 1"), (9, "last is 4")]
)
def test_lines_that_are_not_in_the_file_cannot_be_skipped(reading, lines, message):
    with pytest.raises(gt.InputError, match=message):
        reading(LIST, skip_rows=lines)


def test_errors_name_keywords_in_python_and_flags_on_the_command_line(tmp_path, cli):
    (path := tmp_path / "design.csv").write_text(LIST + "water blank")
    with pytest.raises(gt.InputError, match=r"give skip_rows=5$"):
        gt.load(path)
    assert cli("certify", path, "-k", 1).err.endswith("give --skip-rows 5\n")
    assert cli("certify", path, "-k", 1, "--skip-rows", 5).code == 0
