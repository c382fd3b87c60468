"""Feeding a pool a few tasks at a time, so that one long job cannot crowd out another."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterable
from concurrent.futures import Future
from typing import Any, TypeVar

from tricomi_core.failures import PoolError, WorkerLostError
from tricomi_core.runtime.pool import Pool, QueueFullError

Key = TypeVar("Key", bound=Hashable)


def in_turns(
    pool: Pool, keys: Iterable[Key], start: Callable[[Key], Future[Any]], cancelled: threading.Event
) -> Generator[tuple[Key, Future[Any]]]:
    """Each key with its finished future, as they come. Closing the generator withdraws the work in flight.

    A task whose worker died is tried once more. `PoolError` is raised if no task can run.
    """
    waiting = deque(keys)
    running: dict[Future[Any], Key] = {}
    finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    retried: set[Key] = set()
    try:
        while (waiting or running) and not cancelled.is_set():
            if waiting and len(running) < 2 * pool.workers:
                future = start(waiting[0])
                running[future] = waiting.popleft()
                future.add_done_callback(finished.put)
                continue
            try:
                future = finished.get(timeout=0.05)
            except queue.Empty:
                continue
            key = running.pop(future)
            if future.cancelled():  # the pool has closed
                return
            failure = future.exception()
            if isinstance(failure, PoolError):
                raise failure
            if isinstance(failure, QueueFullError):
                waiting.appendleft(key)
                cancelled.wait(0.05)
            elif isinstance(failure, WorkerLostError) and key not in retried:
                retried.add(key)
                waiting.appendleft(key)
            else:
                yield key, future
    finally:
        for future in running:
            future.cancel()
