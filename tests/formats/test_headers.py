"""The header of a table, and the rows that are left out around its data."""

import pytest

from gtverify.formats.headers import find_header, without_notes
from gtverify.formats.table import Frame, Row, Table


def is_data(row):
    return row.cell(1).isdecimal()


def split(text):
    table = Table.of(Row.of(at, line.split(",")) for at, line in enumerate(text.split("\n"), 1))
    header = find_header(table.rows, is_data, lambda cell: cell in ("name", "size"))
    frame = without_notes(Frame(table, table.rows), header, is_data)
    return list(frame.headings), [row.cell(0) for row in frame.body]


@pytest.mark.parametrize("title", ["", "Run 4\n", "name\n", "made,today\n", "# name,x\n"])
def test_all_above_the_header_is_left_out(title):
    assert split(f"{title}name,size\na,1\nb,2") == (["name", "size"], ["a", "b"])


@pytest.mark.parametrize(
    "note", ["\nLiver matrix\n", "Made 2031-04-05", "Operator: Kim", "Keep on ice.", "# Liver matrix"]
)
def test_a_note_at_either_end_is_left_out(note):
    assert split(f"a,1\nb,2\n{note}") == ([], ["a", "b"])
    assert split(f"name,size\na,1\nb,2\n{note}")[1] == ["a", "b"]


@pytest.mark.parametrize("phrase", ["Liver matrix", "Exported by Kim", "S-2031-04-05", "Page 1"])
def test_a_short_phrase_next_to_the_data_stays(phrase):
    assert split(f"{phrase}\na,1\nb,2\n{phrase}") == ([], [phrase, "a", "b", phrase])


def test_data_stays_wherever_it_stands_and_so_does_all_between():
    assert split("name,size\nc\na,1\nKeep on ice.\n\n#b,2")[1] == ["c", "a", "Keep on ice.", "#b"]
