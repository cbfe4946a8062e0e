"""Lemmas on the sizes of finite sets."""

from z3 import And, Exists, ForAll, Implies, Not, Or

from ..finite_models import FiniteModel
from ..kernel import Arithmetic, Given, Obtain, Theorem
from ..variables import R, S, T, X, g, j, w, x, y, z
from ..vocabulary import (
    EMPTY,
    apply,
    difference,
    fibre,
    for_all,
    image,
    insert,
    intersection,
    member,
    singleton,
    size,
    subset,
)

# The step of every induction that counts.
size_of_insert = Theorem(
    says="A new element adds one to the size",
    given=[Given(Not(member(x, S)), countermodel=FiniteModel(x=0))],
    conclusion=size(insert(S, x)) == size(S) + 1,
    example=FiniteModel(S={0, 1}, x=2),
    steps=[subset(intersection(S, singleton(x)), EMPTY)],
)


# So of two different sets of one size, neither holds the other.
subset_of_equal_size = Theorem(
    says="A subset that is no smaller is the whole set",
    given=[
        Given(subset(S, T), countermodel=FiniteModel(S={1, 2})),
        Given(size(S) >= size(T), countermodel=FiniteModel(S={0})),
    ],
    conclusion=S == T,
    example=FiniteModel(S={0, 1}, T={0, 1}),
    steps=[
        Obtain(x, And(member(x, T), Not(member(x, S))), provided=Not(subset(T, S))),
        Or(subset(T, S), subset(insert(S, x), T)),
        size_of_insert.instance(),
    ],
)


# How to name the items of a cover of two: j, and y, which is j again if there is no other.
at_most_two = Theorem(
    says="A set of two at most is any of its elements and one more",
    given=[
        Given(member(j, S), countermodel=FiniteModel(j=2)),
        Given(size(S) <= 2, countermodel=FiniteModel(S={0, 1, 2})),
    ],
    conclusion=Exists([y], And(member(y, S), for_all(z, S, Or(z == j, z == y)))),
    example=FiniteModel(S={0, 1}, j=0),
    steps=[
        Obtain(y, And(member(y, S), Or(y != j, subset(S, singleton(j))))),
        size_of_insert.instance(S=singleton(j), x=y),
        Or(y == j, subset(insert(singleton(j), y), S)),
        subset_of_equal_size.instance(S=insert(singleton(j), y), T=S),
        for_all(z, S, Or(z == j, z == y)),
    ],
)


size_of_image = Theorem(
    says="An image is no larger than its set",
    conclusion=size(image(g, S)) <= size(S),
    example=FiniteModel(g=[1, 1, 0], S={0, 1, 2}),
    induction=S,
    base=[subset(image(g, EMPTY), EMPTY)],
    steps=[size_of_insert.instance(), subset(image(g, insert(S, x)), insert(image(g, S), apply(g, x)))],
)


# Counting a set by its fibres. The step takes the fibre over x out of R, so the claim is for every R.
FIBRE = fibre(g, R, x)
OTHER_FIBRES = difference(R, FIBRE)

count_by_fibres = Theorem(
    says="A set with w elements or more over each of X has w |X| or more",
    conclusion=ForAll([R], Implies(for_all(y, X, size(fibre(g, R, y)) >= w), size(R) >= size(X) * w)),
    example=FiniteModel(g=[0, 0, 1, 1], X={0, 1}, w=2),
    induction=X,
    steps=[
        size_of_insert.instance(S=X),
        for_all(y, X, subset(fibre(g, R, y), fibre(g, OTHER_FIBRES, y))),
        for_all(y, X, size(fibre(g, OTHER_FIBRES, y)) >= w),
        size(OTHER_FIBRES) >= size(X) * w,
        subset(FIBRE, intersection(R, FIBRE)),
        And(size(FIBRE) >= w, size(R) >= size(OTHER_FIBRES) + size(FIBRE)),
        Arithmetic(size(R) >= size(insert(X, x)) * w),
    ],
)
