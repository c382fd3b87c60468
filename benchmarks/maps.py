"""The paper's nine penalty maps, with an empty cache."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import psutil

from benchmarks.plain import PlainScript
from benchmarks.report import Result, against, medians, timed
from tricomi_core import Method, Problem, solve, sweep
from tricomi_core.cases import Case
from tricomi_core.cases.fields import SPACES
from tricomi_core.exports.reproduction import experiments
from tricomi_core.runtime.memory import GIGABYTE
from tricomi_core.studies.running import own_runner
from tricomi_core.studies.study import Study

PENALTIES = "1e-5:1e5:30:log"
ONE_MAP: dict[str, Any] = {"gamma1": PENALTIES, "gamma23": PENALTIES}
_SAMPLED_CELLS = 20
_COARSE_CELLS = 16  # 4 × 4, spread over the whole map


@contextmanager
def _empty_cache() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TRICOMI_CACHE_DIR"] = folder
        yield


def _script_seconds(space: str, p: int) -> float:
    script = PlainScript(space, p, 0.1)
    cells = np.random.default_rng(0).choice(np.geomspace(1e-5, 1e5, 30), (_SAMPLED_CELLS, 2)).tolist()
    return (
        900 / _SAMPLED_CELLS * timed(lambda: [script.l2_error(script.solve((a, b, b, 0))) for a, b in cells])
    )


def _measure(study: Study, workers: int) -> tuple[float, float, float]:
    """Seconds with the workers' start, the most gigabytes that a worker held, and the share not ok."""
    peak = unsound = 0
    start = time.perf_counter()
    with _empty_cache(), own_runner(workers, None, True, 6) as runner:
        for batch in runner.run(study):
            peak = max([peak, *(child.memory_info().rss for child in psutil.Process().children())])
            unsound += sum(row["status"] != "ok" for row in batch.values())
    return time.perf_counter() - start, peak / GIGABYTE, unsound / study.count


def _first_picture(study: Study) -> float:
    """As on the page: the workers are running, but have not seen this mesh."""
    with own_runner(2, None, False, 6) as runner:
        runner.table(Study(Case(Problem(), Method(h=0.5)), {"p": [2, 3, 4, 5]}))
        start, cells = time.perf_counter(), 0
        with closing(replace(runner, previews=True).run(study)) as batches:
            while cells < _COARSE_CELLS:
                cells += len(next(batches))
            return time.perf_counter() - start


def _responsiveness() -> Iterator[Result]:
    case = Case(Problem(), Method())
    rounds = [
        (
            *medians(range(start, start + 15), lambda gamma: solve(Problem(), Method(gamma1=gamma))),
            _first_picture(Study(case, ONE_MAP)),
        )
        for start in range(100, 200, 20)
    ]
    single, first = np.median(rounds, axis=0).tolist()
    yield Result(
        "First coarse picture, against a penalty move",
        against(first, single),
        first / single,
        " solves",
        at_most=25,
    )
    sweep(*case, **ONE_MAP)
    (cached,) = medians(range(5), lambda _: sweep(*case, **ONE_MAP))
    yield Result(
        "A cached map, against a penalty move", against(cached, single), cached / single, " solves", at_most=5
    )


def run() -> Iterator[Result]:
    nine = experiments()["penalty-maps"]
    script = sum(_script_seconds(space, p) for space in SPACES for p in (2, 3, 4))
    (one, peak, unsound), (two, _, _) = _measure(nine, 1), _measure(nine, 2)
    yield Result("Nine maps, one worker", against(one, script), script / one, "× faster", at_least=40)
    yield Result("Nine maps, two workers against one", against(two, one), one / two, "× faster", at_least=1.7)
    yield Result("Nine maps, a worker's memory", "resident, sampled after each row", peak, " GB", at_most=1.5)
    yield Result(
        "Nine maps, cells marked round-off",
        f"{unsound * nine.count:.0f} of {nine.count}",
        100 * unsound,
        "%",
        at_most=10,
    )

    case = Case(Problem(), Method(p=3))
    small, large = (
        _measure(Study(case, ONE_MAP | {"gamma23": f"1e-5:1e5:{rows}:log"}), 1) for rows in (15, 150)
    )
    yield Result(
        "Ten times the cells", against(large[0], small[0]), large[0] / small[0], "× the time", at_most=10
    )
    memories = f"{large[1]:.3f} GB against {small[1]:.3f} GB"
    yield Result("Ten times the cells", memories, round(large[1] / small[1], 1), "× the memory", at_most=1)
    with _empty_cache():
        yield from _responsiveness()
