"""Engines that run on a Dask cluster. What is proved is recorded here, so a lost batch proves nothing."""

import logging
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from gtverify.core import VERSION
from gtverify.core.budget import Deadline
from gtverify.core.errors import InputError, import_extra
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import CSR, Positions
from gtverify.engines.factory import EngineFactory
from gtverify.engines.question import POLL_SECONDS, Answers, Stop, run_interruptibly

_PATIENCE_SECONDS = 10.0
_ROLL_CALL_SECONDS = 1.0


@contextmanager
def connect(address: str, matrix: Matrix, deadline: Deadline) -> Iterator["Cluster"]:
    """The cluster whose Dask scheduler is at `address`, ready to answer for `matrix`."""
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"the scheduler must be an address such as tcp://host:8786, not {address!r}")
    distributed = import_extra("distributed", purpose="A cluster", requirement="dask[distributed]")
    patience = max(min(_PATIENCE_SECONDS, deadline.left), POLL_SECONDS)
    try:
        client = distributed.Client(address, timeout=patience, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    try:
        try:
            client.wait_for_workers(1, timeout=patience)
        except TimeoutError as error:
            raise InputError(
                f"the scheduler at {address} has no workers. Start one with `dask worker`"
            ) from error
        threading.Thread(target=_watch_workers, args=(client, address), daemon=True).start()
        yield Cluster(client, matrix)
    except distributed.KilledWorker as error:
        raise InputError(
            "one batch lost every worker that took it, so there is no verdict. They may lack memory"
        ) from error
    finally:
        client.close(timeout=_PATIENCE_SECONDS)


def _watch_workers(client: Any, address: str) -> None:
    """Warn whenever the last worker goes. The run then waits, since many clusters replace their workers."""
    had_workers = True
    with suppress(Exception):  # a lost scheduler is reported by the batches that it fails
        while client.status == "running":
            has_workers = bool(client.nthreads())
            if had_workers and not has_workers:
                logging.getLogger("gtverify").warning(
                    "the scheduler at %s has lost its last worker. Waiting for another: start one with "
                    "`dask worker`, or stop with Ctrl-C",
                    address,
                )
            had_workers = has_workers
            time.sleep(_ROLL_CALL_SECONDS)


@dataclass
class Cluster:
    """The workers that a Dask client reaches, and the matrix that they are to work on."""

    client: Any
    matrix: Matrix

    batch_seconds = 2.0
    """Long enough to hide the trip to a worker and back."""

    @property
    def slots(self) -> int:
        """How many batches to keep in flight: one running and one waiting, for each thread."""
        return max(2, 2 * sum(self.client.nthreads().values()))

    def build(self, algorithm: str, max_nodes: float) -> "_RemoteEngine":
        """As `EngineFactory.build`, for an engine that runs on the workers."""
        return _RemoteEngine(
            partial(self.client.submit, _WorkerState.answer, self._state, algorithm, max_nodes, pure=False)
        )

    @cached_property
    def _state(self) -> Any:
        """Dask's future of the `_WorkerState`. The matrix is sent when an engine is first built."""
        # As a task's argument the matrix stays with the scheduler, and so outlives any worker.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.client.submit(_WorkerState, self.matrix.by_item, VERSION, pure=False)


@dataclass
class _RemoteEngine:
    submit: Any
    """Sends items, k and e to a worker, and returns Dask's future of the answers."""

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        finished = threading.Event()
        try:
            task = self.submit(items, k, e)
            task.add_done_callback(lambda _: finished.set())
            while not task.done():
                if stop.passed:
                    task.release()
                    return Answers(items[:0])
                finished.wait(POLL_SECONDS)
            answers: Answers = task.result()
        except (CancelledError, OSError) as error:
            raise InputError(
                f"the connection to the scheduler was lost, so there is no verdict: {error}"
            ) from error
        return answers


class _WorkerState:
    """The matrix as a worker holds it, with the engines built there. A pickle of it has only the matrix."""

    def __init__(self, by_item: CSR, version: str) -> None:
        self._factory, self._version = EngineFactory(Matrix.from_lists(by_item)), version
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._factory.matrix.by_item, self._version)

    def answer(self, algorithm: str, max_nodes: float, items: Positions, k: int, e: int) -> Answers:
        """Runs on a worker. Dask cannot interrupt a task, so this one watches for being no longer wanted."""
        from distributed import get_worker

        if self._version != VERSION:
            raise InputError(f"a worker has gtverify {VERSION}, and this machine has {self._version}")
        with self._lock:
            engine = self._factory.build(algorithm, max_nodes, Deadline())
        if engine is None:
            return Answers(items[:0])
        worker = get_worker()
        task = worker.state.tasks[worker.get_current_task()]
        return run_interruptibly(
            partial(engine.answer, items, k, e),
            lambda: task.state == "cancelled" or worker.status.name in ("closing", "closed"),
        )
