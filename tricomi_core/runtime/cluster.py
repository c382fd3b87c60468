"""The pool's interface over a Dask `distributed` scheduler."""

import sys
import threading
import time
from collections.abc import Hashable
from concurrent.futures import Future
from typing import Any

from tricomi_core.failures import InputError, PoolError, WorkerLostError, quoted
from tricomi_core.runtime.memory import MEGABYTE
from tricomi_core.runtime.pool import Task, settle
from tricomi_core.runtime.worker import attempt

_CONNECT_SECONDS = 10
_STALL_SECONDS = 30.0
_GLANCES = 30  # at the cluster, in that time
_DASK_ITSELF = 100 * MEGABYTE


def worker_room() -> float | None:
    """The bytes that a solve may fill before Dask pauses this process; None unless it is a limited worker."""
    if (distributed := sys.modules.get("distributed")) is None:
        return None
    try:
        manager = distributed.get_worker().memory_manager
    except ValueError:
        return None
    if not manager.memory_limit:
        return None
    return max(0.0, float(manager.memory_limit * (manager.memory_pause_fraction or 0.8) - _DASK_ITSELF))


class DaskPool:
    """A pool on a Dask cluster.

    The scheduler moves the tasks of a lost worker to the others. A task has no time limit, but it fails with
    `PoolError` once no worker has been at work for a while.
    """

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                'scheduler: Dask is not installed; run pip install ".[dask]" in the project.'
            ) from None
        connect: Any = distributed.Client
        try:
            self._client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError):
            raise InputError(
                f"scheduler: none answers at {quoted(address)}; give its address, as in tcp://127.0.0.1:8786."
            ) from None
        self._closed = threading.Event()
        try:
            if not self._client.nthreads():  # a paused worker counts here, and would not there
                self._client.wait_for_workers(1, timeout=3 * _CONNECT_SECONDS)
        except TimeoutError:
            self.close()
            raise InputError(
                f"scheduler: {quoted(address)} has no workers; start some with dask worker."
            ) from None
        self.workers = len(self._client.nthreads())  # it follows the cluster, as workers come and go
        self._pending: set[Future[Any]] = set()
        self._advanced_at = time.monotonic()
        threading.Thread(target=self._watch, daemon=True).start()

    def _obstacle(self) -> str | None:
        """Why no worker is at work, for us or for anyone, if none is. It counts the workers too."""
        try:
            workers = self._client.scheduler_info(n_workers=-1)["workers"]
            assigned = self._client.processing()
        except Exception:  # Dask has many names for a lost connection
            return "its scheduler does not answer; start it again"
        self.workers = max(1, len(workers))
        for address, worker in workers.items():
            # A paused worker finishes its task. One in a long native call sends no fresh metrics.
            executing = worker["metrics"].get("task_counts", {}).get("executing")
            if executing or (worker["status"] == "running" and assigned.get(address)):
                return None
        if paused := sum(worker["status"] == "paused" for worker in workers.values()):
            return (
                f"Dask has paused {paused} of its {len(workers)} workers for lack of memory; "
                "start them again with a larger --memory-limit"
            )
        return "no worker takes the work; start some with dask worker"

    def _watch(self) -> None:
        while not self._closed.wait(_STALL_SECONDS / _GLANCES):
            obstacle = self._obstacle()
            if obstacle is None or not self._pending:
                self._advanced_at = time.monotonic()
            elif time.monotonic() - self._advanced_at > _STALL_SECONDS:
                stall = PoolError(
                    f"Nothing has advanced on the cluster for {_STALL_SECONDS:g} s, as {obstacle}."
                )
                for future in self._pending.copy():
                    settle(future, (None, stall))

    def submit(self, task: Task, owner: Hashable = None) -> Future[Any]:
        future: Future[Any] = Future()
        lost = (None, WorkerLostError("The cluster lost this work; check its scheduler and workers."))
        if self._client.status != "running":
            settle(future, lost)
            return future
        remote = self._client.submit(attempt, task.function, *task.arguments, pure=False)

        def finish(_: object) -> None:
            self._advanced_at = time.monotonic()
            try:
                settle(future, remote.result())
            except Exception:  # Dask has many names for a lost worker, task or connection
                settle(future, lost)

        self._pending.add(future)
        future.add_done_callback(self._pending.discard)
        remote.add_done_callback(finish)
        future.add_done_callback(lambda _: remote.release())
        return future

    def close(self) -> None:
        self._closed.set()
        self._client.close()
