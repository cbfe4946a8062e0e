"""`diagnose`, which gathers the evidence that the arguments ask for, and `interpret`, its first step."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial

import numpy as np

from gtverify.core.arguments import one_of, option, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, MatrixLike
from gtverify.core.model import DecoderName, decoding_model
from gtverify.core.outcomes import OutcomeLike
from gtverify.decoding.calls import Diagnosis, Evidence, make_calls
from gtverify.decoding.explanations import EngineName
from gtverify.decoding.guarantee import Decoding, DistanceDecoder
from gtverify.decoding.posterior import Posterior
from gtverify.decoding.proof import explain_decoding, prove
from gtverify.decoding.run import Run, as_run

Retests = Mapping[str, bool | Sequence[bool | None] | None]

_SECONDS_FOR_STR = 1.0


def diagnose(
    matrix: MatrixLike,
    outcome: OutcomeLike,
    k: int | None = None,
    e: int | None = None,
    *,
    p: float | None = None,
    failure: float | None = None,
    false_pools: int | None = None,
    prevalence: float | None = None,
    specificity: float | None = None,
    decoder: DecoderName = "distance",
    failed: Iterable[int] = (),
    retests: Retests | None = None,
    engine: EngineName = "auto",
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Diagnosis:
    """Call each item positive, negative or undecided, and list what to retest, as `gtverify decode` does.

    For proved calls, give `k` with `e` or `p`. They hold provided that the run kept to those limits. For
    likely ones, give `prevalence` and `p`: an item is then positive once its retest is positive and its
    chance is 95% or more. Given both, the calls are proved, and the chances add retests.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        outcome: One 0 or 1 for each pool, or any other outcome that `decode` takes.
        k: The most positive items.
        e: The most pools that one positive may fail to show in. With `prevalence` and no `k`, the items to
            retest are those in at most e negative pools, and any that is likely positive.
        p: The chance that a positive shows in a pool. Without `e`, a proof derives e as `interpret` does.
        failure: With `p` and no `e`, how often some positive may be missed. The default is 0.01.
        false_pools: The most pools that may be falsely positive. The default is what the design's guarantee
            allows, or else 0. An item that one false pool would put in doubt is always undecided.
        prevalence: The chance that each item is positive, before any test.
        specificity: 1 minus the chance that a pool turns positive by itself. The default is 1.
        decoder: "likely" decodes by the random model even without a prevalence, for at most `k` positives.
        failed: The positions of pools to leave out, besides those that `outcome` marks as failed.
        retests: For each item that was tested alone, by label, whether it was positive, or a list of such
            results, oldest first. Each is one more pool. None is a doubtful result, which keeps the item
            from being called negative until a clear one follows.
        engine: What seeks the explanations. "auto" picks "search", and "z3" is a slower second opinion.
        time_limit: The most seconds to take. Without it, the design's guarantee is sought for two seconds,
            and the explanations for ten.
        progress: Called now and then with what is being done, how much is done, and how much there is.

    Returns:
        The positive, negative and undecided items, those to retest, and a record for each in `calls`.

    Examples:
        >>> plate = gt.load("examples/plate.csv")
        >>> results = gt.load_outcome("examples/plate_results.csv", plate, positive_below=36)
        >>> found = gt.diagnose(plate, results, k=3, e=1)
        >>> found.positive, len(found.negative), found.retest
        ((72, 216), 382, ())
        >>> found.calls[72]
        {'sample': 'S073', 'call': 'positive', 'chance': None, 'retest': 'no', 'basis': 'proved'}
    """
    first_round, deadline = as_run(matrix, outcome, failed), Deadline(time_limit)
    run, retested, doubtful = _add_retests(first_round, {} if retests is None else retests)

    model, decoder = None, one_of("decoder", decoder, ("distance", "likely"))
    if (
        decoder == "likely" or prevalence is not None or k is None
    ):  # with neither k nor prevalence, it refuses
        model = decoding_model(k, prevalence, p, 1 if specificity is None else specificity)
    elif specificity is not None:
        raise InputError(
            f"{option('specificity')} goes with {option('prevalence')} or {option('decoder', 'likely')}. "
            f"A proof takes {option('false_pools')}"
        )

    proof_k = k if decoder == "distance" or e is not None else None
    if proof_k is not None:
        false_pools = None if false_pools is None else whole_number("the limit on false pools", false_pools)
    elif false_pools is not None or failure is not None or engine != "auto":
        raise InputError(
            f"{option('false_pools')}, {option('engine')} and {option('failure')} are for a proof, so give "
            f"{option('k')} and {option('e')} as well"
        )

    def call(run: Run, deadline: Deadline, first: Diagnosis | None = None) -> Diagnosis:
        """The calls for the first round or, given those as `first`, for both rounds."""
        distance, posterior, proof, settled = None, None, None, True
        if proof_k is not None:
            # Beside e, p is only for the model.
            distance = DistanceDecoder(
                run, proof_k, e, None if model and e is not None else p, failure, progress
            )
        if model:
            # After retests, e is not used: an item with a negative retest may still be in at most e negative
            # pools, and would be listed again in every round.
            retest_e = None if distance or e is None or first else whole_number("e", e)
            posterior = Posterior(run, model, retest_e, deadline.share(0.5 if distance else 1))
        if distance:
            proof, settled = prove(distance, false_pools, engine, deadline)
        sources = getattr(first_round.design, "sources", ())
        second_round = (retested, first, doubtful) if first else ()
        return make_calls(Evidence(run, proof, posterior, sources, *second_round), settled)

    # To see whether a retest contradicts the pools, we need to know what the pools say without it.
    return call(run, deadline, call(first_round, deadline.share(0.5)) if retested or doubtful else None)


def interpret(
    matrix: MatrixLike,
    outcome: OutcomeLike,
    k: int,
    e: int | None = None,
    *,
    p: float | None = None,
    failure: float | None = None,
    failed: Iterable[int] = (),
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Decoding:
    """Run the distance decoder, and work out whether the design guarantees its answer.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        outcome: One 0 or 1 for each pool, or any other outcome that `decode` takes.
        k: The most positive items.
        e: The most pools that one positive may fail to show in. Give either this or `p`.
        p: The chance that a positive shows in a pool. Then e is the least that meets `failure`. If the
            design is k-disjunct but does not tolerate that e, it is the most that the design does tolerate.
        failure: With `p`, how often some positive may be missed. The default is 0.01.
        failed: The positions of pools to leave out, besides those that `outcome` marks as failed.
        time_limit: Seconds after which the guarantee is left open.
        progress: Called now and then with what is being done, how much is done, and how much there is.

    Returns:
        The items reported, the pools that they leave unexplained, and whether the answer is guaranteed.

    Examples:
        >>> plate = gt.load("examples/plate.csv")
        >>> results = gt.load_outcome("examples/plate_results.csv", plate, positive_below=36)
        >>> gt.interpret(plate, results, k=2, e=1)
        <Decoding guaranteed=True, positives=(72, 216), k=2, e=1>
    """
    decoder = DistanceDecoder(as_run(matrix, outcome, failed), k, e, p, failure, progress)
    deadline = Deadline(time_limit)
    e, _ = decoder.choose_e(deadline)
    return decoder.decode(e, deadline)._with_context(
        partial(_describe_decoding, decoder.run, decoder.failure)
    )


def _describe_decoding(run: Run, failure: float, decoding: Decoding) -> str:
    """What the command line says of `decoding`. Sound advice needs the explanations, so they are sought."""
    proof = explain_decoding(run, decoding, failure, None, "auto", Deadline(_SECONDS_FOR_STR))
    return str(make_calls(Evidence(run, proof, None, ()), settled=True))


def _add_retests(run: Run, retests: Retests) -> tuple[Run, dict[int, list[bool]], set[int]]:
    """`run` with a pool for each clear retest, those retests, and the items whose latest is doubtful."""
    if not isinstance(retests, Mapping):
        raise InputError(f"retests must map the label of an item to True or False, not {retests!r}")
    if not retests:
        return run, {}, set()
    columns = [pools.tolist() for pools in run.design.by_item]
    pool_labels, item_labels = list(run.design.pool_labels), run.design.item_labels
    positions = {label: item for item, label in enumerate(item_labels)}
    positive, results, doubtful = run.positive.tolist(), dict[int, list[bool]](), set()
    for label, given in retests.items():
        if label not in positions:
            raise InputError(f"retests takes the labels of items, and the design has no item {label!r}")
        for result in given if isinstance(given, list | tuple) else [given]:
            if result is None:
                doubtful.add(positions[label])
                continue
            doubtful.discard(positions[label])
            if not np.isscalar(result) or result not in (True, False):
                raise InputError(f"the retest of {label!r} must be True, False or None, not {result!r}")
            earlier = results.setdefault(positions[label], [])
            earlier.append(bool(result))
            positive.append(result)
            columns[positions[label]].append(len(pool_labels))
            pool_labels.append(f"retest {len(earlier)} of {label}")
    longer = Matrix.from_items(columns, pools=len(positive), pool_labels=pool_labels, item_labels=item_labels)
    return Run(longer, np.array(positive, bool), run.failed), results, doubtful
