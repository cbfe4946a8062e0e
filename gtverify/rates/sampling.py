"""Random runs of a design under the random model, and how the Bayesian decoders fare on them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.decoder import trials_per_block
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model
from gtverify.core.sparse import Ints, Mask
from gtverify.decoding.factor_graph import build_graph, logistic, propagate_beliefs
from gtverify.decoding.map_search import find_map
from gtverify.decoding.posterior import MIN_RETEST_CHANCE
from gtverify.decoding.run import Run, nonzero

_MAX_DRAWS_PER_BLOCK = 1 << 21
MAX_MAP_BLOCK = 64
"""The most runs to draw at once for the MAP decoder, which is too slow to need more."""


def block_size(matrix: Matrix, model: Model) -> int:
    """How many runs to draw at once, so that memory does not grow with their number."""
    positives = model.k or round((model.prevalence or 0) * matrix.items)
    draws = 1 + positives * int(matrix.weights.max())
    return max(1, min(trials_per_block(matrix), _MAX_DRAWS_PER_BLOCK // draws))


def draw(matrix: Matrix, model: Model, runs: int, random: np.random.Generator) -> tuple[Mask, Mask]:
    """The positive items (items x runs) and the positive pools (pools x runs) of independent runs."""
    if model.prevalence is None:
        chosen, truth = _draw_subsets(matrix.items, model.k or 0, runs, random)
        items, run_of = chosen.ravel(), np.tile(np.arange(runs), len(chosen))
    else:
        truth = random.random((matrix.items, runs)) < model.prevalence
        items, run_of = np.nonzero(truth)
        if model.weak_share:
            strong = random.random(len(items)) >= float(model.weak)
            items, run_of = items[strong], run_of[strong]
    # Draw whether each positive item shows in each of its pools. No other item can affect the outcome.
    contacts = matrix.by_item.take(items)
    shows = random.random(len(contacts.values)) < float(model.strong_p)
    positive = np.zeros((matrix.pools, runs), bool)
    positive[contacts.values[shows], run_of[contacts.owners()[shows]]] = True
    if model.specificity < 1:
        positive |= random.random(positive.shape) >= model.specificity
    return truth, positive


def each_run(
    matrix: Matrix, model: Model, random: np.random.Generator, block: int
) -> Iterator[tuple[tuple[int, ...], Mask]]:
    """The positives and the outcome of one run after another, drawn at most `block` at a time."""
    while True:
        truths, outcomes = draw(matrix, model, min(block, block_size(matrix, model)), random)
        yield from zip(map(nonzero, truths.T), outcomes.T, strict=True)


def likely_failures(
    matrix: Matrix, model: Model, random: np.random.Generator, positives: int
) -> Iterator[bool]:
    """For one random run after another, without end, whether `most_likely` gets it wrong.

    Each run has `positives` positive items, while the decoder's limit stays `model.k`.
    """
    for truth, outcome in each_run(matrix, replace(model, k=positives), random, MAX_MAP_BLOCK):
        yield find_map(Run(matrix, outcome), model, Deadline())[0] != truth


def count_retests(
    matrix: Matrix, model: Model, runs: int, deadline: Deadline
) -> tuple[Ints, Ints, Ints] | None:
    """The retests, missed positives and positives of each run, if the items' chances choose the retests.

    The chances come from belief propagation alone, which is hundreds of times quicker than `decode`.
    None if time runs out first.
    """
    truth, outcomes = draw(matrix, model, runs, np.random.default_rng(0))
    chances = np.zeros(truth.shape)
    for run in range(runs):
        if deadline.passed:
            return None
        graph = build_graph(Run(matrix, outcomes[:, run]), model)
        chances[graph.items, run] = logistic(propagate_beliefs(graph))
    listed = chances >= min(MIN_RETEST_CHANCE, model.prevalence or 0)
    return listed.sum(axis=0), (truth & ~listed).sum(axis=0), truth.sum(axis=0)


def _draw_subsets(items: int, size: int, runs: int, random: np.random.Generator) -> tuple[Ints, Mask]:
    """One uniform subset in each column, as positions and as a mask. Floyd's algorithm never draws again."""
    chosen, taken = np.empty((size, runs), np.int64), np.zeros((items, runs), bool)
    each = np.arange(runs)
    for step, last in enumerate(range(items - size, items)):
        drawn = random.integers(last + 1, size=runs)
        chosen[step] = np.where(taken[drawn, each], last, drawn)
        taken[chosen[step], each] = True
    return chosen, taken
