from hypothesis import given
from hypothesis import strategies as st

from gtverify.formats.parsers.delimited import table_of


@given(
    st.sampled_from([",", ", ", ";", "\t", " "]),
    st.sampled_from(["", ".0", ".000e+00"]),
    st.randoms(),
    st.lists(st.tuples(st.integers(0, 999), st.sampled_from(["1", "0", "2", "", "."])), max_size=1),
)
def test_a_long_row_of_bits_has_the_values_that_splitting_it_gives(gap, decimals, random, changes):
    characters = list(gap.join(random.choice("01") + decimals for _ in range(120)))
    for at, text in changes:
        characters[at % len(characters)] = text
    line, separator = "".join(characters), gap.strip() or gap

    def values(cells):
        stripped = (cell.strip() for cell in cells)
        return [cell[0] if cell in ("0" + decimals, "1" + decimals) else cell for cell in stripped if cell]

    row = table_of([f"0{gap}1"] * 3 + [line]).rows[-1]
    assert values(row.cells) == values(line.split(separator))
