import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt

BITS = [[1, 0, 1, 0, 0], [0, 1, 1, 0, 1], [1, 1, 0, 1, 0]]
PLAIN = "1,0,1,0,0\n0,1,1,0,1\n1,1,0,1,0\n"
NAMED = "pool,S1,S2,S3,S4,S5\nP1,1,0,1,0,0\nP2,0,1,1,0,1\nP3,1,1,0,1,0\n"
STRINGS = PLAIN.replace(",", "")
FRAME = pd.DataFrame(BITS)
SAMPLES = FRAME.rename(index="Pool {}".format, columns="Sample {}".format)


def marked(one, zero, text=NAMED):
    return text.replace(",1", f",{one}").replace(",0", f",{zero}")


def beside(text, *cells):
    """`text` with one more column."""
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.splitlines(), cells, strict=True))


def cells_of(reading):
    return np.asarray(reading.matrix, int).tolist()


SAME = {
    "plain": PLAIN,
    "bit strings": STRINGS,
    "bit strings under a title": "a(3) >= 5:\n" + STRINGS,
    "bit strings under their size": "3 5\n" + STRINGS,
    "labelled bit strings": "a 10100\nb 01101\nc 11010",
    "bit strings under a header like a list's": "pool,samples\n1,10100\n2,01101\n3,11010",
    "floats": marked("1.000e+00", "0.0", PLAIN),
    "decimal commas": "1,0;0,0;1,0;0,0;0,0\n0,0;1,0;1,0;0,0;1,0\n1,0;1,0;0,0;1,0;0,0",
    "decimal commas and spaces": "1,0 0,0 1,0 0,0 0,0\n0,0 1,0 1,0 0,0 1,0\n1,0 1,0 0,0 1,0 0,0",
    "words": marked("TRUE", "false"),
    "yes and no": marked("Yes", "no"),
    "x and blank": marked("X", ""),
    "strings of 1 and dot": STRINGS.replace("0", "."),
    "1 and dot": marked("1", "."),
    "a row of remarks": NAMED + "Notes,,redo",
    "a row of volumes": NAMED + "Volume,5,5,2.5,5,5",
    "x and dot": "x . x . .\n. x x . x\nx x . x .",
    "1 and blank": marked("1", ""),
    "letters as labels": marked("x", "", NAMED.replace("S1,S2,S3,S4,S5", "V,W,X,Y,Z")),
    "markdown": "".join(f"|{line}|\n" for line in NAMED.replace("\n", "\n---,---\n", 1).split()).replace(
        ",", "|"
    ),
    "comments": "# one\n% two\n" + PLAIN.replace("\n", " # three\n// four\n", 1),
    "a title of five words": "the results of my design\n" + PLAIN.replace(",", " "),
    "a title with a 1": "Plate 1\n" + PLAIN.replace(",", " "),
    "metadata": "Exported,2024-01-05\nVersion,1\n\n" + NAMED,
    "a footer": NAMED + "\nMade by hand\n",
    "a title to the left": "Run 7\n" + "".join(f",,{line}\n" for line in NAMED.splitlines()),
    "group names": ",Rack A,,,Rack B,\n" + NAMED,
    "a header alone": "a,b,c,d,e\n" + PLAIN,
    "a header in a comment": "# S1,S2,S3,S4,S5\n" + PLAIN,
    "labels with #": NAMED.replace("P", "#"),
    "R": '"V1" "V2" "V3" "V4" "V5"\n"1" 1 0 1 0 0\n"2" 0 1 1 0 1\n"3" 1 1 0 1 0',
    "pandas": FRAME.to_csv(),
    "pandas, no index": FRAME.to_csv(index=False),
    "pandas, no header": FRAME.set_axis([1, 2, 3]).to_csv(header=False),
    "pandas, printed": FRAME.to_string(),
    "pandas, printed with names": FRAME.rename_axis(index="pool", columns="sample").to_string(),
    "pandas, saved twice": SAMPLES.reset_index(names="pool").to_csv(),
    "labels that turn it round": SAMPLES.T.to_csv(),
    "labels with spaces, printed": SAMPLES.T.to_string(),
    "a corner that turns it round": FRAME.T.set_axis(list("abc"), axis=1).rename_axis("Specimen ID").to_csv(),
    "a comment that turns it round": "# rows = items\n" + FRAME.T.to_csv(),
    "a corner in a comment": "# " + FRAME.T.set_axis(list("abc"), axis=1).rename_axis("sample").to_csv(),
    "a word across the top": ",Pools,,\n" + FRAME.T.to_csv(),
    "totals": beside(NAMED, "Total", 2, 3, 3) + "Sum,2,2,2,1,1,8",
    "totals in another language": beside(NAMED, "Summe", 2, 3, 3) + "Summe,2,2,2,1,1,8",
    "totals with no labels": beside(PLAIN, 2, 3, 3) + "2,2,2,1,1,8",
    "a column of results": beside(NAMED, "Result", 1, 0, 1),
    "a column of notes": beside(NAMED, "Notes", "", "redo", ""),
    "a column of text": beside(NAMED, "Owner", "ab", "cd", "ef"),
    "labels on the right": beside("S1,S2,S3,S4,S5\n" + PLAIN, "pool", "P1", "P2", "P3"),
    "a spacer": NAMED.replace(",", ",,", 1)
    .replace("1,1", "1,,1", 1)
    .replace("P2,", "P2,,")
    .replace("P3,", "P3,,"),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_a_grid_reads_the_same_however_it_is_dressed(reading, text):
    assert cells_of(reading(text)) == BITS


REFUSED = [
    ("", "the file is empty"),
    (" \n\n", "the file is empty"),
    ("# nothing\n", "only comments"),
    ("pool,S1,S2\n", "no grid"),
    ("1,0,1\n0,1\n1,1,0", "line 2: this row has 2 cells, but other rows have 3"),
    ("1,0\n0,1,1\n1,1,0", "line 1: this row has 2 cells"),
    ("1,0,1\n0,1,1\n1,1,0,1", "line 3: this row has 4 cells"),
    ("1,0,1\n0,2,1", "line 2, column 2: expected 0 or 1, but found '2'"),
    ("1,0,1\n2,1,1", "line 2, column 1: .* found '2'.*--labels"),
    ("0,1,2\n0,1,1", "line 1, column 3: .* found '2'.*--labels"),
    ("1,0,1\n0,,1", "line 2, column 2: .* a blank"),
    ("1,,1\n,1,1", "line 1, column 2: .* a blank"),
    (",0,1,1\n1,1,0,0", "line 1, column 1: .* a blank"),
    ("NaN,1,0\n0,1,1", "line 1, column 1: .* 'NaN'"),
    ("NaN NaN NaN\n1 0 1\n0 1 1", "line 1, column 1"),
    ("1 0 1\n0 1 1\nNaN NaN NaN", "line 3, column 1"),
    ("0.5,0.2,0.3\n1,0,1\n0,1,1", "line 1, column 1"),
    ("2,3\n0,1\n0,1", "line 1, column 1"),
    (NAMED + "control", "line 5: 'control' may be a footer, or one more row.*--skip-rows 5"),
    ("# rows are samples\n" + PLAIN, "'samples' would make more pools than items"),
    (PLAIN + "#DIV/0!,1,0,0,0", "line 4, column 1"),
    (beside(NAMED, "Positive", 1, 0, 1), "line 1, column 7: 'Positive' may be no pool or item"),
    (beside(NAMED, "Notes", 1, 0, 1), "line 1, column 7: 'Notes' may be no pool or item"),
    ("pool,AK,AL,CT,DE,FL,GA\nP1,1,0,1,0,1,0", "'CT' may be no pool or item"),
    ("1,0,0.5\n0,1,1", "'0.5'"),
    (marked("1", ".").replace("P3,1", "P3,0"), "line 4, column 2: expected 1 or dot"),
    ("1.1..\n.11.1\n11.1", "line 3: this row has 4 cells"),
    ("1,-1,1\n-1,1,1", "'-1'"),
    ("1O100\n01101\n11010", "line 1, column 2: .* 'O'"),
    ("10100\n01101\n1101", "line 3: this row has 4 cells"),
    ("x,,x\n,x,\n", "blanks can stand for 0 only"),
    (marked("5", "0"), "line 2, column 2: .* '5'"),
    (NAMED + "P4\n", "line 5: this row has 1 cell"),
    (NAMED.replace("P1,1,0,1,0,0", "P1,a,b,c,d,e"), "line 2, column 2"),
    (beside(NAMED, "S6", "NA", "NA", "NA"), "line 2, column 7"),
    (beside(NAMED, "S6", "", "", ""), "line 2, column 7"),
    (NAMED.replace("S5", "S5,S6"), "line 2: this row has 6 cells, but the header calls for 7"),
    (NAMED.replace(",S5", ""), "line 1, column 6: a label is missing"),
    (NAMED.replace("pool,", "").replace("S5", "S5,S6"), "'S1' stands above the row labels"),
    (
        NAMED.replace("S4", "S2"),
        "line 1, column 5: the label 'S2' is a duplicate of that at line 1, column 3",
    ),
    (NAMED.replace("P3", "P1"), "line 4, column 1: the label 'P1' is a duplicate"),
    (NAMED.replace("P3", "#P3"), "line 4: '#P3,.*--skip-rows 4"),
    (NAMED + NAMED, "line 5"),
    (NAMED + "Total,2,2,2,1,0", "line 5, column 6: '0' is no data, nor the total, which is 1"),
    ("4 5\n" + PLAIN.replace(",", " "), "line 1: .* the size of the grid, but that is 3 x 5"),
    ("# name: A\n1 0 1\n# name: B\n0 1 1", "several variables"),
    (FRAME.T.to_csv(), "--rows pools reads 5 pools x 3 items, and --rows items reads 3 pools x 5 items"),
    (FRAME.T.rename_axis("Well").to_csv(), "--rows pools"),
    (FRAME.rename_axis("Sample").to_csv(), "'Sample' would make more pools than items"),
    (SAMPLES.rename_axis("Sample").to_csv(), "contradict"),
    (b"\xff\xfe1\x00\x00\xd8", "neither text nor"),
    (b"1,0\n\0\0\0", "neither text nor"),
    ('a,"b\n1,0\n0,1', "line 1: a quoted cell"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED)
def test_a_faulty_grid_is_refused_with_the_cause_and_the_place(reading, text, message):
    with pytest.raises(gt.InputError, match=message):
        reading(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (SAME["a title with a 1"], "skipped line 1: 'Plate 1'"),
        (SAME["a column of results"], "left out the column 'Result'"),
        (SAME["totals"], "left out the totals in line 5"),
        (SAME["labels that turn it round"], "each row is an item"),
        (SAME["1 and blank"], "each blank was read as 0"),
        (NAMED.replace("P3", "# P3"), "skipped line 4"),
        (NAMED.replace("S5", "S7"), "the item labels skip 'S5', 'S6'"),
        (NAMED.replace("S5", "plate"), "unlike the other labels: 'plate'"),
        (PLAIN + "\n" + PLAIN[:10], "line 4 is blank"),
        (PLAIN, "each row was taken as a pool. If each is an item, give --rows items"),
        ("1100\n1010\n1001", "warning: every row has 2 ones but the columns differ"),
        ("1,0\n0,1", "each row was taken as a pool"),
        (NAMED.replace("S", "é").encode("cp1252"), "Windows-1252"),
    ],
)
def test_whatever_is_skipped_or_assumed_is_told(reading, text, note):
    assert note in "\n".join(reading(text).notes)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("names", [("µl", "Müller"), ("Zoë", "€5"), ("Ñu", "Øre")])
def test_labels_keep_their_letters_in_any_encoding(reading, names, encoding):
    text = NAMED.replace("S1", names[0]).replace("S2", names[1])
    assert reading(text.encode(encoding)).matrix.item_labels[:2] == names


def test_options_settle_what_the_file_leaves_open(reading):
    assert cells_of(reading(FRAME.T.to_csv(), rows="items")) == BITS
    assert reading(SAMPLES.to_csv(), rows="items").matrix.pool_labels[0] == "Sample 0"
    assert cells_of(reading("0,1,2\n0,1,1", labels="top")) == [[0, 1, 1]]
    assert cells_of(reading("1,0,1,1\n2,1,1,0", labels="left")) == [[0, 1, 1], [1, 1, 0]]
    with pytest.raises(gt.InputError, match="--items 6 was given, but the file holds 3 pools x 5 items"):
        reading(PLAIN, items=6)
    with pytest.raises(gt.InputError, match="--sheet does not apply to a text file"):
        reading(PLAIN, sheet="1")


def test_a_row_of_blanks_among_x_marks_is_an_item_in_no_pool(reading):
    text = "sample\tP1\tP2\nS1\nS2\tx\nS3\t\tx\nS4\n"
    assert cells_of(reading(text)) == [[0, 1, 0, 0], [0, 0, 1, 0]]


def test_a_short_last_row_of_1s_and_blanks_is_no_footer(reading):
    assert cells_of(reading(marked("1", "") + "control,1,,,,")) == [*BITS, [1, 0, 0, 0, 0]]


@st.composite
def dressed_grids(draw):
    """A wide grid, the cells of a file that shows it, and where its first mark is."""
    height = draw(st.integers(3, 5))
    width = draw(st.integers(height + 1, 8) | st.just(120))  # long lines take a faster path
    bits = np.random.default_rng(draw(st.integers(0, 999))).integers(0, 2, (height, width)).tolist()
    marks = draw(st.sampled_from([("0", "1"), ("0", "1"), ("0.0", "1.0"), ("FALSE", "True")]))
    rows = [[marks[bit] for bit in row] for row in bits]
    left, top = draw(st.sampled_from([None, "P{}", "{}"])), draw(st.sampled_from([None, "S{}", "{}"]))
    if left:
        rows = [[left.format(number), *row] for number, row in enumerate(rows, 1)]
    if top:
        first = draw(st.integers(0, 1))
        corner = draw(st.sampled_from([[], ["Pool"], ["id"]])) if left else []
        rows.insert(0, corner + [top.format(number + first) for number in range(width)])
    return bits, rows, int(bool(top)), int(bool(left))


@st.composite
def savers(draw):
    """One of the ways in which rows of cells get saved."""
    separator = draw(st.sampled_from([",", ";", "\t", " ", ", "]))
    ending = draw(st.sampled_from(["", separator])) + draw(st.sampled_from(["\n", "\r\n", "\r", "\n\n"]))
    title = draw(st.sampled_from(["", "My design\n", "# made on 1 May\n\n"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]))
    return lambda rows: (title + "".join(separator.join(row) + ending for row in rows)).encode(encoding)


@given(dressed_grids(), savers())
def test_any_mix_of_ordinary_variation_gives_the_same_bits(reading, grid, save):
    bits, rows, _, _ = grid
    assert cells_of(reading(save(rows))) == bits


@given(dressed_grids(), savers(), st.sampled_from(["2", "3", "NA", "O", "", "?", "0.5", "11"]), st.data())
def test_one_spoilt_mark_is_refused_even_at_an_edge(reading, grid, save, slip, data):
    _, rows, top, left = grid
    rows[data.draw(st.sampled_from([top, top + 1, -1]))][data.draw(st.sampled_from([left, left + 1, -1]))] = (
        slip
    )
    with pytest.raises(gt.InputError):
        reading(save(rows), rows="pools")


def test_reading_a_small_csv_loads_no_heavy_module():
    script = "import sys, gtverify; gtverify.load('-'); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], input=NAMED, capture_output=True, text=True, check=True
    )
    assert "gtverify.formats.grids" in done.stdout.split()
    assert not {"scipy", "python_calamine", "xlsxwriter", "pandas", "numba", "z3"} & set(done.stdout.split())
