"""A slider's move against commit 8c5cecd's: the server's processor time, the wait, and the pictures' size."""

import asyncio
import os
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Server, chromium, serving
from benchmarks.page import BOTH_CHANGE, moves_to_pixels, opened
from benchmarks.released import SECOND_RELEASE, release
from benchmarks.report import Result, against
from benchmarks.visitor import ReleasedVisitor, Visitor

_MOVES = 150
_PIXELS = """() => ["left", "right"].reduce((sum, side) =>
    sum + Bokeh.documents[0].get_model_by_name(`${side} image`).data.image[0].length, 0)"""


async def _processor_time(ours: Server, released: Server) -> Result:
    """That commit's workers do nothing but solve, so their time is taken as the solve's, on both sides."""
    visitors = [Visitor(), ReleasedVisitor()]
    for visitor, server in zip(visitors, (ours, released), strict=True):
        await visitor.open(server.url)
    await asyncio.sleep(5)

    async def seconds_after(penalties: range) -> list[float]:
        for gamma in penalties:
            for visitor in visitors:
                await visitor.move(gamma / 10)
                await asyncio.sleep(0.1)
        return [
            ours.seconds(ours.process, *ours.process.children()),
            released.seconds(released.process),
            released.seconds(*released.process.children()),
        ]

    before, after = await seconds_after(range(101, 111)), await seconds_after(range(111, 111 + _MOVES))
    whole, theirs, solve = ((end - start) / _MOVES for start, end in zip(before, after, strict=True))
    for visitor in visitors:
        await visitor.close()
    name = f"Processor time a move, without the solve, against {SECOND_RELEASE}"
    return Result(name, against(whole - solve, theirs), (whole - solve) / theirs, "× the time", at_most=0.5)


def _in_the_browser(*servers: Server) -> Iterator[Result]:
    with chromium() as browser:
        pages = [opened(browser, server.url + BOTH_CHANGE) for server in servers]
        ours, theirs = map(statistics.median, moves_to_pixels([(page, "γ₁") for page in pages]))
        sharp, released = (page.evaluate(_PIXELS) for page in pages)
    name = "Slider release to redrawn fields, against that commit"
    yield Result(name, against(ours, theirs), ours / theirs, "× the time", at_most=1)
    yield Result("Pixels in the two fields", f"{sharp:,} against {released:,}", sharp / released, at_least=1)


def run() -> Iterator[Result]:
    with (
        release(SECOND_RELEASE) as tree,
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder)) as ours,
        serving(
            tree,
            [sys.executable, "app.py", "--no-browser"],
            environment={**os.environ, "PYTHONPATH": str(tree)},
        ) as released,
    ):
        yield asyncio.run(_processor_time(ours, released))
        yield from _in_the_browser(ours, released)
