"""The pool's interface over a Dask `distributed` scheduler."""

from collections.abc import Hashable
from concurrent.futures import Future
from typing import Any

from tricomi_core.failures import InputError, quoted
from tricomi_core.runtime.pool import Task, WorkerLostError, settle
from tricomi_core.runtime.worker import attempt

_CONNECT_SECONDS = 10


class DaskPool:
    """A pool on a Dask cluster.

    The scheduler moves the tasks of a lost worker to the others. It sets no time limit.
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
        try:
            self._client.wait_for_workers(1, timeout=3 * _CONNECT_SECONDS)
        except TimeoutError:
            self.close()
            raise InputError(
                f"scheduler: {quoted(address)} has no workers; start some with dask worker."
            ) from None
        self.workers = len(self._client.nthreads())

    def submit(self, task: Task, owner: Hashable = None) -> Future[Any]:
        future: Future[Any] = Future()
        lost = (None, WorkerLostError("The cluster lost this work; check its scheduler and workers."))
        if self._client.status != "running":
            settle(future, lost)
            return future
        remote = self._client.submit(attempt, task.function, *task.arguments, pure=False)

        def finish(_: object) -> None:
            try:
                settle(future, remote.result())
            except Exception:  # Dask has many names for a lost worker, task or connection
                settle(future, lost)

        remote.add_done_callback(finish)
        future.add_done_callback(lambda _: remote.release())
        return future

    def close(self) -> None:
        self._client.close()
