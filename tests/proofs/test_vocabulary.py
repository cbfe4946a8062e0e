"""The theorems speak of the same things as the rest of the project."""

from itertools import combinations, product

from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from proofs.finite_models import FiniteModel
from proofs.variables import F, M, N, S, Y, b, e, i, k, w
from proofs.vocabulary import column, coverable, decodes, disjunct, explains, margin_at_least, remove
from tests import naive

POOLS = 6
pool_sets = st.sets(st.integers(0, POOLS - 1), max_size=4)
designs = st.lists(pool_sets, min_size=1, max_size=4)


def both_forms(columns):
    return FiniteModel(M=columns, N=range(len(columns))), gt.Matrix.from_items(columns, pools=POOLS)


@given(designs, st.integers(0, 3))
def test_disjunct_and_coverable_turn_at_the_naive_margin(columns, most):
    model, matrix = both_forms(columns)
    margin, first = naive.margin(matrix, most), naive.item_margin(matrix, 0, most)
    for above in 0, 1:
        at = model | FiniteModel(k=most, e=margin - 1 + above, w=margin + above, i=0)
        assert at.evaluate(disjunct(M, N, k, e), margin_at_least(M, N, k, w)) == [not above] * 2
        assert at.holds(coverable(M, column(M, i), remove(N, i), k, first - 1 + above)) == above


@given(designs, pool_sets, st.integers(0, 2))
def test_decodes_holds_of_just_what_the_decoder_reports(columns, outcome, flips):
    model, matrix = both_forms(columns)
    reported = set(gt.decode(matrix, [pool in outcome for pool in range(POOLS)], e=flips))
    for answer in reported, reported ^ {0}:
        at = model | FiniteModel(Y=outcome, e=flips, S=answer)
        assert at.holds(decodes(M, N, Y, e, S)) == (answer == reported)


@given(designs, pool_sets, pool_sets, st.integers(0, 2), st.integers(0, 1), st.integers(0, 1))
def test_explains_holds_of_just_the_sets_that_some_flips_and_false_pools_lead_to_the_outcome(
    columns, outcome, failed, most, flips, false
):
    def up_to(count, among):
        return [set(chosen) for n in range(count + 1) for chosen in combinations(among, n)]

    model = both_forms(columns)[0] | FiniteModel(k=most, e=flips, b=false, F=failed, Y=outcome)
    for items in up_to(3, range(len(columns))):
        shown = [[columns[item] - lost for lost in up_to(flips, columns[item])] for item in items]
        read = [set().union(*parts) - failed for parts in product(up_to(false, range(POOLS)), *shown)]
        possible = len(items) <= most and outcome - failed in read
        assert (model | FiniteModel(S=items)).holds(explains(M, N, k, e, b, F, Y, S)) == possible
