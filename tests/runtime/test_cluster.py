import os
import shutil
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client

from benchmarks.harness import free_port
from dashboards.server.limits import Limits
from dashboards.server.service import Service
from tricomi_core import InputError, Method, Problem, sweep
from tricomi_core.cases import Case
from tricomi_core.failures import PoolError, SolveError
from tricomi_core.runtime import cluster
from tricomi_core.studies.running import Runner, own_runner
from tricomi_core.studies.study import Study
from tricomi_core.studies.table import main_columns, tabulate

CASE = Case(Problem(), Method(p=3, h=0.2))


@pytest.fixture
def scheduler(tmp_path):
    """Starts a real scheduler and its workers, all on loopback."""
    dask, port = shutil.which("dask", path=Path(sys.executable).parent), free_port()
    address, processes = f"tcp://127.0.0.1:{port}", []
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    # As a user's would be: the Makefile tells glibc to keep freed pages.
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("MALLOC_", "GLIBC_"))
    }

    def start(count, *options):
        for command in (
            *[["scheduler", "--port", str(port)]] * (not processes),
            *[["worker", address, "--no-nanny", *options]] * count,
        ):
            processes.append(
                subprocess.Popen(
                    [dask, *command, *local], cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL
                )
            )
        with Client(address, timeout=180) as client:
            client.wait_for_workers(len(processes) - 1, timeout=180)
        return address, processes[1:]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.mark.release
def test_a_small_worker_finishes_refuses_what_cannot_fit_and_says_when_it_is_stuck(scheduler, monkeypatch):
    address, [worker] = scheduler(1, "--nthreads", "1", "--memory-limit", "600MiB")
    # Kept, these twelve systems alone would get the worker paused.
    table = sweep(Problem(), Method(), d="0.4:0.55:12", scheduler=address)
    assert list(table["status"]) == ["ok"] * 12
    small, large = sweep(Problem(), Method(p=6), h=[0.5, 0.05], scheduler=address)["status"]
    assert small == "ok"
    assert "the Dask worker's --memory-limit leaves 0.371 GB" in large

    with closing(Service(Limits(), 1, address)) as service:
        with pytest.raises(InputError, match="the Dask worker's --memory-limit leaves"):
            service.coercivity(Case(Problem(), Method(space="standard", p=8, h=1 / 16)), None).result()
        assert service.coercivity(CASE.changed({"gamma23": 1e5}), None).result() > 0.25
        with monkeypatch.context() as patch:
            patch.setattr("dashboards.server.service.source_version", lambda: "another")
            with pytest.raises(SolveError, match="another version"):
                service.coercivity(CASE, None).result()

    monkeypatch.setattr(cluster, "_STALL_SECONDS", 2)
    with Client(address, timeout=180) as client:
        client.run(lambda: setattr(sys, "ballast", np.ones(400 * 2**17)))
        while client.run(lambda dask_worker: dask_worker.status.name).popitem()[1] != "paused":
            time.sleep(0.05)
    with closing(cluster.DaskPool(address)) as pool:
        with pytest.raises(PoolError, match="paused 1 of its 1 workers for lack of memory"):
            Runner(lambda: pool, None).table(Study(CASE, {"p": [2, 3]}))
        worker.kill()
        worker.wait()
        with pytest.raises(PoolError, match="no worker takes the work"):
            Runner(lambda: pool, None).table(Study(CASE, {"p": [2, 3]}))


def test_a_study_survives_a_killed_worker(scheduler, tricomi):
    address, workers = scheduler(2, "--nthreads", "2")
    vary = {"gamma1": "1e-3:1e3:10:log", "gamma23": "1e-3:1e3:24:log"}
    study, rows = Study(CASE, vary), {}
    with own_runner(None, address, False, 6) as runner:
        for batch in runner.run(study):
            rows.update(batch)
            if len(rows) == 60:
                workers[0].kill()
    assert workers[0].wait(10) != 0
    pd.testing.assert_frame_equal(main_columns(tabulate(study, rows)), sweep(*CASE, cache=False, **vary))

    status, output, _ = tricomi("sweep", "--h", 0.5, "--vary", "p=2,3", "--scheduler", address, "--no-cache")
    assert (status, output.count(",ok")) == (0, 2)

    measured = Problem(preset="source", measure={"top": "maximum(u)"}), Method(p=2, h=0.4)
    remote, local = (
        sweep(*measured, let={"x0": [-0.2, 0]}, cache=False, scheduler=at) for at in (address, None)
    )
    assert remote[["top", "top_error"]].notna().all(axis=None)
    pd.testing.assert_frame_equal(remote, local)

    service = Service(Limits(), 1, address)
    try:
        assert isinstance(service.background, cluster.DaskPool)
        assert list(service.runner.table(Study(CASE, {"p": [2]}))["status"]) == ["ok"]
    finally:
        service.close()


@pytest.mark.release
def test_workers_that_join_later_are_given_work(scheduler):
    address, _ = scheduler(1, "--nthreads", "1")
    with closing(cluster.DaskPool(address)) as pool, Client(address, timeout=180) as client:
        scheduler(3, "--nthreads", "1")
        with closing(Runner(lambda: pool, None).run(Study(CASE, {"d": "0.4:0.9:400"}))) as batches:
            # Nobody is idle at some moment, long before the cases run out.
            assert any(sum(map(bool, client.processing().values())) == 4 for _ in batches)


def test_an_absent_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1)
    with pytest.raises(InputError, match="scheduler: none answers"):
        sweep(*CASE, p=[2], scheduler=f"tcp://127.0.0.1:{free_port()}")
