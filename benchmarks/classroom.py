"""A bounded load run on loopback: thirty visitors, a heatmap, and a killed worker."""

import asyncio
import tempfile
from collections.abc import Callable, Coroutine, Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import DASHBOARD, Server, serving
from benchmarks.report import GIGABYTE, Result, against
from benchmarks.visitor import Visitor
from tricomi_core import Method, Problem, solve

VISITORS, INTERVAL, MOVES = 30, 10, 18
LONG_HEATMAP = "?view=heatmap&map_y_values=1e-5:1e5:60:log"
Move = tuple[float, float, float | str]  # γ1, the wait, and what was shown


async def _moves(visitor: Visitor, penalties: list[float], delay: float, interval: float) -> list[Move]:
    loop, moves = asyncio.get_running_loop(), []
    start = loop.time() + delay
    for turn, gamma in enumerate(penalties):
        await asyncio.sleep(start + turn * interval - loop.time())
        moves.append((gamma, *await visitor.move(gamma)))
    return moves


async def _heatmaps(server: Server, finished: list[bool]) -> None:
    """One visitor keeps a map running: when one is done, the next, which is not in the cache."""
    for turn in range(1, 100):
        visitor = Visitor()
        await visitor.open(f"{server.url}{LONG_HEATMAP}&gamma4={turn}e-3")
        try:
            while not visitor.study_finished:
                await asyncio.sleep(0.5)
            finished.append(True)
        finally:
            await visitor.close()


async def _lesson(server: Server) -> list[Result]:
    random = np.random.default_rng(0)
    visitors = [Visitor() for _ in range(VISITORS)]
    await visitors[0].open(server.url)
    lone = await _moves(visitors[0], random.uniform(1, 100, 30).tolist(), 3, 1)
    arrival = asyncio.get_running_loop().time()
    await asyncio.gather(*(visitor.open(server.url) for visitor in visitors[1:]))
    arrival = asyncio.get_running_loop().time() - arrival

    finished: list[bool] = []
    study = asyncio.create_task(_heatmaps(server, finished))
    # Every value is new, so no move is answered from a cache.
    plans = [
        (visitor, random.uniform(1, 100, MOVES).tolist(), 3 + random.uniform(0, INTERVAL))
        for visitor in visitors
    ]
    moving = asyncio.gather(*(_moves(*plan, INTERVAL) for plan in plans))
    peak = 0
    for second in range(10 * INTERVAL * MOVES):
        peak = max(peak, server.memory())
        if second in {60, 120}:
            server.workers(studies=second == 120)[0].kill()
        if (await asyncio.wait([moving], timeout=1))[0]:
            break
    moves = [move for own in await moving for move in own]
    study.cancel()
    await asyncio.gather(study, *(visitor.close() for visitor in visitors), return_exceptions=True)

    told = [shown for _, _, shown in moves if isinstance(shown, str)]
    wrong = sum(
        shown != solve(Problem(), Method(gamma1=gamma)).errors.l2
        for gamma, _, shown in moves
        if shown not in told
    )
    alone, together = (float(np.percentile([wait for _, wait, _ in run], 95)) for run in (lone, moves))
    return [
        Result(
            "Class: wrong or stale results",
            f"of {len(moves)} moves, with {len(finished)} maps finished",
            wrong,
            "",
            at_most=0,
        ),
        Result(
            "Class: messages of a lost worker",
            "one slider worker and one study worker killed",
            len(told),
            "",
            at_most=1,
        ),
        Result(
            "Class: 95th-percentile wait, against a lone visitor's",
            against(together, alone),
            together / alone,
            at_most=5,
        ),
        Result(
            "Class: memory of server and workers",
            "resident, sampled each second",
            peak / GIGABYTE,
            " GB",
            at_most=4,
        ),
        Result("Class: everyone arrives at once", f"until all {VISITORS} pages are connected", arrival, " s"),
    ]


def measure(scenario: Callable[[Server], Coroutine[None, None, list[Result]]]) -> Iterator[Result]:
    """Run a scenario against a fresh classroom server."""
    command = [*DASHBOARD, "--classroom", "--address", "127.0.0.1"]
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), command) as server:
        yield from asyncio.run(scenario(server))
        if complaints := server.log.read_text().splitlines()[1:]:
            yield Result("Lines in the server's log", complaints[0], len(complaints), "", at_most=0)


def run() -> Iterator[Result]:
    return measure(_lesson)
