"""Small finite fields as tables, and the maps of their projective lines."""

from functools import cache

import numpy as np

from gtverify.core.field import field_of_order
from gtverify.designs.request import Table


@cache
def tables(q: int) -> tuple[Table, Table]:
    """The sums and the products of GF(q)."""
    field, elements = field_of_order(q), np.arange(q)
    return field.add(elements[:, None], elements), field.multiply(elements[:, None], elements)


@cache
def frobenius(q: int) -> Table:
    """The automorphism x -> x^p of GF(q), whose powers are all the others."""
    field = field_of_order(q)
    return field.evaluate((0,) * field.prime + (1,), np.arange(q))


def fractional_maps(q: int, a: Table, b: Table, c: Table, d: Table) -> Table:
    """One row for each map x -> (ax + b) / (cx + d) of the projective line, whose last point is infinity."""
    add, times = tables(q)
    inverse = (times == 1).argmax(axis=1)
    above, below = (np.column_stack([add[times[s], t[:, None]], s]) for s, t in ((a, b), (c, d)))
    return np.where(below == 0, q, times[above, inverse[below]])


def norms(q: int) -> Table:
    """What stands for x^2 + y^2 at each point qy + x of the plane: a form that is zero only at the origin."""
    add, times = tables(q)
    y, x = np.divmod(np.arange(q * q), q)
    forms = (add[times[x, add[x, y]], times[c, times[y, y]]] for c in range(q))
    anisotropic: Table = next(form for form in forms if form[1:].all())
    return anisotropic
