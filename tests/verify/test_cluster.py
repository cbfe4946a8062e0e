"""A real scheduler and real worker processes, on loopback."""

import os
import socket
import time
from pathlib import Path

import dask
import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster

import gtverify as gt
from gtverify.verify import cluster as remote
from tests import cases
from tests.fake_clock import LIMIT, fake_clock


def start(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=50,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def client():
    gt.certify(np.eye(2), 1, engine="search")  # so that the workers find the compiled code in its cache
    quick = dask.config.set({"distributed.comm.timeouts.connect": "8s"})  # for giving up on a dead worker
    with quick, start(2) as cluster, Client(cluster, set_as_default=False) as connection:
        yield connection


def busy(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executing_count).values())


@pytest.mark.parametrize(("engine", "items"), [("auto", 900), ("search", 900), ("z3", 20)])
def test_a_cluster_gives_the_verdict_and_counterexample_of_one_machine(client, engine, items):
    matrix = cases.constant_weight(200, items, 30, seed=3)
    margin = gt.margin(matrix, 2)
    for e in (margin - 1, margin):
        spread = gt.certify(matrix, 2, e, engine=engine, scheduler=client.scheduler.address)
        local = gt.certify(matrix, 2, e, engine=engine)
        assert (spread.verdict, spread.counterexample, spread.method) == (
            local.verdict,
            local.counterexample,
            local.method,
        )


def test_the_matrix_is_sent_once(client, monkeypatch):
    sent, submit = [], Client.submit
    monkeypatch.setattr(Client, "submit", lambda self, *a, **kw: sent.append(a) or submit(self, *a, **kw))
    matrix = cases.polynomials(7, 3, 7)
    assert gt.certify(matrix, 3, engine="search", scheduler=client.scheduler.address)
    assert len(sent) > 2
    assert sum(argument is matrix.by_item for arguments in sent for argument in arguments) == 1


def test_the_workers_stop_when_the_run_does(client):
    """By z3, since the first batches of the search have a limit on nodes and would end by themselves."""

    def end_the_limit(*_):
        if any(key.startswith("answer") for keys in client.run(executing).values() for key in keys):
            clock.jump_now()

    def executing(dask_worker):
        return [task.key for task in dask_worker.state.executing]

    options = {"engine": "z3", "scheduler": client.scheduler.address, "progress": end_the_limit}
    with fake_clock() as clock:
        assert gt.certify(cases.hard(), 12, 20, time_limit=LIMIT, **options).verdict == "unknown"
    for _ in range(600):
        if not busy(client):
            break
        time.sleep(0.1)
    assert not busy(client)


def test_a_run_that_loses_a_worker_finishes_with_the_same_verdict(client):
    matrix, killed = cases.constant_weight(400, 400, 80), []
    e = gt.margin(matrix, 4) - 1

    def kill_the_holder_of_the_matrix(doing, done, total):
        if 0 < done < total and total > 2 and not killed:
            holder = next(
                worker
                for worker, keys in client.has_what().items()
                if any("WorkerState" in key for key in keys)
            )
            killed.append(client.run(os.getpid, workers=[holder])[holder])
            psutil.Process(killed[0]).kill()

    address = client.scheduler.address
    result = gt.certify(
        matrix, 4, e, engine="search", scheduler=address, progress=kill_the_holder_of_the_matrix
    )
    assert killed
    assert (result.verdict, result.items_proved) == ("proved", 400)
    client.wait_for_workers(2)


def test_a_run_that_loses_its_last_worker_says_so_and_goes_on_with_the_next(caplog, monkeypatch):
    monkeypatch.setattr(remote, "_ROLL_CALL_SECONDS", 0.05)
    with start(1) as cluster:

        def take_the_worker_away(*_):
            if "last worker" not in caplog.text:
                cluster.scale(0)
                patience = time.monotonic() + 60
                while "last worker" not in caplog.text:
                    assert time.monotonic() < patience
                    time.sleep(0.05)
                cluster.scale(1)

        assert gt.certify(np.eye(9), 1, scheduler=cluster.scheduler_address, progress=take_the_worker_away)
    assert caplog.text.count("has lost its last worker") == 1


def test_workers_with_another_version_are_refused(client, monkeypatch, cli):
    monkeypatch.setattr("gtverify.verify.cluster.VERSION", "0.0.1")
    plate = Path(__file__).parents[2] / "examples" / "plate.csv"
    run = cli("certify", plate, "-k", 2, "--scheduler", client.scheduler.address)
    assert run.code == 2
    assert "this machine has 0.0.1" in run.err


def test_a_scheduler_without_workers_is_named(monkeypatch):
    monkeypatch.setattr(remote, "_PATIENCE_SECONDS", 2)
    with start(0) as cluster, pytest.raises(gt.InputError, match="has no workers"):
        gt.certify(np.eye(2), 1, scheduler=cluster.scheduler_address)


def test_an_address_with_no_scheduler_is_named():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(gt.InputError, match="cannot reach a Dask scheduler"):
            gt.certify(np.eye(2), 1, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}", time_limit=0.3)
