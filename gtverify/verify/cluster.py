"""Engines that run on a Dask cluster. The ledger stays here, so a batch that is lost proves nothing."""

import logging
import threading
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import gtverify
from gtverify.core.budget import Deadline
from gtverify.core.errors import InputError, import_extra
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import CSR, Positions
from gtverify.engines.question import Answers, Engine, Stop
from gtverify.engines.roster import Name, Roster

_PATIENCE_SECONDS = 10.0
_POLL_SECONDS = 0.05
_ROLL_CALL_SECONDS = 1.0
_LOG = logging.getLogger("gtverify")


@contextmanager
def connected(address: str, matrix: Matrix, deadline: Deadline) -> Iterator["Cluster"]:
    """The cluster whose scheduler is at `address`, ready to answer for `matrix`."""
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"the scheduler must be an address such as tcp://host:8786, not {address!r}")
    distributed = import_extra("distributed", purpose="A cluster", requirement="dask[distributed]")
    patience = max(min(_PATIENCE_SECONDS, deadline.left), _POLL_SECONDS)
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
        with _watching_workers(client, address):
            yield Cluster(client, matrix)
    except distributed.KilledWorker as error:
        raise InputError(
            "one batch lost every worker that took it, so there is no verdict. They may lack memory"
        ) from error
    finally:
        client.close(timeout=_PATIENCE_SECONDS)


@contextmanager
def _watching_workers(client: Any, address: str) -> Iterator[None]:
    """Warns whenever the last worker goes. The run then waits, since many clusters replace their workers."""
    finished = threading.Event()

    def watch() -> None:
        had_workers = True
        with suppress(Exception):  # a lost scheduler is reported by the batches that it fails
            while not finished.wait(_ROLL_CALL_SECONDS):
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    _LOG.warning(
                        "the scheduler at %s has lost its last worker. Waiting for another: start one with "
                        "`dask worker`, or stop with Ctrl-C",
                        address,
                    )
                had_workers = has_workers

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        finished.set()


class Cluster:
    """Hands out engines by name, as a roster does."""

    batch_seconds = 2.0
    """Long enough to hide the trip to a worker and back."""

    def __init__(self, client: Any, matrix: Matrix) -> None:
        self._client = client
        self._matrix = matrix

    @property
    def slots(self) -> int:
        """How many batches to keep in flight: one running and one waiting, for each thread."""
        return max(2, 2 * sum(self._client.nthreads().values()))

    def engine(self, name: Name) -> Engine:
        return _Remote(self._client, self._shipment, name)

    @cached_property
    def _shipment(self) -> Any:
        # As a task's argument the matrix stays with the scheduler, and so outlives any worker.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(_Shipment, self._matrix.by_item, gtverify.__version__, pure=False)


class _Shipment:
    """The matrix as a worker holds it, with the engines built there. Only the bits travel."""

    def __init__(self, by_item: CSR, version: str) -> None:
        self._contents = by_item, version
        self._roster = Roster(Matrix.from_lists(by_item))
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._contents

    def engine(self, name: Name) -> Engine:
        if (version := self._contents[1]) != gtverify.__version__:
            raise InputError(f"a worker has gtverify {gtverify.__version__}, and this machine has {version}")
        with self._lock:
            return self._roster.engine(name, Deadline())


@dataclass(frozen=True)
class _Remote:
    client: Any
    shipment: Any
    name: Name

    @property
    def method(self) -> str:
        return self.name if self.name in ("bounds", "z3") else "search"

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        key = f"gtverify-{self.name}-{uuid.uuid4().hex}"
        woken = threading.Event()
        stop.wake = woken.set
        try:
            task = self.client.submit(_work, self.shipment, self.name, items, k, e, key=key)
            task.add_done_callback(lambda _: woken.set())
            while not task.done():
                if stop.requested:
                    task.release()
                    return Answers(items[:0])
                woken.wait(_POLL_SECONDS)
            answers: Answers = task.result()
        except (CancelledError, OSError) as error:
            raise InputError(
                f"the connection to the scheduler was lost, so there is no verdict: {error}"
            ) from error
        return answers


def _work(shipment: _Shipment, name: Name, items: Positions, k: int, e: int) -> Answers:
    """Runs on a worker. Dask cannot interrupt a task, so this one watches for being no longer wanted."""
    from distributed import get_worker

    worker, stop = get_worker(), Stop()
    task = worker.state.tasks[worker.get_current_task()]
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(shipment.engine(name).answer, items, k, e, stop)
        while wait([running], _POLL_SECONDS).not_done:
            if task.state == "cancelled" or worker.status.name in ("closing", "closed"):
                stop.request()
    return running.result()
