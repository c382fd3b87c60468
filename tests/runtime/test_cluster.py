import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client

from benchmarks.harness import free_port
from dashboards.server.limits import Limits
from dashboards.server.service import Service
from tricomi_core import InputError, Method, Problem, sweep
from tricomi_core.cases import Case
from tricomi_core.runtime import cluster
from tricomi_core.studies.running import own_runner
from tricomi_core.studies.study import Study
from tricomi_core.studies.table import main_columns, tabulate

CASE = Case(Problem(), Method(p=3, h=0.2))


@pytest.fixture
def scheduler(tmp_path):
    """A real scheduler and two workers, all on loopback."""
    dask, port = shutil.which("dask", path=Path(sys.executable).parent), free_port()
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    commands = [
        ["scheduler", "--port", str(port)],
        *[["worker", address, "--no-nanny", "--nthreads", "2"]] * 2,
    ]
    processes = [
        subprocess.Popen([dask, *command, *local], cwd=tmp_path, stderr=subprocess.DEVNULL)
        for command in commands
    ]
    try:
        with Client(address, timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_study_survives_a_killed_worker(scheduler, tricomi):
    address, workers = scheduler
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

    service = Service(Limits(), 1, address)
    try:
        assert isinstance(service.background, cluster.DaskPool)
        assert list(service.runner.table(Study(CASE, {"p": [2]}))["status"]) == ["ok"]
    finally:
        service.close()


def test_an_absent_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1)
    with pytest.raises(InputError, match="scheduler: none answers"):
        sweep(*CASE, p=[2], scheduler=f"tcp://127.0.0.1:{free_port()}")
