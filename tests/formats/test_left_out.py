"""A row is left out only by its structure, and a column only if it cannot matter."""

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
        (LIST + "water blank,not pooled", 5),
        (LIST + "\nwater blank", 6),
        (LIST + "Kidney list,", 5),
        (LIST + "Checked by AB", 5),
        (MARKS + "Sand table,,,", 5),
        (LIST + "Added by hand: P1 P2", 5),
        (LIST + "#spare,P1,P2", 5),
        (LIST + "# 4,P1,P2", 5),
        (LIST + "Total,P1,P2", 5),
        ("spare,P1,P2\n" + LIST, 1),
        ("S4\n" + LIST, 1),
        ('ivy,"1, 6"\nsample,pools\nash,"1, 2"\nelm,"1, 3"\nfir,"2, 3"', 1),
        (MARKS + "Mary Ann Lee,,,", 5),
        (MARKS + "Notes,x,x,", 5),
        (MARKS + "Notes,,,", 5),
        (MARKS + "\n#spare,,,", 6),
        ("#1,x,x,\n" + MARKS, 1),
        (MARKS + "\nMary Ann Lee,,,", 6),
        ("id,,x,\n" + MARKS, 1),
        (LIST.replace("P", "Pool ") + "#spare,Pool 1,Pool 2,Pool 3,Pool 4,Pool 5,Pool 6", 5),
    ],
)
def test_a_row_in_doubt_is_refused_until_it_is_skipped_by_number(reading, text, line):
    with pytest.raises(gt.InputError, match=rf"line {line}: .*--skip-rows {line}$"):
        reading(text)
    read = reading(text, skip_rows=line)
    assert read.matrix.shape == (3, 3)
    assert read.notes[0].startswith(f"skipped line {line}")


def test_faulty_rows_as_wide_as_the_grid_are_no_titles(reading):
    with pytest.raises(gt.InputError, match="line 1: "):
        reading("ash,maybe\nelm,later\nfir,1", labels="left")


def test_a_header_may_be_a_comment_below_a_title(reading):
    matrix = reading("Run 12\n# Sample,Pool 1,Pool 2\nS1,1,0\nS2,0,1\nS3,1,1").matrix
    assert matrix.pool_labels == ("Pool 1", "Pool 2")


def test_a_column_in_another_notation_is_refused_until_it_is_ignored(reading):
    text = "sample,P1,spare,P2,P3\nS1,x,1,x,\nS2,x,0,,x\nS3,,1,x,x"
    with pytest.raises(gt.InputError, match=r"line 2, column 3: .*--ignore-column 3$"):
        reading(text)
    assert reading(text, ignore_column="3").matrix.shape == (3, 3)


def test_a_list_is_not_a_run_of_titles_above_a_grid_of_its_last_row(reading):
    text = 'ash;"2, 3"\nbirch;"1, 3"\ncedar;"1, 2"\nelm;"1, 2, 3"\nEnd;"1"'
    assert reading(text, rows="items").matrix.shape == (3, 5)
    with pytest.raises(gt.InputError, match=r"line 1: .* looks like a header or a row"):
        reading("ash;b c\nbirch;a c\ncedar;a b\nelm;a b c\nEnd;1", rows="items")


@pytest.mark.parametrize(
    "text",
    [
        'name;"ash, elm"\nP1;"ash, fir"\nP2;"elm, fir"\nP3;"ash, fir"',
        "name,Sample 1,Sample 3\nP2,Sample 1,Sample 2\nP3,Sample 2,Sample 3",
    ],
)
def test_a_first_row_of_members_is_no_header(reading, text):
    with pytest.raises(gt.InputError, match="--labels both if line 1 is the header"):
        reading(text, rows="pools")


def test_a_title_that_starts_as_a_label_does_is_no_empty_pool(reading):
    text = "Run 12\nP1,S1,S2\nRun A,S1,S3\nP2,S2,S3\nP3,S1,S4"
    assert reading(text, rows="pools").matrix.pools == 4
    assert reading("'" + text, rows="pools").matrix.pools == 5
    assert reading(text, rows="pools", skip_rows=1).matrix.pools == 4


def test_a_run_of_numbered_rows_is_never_a_title(reading):
    with pytest.raises(gt.InputError, match=r"line 1: .* looks like a header or a row"):
        reading("S1,b c\nS2,a c\nS3,b d\nNTC,a d\nAnn Lee,1", rows="items")


def test_an_item_in_no_pool_is_kept_by_an_apostrophe_or_by_the_count(reading):
    for text, options in (LIST + "'water blank", {}), (LIST + "water blank", {"items": 4}):
        assert reading(text, **options).matrix.weights.tolist() == [2, 2, 2, 0]
    assert reading(LIST + "water blank", items=3).matrix.items == 3


@pytest.mark.parametrize("table", [LIST, MARKS])
@pytest.mark.parametrize("title", ["Pilot study", "Plate,1", "# S1 was redrawn", "Design for S1 to S3"])
@pytest.mark.parametrize(
    "footer",
    [
        "\nChecked by AB",
        "Date,2024-03-01",
        "2024-03-01",
        "\n3 samples",
        "# S4,P1,P2",
        "Lot: 7b",
        "Keep on ice.",
    ],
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


@pytest.mark.parametrize("table", [LIST, MARKS])
def test_a_footer_that_could_name_an_item_is_noted_with_the_count_that_keeps_it(reading, table):
    text = table + "\nMary Ann Lee"
    assert "if line 6 is an item in no pool, give --items 4" in reading(text).notes
    assert reading(text, items=4).matrix.weights.tolist() == [2, 2, 2, 0]


def test_a_title_over_items_with_no_header_may_be_an_item_in_no_pool(reading):
    text = "Kidney list\n" + LIST.partition("\n")[2]
    with pytest.raises(gt.InputError, match=r"line 1: .*--items 4.*--skip-rows 1$"):
        reading(text, rows="items")
    assert [reading(text, rows="items", items=count).matrix.items for count in (3, 4)] == [3, 4]


def test_a_setting_over_a_list_is_no_private_pool(reading):
    text = "Plate,1\nP1,1,2\nP2,1,3\nP3,2,3"
    with pytest.raises(gt.InputError, match=r"line 1: .*--labels left.*--skip-rows 1$"):
        reading(text, rows="pools")
    assert reading(text, rows="pools", labels="left").matrix.pools == 4


def test_a_date_in_the_title_does_not_make_a_dated_footer_a_row(reading):
    assert reading(f"Made,2031-04-05\n{LIST}Printed,2031-04-06").matrix.shape == (3, 3)


def test_a_last_item_in_no_pool_is_read_as_we_write_it(reading):
    assert reading("item,pools\nAnn,1,2\nBo,2,3\nCy Day,\n").matrix.weights.tolist() == [2, 2, 0]


@pytest.mark.parametrize("total", ["Total,7", "Total,P1", "Total,6\nTotal,3"])
def test_a_total_that_counts_nothing_is_not_left_out(reading, total):
    with pytest.raises(gt.InputError, match="is no total"):
        reading(LIST + total)


def pairs_with(heading, values, items=("S1", "S2", "S3")):
    """Three items in two of three pools each, with one more column."""
    rows = zip((0, 0, 1, 1, 2, 2), (1, 2, 1, 3, 2, 3), values.split(","), strict=True)
    return f"sample,pool,{heading}\n" + "".join(f"{items[at]},P{pool},{value}\n" for at, pool, value in rows)


@pytest.mark.parametrize(
    "values",
    ["a,a,a,a,a,a", "a,a,b,b,a,a", "a,b,a,b,b,b", "0,1,2,3,4,5", ",redo,,,redo,", "2.5,3.1,2.5,2.5,3.1,4.0"],
    ids=["constant", "of the item", "of the pool", "row number", "notes", "measurements"],
)
def test_a_column_that_cannot_matter_is_left_out(reading, values):
    read = reading(pairs_with("extra", values))
    assert (read.matrix.weights.tolist(), read.notes) == ([2, 2, 2], ("left out the column 'extra'",))


@pytest.mark.parametrize(
    ("values", "items"), [("a,b,a,a,a,a", ("S1", "S2", "S3")), ("a,b,a,b,b,b", ("A1", "A2", "B1"))]
)
def test_a_column_that_tells_items_apart_is_refused_with_options_that_work(reading, values, items):
    text = pairs_with("extra", values, items)
    with pytest.raises(gt.InputError, match=r"--item-column extra\+sample.*--ignore-column extra$"):
        reading(text, items=3)
    assert reading(text, item_column="extra+sample").matrix.items > 3
    assert reading(text, ignore_column="extra").matrix.items == 3


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (pairs_with("extra", "ok,ok,FAILED,ok,ok,ok"), 4),
        (pairs_with("extra", "5,5,5,5,0,0"), 6),
        (pairs_with("extra", ",Error: clot,,,,"), 3),
        ('sample,pools,uL\nS1,"1,2",5\nS2,"1,3",0\nS3,"2,3",5', 3),
        ("sample,P1,P2,P3,Status\nS1,1,1,0,ok\nS2,1,0,1,failed\nS3,0,1,1,ok", 3),
        ("pool,S1,S2,S3\nP1,1,1,0\nP2,1,0,1\nP3,0,1,1\nStatus,ok,failed,ok", 5),
        ("pool,S1,S2,S3\nP1,1,1,0\nP2,1,0,1\nP3,0,1,1\nVolume,5,0,5", 5),
    ],
)
def test_a_failure_or_a_volume_of_0_is_never_passed_over(reading, text, line):
    with pytest.raises(gt.InputError, match=rf"line {line}\b.*--skip-rows {line}"):
        reading(text)


def test_an_amount_that_is_0_on_every_row_empties_no_pool_unasked(reading):
    text = pairs_with("water volume", "0,0,0,0,0,0")
    with pytest.raises(gt.InputError, match=r"is 0 on every row.*--ignore-column .water volume.$"):
        reading(text)
    assert reading(text, ignore_column="water volume").matrix.weights.tolist() == [2, 2, 2]


TREES = 'pool,samples\nP1,"ash,elm"\nP2,"ash,fir"\nP3,"elm,fir"\n'
NOTED = "sample,P1,P2,P3,Notes\nash,x,x,,\nelm,x,,x,\nfir,,x,x,\n"
DATED = 'sample,pools\nAnn 2024-03-01,"P1,P2"\nBob 2024-03-02,"P1,P3"\nCy 2024-03-03,"P2,P3"\n'
PAIRS = ["S1,P1", "S1,P2", "S2,P1", "S2,P3", "S3,P2", "S3,P3"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (TREES + '\nNot pooled,"oak,yew"', {}),
        ('pool,samples\nP1,"S1,S2"\nP2,"S1,S3"\nP3,"S2,S3"\n\nControls,"NTC,PC"', {}),
        ("Pool 1,Pool 2,Pool 3\nash,ash,elm\nelm,fir,fir\n,,\noak,,", {}),
        ("Pool A: ash, elm\nPool B: ash, fir\nPool C: elm, fir\nSpare: oak, yew", {}),
        ("ash: P1, P2\nelm: P1, P3\nfir: P2, P3\noak: none", {"rows": "items"}),
        ("ash: P1, P2\nelm: P1, P3\nfir: P2, P3\noak: -", {"rows": "items"}),
        ("S1: P1 P2\nS2: P1 P3\nS3: P2 P3\n\nWater blank:", {"rows": "items"}),
    ],
)
def test_a_row_that_is_laid_out_as_the_data_is_no_title_or_footer(reading, text, options):
    with pytest.raises(gt.InputError, match="--skip-rows"):
        reading(text, **options)


@pytest.mark.parametrize(
    "text",
    [
        NOTED + "\noak,,,,too little",
        NOTED + "oak,,,,came 2024-03-01",
        MARKS + ",,,\nBlank 1,,,",
        DATED + "Di 2024-03-04,",
        "\n".join(["sample,pool", *PAIRS, "", "blank,"]),
    ],
)
def test_an_item_in_no_pool_is_refused_with_a_count_that_keeps_it(reading, text):
    with pytest.raises(gt.InputError, match="--items 4"):
        reading(text)
    assert reading(text, items=4).matrix.weights.tolist().count(0) == 1


@pytest.mark.parametrize(
    ("heading", "usual", "last"),
    [
        ("status", "ok", "Transfer failed"),
        ("uL of extract", "5", "0"),
        ("volume", "5", "NA"),
        ("volume", "5", "skipped"),
    ],
)
def test_a_sample_that_may_not_have_been_pipetted_is_refused(reading, heading, usual, last):
    rows = [f"{pair},{last if pair.startswith('S3') else usual}" for pair in PAIRS]
    with pytest.raises(gt.InputError, match="line 6, column 3"):
        reading("\n".join([f"sample,pool,{heading}", *rows]))


def test_a_member_with_no_owner_is_no_footer(reading):
    with pytest.raises(gt.InputError, match="line 6, column 1: a label is missing"):
        reading(TREES + "\n,oak")


def test_an_ignored_column_takes_no_pair_away_and_a_mistyped_one_is_refused(reading):
    text = pairs_with("water volume", "5,0,5,5,5,5")
    assert reading(text, ignore_column="water volume").matrix.weights.tolist() == [2, 2, 2]
    with pytest.raises(gt.InputError, match="does not fit the columns"):
        reading(text, ignore_column="wter")
