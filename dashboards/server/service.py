"""What all visitors share: the workers, and what has been computed already."""

import atexit
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

from dashboards.server.limits import Limits
from tricomi_core.cases import Case
from tricomi_core.dg.discretisation import Setting
from tricomi_core.dg.footprint import require_fit
from tricomi_core.dg.workspace import CACHE_VARIABLE
from tricomi_core.failures import InputError
from tricomi_core.results.solution import Solution
from tricomi_core.results.solver import solve_unchecked
from tricomi_core.runtime.cluster import DaskPool
from tricomi_core.runtime.disk import DiskCache
from tricomi_core.runtime.memory import GIGABYTE, MEGABYTE, MemoryCache
from tricomi_core.runtime.pool import LocalPool, Pool, Task, settle
from tricomi_core.studies.running import Runner, worker_count
from tricomi_core.theory.coercivity import coercivity

T = TypeVar("T")
_STUDY_NICENESS = 5  # a quarter of a contested core


class Service:
    """The two pools of workers, the drawing threads, and the cache of results.

    Slider moves and studies have separate workers, and the studies' run at a lower priority. So a move never
    queues behind a study, and a study advances however busy the machine is.
    """

    def __init__(self, limits: Limits, workers: int | None = None, scheduler: str | None = None) -> None:
        self.limits = limits
        count = worker_count(workers)
        cache_mb = min(1024, limits.memory_gb * GIGABYTE / MEGABYTE / 3)

        def local(niceness: int, share: float) -> LocalPool:
            environment = {CACHE_VARIABLE: str(cache_mb * share)}
            return LocalPool(
                count, niceness=niceness, environment=environment, most_queued=int(limits.max_queued)
            )

        self.background: Pool = DaskPool(scheduler) if scheduler else local(_STUDY_NICENESS, 0.5)
        self.interactive = local(0, 1)
        self.runner = Runner(
            lambda: self.background, DiskCache(), limits.memory_gb, limits.max_seconds, previews=True
        )
        self.threads = ThreadPoolExecutor(3, thread_name_prefix="drawing")
        self.cache = MemoryCache(96 * MEGABYTE)
        self.visits: frozenset[Any] = frozenset()  # those whose page has loaded. Several threads read it.

    def _submit(self, pool: Pool, function: Callable[..., T], case: Case, owner: Hashable) -> Future[T]:
        key = (function, case)
        ready: Future[T] = Future()
        try:
            require_fit(*case, self.limits.memory_gb)
        except InputError as refusal:
            settle(ready, (None, refusal))
            return ready
        if (known := self.cache.get(key)) is not None:
            settle(ready, (known, None))
            return ready

        def keep(done: Future[Any]) -> None:
            if not done.cancelled() and not done.exception():
                self.cache.put(key, done.result())

        affinity = Setting.of(*case)
        future = pool.submit(Task(function, case, affinity, self.limits.max_seconds), owner)
        future.add_done_callback(keep)
        return future

    def solve(self, case: Case, owner: Hashable = None) -> Future[Solution]:
        return self._submit(self.interactive, solve_unchecked, case, owner)

    def coercivity(self, case: Case, owner: Hashable) -> Future[float]:
        return self._submit(self.background, coercivity, case, owner)

    def close(self) -> None:
        self.interactive.close()
        self.background.close()
        self.threads.shutdown(wait=False, cancel_futures=True)


@cache
def shared_service() -> Service:
    """The service for hosts that own the process: `panel serve`, and notebooks."""
    service = Service(Limits())
    atexit.register(service.close)
    return service
