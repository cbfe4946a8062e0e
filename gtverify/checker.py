"""Check a gtverify certificate, trusting neither the certificate nor gtverify. Needs only numpy 2.

    python checker.py DESIGN CERTIFICATE [-k K] [-e E] [--expect proved|refuted] [--rows pools|items]

An item's private pools against a set of other items are its pools that hold none of them. margin(k) is the
fewest private pools of any item against at most k others. A design is (k, e)-disjunct when e < margin(k).

Exit 0: the certificate establishes the expected verdict. 1: it does not. 2: a file cannot be used.
4: the checker itself failed, and there is no answer.
"""

import argparse
import csv
import hashlib
import json
import math
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import chain, combinations, count, islice
from os import PathLike
from typing import Any


def exit_on_crash(kind: type[BaseException], error: BaseException, trace: Any) -> None:
    """Left to itself Python would exit 1, as if the certificate had been refused."""
    if kind is KeyboardInterrupt:
        sys.exit(130)
    sys.__excepthook__(kind, error, trace)
    print("error: the checker failed, so there is no answer. It needs numpy 2 or later", file=sys.stderr)
    sys.exit(4)


if __name__ == "__main__":  # before the import, which is the likeliest thing to fail
    sys.excepthook = exit_on_crash

import numpy as np  # noqa: E402

__all__ = ["Check", "check", "read_design"]

Array = np.ndarray[Any, Any]

FORMAT, VERSION = "gtverify-certificate", 1
MAX_BYTES = 2**28
MAX_TREE_DEPTH = 200
MAX_RECIPE_DEPTH = 32
MAX_PER_SIDE, MAX_ONES, MAX_FIELD_ORDER = 2**26, 2**28, 2**20


class Refusal(ValueError):
    """Why a certificate is not accepted, or a design is not read."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Refusal(reason)


def whole_number(value: Any, name: str, minimum: int, maximum: float = math.inf) -> int:
    """`value`, if it is an integer in minimum..maximum. Neither true nor 1.0 is one."""
    if type(value) is not int or not minimum <= value <= maximum:
        limit = f"to {maximum}" if maximum < math.inf else "up"
        raise Refusal(f"{name} must be a whole number from {minimum} {limit}")
    return value


def whole_numbers(values: Any, name: str, below: int) -> list[int]:
    """`values`, if it is a list of integers in 0..below-1."""
    require(type(values) is list, f"{name} must be a list")
    return [whole_number(value, f"an entry of {name}", 0, below - 1) for value in values]


def rising_numbers(values: Any, name: str, below: int) -> list[int]:
    """As `whole_numbers`, in strictly rising order, and so with no repeats."""
    require(whole_numbers(values, name, below) == sorted(set(values)), f"{name} must be strictly rising")
    return list(values)


def unpack(value: Any, name: str, keys: str) -> list[Any]:
    """The values of a JSON object that has exactly these keys, which spaces separate, in their order."""
    wanted = set(keys.split())
    require(type(value) is dict and set(value) == wanted, f"{name} must have just the keys: {keys}")
    return [value[key] for key in keys.split()]


def entry_or_none(value: Any, key: str) -> Any:
    """What `value` holds under `key`, if it is a JSON object that has that key."""
    return value.get(key) if type(value) is dict else None


# ---- The design


class Design:
    """A design as compressed sparse columns: item i is in the pools `values[starts[i]:starts[i + 1]]`."""

    def __init__(self, pools: int, starts: Array, values: Array) -> None:
        require(all(a.ndim == 1 and a.dtype.kind == "i" for a in (starts, values)), "arrays of a wrong type")
        self.pools = whole_number(pools, "the number of pools", 1, 2**31)
        self.items = whole_number(len(starts) - 1, "the number of items", 1)
        divided = starts[0] == 0 and starts[-1] == len(values) and (starts[:-1] <= starts[1:]).all()
        require(divided, "the items do not divide up the list of pools")
        require(((values >= 0) & (values < pools)).all(), "an item is in a pool that does not exist")
        falls = np.flatnonzero(values[1:] <= values[:-1]) + 1  # allowed only where an item starts
        require(np.isin(falls, starts).all(), "an item's pools are not strictly rising")
        self.starts, self.values, self.weights = starts, values, np.diff(starts)

    @classmethod
    def from_table(cls, pools: int, table: Array) -> "Design":
        """From one row of pools per item, in which -1 is padding."""
        return cls(pools, np.append(0, (table >= 0).sum(axis=1).cumsum()), table[table >= 0])

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the shape, the weights and the pools, which ties a certificate to its design."""
        hasher = hashlib.sha256(np.array([self.pools, self.items], "<i8").data)
        hasher.update(np.ascontiguousarray(self.weights, "<i8").data)
        hasher.update(np.ascontiguousarray(self.values, "<i4").data)
        return hasher.hexdigest()

    def pools_of(self, item: int) -> Array:
        return self.values[self.starts[item] : self.starts[item + 1]]

    def neighbours(self, item: int) -> tuple[Array, Array]:
        """Some items in rising order, which include all that share a pool with `item`, and their cells.

        The cells have a row for each pool of `item` and a column for each of those items. The column of
        `item` itself is 0, since it cannot cover itself.
        """
        pools = self.pools_of(item)
        if self._dense is not None:
            others, all_cells = self._dense
            cells = all_cells[pools]
        else:
            # `item` is added so that it is among the others even if it is in no pool.
            members = [self._members[pool] for pool in pools.tolist()]
            others, columns = np.unique(np.concatenate([*members, [item]]), return_inverse=True)
            cells = np.zeros((len(pools), len(others)), np.uint8)
            cells[np.repeat(np.arange(len(pools)), [len(each) for each in members]), columns[:-1]] = 1
        cells[:, others.searchsorted(item)] = 0
        return others, cells

    @cached_property
    def _dense(self) -> tuple[Array, Array] | None:
        """All items and all cells, where that is faster and fits in memory."""
        # Dense cells pay when at least 1 in 400 is a one.
        if self.pools * self.items > min(400 * len(self.values), 2**30):
            return None
        items, cells = np.arange(self.items), np.zeros((self.pools, self.items), np.uint8)
        cells[self.values, np.repeat(items, self.weights)] = 1
        return items, cells

    @cached_property
    def _members(self) -> dict[int, Array]:
        """The items of each pool that holds any."""
        order = np.argsort(self.values)
        pools, firsts = np.unique(self.values[order], return_index=True)
        owners = np.repeat(np.arange(self.items), self.weights)[order]
        return dict(zip(pools.tolist(), np.split(owners, firsts)[1:], strict=True))


# ---- Counterexamples, counting bounds and trees
#
# A tree is the trace of a branch-and-bound search for a cover of one item. It says only which items to branch
# on. The checker works out each bound for itself, so a wrong tree can fail to prove, but cannot mislead.


def check_counterexample(design: Design, k: int, e: int, item: Any, cover: Any) -> None:
    """Show that at most k other items, the cover, leave `item` with e private pools or fewer."""
    whole_number(item, "item", 0, design.items - 1)
    require(item not in rising_numbers(cover, "cover", design.items), "an item cannot cover itself")
    require(len(cover) <= k, "the cover has more than k items")
    private = set(design.pools_of(item).tolist()).difference(*(design.pools_of(j).tolist() for j in cover))
    require(len(private) <= e, "the cover leaves more than e private pools")


def check_trees(design: Design, k: int, e: int, trees: Any) -> None:
    """Show that no k others leave any item e private pools or fewer. An item with no tree has no branches."""
    require(type(trees) is list, "trees must be a list")
    roots = [head_and_branches(tree) for tree in trees]
    rising_numbers([item for item, _ in roots], "the items that have trees", design.items)
    branches_of = dict(roots)
    for item in range(design.items):
        try:
            check_branches(Case.of_item(design, item, k, e), branches_of.get(item, []), depth=0)
        except Refusal as refusal:
            raise Refusal(f"the item at position {item} is not proved: {refusal}") from None


def head_and_branches(tree: Any) -> tuple[Any, list[Any]]:
    """A tree is an item followed by its branches. With no branches, the bare item will do."""
    return (tree[0], tree[1:]) if type(tree) is list and tree else (tree, [])


def check_branches(case: "Case", branches: list[Any], depth: int) -> None:
    """Show that `case` has no cover. Each branch rules out picking one item, and the rest must be closed."""
    require(depth <= MAX_TREE_DEPTH, "its tree is nested too deeply")
    for other, below in map(head_and_branches, branches):
        taken, case = case.split(whole_number(other, "a branch's item", 0))
        check_branches(taken, below, depth + 1)
    require(case.is_closed(), "a case is left open")


class Case:
    """A node of the search: can at most `picks` of the candidates in `others` take `need` of an item's pools?

    A candidate's pattern is a column of 64-bit words, with a bit for each pool that it would take. Its gain
    is the number of those bits. Candidates that counting rules out are dropped whenever a case is made.
    """

    def __init__(self, others: Array, patterns: Array, picks: int, need: int) -> None:
        require(need > 0, "it can be left with e private pools or fewer")
        gains = np.add.reduce(np.bitwise_count(patterns), axis=0, dtype=np.int32)
        kept = viable(gains, picks, need)
        self.others, self.patterns = others[kept], patterns.take(kept, 1)
        self.picks, self.need = picks, need

    @classmethod
    def of_item(cls, design: Design, item: int, k: int, e: int) -> "Case":
        """The root: can k others take all but e of the pools of `item`?"""
        others, cells = design.neighbours(item)
        weight = len(cells)
        # No overlap exceeds the weight, so a type that holds the weight cannot wrap.
        gains = cells.sum(axis=0, dtype=np.min_scalar_type(weight))
        if k * int(gains.max()) < weight - e:  # this spares most large designs the sorting
            return cls(others[:0], np.zeros((1, 0), np.uint64), k, weight - e)
        kept = viable(gains.astype(np.int32), k, weight - e)
        bits = np.zeros((len(kept), (weight + 63) // 64 * 64), np.uint8)
        bits[:, :weight] = cells.take(kept, 1).T
        return cls(others[kept], np.packbits(bits, axis=1).view(np.uint64).T, k, weight - e)

    def split(self, other: int) -> tuple["Case", "Case"]:
        """The case in which `other` is picked, and the case in which it is not.

        The second also drops each candidate whose pattern lies inside that of `other` (dominance). In a cover
        with such a candidate, `other` could take its place, and the first case rules that cover out.
        """
        pattern = self.patterns.compress(self.others == other, axis=1)
        require(pattern.size, "a branch picks an item that is not a candidate")
        rest = self.patterns & ~pattern
        taken = Case(self.others, rest, self.picks - 1, self.need - popcount(pattern))
        # A pattern with nothing outside that of `other` becomes 0, and so is dropped.
        return taken, Case(self.others, self.patterns * rest.any(axis=0), self.picks, self.need)

    def is_closed(self) -> bool:
        """Whether the answer is plainly no: even all the candidates together take too few pools."""
        return popcount(np.bitwise_or.reduce(self.patterns, axis=1)) < self.need


def viable(gains: Array, picks: int, need: int) -> Array:
    """The positions of the candidates that could be among `picks` that take `need` pools.

    Coverage is submodular: picks take no more pools together than the sum of their single gains. So a
    candidate must reach `need` when the largest gains of `picks` - 1 candidates are added to its own.
    """
    largest = np.sort(gains)[::-1][:picks].tolist()
    if sum(largest) < need:
        return np.zeros(0, np.int64)
    return (gains >= max(1, need - sum(largest[: picks - 1]))).nonzero()[0]


def popcount(words: Array) -> int:
    """The number of bits that are 1."""
    return sum(map(int.bit_count, words.ravel().tolist()))


# ---- Recipes


@dataclass(frozen=True)
class Expansion:
    """What a step makes: a row of pools per item, padded with -1, and a proved lower bound on margin(k)."""

    pools: int
    table: Array
    margin: int


class Field:
    """Polynomials modulo `prime` and `modulus`. An element's digits in base `prime` are its coefficients."""

    def __init__(self, prime: Any, modulus: Any) -> None:
        self.prime = whole_number(prime, "prime", 2, MAX_FIELD_ORDER)
        self.degree = whole_number(
            len(whole_numbers(modulus, "modulus", prime)) - 1, "the degree of the modulus", 1, 20
        )
        self.order = whole_number(prime**self.degree, "the order of the field", 2, MAX_FIELD_ORDER)
        require(modulus[-1] == 1, "the modulus must be monic")
        self._modulus, self._places = np.array(modulus[:-1]), prime ** np.arange(self.degree)
        # Fermat's test, which is exact here. In a field, a^(q - 1) = 1 for all but 0. No power of a factor
        # of `prime` or of the modulus is 1, and if there is a factor then one has at most half the degree.
        low_degree = np.arange(1, prime ** (self.degree // 2 + 1))
        powers = np.ones_like(low_degree)
        for bit in f"{self.order - 1:b}":  # square and multiply
            powers = self.multiply(self.multiply(powers, powers), low_degree if bit == "1" else 1)
        require((powers == 1).all(), "prime and modulus do not make a field")

    def digits(self, elements: Any) -> Array:
        """The coefficients of each element, lowest first, along a new last axis."""
        return np.asarray(np.asarray(elements)[..., None] // self._places % self.prime)

    def element(self, digits: Array) -> Array:
        """The inverse of `digits`, which also reduces each digit modulo the prime."""
        return np.asarray(digits % self.prime @ self._places)

    def add(self, left: Any, right: Any) -> Array:
        return self.element(self.digits(left) + self.digits(right))

    def multiply(self, left: Any, right: Any) -> Array:
        """Shift and add: for each digit of `right`, `left` is multiplied by x and reduced by the modulus."""
        shifted, factors, total = self.digits(left), self.digits(right), np.zeros(1, np.int64)
        for place in range(self.degree):
            total = total + shifted * factors[..., place, None]
            top = shifted[..., -1:]
            shifted = np.concatenate([0 * top, shifted[..., :-1]], axis=-1) - top * self._modulus
            shifted %= self.prime
        return self.element(total)


class Builder:
    """Expands recipes. Each step checks the hypotheses of its lemma, and its size before it takes memory."""

    def __init__(self, k: int, evidence: Any) -> None:
        self.k = k
        self.unused_evidence = evidence  # the margin and the trees of the one explicit step that there may be

    def build(self, step: Any, depth: int = 1) -> Expansion:
        """The expansion of `step`, which is JSON that has not been checked yet."""
        require(depth <= MAX_RECIPE_DEPTH, "the recipe is nested too deeply")
        kind = entry_or_none(step, "step")

        def given(keys: str) -> list[Any]:
            return unpack(step, f"a {kind} step", f"step {keys}")[1:]

        match kind:
            case "reed-solomon":
                return self.reed_solomon(*given("prime modulus dimension length items twist"))
            case "subsets":
                return self.subsets(*given("pools size items"))
            case "explicit":
                return self.explicit(*given("pools columns"))
            case "concatenate":
                outer, inner = given("outer inner")
                require(entry_or_none(outer, "step") == "reed-solomon", "outer must be reed-solomon")
                return self.concatenate(self.build(outer, depth + 1), self.build(inner, depth + 1))
            case "repeat":
                of, times = given("of times")
                return self.repeat(self.build(of, depth + 1), times)
            case "double":
                return self.double(self.build(given("of")[0], depth + 1))
            case "delete":
                of, pools, items = given("of pools items")
                return self.delete(self.build(of, depth + 1), pools, items)
        raise Refusal("the recipe has a step of no known kind")

    def reed_solomon(
        self, prime: Any, modulus: Any, dimension: Any, length: Any, items: Any, twist: Any
    ) -> Expansion:
        """Different polynomials of degree below d agree at d - 1 points at most, infinity included."""
        field = Field(prime, modulus)
        q, d = field.order, whole_number(dimension, "dimension", 1, 32)
        whole_number(length, "length", 1, q + 1)
        whole_number(items, "items", 1, q**d)
        require(len(whole_numbers(twist, "twist", q)) == d - 1, "twist must have dimension - 1 entries")
        require_size(q * length, items, length)
        # The item with digits c is c_0 g + c_1 x + c_2 x^2 + ..., where g = 1 + twist_0 x + twist_1 x^2 + ...
        points = np.arange(min(length, q))
        g, powers = np.ones_like(points), [np.ones_like(points)]
        for coefficient in twist:
            powers.append(field.multiply(powers[-1], points))
            g = field.add(g, field.multiply(coefficient, powers[-1]))
        # Row j of the generator matrix has the values of what c_j multiplies. The value at infinity, in the
        # last column, is the coefficient of x^(d - 1).
        at_infinity = [[1, *twist][-1], *(int(j == d - 1) for j in range(1, d))]
        generator = np.column_stack([[g, *powers[1:]], at_infinity])
        digits_in_use = [np.arange(min(q, (items - 1) // q**j + 1)) for j in range(d)]
        table = np.empty((length, items), np.int32)
        for point in range(length):
            # The value of an item is a sum of one term for each of its digits. The outer sum lists these
            # values in the order of the items, for one coefficient of the field's elements at a time.
            terms = [
                field.digits(field.multiply(digits_in_use[j], generator[j, point]))
                for j in reversed(range(d))
            ]
            table[point] = point * q
            for place in range(field.degree):
                sums = reduce(np.add.outer, [term[:, place].astype(np.int32) for term in terms])
                table[point] += sums.ravel()[:items] % prime * prime**place
        return Expansion(q * length, table.T, max(0, length - self.k * (d - 1)))

    def subsets(self, pools: Any, size: Any, items: Any) -> Expansion:
        """Different sets of one size share all but one of their pools at most."""
        whole_number(size, "size", 1, min(whole_number(pools, "pools", 1, MAX_PER_SIDE), 64))
        require_size(pools, whole_number(items, "items", 1, math.comb(pools, size)), size)
        return Expansion(pools, first_subsets(pools, size, items), max(0, size - self.k * (size - 1)))

    def explicit(self, pools: Any, columns: Any) -> Expansion:
        """There is no lemma, so the certificate must prove the margin that it claims."""
        whole_number(pools, "pools", 1)
        require(type(columns) is list and columns, "columns must be a list of one item or more")
        weight = max(len(rising_numbers(column, "a column", pools)) for column in columns)
        require_size(pools, len(columns), weight)
        table = np.array([column + [-1] * (weight - len(column)) for column in columns], np.int32)
        margin, trees = unpack(self.unused_evidence, "the evidence for the explicit step", "margin trees")
        check_trees(Design.from_table(pools, table), self.k, whole_number(margin, "margin", 1) - 1, trees)
        self.unused_evidence = None
        return Expansion(pools, table, margin)

    def concatenate(self, outer: Expansion, inner: Expansion) -> Expansion:
        """At each point where an item's symbol is its own, it keeps inner's margin of pools."""
        items, length = outer.table.shape
        weight = inner.table.shape[1]
        q = outer.pools // length
        require(len(inner.table) >= q, "inner must have an item for each symbol")
        require_size(length * inner.pools, items, length * weight)
        parts = inner.table[outer.table % q]  # items x points x inner's pools
        offsets = np.arange(length, dtype=np.int32) * inner.pools
        table = np.where(parts < 0, -1, parts + offsets[:, None]).reshape(items, -1)
        return Expansion(length * inner.pools, table, outer.margin * inner.margin)

    def repeat(self, of: Expansion, times: Any) -> Expansion:
        """Each private pool becomes `times` private pools. Padding stays negative."""
        require_size(of.pools * whole_number(times, "times", 1), len(of.table), of.table.shape[1] * times)
        table = np.maximum(of.table[:, :, None] * times + np.arange(times, dtype=np.int32), -1)
        return Expansion(of.pools * times, table.reshape(len(table), -1), of.margin * times)

    def double(self, of: Expansion) -> Expansion:
        """Against two others, an item keeps an old pool, a pool of its half of the new ones, or its tag."""
        items = len(of.table)
        s = next(s for s in count(2) if math.comb(s, s // 2) >= items)  # enough for a different half each
        new = s + 2 - s % 2  # with one tag pool, or two if s is even
        require_size(of.pools + new, 2 * items, of.table.shape[1] + s // 2 + 1)
        first = np.zeros((items, new), bool)
        first[np.arange(items)[:, None], first_subsets(s, s // 2, items)] = True
        first[:, s] = True
        # The twin of an item takes the new pools that the item leaves.
        added = np.vstack([first, ~first]).nonzero()[1].astype(np.int32).reshape(2 * items, -1)
        table = np.hstack([np.vstack([of.table, of.table]), of.pools + added])
        return Expansion(of.pools + new, table, min(1, of.margin) if self.k <= 2 else 0)

    def delete(self, of: Expansion, pools: Any, items: Any) -> Expansion:
        """An item that stays keeps all its pools, and has no new others."""
        deleted = np.zeros(of.pools + 1, bool)  # the last entry is where padding points
        deleted[rising_numbers(pools, "the deleted pools", of.pools)] = True
        require(len(pools) < of.pools, "one pool at least must be left")
        left = np.flatnonzero(~deleted[of.table].any(axis=1))
        renumbered = np.cumsum(~deleted, dtype=np.int32) - 1
        renumbered[-1] = -1
        table = renumbered[of.table[left[: whole_number(items, "items", 1, len(left))]]]
        return Expansion(of.pools - len(pools), table, of.margin)


def require_size(pools: int, items: int, weight: int) -> None:
    """Within these limits, every position fits in 32 bits."""
    require(max(pools, items) <= MAX_PER_SIDE and items * weight <= MAX_ONES, "the recipe is too large")


def first_subsets(pools: int, size: int, items: int) -> Array:
    """The first `items` subsets of `size` pools, in dictionary order, one to a row."""
    subsets = islice(combinations(range(min(pools, size + items)), size), items)
    return np.fromiter(chain.from_iterable(subsets), np.int32).reshape(items, size)


def check_recipe(design: Design, k: int, e: int, recipe: Any, explicit_evidence: Any) -> None:
    """Show that `recipe` builds just this design, and that its lemmas give a margin above e."""
    builder = Builder(k, explicit_evidence)
    built = builder.build(recipe)
    require(builder.unused_evidence is None, "there is evidence for an explicit step, but no such step")
    rebuilt = Design.from_table(built.pools, built.table)
    same = np.array_equal(rebuilt.starts, design.starts) and np.array_equal(rebuilt.values, design.values)
    require(same and rebuilt.pools == design.pools, "the recipe builds another design")
    require(e < built.margin, f"the recipe proves a margin of only {built.margin}")


# ---- The certificate


@dataclass(frozen=True)
class Check:
    """The outcome of a check. Its truth value is `valid`."""

    valid: bool
    """Whether the certificate establishes what was expected."""
    reason: str | None
    """Why not."""
    verdict: str | None = None
    """What the certificate establishes about the design at `k` and `e`, expected or not. None if nothing."""
    k: int | None = None
    e: int | None = None
    evidence: str | None = None
    """counterexample, bounds, trees or recipe."""

    def __bool__(self) -> bool:
        return self.valid


def check(
    design: Design,
    certificate: str | bytes,
    *,
    k: int | None = None,
    e: int | None = None,
    expect: str = "proved",
) -> Check:
    """Whether the text of a certificate establishes `expect` for `design`, at just this k and e if given."""
    try:
        shown = check_evidence(design, parse_json(certificate))
    except Refusal as refusal:
        return Check(False, str(refusal))
    return compare_claims(shown, k, e, expect)


def compare_claims(shown: tuple[str, int, int, str], k: int | None, e: int | None, expect: str) -> Check:
    """Whether what was shown (a verdict, k, e and the kind of evidence) is the claim to check."""
    verdict, its_k, its_e, kind = shown
    wanted = expect, its_k if k is None else k, its_e if e is None else e
    if (verdict, its_k, its_e) == wanted:
        return Check(True, None, verdict, its_k, its_e, kind)
    reason = f"it shows that the design is {claim(verdict, its_k, its_e)}"
    reason += f", but the claim to check is that it is {claim(*wanted)}"
    return Check(False, reason, verdict, its_k, its_e, kind)


def claim(verdict: str | None, k: int | None, e: int | None) -> str:
    """As in "(2, 1)-disjunct" and "not (3, 0)-disjunct"."""
    return f"{'' if verdict == 'proved' else 'not '}({k}, {e})-disjunct"


def parse_json(text: str | bytes) -> Any:
    """The value in `text`. A repeated key is refused, since parsers differ on which of its values counts."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "an object repeats a key")
        return dict(pairs)

    require(len(text) <= MAX_BYTES, f"it is longer than {MAX_BYTES:,} bytes")
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except RecursionError:
        raise Refusal("it is nested too deeply") from None
    except ValueError as error:
        raise Refusal(f"it is not well-formed JSON: {error}") from None


def check_evidence(design: Design, certificate: Any) -> tuple[str, int, int, str]:
    """The verdict, k, e and kind of evidence of a certificate whose evidence holds."""
    require(entry_or_none(certificate, "format") == FORMAT, "it is not a gtverify certificate")
    version = whole_number(certificate.get("version"), "version", 1)
    require(version == VERSION, f"it is of version {version}, and this checker reads version {VERSION}")
    keys = "format version pools items sha256 k e verdict evidence"
    _, _, pools, items, digest, k, e, verdict, evidence = unpack(certificate, "a certificate", keys)
    shape = whole_number(pools, "pools", 1), whole_number(items, "items", 1)
    require(shape == (design.pools, design.items), f"it is for a design of {pools} pools x {items} items")
    require(digest == design.digest, "it is for another design of this shape, or one in another order")
    k, e = whole_number(k, "k", 0), whole_number(e, "e", 0)

    kind = entry_or_none(evidence, "kind")
    require(verdict == ("refuted" if kind == "counterexample" else "proved"), "its verdict does not fit")
    match kind:
        case "counterexample":
            check_counterexample(design, k, e, *unpack(evidence, "the evidence", "kind item cover")[1:])
        case "bounds":
            unpack(evidence, "the evidence", "kind")
            check_trees(design, k, e, [])
        case "trees":
            check_trees(design, k, e, *unpack(evidence, "the evidence", "kind trees")[1:])
        case "recipe":
            check_recipe(design, k, e, *unpack(evidence, "the evidence", "kind recipe explicit")[1:])
        case _:
            raise Refusal("its evidence is of no known kind")
    return verdict, k, e, kind


# ---- Files and the command line


# gtverify's own reader copes with titles, comments, totals and much else. This one must never disagree with
# it, so it leaves nothing out, and refuses whatever might be more than a bit or a name.
BIT = re.compile(r"[01](\.0+(e\+00)?)?")  # the only cells that are read here
MARK = re.compile(r"true|false|[-+]?[01]([.,]0*)?(e[-+]?0+)?", re.IGNORECASE)  # what gtverify takes for a bit
NUMBERED = re.compile(r"[A-Za-z]+[ _-]?[0-9]+")
CORNERS = ("pool\\item", "pool", "item", "sample", "")  # what the top left cell of a labelled grid may be
POOL_WORDS = {"pool", "test"}
ITEM_WORDS = {"item", "sample", "specimen", "patient", "individual", "clone", "compound", "peptide"}
# A label made of these words alone may head totals or remarks, which gtverify would leave out.
HEADING = re.compile(
    f"(({'|'.join(POOL_WORDS | ITEM_WORDS)}|total|sum|count|size|weight|grand|row|col|column|per|in|of|the"
    "|id|name|n|no|nr|num|number|label|index|barcode|code|list|note|comment|remark|description|result|outcome"
    "|status|volume|ct|positive|infected|truth|\u03c3)s? )+"
)


def read_design(path: str | PathLike[str], *, rows: str | None = None) -> Design:
    """Read a design as gtverify does, or raise ValueError.

    Args:
        path: A gtv file, an npy file or a plain grid of 0s and 1s.
        rows: What one row is, "pools" or "items". It is needed unless the file leaves no doubt.

    Examples:
        >>> read_design("examples/plate.csv").items
        384
    """
    require(rows in (None, "pools", "items"), "rows must be pools or items")
    with open(path, "rb") as stream:
        start = stream.read(6)
        stream.seek(0)
        if start.startswith(b"PK\3\4"):
            require(rows != "items", "a gtv file says for itself which are the pools")
            return read_gtv(np.load(stream, allow_pickle=False))
        if start == b"\x93NUMPY":
            cells = np.load(stream, allow_pickle=False)
            require(cells.ndim == 2 and not stream.read(1), "this is not a grid, or not just one")
            rows_are_pools = len(cells) <= cells.shape[1]
        else:
            cells, rows_are_pools = read_grid(stream.read().decode("utf-8-sig"))
    require(((cells == 0) | (cells == 1)).all(), "this is not a grid of 0s and 1s")
    # The wrong way round, a design is often far more disjunct, and a certificate for that would pass.
    require(rows or rows_are_pools, "the rows could be pools or items. Give --rows pools or --rows items")
    by_item = cells if rows == "items" else cells.T
    starts = np.append(0, np.count_nonzero(by_item, axis=1).cumsum())
    return Design(by_item.shape[1], starts, by_item.nonzero()[1])


def read_gtv(archive: Any) -> Design:
    """The design in the arrays of gtverify's own format. Labels and the recipe are not needed."""
    require(sorted(archive.files) == ["gtverify", "starts", "values"], "this is not a gtv file")
    header = parse_json(archive["gtverify"].tobytes())
    require(header["version"] == 1, "this is not a gtv file of version 1")
    require(header["items"] == len(archive["starts"]) - 1, "the header has another number of items")
    return Design(header["pools"], archive["starts"], archive["values"])


def read_grid(text: str) -> tuple[Array, bool]:
    """The cells of a grid, and whether its rows are surely pools."""
    lines = re.split("\r\n?|\n", text.rstrip("\r\n"))
    if separator := re.search("[,;\t]", lines[0]):
        grid = list(csv.reader(lines, delimiter=separator[0]))
    else:  # spaces separate the cells, or else each character is one
        grid = [re.findall("[^ ]+" if " " in lines[0] else ".", line) for line in lines]
    require(grid[0] and len(grid) == len(lines), "this is not a plain grid")
    for at, row in enumerate(grid, 1):
        require(len(row) == len(grid[0]), f"lines 1 and {at} differ in length")

    # With a corner, there are labels along the top and down the side. Without one, at most one of the two
    # has labels, and they must be a series.
    corner, first_column = grid[0][0].lower(), [row[0] for row in grid]
    if corner in CORNERS:
        top, side = grid[0][1:], first_column[1:]
        require(separator and side, "this is not a plain grid")
        marks = [label for label in top if MARK.fullmatch(label)]
        is_header = (corner or marks != top) and (len(marks) < 2 or set(marks) <= {"0", "1"})
        require(is_header, "line 1 could be a header or a row")
        misleading = mostly_name(side, ITEM_WORDS, POOL_WORDS) or mostly_name(top, POOL_WORDS, ITEM_WORDS)
        shape_decides = corner == "pool" and not misleading
    else:
        top = grid[0] if is_series(grid[0]) else []
        side = first_column if is_series(first_column) else []
        require(not (top and side) and (separator or not (top or side)), "this is not a plain grid")
        shape_decides = not (top or side)
    # `shape_decides`: nothing speaks against rows being pools, so a grid that is not tall is read that way.
    require_names(top)
    require_names(side)

    body = [row[bool(side) :] for row in grid[bool(top) :]]
    bit = {cell: int(cell[0]) for cell in set(chain(*body)) if BIT.fullmatch(cell)}
    for at, row in enumerate(body, 1 + bool(top)):
        require(bit.keys() >= set(row), f"line {at} holds something other than 0 and 1")
    cells = np.array([[bit[cell] for cell in row] for row in body], np.uint8, ndmin=2)
    return cells, corner == "pool\\item" or (shape_decides and len(cells) <= cells.shape[1])


def is_series(labels: list[str]) -> bool:
    """Whether there are several labels that differ only in their numbers, as S1 and S2 do."""
    stems = {label.rstrip("0123456789") for label in labels}
    return len(labels) > 1 and len(stems) == 1 and all(map(NUMBERED.fullmatch, labels))


def require_names(labels: list[str]) -> None:
    """Each label must name one pool or item. A leading apostrophe says so, as in a spreadsheet."""
    require(len(set(labels)) == len(labels), "a label is repeated")
    for label in labels:
        comment = re.search(r"^(#|%|//|\s|$)|\s#(\s|$)|\s$", label)
        heading = not re.search(r"^'|\d", label) and HEADING.fullmatch(" ".join([*words_of(label), ""]))
        require(label.isprintable() and not comment and not heading, f"{label!r} may be no pool or item")


def mostly_name(labels: list[str], words: set[str], rivals: set[str]) -> bool:
    """Whether most labels have one of `words` and none of `rivals`, and no label is the other way round."""
    stems = [{word.removesuffix("s") for word in words_of(label)} for label in labels]
    votes = [bool(each & words) - bool(each & rivals) for each in stems]
    return -1 not in votes and 2 * sum(votes) > len(votes)


def words_of(label: str) -> list[str]:
    """The words of "poolID" or "Pool_id 7", in lower case. A label with none counts as one word."""
    return [word.lower() for word in re.findall("IDs|[A-Z]+(?![a-z])|[A-Z]?[a-z]+", label) or [label]]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and give its exit code."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("design", help="a gtv file, an npy file or a plain grid of 0s and 1s")
    parser.add_argument("certificate")
    parser.add_argument("-k", type=int, help="accept only a certificate for this k")
    parser.add_argument("-e", type=int, help="accept only a certificate for this e")
    parser.add_argument("--expect", choices=["proved", "refuted"], default="proved")
    parser.add_argument("--rows", choices=["pools", "items"], help="what one row of the design is")
    options = parser.parse_args(arguments)
    try:  # `path` follows the file that is being read, for the message
        design = read_design(path := options.design, rows=options.rows)
        with open(path := options.certificate, "rb") as stream:
            certificate = stream.read(MAX_BYTES + 1)
    except Exception as error:  # numpy, zipfile and zlib raise many kinds on a damaged file
        print(f"error: cannot read {path}: {error}", file=sys.stderr)
        print(
            "`gtverify convert DESIGN design.gtv` writes any design in a form that is read here.",
            file=sys.stderr,
        )
        return 2
    print(f"{design.pools} pools x {design.items} items, SHA-256 {design.digest}")
    found = check(design, certificate, k=options.k, e=options.e, expect=options.expect)
    print(f"VALID  {claim(found.verdict, found.k, found.e)}" if found else f"INVALID  {found.reason}")
    return 0 if found else 1


if __name__ == "__main__":
    sys.exit(main())
