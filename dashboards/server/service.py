"""What all visitors share: the workers, and what has been computed already."""

import atexit
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial
from typing import Any, TypeVar

from dashboards.server.limits import Limits
from dashboards.server.sketching import Request, Result, Sketch
from tricomi_core.cases import Case
from tricomi_core.dg.discretisation import Setting
from tricomi_core.dg.footprint import require_fit
from tricomi_core.dg.workspace import CACHE_VARIABLE
from tricomi_core.failures import InputError
from tricomi_core.goals.question import Wanted
from tricomi_core.results.pipeline import first_to_show, whole_solution, with_measures
from tricomi_core.results.search import OVERRUN, Budget, Search
from tricomi_core.results.solution import Solution
from tricomi_core.results.solving import Progress, next_round, solve_within
from tricomi_core.runtime.cluster import DaskPool
from tricomi_core.runtime.disk import DiskCache, source_version
from tricomi_core.runtime.memory import GIGABYTE, MEGABYTE, MemoryCache
from tricomi_core.runtime.pool import LocalPool, Pool, Task, settled
from tricomi_core.studies.admission import admitted_coercivity
from tricomi_core.studies.running import Runner, worker_count

T = TypeVar("T")
_STUDY_NICENESS = 5  # a quarter of a contested core


class Service:
    """The two pools of workers, the drawing threads, and the cache of results.

    Slider moves and studies have separate workers, and the studies' run at a lower priority. So a move never
    queues behind a study, and a study advances however busy the machine is.
    """

    def __init__(self, limits: Limits, workers: int | None = None, scheduler: str | None = None) -> None:
        self.limits, self._budget = limits, Budget(limits.memory_gb, limits.max_seconds)
        count = worker_count(workers)
        cache_mb = limits.memory_gb * GIGABYTE / MEGABYTE / 3

        def local(niceness: int, most_mb: float) -> LocalPool:
            environment = {CACHE_VARIABLE: str(min(cache_mb, most_mb))}
            return LocalPool(
                count, niceness=niceness, environment=environment, most_queued=int(limits.max_queued)
            )

        self.background: Pool = DaskPool(scheduler) if scheduler else local(_STUDY_NICENESS, 512)
        self.interactive = local(0, 1024)
        self.runner = Runner(
            lambda: self.background, DiskCache(), limits.memory_gb, limits.max_seconds, previews=True
        )
        self.threads = ThreadPoolExecutor(3, thread_name_prefix="drawing")
        self.cache = MemoryCache(96 * MEGABYTE)
        self.tables = MemoryCache(64 * MEGABYTE)  # by what stands for them in a link, for Back and a reload
        self.visits: frozenset[Any] = frozenset()  # those whose page has loaded. Several threads read it.

    def _submit(
        self,
        pool: Pool,
        case: Case,
        owner: Hashable,
        keep: Callable[[T], object],
        function: Callable[..., T],
        *arguments: Hashable,
    ) -> Future[T]:
        """A call on a case that is within the limits. Its result is given to `keep` too."""
        try:
            require_fit(*case, self.limits.memory_gb)
        except InputError as refusal:
            return settled((None, refusal))
        seconds = self.limits.max_seconds * (OVERRUN if case.method.tol else 1)
        task = Task(function, arguments, Setting.of(*case), seconds, case.key)
        future = pool.submit(task, owner)
        future.add_done_callback(lambda done: done.cancelled() or done.exception() or keep(done.result()))
        return future

    def _keep(self, solution: Solution) -> None:
        if not solution.pending and not solution.refining:
            self.cache.put(("solution", solution.case.unmeasured), solution)

    def _keep_result(self, result: Result) -> None:
        self._keep(result.solution)
        for sketch, drawing in result.drawings.items():
            self.cache.put(sketch.key(result.solution), drawing)

    def _solve(self, case: Case, owner: Hashable, request: Request, *more: Hashable) -> Future[Result]:
        submit = partial(self._submit, self.interactive, case, owner, self._keep_result)
        known: Solution | None = self.cache.get(("solution", case.unmeasured))
        if known is None:
            return submit(request, case, *more)
        if known.case.key == case.key:
            return settled((Result(known, {}), None))
        # It is sent along, so that whichever worker is free can measure it without solving.
        return submit(Request(with_measures), known, case.problem)

    def solve(
        self, case: Case, owner: Hashable = None, picture_first: bool = False, sketch: Sketch | None = None
    ) -> Future[Result]:
        """A case's solution with its drawing. With `picture_first` it may be `pending`, for `complete`."""
        if case.method.tol:
            return self._solve(case, owner, Request(solve_within, sketch), self._budget)
        early = picture_first and case.problem.exact is None
        return self._solve(case, owner, Request(first_to_show if early else whole_solution, sketch))

    def in_thread(self, work: Callable[[], T], key: Hashable = None) -> Future[T]:
        """Work for a drawing thread. With a key, its result is kept, or is there already."""
        if key is None:
            return self.threads.submit(work)
        if (known := self.cache.get(key)) is not None:
            return settled((known, None))
        return self.threads.submit(self.cache.remember, key, work)

    def has_solved(self, case: Case) -> bool:
        return self.cache.get(("solution", case.unmeasured)) is not None

    def refine(self, case: Case, search: Search | None, owner: Hashable) -> Future[Progress]:
        """The next round of the search for a case's tolerance, or the result of one that has ended."""

        def keep(done: Progress) -> None:
            if not (search and search.finished):  # why one visitor stopped it is no other's concern
                self._keep(done.solution)

        return self._submit(self.interactive, case, owner, keep, next_round, case, search, self._budget)

    def complete(self, pending: Solution, owner: Hashable, sketch: Sketch | None = None) -> Future[Result]:
        """The rest of a solution that has only its u_h."""
        return self._solve(pending.case, owner, Request(whole_solution, sketch), pending.elapsed)

    def coercivity(self, case: Case, owner: Hashable) -> Future[float]:
        key = ("coercivity", case := case.unmeasured)
        if (known := self.cache.get(key)) is not None:
            return settled((known, None))
        call = admitted_coercivity, case, self.limits.memory_gb, source_version()
        return self._submit(self.background, case, owner, partial(self.cache.put, key), *call)

    def for_finding(self, task: Callable[..., T], case: Case, wanted: Wanted, owner: Hashable) -> Future[T]:
        """One of the solves of a search for values. It goes to the worker that has the case's factors."""
        return self._submit(self.interactive, case, owner, lambda _: None, task, case, wanted, self._budget)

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
