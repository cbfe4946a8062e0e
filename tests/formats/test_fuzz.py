"""What fuzzing found, and a small dose of it that needs no fuzzer."""

import re

from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from tests.formats.fuzz import attempt, one_input, seeds

SEEDS = list(seeds())
PIECES = [b"", b",", b"\n", b'"', b"[", b"]", b"#", b"0", b"2", b"x", b"pool", b"9" * 30, b"\xff", b"\0"]


def test_a_fraction_as_the_only_heading_is_not_a_spoilt_row():
    assert attempt(b"pool,0.5\n0.0.,1") == gt.Matrix([[1]], pool_labels=["0.0."], item_labels=["0.5"])


def test_a_roster_with_no_list_is_refused():
    assert isinstance(attempt(b"\n# all items,a", rows="items"), gt.InputError)
    assert isinstance(attempt(b"# all items,P4,1", labels="both"), gt.InputError)


def test_a_last_row_that_is_wider_than_the_rest_is_refused():
    assert isinstance(attempt(b"1 0 1\n0 1 1\n0 1 1\n1 N NaN NaN"), gt.InputError)


def test_a_letter_and_a_number_are_one_label():
    assert attempt(b"pool,items\n1,l 1\n2,l 2").item_labels == ("l 1", "l 2")


def test_a_space_before_a_colon_is_no_part_of_the_label():
    assert attempt(b"1 : 1 2\n2 : 2 3", rows="pools") == gt.Matrix([[1, 1, 0], [0, 1, 1]])


@given(st.sampled_from(SEEDS), st.lists(st.tuples(st.integers(0, 999), st.sampled_from(PIECES)), max_size=3))
def test_a_damaged_file_reads_the_same_or_is_refused_alike_with_any_line_ending(seed, changes):
    """`one_input` itself checks each reading and each refusal."""
    pieces = re.findall(rb"\w+|.", seed[2:], re.DOTALL) or [b""]
    for at, piece in changes:
        pieces[at % len(pieces)] = piece
    damaged = b"".join(pieces)
    found = one_input(seed[:2] + damaged)
    if damaged.isascii() and not re.search(rb"^zip:|[\0-\x08\r]", damaged):
        again = one_input(seed[:2] + damaged.replace(b"\n", b"\r\n"))
        assert str(again) == str(found) if isinstance(found, gt.InputError) else again == found
