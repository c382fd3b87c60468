import os
import subprocess
import sys
import time
import types
from contextlib import closing

import psutil
import pytest

from tricomi_core import InputError, SolveError
from tricomi_core.cases.fields import read_number
from tricomi_core.failures import PoolError, WorkerLostError
from tricomi_core.runtime.pool import LocalPool, Task
from tricomi_core.runtime.worker import apart_from_the_terminal

PID = Task(os.getpid, ())


def pool_of(workers, **options):
    pool = LocalPool(workers, preload="math", **options)
    while not pool.idle:
        time.sleep(0.01)
    return closing(pool)


def test_a_crash_costs_one_message():
    with pool_of(1) as pool:
        with pytest.raises(WorkerLostError, match="stopped unexpectedly"):
            pool.submit(Task(os._exit, (1,))).result()
        assert pool.submit(Task(abs, (-1,))).result() == 1


def test_an_overrun_costs_one_message():
    with pool_of(1) as pool:
        with pytest.raises(SolveError, match=r"limit of 0\.2 s"):
            pool.submit(Task(time.sleep, (600,), seconds=0.2)).result()
        assert pool.submit(Task(abs, (-1,))).result() == 1


def test_a_worker_that_died_while_idle_costs_nothing():
    with pool_of(1) as pool:
        worker = psutil.Process(pool.pids[0])
        worker.kill()
        while worker.status() != psutil.STATUS_ZOMBIE or worker.num_threads() > 1:
            time.sleep(0.01)
        assert pool.submit(PID).result() != worker.pid


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import no_such_module", "No module named 'no_such_module'"),
        ("import os; os._exit(132)", "ended with status 132 as it started"),
    ],
)
def test_a_worker_that_cannot_start_says_why_until_it_is_mended(source, cause, tmp_path, monkeypatch, capfd):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "solver.py").write_text(source)
    with closing(LocalPool(1, preload="solver")) as pool:
        for _ in range(2):
            with pytest.raises(PoolError, match=f"installation is broken.*{cause}"):
                pool.submit(PID).result(120)
        (tmp_path / "solver.py").write_text("")
        assert pool.submit(PID).result(120) == pool.pids[0]
    assert capfd.readouterr().err == ""


def test_a_replacement_that_cannot_be_launched_is_named(monkeypatch):
    with pool_of(1) as pool:
        monkeypatch.setattr(sys, "executable", "/absent/python")
        with pytest.raises(WorkerLostError):
            pool.submit(Task(os._exit, (1,))).result(120)
        with pytest.raises(PoolError, match="cannot be started"):
            pool.submit(PID).result(120)


def test_a_task_that_the_worker_cannot_import_does_not_hang(monkeypatch):
    module = types.ModuleType("only_here")
    module.Call = type("Call", (), {"__module__": "only_here"})
    monkeypatch.setitem(sys.modules, "only_here", module)
    with pool_of(1) as pool, pytest.raises(WorkerLostError):
        pool.submit(Task(module.Call, ())).result(120)


def test_a_worker_has_one_thread_for_every_blas_and_its_own_process_group():
    with pool_of(1) as pool:
        assert pool.submit(Task(os.getenv, ("VECLIB_MAXIMUM_THREADS",))).result() == "1"
        assert pool.submit(Task(os.getpgrp, ())).result() == pool.pids[0]


def test_on_windows_a_worker_is_kept_from_ctrl_c_by_its_creation_flags(monkeypatch):
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0x4000, raising=False)
    monkeypatch.setattr(sys, "platform", "win32")
    assert [apart_from_the_terminal(nice) for nice in (0, 5)] == [
        {"creationflags": f} for f in (0x200, 0x4200)
    ]


def test_failures_arrive_as_sentences():
    with pool_of(1) as pool:
        with pytest.raises(InputError, match="h: 'x' is not a number"):
            pool.submit(Task(read_number, ("h", "x"))).result()
        with pytest.raises(SolveError, match="ZeroDivisionError"):
            pool.submit(Task(divmod, (1, 0))).result()


def test_superseded_work_is_dropped_whether_running_or_queued(tmp_path):
    with pool_of(1) as pool:
        running, queued = (
            pool.submit(Task(time.sleep, (600,))),
            pool.submit(Task(os.mkdir, (str(tmp_path / "ran"),))),
        )
        queued.cancel()
        running.cancel()
        assert pool.submit(Task(abs, (-1,))).result(60) == 1
    assert not (tmp_path / "ran").exists()


def test_identical_requests_run_once_and_outlive_one_cancellation(tmp_path):
    once = Task(os.mkdir, (str(tmp_path / "once"),))  # a second run would fail
    with pool_of(1) as pool:
        pool.submit(Task(time.sleep, (0.5,)))
        first, *others = (pool.submit(once, owner) for owner in "abc")
        first.cancel()
        assert [future.result() for future in others] == [None, None]
    assert (tmp_path / "once").is_dir()


def test_owners_take_turns_and_none_can_fill_the_queue():
    order = []
    with pool_of(1, most_queued=3) as pool:
        pool.submit(Task(time.sleep, (0.5,)))
        futures = [pool.submit(Task(abs, (n,)), "greedy") for n in (1, 2, 3)]
        with pytest.raises(SolveError, match="too much work"):
            pool.submit(Task(abs, (4,)), "greedy").result()
        futures.append(pool.submit(Task(abs, (9,)), "modest"))
        for future in futures:
            future.add_done_callback(lambda done: order.append(done.result()))
        pool.submit(PID, "modest").result()
    assert order[:3] == [1, 9, 2]


def test_a_task_returns_to_the_worker_that_has_its_pieces():
    with pool_of(2) as pool:
        pids = {"a": set(), "b": set()}
        for affinity in "abaabba":
            pids[affinity].add(pool.submit(Task(os.getpid, (), affinity)).result())
            while not pool.idle:
                time.sleep(0.01)
    assert [len(used) for used in pids.values()] == [1, 1]


def test_closing_leaves_no_process():
    with pool_of(2) as pool:
        future, pids = pool.submit(Task(time.sleep, (600,))), pool.pids
    assert future.cancelled()
    assert not any(map(psutil.pid_exists, pids))
