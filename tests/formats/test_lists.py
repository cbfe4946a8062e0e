from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import gtverify as gt

BITS = [[1, 0, 1, 0, 0], [0, 1, 1, 0, 1], [1, 1, 0, 1, 0]]
POOLS = {"rows": "pools"}
ITEMS = {"rows": "items"}
BY_NUMBER = {"pool_column": "1", "item_column": "2"}
PAIRS = [(1, 1), (1, 3), (2, 2), (2, 3), (2, 5), (3, 1), (3, 2), (3, 4)]


def pairs(header, form):
    return "\n".join([header, *(form.format(p=pool, i=item) for pool, item in PAIRS)])


def cells_of(reading):
    return np.asarray(reading.matrix, int).tolist()


SAME = [
    ("1 3\n2 3 5\n1 2 4", POOLS),
    ("0,2\n1,2,4\n0,1,3", POOLS),
    ("1,3\n2,3\n1,2\n3\n2", ITEMS),
    ("Samples in each pool\n1 3\n2 3 5\n1 2 4", POOLS),
    ("Plate 1 of 2\n1 3\n2 3 5\n1 2 4", POOLS),
    ("S1,S3\nS2,S3,S5\nS1,S2,S4", POOLS),
    ("Sample 1,Sample 3\nSample 2,Sample 3,Sample 5\nSample 1,Sample 2,Sample 4", {}),
    ("Pool 1: 1, 3\nPool 2: 2, 3, 5\nPool 3: 1, 2, 4", {}),
    ("Pool 1: [1, 3]\nPool 2: [2, 3, 5]\nPool 3: [1, 2, 4]", {}),
    ("1: 1 3\n2: 2 3 5\n3: 1 2 4", POOLS),
    ("1 1 3\n2 2 3 5\n3 1 2 4", POOLS),
    ("{1,3}\n{2,3,5}\n{1,2,4}", POOLS),
    ("A,1,3\nB,2,3,5\nC,1,2,4", POOLS),
    ("item_1\t1\t3\t\nitem_2\t2\t3\t\nitem_3\t1\t2\t\nitem_4\t3\t\nitem_5\t2\t", {}),
    ('pool,size,samples\n1,2,"1 3"\n2,3,"2 3 5"\n3,3,"1 2 4"', {}),
    ("Pool\tResult\tSamples\n0\t+\t0*,2\n1\t-\t1,2,4\n2\t+\t0*,1,3", {}),
    ("Pool;Samples;Notes\nP1;S1, S3;\nP2;S2, S3, S5;redo\nP3;S1, S2, S4;", {}),
    ("""samples,pool\n"['a', 'c']",1\n"['b', 'c', 'e']",2\n"['a', 'b', 'd']",3""", {}),
    ("pool,wells\n1,A1 A3\n2,A2 A3 B1\n3,A1 A2 A10", {}),
    ("My list\n\npool,samples\nP1,1,3\nP2,2,3,5\nP3,1,2,4\nTotal,8", {}),
    ("Sample,Pool 1,Pool 2\nS1,P1,P3\nS2,P2,P3\nS3,P1,P2\nS4,P3,\nS5,P2,", {}),
    ("Pool A,Pool B,Sample\nP1,P3,S1\nP2,P3,S2\nP1,P2,S3\nP3,,S4\nP2,,S5", {}),
    ("Pool 1,Pool 2,Pool 3\n1,2,1\n3,3,2\n,5,4", {}),
    (
        "#,Pool A,Pool B,Pool C\n1,item3,item2,item1\n2,item1,item3,item4\n3,,item5,item2",
        {},
    ),
    ("Pool 1,Pool 2,Pool 3\n1,2,4\n3,5,1\n,3,2", {"labels": "top"}),
    ("Pool 1,Pool 2\n1,3\n2,3\n1,2\n3\n2", {}),
    ("Pool 1 = {1, 3}\nPool 2 = {2, 3, 5}\nPool 3 = {1, 2, 4}", {}),
    ("Date,2024-03-01\nP1,a,c\nP2,b,c,e\nP3,a,b,d\n\nChecked by the lab", POOLS),
    ("pool,samples\nAnn Lee,1,3\nBo Ray,2,3,5\nCy Day,1,2,4\n\nChecked by the lab", {}),
    ("spare,S1,S2x\nP2,S2,S2x,S4\nP3,S1,S2,S3", POOLS),
    ("Design\n1 3\n2 3 5\n1 2 4", POOLS),
    ("pool,samples\n1,A C\n2,B C E\n3,A B D", {}),
    ("id,members\n1,1 3\n2,2 3 5\n3,1 2 4", POOLS),
    ("block,points\n1,1 3\n2,2 3 5\n3,1 2 4", POOLS),
    (pairs("pool\t sample", "{p}\t {i}"), {}),
    (pairs("SAMPLE_ID;TEST_ID", "{i},0;{p},0"), {}),
    (pairs("# pool sample", "{p} {i}"), {}),
    (pairs("sample,pool", "{i},{p}"), POOLS),
    (pairs("", "Pool {p},Sample {i}"), {}),
    (pairs("", "{i} {p}"), {"pool_column": "2", "item_column": "1"}),
    (pairs("tube,mix", "{i},{p}"), {"pool_column": "MIX"}),
    (pairs("a,b,c", "{i},7,{p}"), {"pool_column": "c", "item_column": "1"}),
    (pairs("specimen,plate,well,day", "{i},1,A{p},3"), {}),
    (pairs("sample,plate,well", "{i},{p},A1"), {"pool_column": "plate+well"}),
    *[
        (pairs("pool,sample,volume", "{p},{i},2.5") + f"\n1,2,{zero}", {})
        for zero in ("0.0", ".0", "-0", "0.00E+00", "0 µl", "0 microliters")
    ],
    (pairs("pool,sample,present", "{p},{i},present") + "\n1,2,absent", {}),
    ("\n".join(f"{p},{i},{bit}" for (p, i), bit in np.ndenumerate(BITS)), BY_NUMBER),
    ("pool,sample,x\n" + "\n".join(f"{p},{i},{bit}" for (p, i), bit in np.ndenumerate(BITS)), {}),
]


@pytest.mark.parametrize(("text", "options"), SAME)
def test_a_list_reads_the_same_however_it_is_laid_out(reading, text, options):
    assert cells_of(reading(text, **options)) == BITS


REFUSED = [
    ("1 3\n2 3 5\n1 2 4", {}, "nothing in it says what a row is.*--rows pools"),
    ("Well 1: 1 3\nWell 2: 2 3", {}, "--rows pools"),
    (pairs("", "{p},{i}"), {}, "--pool-column"),
    (pairs("", "{p},{i}"), POOLS, "each row is one pair.*--pool-column"),
    (pairs("", "P{p},S{i}"), POOLS, "--labels left if the first column labels the rows"),
    (pairs("tube,mix", "{i},{p}"), {}, "--pool-column"),
    (pairs("a,b,c", "{i},7,{p}"), POOLS, "--item-column, from 'a', 'b', 'c'"),
    (pairs("a,b", "{i},{p}"), {"pool_column": "c"}, "no column 'c'. .* from 'a', 'b'"),
    (pairs("a,b", "{i},{p}"), {"pool_column": "3"}, "no column '3'"),
    (pairs("a,b", "{i},{p}"), {"pool_column": "a", "item_column": "1"}, "the same column twice"),
    (pairs("pool,sample id,sample name", "{p},{i},x{i}"), {}, "--item-column: 'sample id', 'sample name'"),
    (pairs("sample,plate,well", "{i},{p},A1") + "\n1,1,A2", {}, "--pool-column plate\\+well"),
    (pairs("pool,sample", "{p},{i}") + "\n1,3", {}, "line 10: '3' is listed twice .* line 3"),
    (pairs("pool,sample", "{p},{i}") + "\n,3", {}, "line 10, column 1: a label is missing"),
    (pairs("pool,sample", "{p},{i}") + "\n3,", {}, "line 10: one of the pair is missing"),
    (pairs("", "{p},{i},2.5") + "\n1,2,0", BY_NUMBER, "line 10, column 3: '0' .* not pipetted"),
    (pairs("", "{p},{i},ok") + "\n1,2,failed", BY_NUMBER, "line 10, column 3: 'failed' .* not pipetted"),
    (pairs("pool,sample,uL", "{p},{i},2.5") + "\n1,2,0\n1,4,NA", {}, "line 10, column 3: .* not pipetted"),
    (pairs("pool,sample,volume", "{p},{i},2.5") + "\n1,2,skip", {}, "'skip' here may or may not mean"),
    ("sample,pool 1,pool 2\nS1,1,2\nS2,1,3", {"ignore_column": "pool 2"}, "a column that this list needs"),
    ("S1,1,2,7\nS2,2,3,8", {**ITEMS, "ignore_column": "4"}, "a column that this list needs"),
    ("control\nS1,1,2\nS2,2,3\nS3,1,3", ITEMS, "line 1: 'control' may be a title, or an item in no pool"),
    ("P1 S1;S2\nP2 S2;S3\nP3 S1;S3", POOLS, "'P1 S1' may be a label and its first member"),
    ("sample_1_id,sample_2_id,score\nsample_4,sample_7,0.7", {}, "no item would be in two pools"),
    ("pool,item\n1,1\n2,3", {}, "skips '2'. Give --items 3 if .* or --items 2 if"),
    ("pool,items\n1,S02,S03\n2,S03,S04", {}, "skips 'S01'"),
    ("item_1: 1 2\nitem_2: 2 3\nitem_4: 1 3", {}, "skips 'item_3'"),
    ("pool,item\n1,1\n2,1000000000000", {}, "and 999,999,999,986 more"),
    ("pool,item\n1,1\n2,5", {"items": 4}, "--items 4 was given, but the file names 2 items, up to '5'"),
    (
        "pool,items\n1,1,2\n2,2,3\n1,3,4",
        {},
        "line 4, column 1: the label '1' is a duplicate of that at line 2",
    ),
    ("pool,items\n1,2,3,2\n2,1", {}, "line 2: '2' is listed twice"),
    ("pool,items\n1,S1,S2\n2,s1,S3", {}, "line 3, column 2: 's1' and 'S1' may be the same item"),
    ("pool,items\n1,1,2\n2,3,4-6", {}, "line 3, column 3: the other items are numbers"),
    ("pool,items\n1,1-4\n2,5-8", {}, "every row lists just one, as in '1-4'"),
    ("pool,items\n1,S1-S4,S5\n2,S5,S6", {}, "'S1-S4' may be one label or several"),
    ("pool,items\n1,S1 S2 NTC\n2,S2 S3", {}, "'S1 S2 NTC' may be one label or several"),
    ("sample,pools\n1,AB\n2,BC\n3,AC", {}, "every row lists just one"),
    ("pool,item\nA,x1\nA,x2\npool,item\nB,x2", {}, "line 4, column 2: 'item' is a heading"),
    ("Pool 1: S1 S2\nS3 S4\nPool 2: S2 S3", POOLS, "line 2, column 1: other rows start with a label"),
    ("Pool 1\nSample 1,Sample 2\nPool 2\nSample 1,Sample 3", POOLS, "Put each list on one row"),
    ("Pool 1,Pool 2,Pool 3\n1,2,4\n3,5,1\n,3,2", {}, "--labels top if each column.*--rows items if each row"),
    (
        "slot,Pool 1,Pool 2,Pool 3\n1,1,2,4\n2,3,5,1\n3,,3,2",
        {},
        "--labels top if each column.*--rows items if each row",
    ),
    ("1,2\n1,3\n2,1\n2,3\n3,2", POOLS, "if each row is one pair.*two items, give --labels none"),
    ("1,2\n1,3\n2,1\n2,3\n3,2\n4,1", ITEMS, "if each row is one pair.*two pools, give --labels none"),
    ("pool,items\n1,Ann Bo\n2,Bo Cy", {}, "every row lists just one, as in 'Ann Bo'"),
    ("item,pools\n1,1,2\n2,2,3\n#REF!,1,3", {}, "line 4, column 1: '#REF!' names no item"),
    ("pool,items\n1,1,2\n2,\uff11,3", {}, "may be the same item"),
    (
        "item,pools\nS1,P1,P2\nS2,P1,P2,redo\nS3,P2,P3",
        {},
        "line 3, column 4: 'redo' may be a remark or a pool",
    ),
    ("item,pools\nS1,P1,P2,OK\nS2,P2,P3,low volume", {}, "line 2, column 4: 'OK' may be a remark"),
    ("item,pools\n1,1,2\n2,2,3\n3,1,3\nNTC,", {}, "line 5, column 1: the other items are numbers, but 'NTC'"),
    ("1: 1 2\n2: 2 3\n3: 1 3\nNTC:", ITEMS, "line 4: 'NTC:' may be a footer, or an item in no pool"),
    ("item,pools\n1,A,B\n2,B,NA", {}, "'NA' names no pool"),
    (
        'pool,size,samples\n1,2,"1 2"\n2,3,"2 3"',
        {},
        "line 3, column 2: '3' is no data, nor the total, which is 2",
    ),
    ("pool,samples,notes\n1,1,2,3\n2,2,3,4", {}, "line 2: this row has 4 cells, but the header has 3"),
    ("sample,well\nS1,A1\nS2,A2\nS3,A3", {}, "no item would be in two pools"),
    ("2 3 4\n2 5 0\n3 4 5", POOLS, "line 2: 0 comes only at the ends of rows"),
    ("1,2,4\n2,3,5\n3,4,6", POOLS, "--labels left if the first column labels.*--labels none"),
    ("2 1 3\n3 2 4 5\n2 4 5", POOLS, "may count the members"),
    ("1 2     3 4\n1 3     2 4\n1 4     2 3", ITEMS, "each group may be a list"),
    ("1 2 5\n2 3 oo\n1 3 4\n3 4 oo", POOLS, "'oo' is not.*--labels none"),
    ("name,P1,P2\nS2,P1,P3\nS3,P2,P3", ITEMS, "--labels both if line 1 is the header, or --labels left"),
    ("3 6\n1 2 3\n3 4 5\n1 5 6", POOLS, "line 1: this may give the size"),
    ("pool,items\n1,a,b\n# all items,a", {}, "'b' is not in the row '# all items'"),
]


@pytest.mark.parametrize(("text", "options", "message"), REFUSED)
def test_a_list_in_doubt_is_refused_with_the_cause(reading, text, options, message):
    with pytest.raises(gt.InputError, match=message):
        reading(text, **options)


def test_an_item_in_no_pool_is_kept_once_the_user_counts_it(reading):
    gapped = "pool,item\n1,S1\n2,S3"
    matrix = reading(gapped, items=4).matrix
    assert (matrix.item_labels, matrix.weights.tolist()) == (("S1", "S2", "S3", "S4"), [1, 0, 1, 0])
    assert gt.certify(matrix, k=1).verdict == "refuted"
    assert reading(gapped, items=2).matrix.item_labels == ("S1", "S3")


def test_a_blank_line_is_an_item_in_no_pool_once_the_user_counts_it(reading):
    text = "2,3\n\n1,3\n1,2\n"
    assert "line 2 is blank; if it is an item in no pool, give --items 4" in reading(text, **ITEMS).notes
    weights = [reading(text, **ITEMS, items=count).matrix.weights.tolist() for count in (3, 4, 5)]
    assert weights == [[2, 2, 2], [2, 0, 2, 2], [2, 0, 2, 2, 0]]


def test_rows_that_are_unlike_the_rest_but_share_their_labels_are_kept(reading):
    matrix = reading("control;Ann\ncontrol;Bo\nP1;Ann\nP1;Cy\nP2;Bo\nP2;Cy", pool_column="1").matrix
    assert matrix.shape == (3, 3)


def test_a_first_column_is_labels_or_members_as_the_user_says(reading):
    cyclic = "1,2,4\n2,3,5\n3,4,6"
    assert reading(cyclic, rows="pools", labels="none").matrix.items_of(0) == {0, 1, 3}
    assert reading(cyclic, rows="pools", labels="left", items=6).matrix.items_of(0) == {1, 3}


@pytest.mark.parametrize("base", [0, 1])
@pytest.mark.parametrize(
    "items", [list(combinations(range(5), 2)), list(product(range(3), range(3, 7)))], ids=["graph", "array"]
)
def test_items_in_two_pools_each_are_not_taken_for_pairs(reading, items, base):
    text = "\n".join(f"{low + base},{high + base}" for low, high in items)
    assert [tuple(pools) for pools in reading(text, **ITEMS).matrix.by_item] == items


@pytest.mark.parametrize("last", ["A", "C1", "'spare"])
def test_a_last_pool_may_be_of_another_kind(reading, last):
    matrix = reading(f"item,pools\nS1,R1,{last}\nS2,R2,{last}").matrix
    assert set(matrix.pool_labels) == {"R1", "R2", last.lstrip("'")}


def test_labels_take_their_natural_order_and_barcodes_are_no_numbering(reading):
    matrix = reading("pool,item\nP10,900417\nP9,900417\nP9,100288").matrix
    assert (matrix.pool_labels, matrix.item_labels) == (("P9", "P10"), ("100288", "900417"))


def test_points_that_are_not_numbers_are_read_as_digits_or_on_the_users_word(reading):
    assert reading("0 1 2 3\n4 5 6 7\n8 9 A B\n0 4 A", **ITEMS).matrix.shape == (12, 4)
    assert reading("1 2 5\n2 3 oo\n1 3 4\n3 4 oo", **ITEMS, labels="none").matrix.shape == (6, 4)


def test_a_gap_among_numbered_pools_is_an_empty_pool(reading):
    read = reading("item,pools\n1,1,4\n2,2,4")
    assert (read.matrix.pool_sizes.tolist(), read.notes) == ([1, 1, 0, 2], ("no item is in pool '3'",))


@given(
    st.lists(st.lists(st.integers(0, 6), min_size=2, max_size=4, unique=True), min_size=3, max_size=9),
    st.sampled_from([None, "{}", "{}:", "B{}"]),
    st.sampled_from(["{}", "P{}"]),
    st.sampled_from([",", " ", "\t", ", "]),
    st.integers(0, 1),
)
def test_a_list_with_no_header_is_read_right_or_refused(reading, items, label, member, separator, base):
    assume(max(map(max, items)) > 1)  # or it is a grid
    rows = [[member.format(pool + base) for pool in sorted(pools)] for pools in items]
    labelled = [[label.format(number + base), *row] for number, row in enumerate(rows)] if label else rows
    try:
        matrix = reading("\n".join(map(separator.join, labelled)), rows="items").matrix
    except gt.InputError:
        return
    assert [[matrix.pool_labels[pool] for pool in pools] for pools in matrix.by_item] == rows
