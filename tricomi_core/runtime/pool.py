"""Local worker processes that are shared fairly, keep their caches, and can be killed."""

import os
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future, InvalidStateError
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from tricomi_core.failures import PoolError, SolveError, WorkerLostError
from tricomi_core.runtime.worker import Reply, Worker

# A job nobody waits for may still run this long: a new worker and its lost caches would cost more.
_GRACE_SECONDS = 1.5


class QueueFullError(SolveError):
    """The owner has as many jobs waiting as one may."""


@dataclass(frozen=True)
class Task:
    """A call for a worker. Equal tasks that are wanted at the same time run once."""

    function: Callable[..., Any]
    arguments: tuple[Hashable, ...]
    affinity: Hashable = field(default=None, compare=False)  # names what it leaves in a worker's cache
    seconds: float = field(default=float("inf"), compare=False)  # after this long it is stopped
    variant: Hashable = None  # tells apart calls whose arguments are equal, but whose results are not


class Pool(Protocol):
    """Workers that run tasks, on this machine or on a cluster."""

    @property
    def workers(self) -> int: ...

    def submit(self, task: Task, owner: Hashable = None) -> Future[Any]:
        """The future can be cancelled until it is done, even while the task runs."""

    def close(self) -> None: ...


def settle(future: Future[Any], reply: Reply) -> None:
    """Give a future a worker's value or failure."""
    value, failure = reply
    with suppress(InvalidStateError):  # cancelled meanwhile
        if failure is None:
            future.set_result(value)
        else:
            future.set_exception(failure)


def settled(reply: Reply) -> Future[Any]:
    """A future that is done already."""
    future: Future[Any] = Future()
    settle(future, reply)
    return future


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(eq=False)
class _Slot:
    """A place in the pool: its present worker, and the affinities that this one has seen."""

    worker: Worker
    inbox: "queue.SimpleQueue[Task | None]" = field(default_factory=queue.SimpleQueue)
    recent: deque[Hashable] = field(default_factory=lambda: deque(maxlen=16))


class LocalPool:
    """A pool of worker processes on this machine.

    Owners take turns, and a task goes to an idle worker that has its affinity, if one has.
    """

    def __init__(
        self,
        workers: int,
        *,
        preload: str = "tricomi_core.studies.lines",
        niceness: int = 0,
        environment: Mapping[str, str] | None = None,
        most_queued: int = 1_000,
    ) -> None:
        self.workers = workers
        self._start = partial(Worker, preload, niceness, environment or {})
        self._most_queued = most_queued
        self._lock = threading.RLock()
        self._queued: dict[Hashable, deque[Task]] = {}
        self._waiting: dict[Task, list[Future[Any]]] = {}
        self._closed = False
        with ExitStack() as started:
            self._slots = []
            for _ in range(workers):
                self._slots.append(_Slot(self._start()))
                started.callback(self._slots[-1].worker.kill)
            started.pop_all()
        self._idle: list[_Slot] = []
        for slot in self._slots:
            threading.Thread(target=self._serve, args=(slot,), daemon=True).start()

    @property
    def pids(self) -> list[int]:
        return [slot.worker.process.pid for slot in self._slots]

    @property
    def idle(self) -> bool:
        with self._lock:
            return len(self._idle) == self.workers

    def submit(self, task: Task, owner: Hashable = None) -> Future[Any]:
        future: Future[Any] = Future()
        with self._lock:
            self._drop_unwanted()
            if self._closed:
                future.cancel()
            elif task in self._waiting:
                self._waiting[task].append(future)
            elif len(self._queued.get(owner, ())) >= self._most_queued:
                future.set_exception(QueueFullError("You have too much work waiting; let some of it finish."))
            else:
                self._waiting[task] = [future]
                self._queued.setdefault(owner, deque()).append(task)
                self._dispatch()
        return future

    def close(self) -> None:
        with self._lock:
            self._closed = True
            futures = [future for waiting in self._waiting.values() for future in waiting]
        for future in futures:
            future.cancel()
        for slot in self._slots:
            slot.inbox.put(None)
            slot.worker.kill()

    def _withdraw_if_unwanted(self, task: Task) -> bool:
        with self._lock:
            unwanted = all(future.cancelled() for future in self._waiting[task])
            if unwanted:
                del self._waiting[task]
            return unwanted

    def _drop_unwanted(self) -> None:
        wanted = {
            owner: deque(task for task in tasks if not self._withdraw_if_unwanted(task))
            for owner, tasks in self._queued.items()
        }
        self._queued = {owner: tasks for owner, tasks in wanted.items() if tasks}

    def _dispatch(self) -> None:
        while self._idle and self._queued:
            owner = next(iter(self._queued))
            tasks = self._queued.pop(owner)
            task = tasks.popleft()
            if tasks:
                self._queued[owner] = tasks  # to the back of the line
            slot = max(self._idle, key=lambda idle: task.affinity in idle.recent)
            self._idle.remove(slot)
            if task.affinity not in slot.recent:
                slot.recent.append(task.affinity)
            slot.inbox.put(task)

    def _revive(self, slot: _Slot) -> None:
        """Replace a dead worker. Raises `PoolError` if the new one does not start."""
        if slot.worker.alive:
            return
        slot.worker.kill()
        with self._lock:
            if self._closed:
                raise PoolError("The workers have been stopped.")
            slot.worker = self._start()
            slot.recent.clear()
        slot.worker.await_start()

    def _serve(self, slot: _Slot) -> None:
        """One slot's life. A worker that failed to start is tried again for each task, and not between."""
        with suppress(PoolError):
            slot.worker.await_start()
        while True:
            with self._lock:
                self._idle.append(slot)
                self._drop_unwanted()
                self._dispatch()
            task = slot.inbox.get()
            if task is None or self._closed:
                return
            try:
                self._revive(slot)
            except PoolError as failure:
                self._answer(task, (None, failure))
                continue
            self._answer(task, self._run(slot.worker, task))
            with suppress(PoolError):
                self._revive(slot)

    def _answer(self, task: Task, reply: Reply | None) -> None:
        if reply:
            with self._lock:
                futures = self._waiting.pop(task)
            for future in futures:
                settle(future, reply)

    def _run(self, worker: Worker, task: Task) -> Reply | None:
        """The reply, or None if the task was withdrawn."""
        worker.send(task.function, task.arguments)
        start = time.monotonic()
        while True:
            with suppress(queue.Empty):
                if reply := worker.replies.get(timeout=0.05):
                    return reply
                worker.kill()
                return None, WorkerLostError.of(
                    "The worker process stopped unexpectedly", "try again, or lower p or raise h"
                )
            elapsed = time.monotonic() - start
            if elapsed > task.seconds:
                worker.kill()
                return None, SolveError.of(
                    f"The solve was stopped at its limit of {task.seconds:g} s", "lower p or raise h"
                )
            if elapsed > _GRACE_SECONDS and self._withdraw_if_unwanted(task):
                worker.kill()
                return None
