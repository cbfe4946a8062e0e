import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify.formats.parsers.source import lines_of

WORDS = st.sampled_from(["S1", "0", "1", "", "José", "µl", "€5", "“x”", "ID3", "MZ", "\x1b[2J"])
LINES = st.lists(st.lists(WORDS, min_size=2, max_size=4).map(",".join), max_size=4)
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@given(LINES, st.sampled_from(ENCODINGS), st.sampled_from(["\n", "\r\n", "\r"]))
def test_text_reads_the_same_in_every_encoding_and_only_a_guess_gets_a_note(lines, encoding, ending):
    text, notes = ending.join(lines := ["pool,item", *lines]), []
    assert lines_of(text.encode(encoding), notes) == lines
    assert bool(notes) == (encoding == "cp1252" and not text.isascii())


def test_the_last_byte_of_a_long_file_has_a_say_in_its_encoding():
    assert lines_of("é,0\n".encode("cp1252").rjust(10**6, b"0"), [])[0].endswith("é,0")
    assert lines_of("é,0\n".encode().rjust(10**6, b"0"), [])[0].endswith("0é,0")


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line", ["pool,item", "pool,items"])
def test_the_mark_with_which_dos_ends_a_file_is_no_cell(line, encoding):
    assert lines_of(f"{line}\r\n".encode(encoding) + b"\x1a", []) == [line]
    assert lines_of(f"{line}\r\n\x1a".encode(encoding), []) == [line]


@pytest.mark.parametrize(
    "junk",
    [random.Random(0).randbytes(5000), bytes(64), b"\x89PNG\r\n\x1a\n" + b"a" * 999, b"a,b\n" * 99 + b"\0"],
    ids=["random", "zeros", "a picture", "one null"],
)
def test_bytes_that_are_no_text_are_refused(junk):
    with pytest.raises(gt.InputError, match="neither text nor"):
        lines_of(junk, [])
