"""A bounded load run on loopback: a hundred visitors who share 20 Mbit/s, a heatmap, and killed workers."""

import asyncio
import tempfile
import time
from collections.abc import Callable, Coroutine, Iterator
from itertools import count
from pathlib import Path

import numpy as np
import psutil

from benchmarks import moves as lone_moves
from benchmarks.harness import DASHBOARD, Server, serving
from benchmarks.relay import Relay, relaying
from benchmarks.report import Result, against
from benchmarks.visitor import Shown, Visitor
from benchmarks.wire import DRAG_SECONDS
from tricomi_core import Method, Problem, solve
from tricomi_core.runtime.memory import GIGABYTE

VISITORS, DRAGGING, INTERVAL, MOVES = 100, 10, 10, 12
WARM_SECONDS = 120
BITS_A_SECOND = 20e6
LONG_HEATMAP = "view=heatmap&map_y_values=1e-5:1e5:60:log"
Move = tuple[float, float, Shown]  # γ1, the wait, and what was shown


async def _moves(
    visitor: Visitor, penalties: list[float], delay: float, interval: float, drags: bool = False
) -> list[Move]:
    loop, moves = asyncio.get_running_loop(), []
    start = loop.time() + delay
    for turn, gamma in enumerate(penalties):
        await asyncio.sleep(start + turn * interval - loop.time())
        if drags:
            moves += await visitor.drag(gamma + 50, gamma, DRAG_SECONDS)
        else:
            moves.append((gamma, *await visitor.move(gamma)))
    return moves


def _slow_wait(moves: list[Move]) -> float:
    return float(np.percentile([wait for _, wait, _ in moves], 95))


async def _arrival(url: str, first: Visitor, others: list[Visitor]) -> tuple[float, list[Move]]:
    """How long all the others take to arrive at once, and the moves that the first makes meanwhile."""
    loop, moves = asyncio.get_running_loop(), list[Move]()
    start = loop.time()
    arriving = asyncio.gather(*(visitor.open(url, with_scripts=True) for visitor in others))
    while not (await asyncio.wait([arriving], timeout=1))[0]:
        gamma = 200.5 + len(moves)
        moves.append((gamma, *await first.move(gamma)))
    await arriving
    return loop.time() - start, moves


async def _heatmaps(url: str, finished: list[bool]) -> None:
    """One visitor keeps a map running: when one is done, the next, which is not in the cache."""
    visitor = Visitor()
    await visitor.open(f"{url}?{LONG_HEATMAP}")
    try:
        for turn in count(1):
            while not visitor.study_finished:
                await asyncio.sleep(0.5)
            finished.append(True)
            await visitor.go(f"{LONG_HEATMAP}&gamma4={turn}e-3")
    finally:
        await visitor.close()


async def _lesson(server: Server) -> list[Result]:
    await asyncio.sleep(server.process.create_time() + WARM_SECONDS - time.time())
    with relaying(server.port, BITS_A_SECOND) as relay:
        return await _class_at(relay, server)


async def _class_at(relay: Relay, server: Server) -> list[Result]:
    url, random = relay.url, np.random.default_rng(0)
    visitors = [Visitor() for _ in range(VISITORS)]
    await visitors[0].open(url, with_scripts=True)
    on_the_link = (VISITORS - 1) * 8 * relay.received / BITS_A_SECOND
    lone = await _moves(visitors[0], random.uniform(1, 100, 30).tolist(), 3, 1)
    arrival, meanwhile = await _arrival(url, visitors[0], visitors[1:])

    finished: list[bool] = []
    study = asyncio.create_task(_heatmaps(url, finished))
    # Every value is new, so no move is answered from a cache.
    plans = [
        (visitor, random.uniform(1, 100, MOVES).tolist(), 3 + random.uniform(0, INTERVAL))
        for visitor in visitors
    ]
    moving = asyncio.gather(*(_moves(*plan, INTERVAL, n < DRAGGING) for n, plan in enumerate(plans)))
    peak, start, used = 0, time.monotonic(), {server.process: server.seconds(server.process)}
    used |= {worker: server.seconds(worker) for worker in server.workers(studies=False)}
    spent: dict[psutil.Process, float] = {}
    for second in range(10 * INTERVAL * MOVES):
        peak = max(peak, server.memory())
        for process in (server.process, *server.workers(studies=False)):
            spent[process] = server.seconds(process) - used.get(process, 0)
        if second in {40, 80}:
            server.workers(studies=second == 80)[0].kill()
        if (await asyncio.wait([moving], timeout=1))[0]:
            break
    cores = {process: seconds / (time.monotonic() - start) for process, seconds in spent.items()}
    moves = [move for own in await moving for move in own]
    study.cancel()
    await asyncio.gather(study, *(visitor.close() for visitor in visitors), return_exceptions=True)

    told = [shown for _, _, shown in moves if isinstance(shown, str)]
    wrong = sum(
        shown != solve(Problem(), Method(gamma1=gamma)).errors.l2
        for gamma, _, shown in [*meanwhile, *moves]
        if shown not in told
    )
    alone, together = _slow_wait(lone), _slow_wait(moves)
    return [
        Result(
            "Hall: wrong or stale results",
            f"of {len(moves)} moves, with {len(finished)} maps finished",
            wrong,
            "",
            at_most=0,
        ),
        Result(
            "Hall: messages of a lost worker",
            "one slider worker and one study worker killed",
            len(told),
            "",
            at_most=1,
        ),
        Result(
            "Hall: 95th-percentile wait, against a lone visitor's (4×, or 0.6 s)",
            against(together, alone),
            together / alone,
            at_most=max(4, 0.6 / alone),
        ),
        Result(
            "Hall: memory of server and workers",
            "resident, sampled each second",
            peak / GIGABYTE,
            " GB",
            at_most=4,
        ),
        Result(
            "Hall: cores that the visitors keep busy",
            f"of which {cores[server.process]:.2f} is the serving process",
            sum(cores.values()),
            "",
        ),
        Result(
            "Hall: everyone arrives at once, against their bytes' time on the link",
            against(arrival, on_the_link),
            arrival / on_the_link,
            at_most=2,
        ),
        Result(
            "Hall: a connected visitor's 95th-percentile wait meanwhile",
            against(_slow_wait(meanwhile), alone) + f"; the longest is {max(m[1] for m in meanwhile):.2f} s",
            _slow_wait(meanwhile) / alone,
            at_most=4,
        ),
    ]


def measure(
    scenario: Callable[[Server], Coroutine[None, None, list[Result]]], expected: int | None = 1
) -> Iterator[Result]:
    """Run a scenario against a fresh classroom server, which expects so many visitors, or else a hall."""
    command = [
        *DASHBOARD,
        "--classroom",
        "--address",
        "127.0.0.1",
        *["--expect", str(expected)] * bool(expected),
    ]
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), command) as server:
        yield from asyncio.run(scenario(server))
        if complaints := server.log.read_text().splitlines()[1:]:
            yield Result("Lines in the server's log", complaints[0], len(complaints), "", at_most=0)


def run() -> Iterator[Result]:
    yield from measure(_lesson, expected=None)
    yield from lone_moves.run()
