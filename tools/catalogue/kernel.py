"""The compiled search for a constant-weight code with a given symmetry.

No two words share t points exactly when no t-subset lies in two words. A group sorts the t-subsets into
classes, and the orbit of a word uses up whole classes, so a symmetric code is a packing of classes. A round
of large neighbourhood search takes some orbits out, lists the orbits that then fit, and picks the heaviest
set of them that do not clash, by tabu search. Under the trivial group that is a local search among words.

The classes are those of the Kramer-Mesner method. Numbering every t-subset makes this search quick, but
limits it to overlaps of 3 or less, so the planner has its own in `gtverify/designs/search/orbits.py`.

Work is counted and the random numbers are our own, so a seed gives the same code on every machine.
Any change to what this file computes breaks the trails that the catalogue records.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import int64, njit
from numpy.typing import NDArray

Ints = NDArray[Any]
_Decorator = Callable[[Callable[..., Any]], Any]

# Untyped, a counter that starts at 0 would have each function that takes it compiled again for that literal.
compiled: _Decorator = njit(cache=True, locals=dict.fromkeys(["count", "depth", "length", "total"], int64))
# These allocate nothing, so they need not count references, which would cost more than they do.
_allocation_free: _Decorator = njit(cache=True, _nrt=False)
_inlined: _Decorator = njit(cache=True, _nrt=False, forceinline=True)

MAX_POINTS = {2: 128, 3: 128, 4: 64}
"""For each t, the most points whose t-subsets are numbered."""

_CHOOSE = np.array([[math.comb(n, j) for j in range(5)] for n in range(17)])
_MAX_CHOICES = 2048
_MAX_ORBITS = 8192


class Classes(NamedTuple):
    """The orbits of a group on the t-subsets."""

    elements: Ints
    inverses: Ints
    join: Ints
    """join[s, x] is the number of subset s with the point x added. The empty set is 0."""
    of: Ints
    """The class of each t-subset."""
    transversal: Ints
    """For each t-subset, an element that takes the first of its class to it."""
    first: Ints
    """The points of the first t-subset of each class."""
    size: Ints
    stabiliser: Ints
    """For each class, an element that fixes its first subset: the identity only if no other does."""


class Orbits(NamedTuple):
    """A list of orbits, each with one of its words, that word's classes, and its number of words."""

    words: Ints
    classes: Ints
    sizes: Ints


def improve_code(elements: Ints, words: Ints, overlap: int, seed: int, work: int) -> tuple[Ints, int]:
    """A word of each orbit of a code at least as large as what fits of `words`, and the code's size.

    `elements` lists a group, with the identity first. A unit of work is about a nanosecond.
    """
    subsets, join = _numbering(overlap + 1)
    subsets = subsets[: math.comb(elements.shape[1], overlap + 1)]
    elements = elements.astype(np.uint8)
    classes = _classes(elements, np.argsort(elements).astype(np.uint8), join, subsets)
    found, size = _search(classes, np.ascontiguousarray(words, np.uint8), seed, work)
    return found, size


@cache
def _numbering(t: int) -> tuple[Ints, Ints]:
    """The t-subsets in an order that puts those of the first v points first, and the table `join`."""
    points = MAX_POINTS[t]
    choose = np.array([[math.comb(x, j) for x in range(points)] for j in range(t + 1)], np.int32)
    subsets, tables = np.zeros((1, 0), np.uint8), []
    for size in range(1, t + 1):
        table = np.zeros((len(subsets), points), np.int32)
        parts = [np.insert(subsets[: choose[size - 1, x]], size - 1, x, axis=1) for x in range(points)]
        subsets = np.concatenate(parts)
        tables.append(table)
        numbers = np.arange(len(subsets)) + (sum(map(len, tables)) if size < t else 0)
        for at in range(size):
            rest = choose[np.arange(1, size), np.delete(subsets, at, axis=1)].sum(axis=1)
            table[rest, subsets[:, at]] = numbers
    return subsets, np.concatenate(tables)


@compiled
def _classes(elements: Ints, inverses: Ints, join: Ints, subsets: Ints) -> Classes:
    """Sort the t-subsets into classes, by applying every element to the first that has no class yet."""
    total, t = subsets.shape
    of, transversal = np.full(total, -1, np.int32), np.empty(total, np.int32)
    first, size, stabiliser = (
        np.empty((total, t), np.uint8),
        np.zeros(total, np.int32),
        np.zeros(total, np.int32),
    )
    count = 0
    for subset in range(total):
        if of[subset] >= 0:
            continue
        for at in range(t):
            first[count, at] = subsets[subset, at]
        for g in range(len(elements)):
            image = subset
            if g:
                image = 0
                for at in range(t):
                    image = join[image, elements[g, subsets[subset, at]]]
            if of[image] < 0:
                of[image], transversal[image] = count, g
                size[count] += 1
            elif image == subset:
                stabiliser[count] = g
        count += 1
    return Classes(elements, inverses, join, of, transversal, first[:count], size[:count], stabiliser[:count])


@njit("int64(int64[::1], int64)", cache=True, _nrt=False)  # type: ignore[untyped-decorator]
def random_below(state: Ints, bound: int) -> int:
    """A random number under `bound`, from a linear congruential generator."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return int(((state[0] >> 33) & 0x7FFFFFFF) * bound >> 31)


@_allocation_free
def _shuffle(state: Ints, values: Ints, count: int) -> None:
    for at in range(count - 1):
        other = at + random_below(state, count - at)
        values[at], values[other] = values[other], values[at]


@_inlined
def _extend(join: Ints, parts: Ints, depth: int, point: int, size: int) -> None:
    """parts[j] lists the j-subsets of a word. Add those of this size that hold its new point."""
    known = _CHOOSE[depth, size]
    for at in range(_CHOOSE[depth, size - 1]):
        parts[size, known + at] = join[parts[size - 1, at], point]


@_allocation_free
def _may_close(classes: Classes, word: Ints, depth: int, parts: Ints, seen: Ints, closure: Ints) -> bool:
    """False if the t-subsets with word[depth] show that no word which starts so has an orbit that is a code.

    An element that takes one t-subset of a word to another must fix the word, so its cycles must fit in it.
    """
    t = len(parts) - 1
    for at in range(_CHOOSE[depth, t], _CHOOSE[depth + 1, t]):
        subset = parts[t, at]
        kind = classes.of[subset]
        if seen[kind] < at and classes.of[parts[t, seen[kind]]] == kind:
            source, middle = parts[t, seen[kind]], 0
        else:
            seen[kind], source, middle = at, subset, classes.stabiliser[kind]
            if not middle:
                continue
        back, forth = classes.transversal[source], classes.transversal[subset]
        for place in range(depth + 1):
            closure[place] = word[place]
        done, length = 0, depth + 1
        while done < length:
            image = classes.elements[forth, classes.elements[middle, classes.inverses[back, closure[done]]]]
            done += 1
            known = False
            for place in range(length):
                known |= closure[place] == image
            if not known:
                if length == len(word):
                    return False
                closure[length] = image
                length += 1
    return True


@_allocation_free
def _record(classes: Classes, word: Ints, parts: Ints, seen: Ints, into: Orbits, row: int) -> bool:
    """Write the orbit of `word` to a row. It is a code if its words hold each subset of its classes once."""
    t, each, order = len(parts) - 1, into.classes.shape[1], len(classes.elements)
    covered = 0
    for at in range(each):
        kind = classes.of[parts[t, at]]
        into.classes[row, at] = kind
        if not (seen[kind] < at and into.classes[row, seen[kind]] == kind):
            seen[kind] = at
            covered += classes.size[kind]
    for at in range(len(word)):
        into.words[row, at] = word[at]
    into.sizes[row] = covered // each
    if covered == order * each:
        return True
    if covered % each or order % (covered // each):
        return False
    fixing = 0
    for g in range(order):
        inside = True
        for point in word:
            inside = False
            for other in word:
                inside |= classes.elements[g, point] == other
            if not inside:
                break
        fixing += inside
    return bool(fixing * covered == order * each)


@_allocation_free
def _copy(source: Orbits, row: int, target: Orbits, to: int) -> None:
    for at in range(source.words.shape[1]):
        target.words[to, at] = source.words[row, at]
    for at in range(source.classes.shape[1]):
        target.classes[to, at] = source.classes[row, at]
    target.sizes[to] = source.sizes[row]


@_allocation_free
def _mark(orbits: Orbits, row: int, free: Ints, value: int) -> None:
    """Mark the classes of one orbit as free (1) or used (0)."""
    for at in range(orbits.classes.shape[1]):
        free[orbits.classes[row, at]] = value


@_allocation_free
def _is_new(orbits: Orbits, row: int, digests: Ints) -> bool:
    """Whether no orbit of the same classes has been entered in the hash table `digests`. Enters this one."""
    digest = 0
    for at in range(orbits.classes.shape[1]):
        mixed = (orbits.classes[row, at] + 1) * 6364136223846793005
        digest += (mixed ^ mixed >> 29) * mixed
    slot = digest >> 20 & len(digests) - 1
    while digests[slot] and digests[slot] != digest:
        slot = slot + 1 & len(digests) - 1
    new = digests[slot] != digest
    digests[slot] = digest
    return bool(new)


@compiled
def _list_fitting(
    classes: Classes,
    free: Ints,
    starts: Ints,
    seen: Ints,
    choices: Orbits,
    count: int,
    budget: int,
    state: Ints,
) -> tuple[int, int, bool]:
    """Add to `choices` the orbits that use one of the classes `starts`, and only free ones.

    Returns their new count, the work, and whether the list is complete. If there are too many it is a sample.

    It is a depth-first search with forward checking. A word starts with the first t-subset of a class, and
    grows by one point at a time. The first `left[depth]` entries of `options[depth]` are the points that can
    still be added without using a class that is taken.
    """
    join, of, t = classes.join, classes.of, classes.first.shape[1]
    points, weight, symmetric = classes.elements.shape[1], choices.words.shape[1], len(classes.elements) > 1
    word, closure = np.zeros(weight, np.uint8), np.zeros(weight, np.uint8)
    parts = np.zeros((t + 1, 1 << weight), np.int32)
    options, left = np.zeros((weight + 1, points), np.int32), np.zeros(weight + 1, np.int64)
    order, digests = np.arange(points).astype(np.int32), np.zeros(2 * _MAX_CHOICES, np.int64)
    room = len(choices.sizes)
    for row in range(count):
        _is_new(choices, row, digests)
    work, complete, finished = 0, True, np.zeros(len(starts), np.bool_)
    for number in range(len(starts)):
        start = starts[number]
        if count == room or work > budget:
            complete = False
            break
        if not free[start]:
            continue
        if number % 8 == 0:
            _shuffle(state, order, points)
        left[0] = 0
        for point in order:
            outside = True
            for at in range(t):
                outside &= classes.first[start, at] != point
            options[0, left[0]] = point
            left[0] += outside
        most = min(room, count + 2 + 4 * (room - count) // (len(starts) - number))
        limit, depth = work + 10_000 + budget // 500 + 2 * budget // len(starts), 0
        work += 6 * points
        while count < most and work < limit:
            if depth < t:
                point = classes.first[start, depth]
            elif left[depth] >= weight - depth:
                left[depth] -= 1
                point = options[depth, left[depth]]
            elif depth == t:
                finished[number] = True
                break
            else:
                depth -= 1
                continue
            word[depth] = point
            for size in range(1, t):
                _extend(join, parts, depth, point, size)
            work += 20 + 2 * _CHOOSE[depth, t - 2]
            kept = left[depth]
            for at in range(kept):
                options[depth + 1, at] = options[depth, at]
            for part in range(_CHOOSE[depth, t - 1], _CHOOSE[depth + 1, t - 1]):
                if kept < weight - depth - 1 or depth + 1 == weight:
                    break
                subset, before, kept = parts[t - 1, part], kept, 0
                for at in range(before):
                    option = options[depth + 1, at]
                    options[depth + 1, kept] = option
                    kept += free[of[join[subset, option]]]
                work += 8 + 2 * before
            if kept < weight - depth - 1:
                if depth < t:
                    finished[number] = True
                    break
                continue
            _extend(join, parts, depth, point, t)
            work += 20 + 4 * _CHOOSE[depth, t - 1]
            if symmetric and not _may_close(classes, word, depth, parts, seen, closure):
                work += 60
            elif depth + 1 < weight:
                depth += 1
                left[depth] = kept
            else:
                is_code = _record(classes, word, parts, seen, choices, count)
                work += 8 * _CHOOSE[weight, t]
                if choices.sizes[count] < len(classes.elements):
                    work += len(classes.elements)
                if is_code and _is_new(choices, count, digests):
                    count += 1
        complete &= finished[number]
        if finished[number]:
            free[start] = 0  # every orbit that uses it is listed, so later starts need not find them again
    for number in range(len(starts)):
        if finished[number]:
            free[starts[number]] = 1
    return count, work, complete


@compiled
def _pick(
    choices: Orbits, count: int, held: int, slots: Ints, clashes: Ints, state: Ints
) -> tuple[Ints, int]:
    """The heaviest choices found that do not clash, starting from the first `held`, and the work.

    A move takes in the choice that gains most and drops those in its way, which are then barred for a while.
    `slots` is zero for every class, before and after.
    """
    each = choices.classes.shape[1]
    ends, used = np.zeros(count * each + 2, np.int32), 0
    # By a counting sort, users[ends[slot] : ends[slot + 1]] become the choices that use the class in a slot.
    users = np.empty(count * each, np.int32)
    for row in range(count):
        for at in range(each):
            kind = choices.classes[row, at]
            if not slots[kind]:
                used += 1
                slots[kind] = used
            ends[slots[kind]] += 1
    for slot in range(1, used + 2):
        ends[slot] += ends[slot - 1]
    for row in range(count):
        for at in range(each):
            slot = slots[choices.classes[row, at]]
            ends[slot] -= 1
            users[ends[slot]] = row

    gains, tabu_until = choices.sizes[:count].copy(), np.zeros(count, np.int32)
    noise = np.empty(2 * count, np.int32)
    for at in range(2 * count):
        noise[at] = random_below(state, 256) << 11
    known, chosen, best = np.zeros(count, np.bool_), np.zeros(count, np.int32), np.zeros(count, np.int32)
    length = best_length = total = most = move = last_gain = 0
    work = 8 * count * each
    while move - last_gain < held + 20 + count // 2:
        taken = move
        if move >= held:
            shift, top, now = noise[random_below(state, count) :], np.int32(0), np.int32(move)
            for row in range(count):
                # One number holds the gain, then noise to break ties, then the row. So one maximum finds all.
                score = np.int32(min(max(gains[row] + 2048, 1), 4095) << 19 | shift[row] | row)
                top = max(top, score if tabu_until[row] <= now else np.int32(0))
            if not top:
                break
            taken = int(top & 2047) if random_below(state, 200) else random_below(state, count)
        move += 1
        if tabu_until[taken] > move:
            continue
        if not known[taken]:
            known[taken] = True
            for row in range(count):
                clashes[taken, row] = 0
            for at in range(each):
                slot = slots[choices.classes[taken, at]]
                for user in range(ends[slot], ends[slot + 1]):
                    clashes[taken, users[user]] = 1
                work += 5 + ends[slot + 1] - ends[slot]
        before, length = length, 0
        for at in range(before):
            other = chosen[at]
            if clashes[taken, other]:
                size = choices.sizes[other]
                for row in range(count):
                    gains[row] += size * clashes[other, row]
                total -= size
                tabu_until[other] = move + 3 + random_below(state, 10)
            else:
                chosen[length] = other
                length += 1
        size = choices.sizes[taken]
        for row in range(count):
            gains[row] -= size * clashes[taken, row]
        chosen[length], tabu_until[taken] = taken, 2**30
        length += 1
        total += size
        work += 50 + count + 2 * length
        if total >= most:
            last_gain = move if total > most else last_gain
            most, best_length = total, length
            for at in range(length):
                best[at] = chosen[at]
    for row in range(count):
        for at in range(each):
            slots[choices.classes[row, at]] = 0
    return best[:best_length], work


@compiled
def _orbits(rows: int, weight: int, t: int) -> Orbits:
    return Orbits(
        np.empty((rows, weight), np.uint8),
        np.empty((rows, _CHOOSE[weight, t]), np.int32),
        np.empty(rows, np.int32),
    )


@compiled
def _search(classes: Classes, words: Ints, seed: int, work: int) -> tuple[Ints, int]:
    """Start from those of `words` that fit, and run rounds until the work is spent.

    A round takes out `held` orbits. That number grows while fewer than `breadth` others then fit, and shrinks
    otherwise. `full` says that nothing could be added to the code as it stood.
    """
    kinds, t = classes.first.shape
    weight, points, state = words.shape[1], classes.elements.shape[1], np.full(1, seed, np.int64)
    budget, room = min(work // 5, 2 * 10**7), min(150 + work // 15_000, _MAX_CHOICES)
    code, choices = _orbits(_MAX_ORBITS + room, weight, t), _orbits(room, weight, t)
    free, seen, slots = np.ones(kinds, np.uint8), np.zeros(kinds, np.int32), np.zeros(kinds, np.int32)
    clashes = np.empty((room, room), np.uint8)
    parts, length = np.zeros((t + 1, 1 << weight), np.int32), 0
    for word in words:
        for depth in range(weight):
            for size in range(1, t + 1):
                _extend(classes.join, parts, depth, word[depth], size)
        fits = length < _MAX_ORBITS and free[classes.of[parts[t, 0]]] > 0
        fits = fits and _record(classes, word, parts, seen, code, length)
        for kind in code.classes[length]:
            fits = fits and free[kind] > 0
        if fits:
            _mark(code, length, free, 0)
            length += 1

    starts = np.empty(max(kinds, choices.classes.size), np.int32)
    breadth, taking, full = room >> 1 + random_below(state, 3), 0.0, False
    while work > 0 and length < _MAX_ORBITS:
        # Half the rounds prefer the words on one point, since those leave room for each other.
        held, focus = min(length, int(taking), room // 2), random_below(state, 2 * points)
        for row in range(held):
            for _ in range(points if focus < points else 1):
                out, on_focus = random_below(state, length), False
                for point in code.words[out]:
                    on_focus |= point == focus
                if on_focus:
                    break
            _copy(code, out, choices, row)
            _mark(choices, row, free, 1)
            length -= 1
            _copy(code, length, code, out)
        # If nothing could be added before, whatever fits now uses a class that has just come free.
        total = 0
        if full:
            for row in range(held):
                for kind in choices.classes[row]:
                    starts[total] = kind
                    total += 1
        else:
            for kind in range(kinds):
                starts[total] = kind
                total += free[kind]
        _shuffle(state, starts, total)
        count, listing, complete = _list_fitting(
            classes, free, starts[:total], seen, choices, held, budget, state
        )
        picked, picking = _pick(choices, count, held, slots, clashes, state)
        grown = len(picked) > held
        for row in picked:
            _copy(choices, row, code, length)
            _mark(code, length, free, 0)
            length += 1
        work -= 5000 + 4 * total + listing + picking
        if complete and length == len(picked) and count < 20:
            break  # the tabu search had every orbit that there is before it, and they were few
        full = complete or (not grown and (full or count == held))
        narrow = count - held < breadth and listing < budget // 2
        taking = min(length, taking * 1.2 + 0.5) if narrow else max(1.0, taking * 0.8)
    return code.words[:length].copy(), code.sizes[:length].sum()
