"""Lemmas on sums of weights, each by induction on the set that is summed over."""

from z3 import And, Exists, If, Not, Or

from ..finite_models import FiniteModel
from ..kernel import Given, Obtain, Theorem
from ..variables import C, H, R, S, T, X, Y, f, j, p, t, x, y
from ..vocabulary import (
    EMPTY,
    define,
    difference,
    equal_sets,
    excess,
    for_all,
    insert,
    intersection,
    member,
    size,
    subset,
    sum_over,
    union,
    weight,
)
from . import sets

# When x joins a set, the heaviest is x or the one that was before.
is_argmax = define([y, f, S], And(member(y, S), for_all(j, S, weight(f, j) <= weight(f, y))))

argmax_exists = Theorem(
    says="A set that is not empty has a heaviest element",
    given=[Given(Not(subset(S, EMPTY)), countermodel=FiniteModel(S=set()))],
    conclusion=Exists([y], is_argmax(y, f, S)),
    example=FiniteModel(f=[3, 1, 2], S={1, 2}),
    induction=S,
    steps=[
        Obtain(y, is_argmax(y, f, S), provided=Not(subset(S, EMPTY))),
        Or(is_argmax(x, f, insert(S, x)), is_argmax(y, f, insert(S, x))),
    ],
)


# Why a sum may leave out what weighs nothing.
SUPPORT = intersection(H, C)

sum_of_support = Theorem(
    says="A sum is that over a part, if all the rest weighs nothing",
    given=[Given(for_all(j, difference(C, H), weight(f, j) == 0), countermodel=FiniteModel(H={0}))],
    conclusion=sum_over(f, C) == sum_over(f, SUPPORT),
    example=FiniteModel(f=[3, 0, 2], C={0, 1, 2}, H={0, 2}),
    induction=C,
    base=[equal_sets(intersection(H, EMPTY), EMPTY)],
    steps=[
        subset(difference(C, H), difference(insert(C, x), H)),
        member(x, difference(insert(C, x), H)) != member(x, H),
        If(
            member(x, H),
            equal_sets(intersection(H, insert(C, x)), insert(SUPPORT, x)),
            equal_sets(intersection(H, insert(C, x)), SUPPORT),
        ),
    ],
)


# A sum of weights is subadditive, as a count is.
PARTS = union(X, Y), X, Y

sum_of_union = Theorem(
    says="A sum over a union is at most the two sums, if no weight is negative",
    given=[Given(for_all(p, R, weight(f, p) >= 0), countermodel=FiniteModel(f=[1, -1, 1]))],
    conclusion=sum_over(f, intersection(union(X, Y), R))
    <= sum_over(f, intersection(X, R)) + sum_over(f, intersection(Y, R)),
    example=FiniteModel(f=[1, 1, 1], R={0, 1, 2}, X={0, 1}, Y={1, 2}),
    induction=R,
    base=[equal_sets(intersection(part, EMPTY), EMPTY) for part in PARTS],
    steps=[
        subset(R, insert(R, x)),
        *(
            If(
                member(x, part),
                equal_sets(intersection(part, insert(R, x)), insert(intersection(part, R), x)),
                equal_sets(intersection(part, insert(R, x)), intersection(part, R)),
            )
            for part in PARTS
        ),
    ],
)


# A weight is at most t plus its excess over t, and the excess of the elements outside S is not negative.
CHOSEN = intersection(S, C)

sum_below_threshold = Theorem(
    says="A sum over picks is at most t for each, plus the excess over t of all candidates",
    conclusion=sum_over(f, CHOSEN) <= size(CHOSEN) * t + sum_over(excess(f, t), C),
    example=FiniteModel(f=[3, 1, 2], S={0, 1}, C={0, 1, 2}, t=2),
    induction=C,
    base=[equal_sets(intersection(S, EMPTY), EMPTY)],
    steps=[
        sets.size_of_insert.instance(S=CHOSEN),
        If(
            member(x, S),
            equal_sets(intersection(S, insert(C, x)), insert(CHOSEN, x)),
            equal_sets(intersection(S, insert(C, x)), CHOSEN),
        ),
    ],
)


# `sum_below_threshold` is an equality for the candidates T that reach t, when no other passes it.
TOP = intersection(T, C)

sum_at_threshold = Theorem(
    says="The threshold form is exact when t separates the picks from the rest",
    given=[
        Given(
            for_all(j, C, If(member(j, T), weight(f, j) >= t, weight(f, j) <= t)),
            countermodel=FiniteModel(t=0),
        )
    ],
    conclusion=sum_over(f, TOP) == size(TOP) * t + sum_over(excess(f, t), C),
    example=FiniteModel(f=[3, 1, 2], T={0, 2}, C={0, 1, 2}, t=1),
    induction=C,
    base=[equal_sets(intersection(T, EMPTY), EMPTY)],
    steps=[
        sets.size_of_insert.instance(S=TOP),
        If(
            member(x, T),
            equal_sets(intersection(T, insert(C, x)), insert(TOP, x)),
            equal_sets(intersection(T, insert(C, x)), TOP),
        ),
    ],
)
