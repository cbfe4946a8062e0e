"""The sorts, and the variables that statements are written in. A free variable stands for any value.

To z3 the sorts are uninterpreted: it knows nothing of their size, so what it proves holds at every size.
"""

from typing import Any

import z3

Element = z3.DeclareSort("Element")
"""A pool or an item. Both are just positions, so one theory of sets serves for both."""
Set = z3.DeclareSort("Set")
"""A finite set of elements."""
Matrix = z3.DeclareSort("Matrix")
"""A set for each element: usually the pools of each item."""
Weights = z3.DeclareSort("Weights")
"""A real number for each element."""
Map = z3.DeclareSort("Map")
"""An element for each element."""
Code = z3.DeclareSort("Code")
"""A map for each point, from items to their symbols there."""

VARIABLES: dict[str, Any] = {}
"""Every variable, by name. The kernel takes no other constant for one."""


def _declare(names: str, sort: Any) -> list[Any]:
    VARIABLES.update((name, z3.Const(name, sort)) for name in names.split())
    return [VARIABLES[name] for name in names.split()]


# By custom, M is the matrix and N its items; i and j are items, and p is a pool. S and T are sets of
# positives or of picks, Y is the positive pools, and F is the false or the failed ones. A node of the search
# has the pools R, the candidates C and r picks. w is a weight or a margin. Each theorem explains the rest.
i, j, p, x, y, z = _declare("i j p x y z", Element)
C, F, H, N, P, R, S, T, X, Y = _declare("C F H N P R S T X Y", Set)
A, B, M = _declare("A B M", Matrix)
[U] = _declare("U", Code)
g, offset, origin, point = _declare("g offset origin point", Map)
f, v = _declare("f v", Weights)
a, b, d, e, h, k, r, w = _declare("a b d e h k r w", z3.IntSort())
[t] = _declare("t", z3.RealSort())
