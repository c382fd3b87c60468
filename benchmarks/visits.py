"""Whether closed tabs give their memory back."""

import asyncio
from collections.abc import Iterator

from benchmarks.hall import measure
from benchmarks.harness import Server
from benchmarks.report import Result
from benchmarks.visitor import Visitor
from tricomi_core.runtime.memory import GIGABYTE


async def _comings_and_goings(server: Server) -> list[Result]:
    memory = []
    for number in range(1, 201):
        visitor = Visitor()
        await visitor.open(server.url)
        await visitor.move(10 + number / 100)
        await visitor.close()
        if number in {20, 200}:
            await asyncio.sleep(15)
            memory.append(server.memory() / GIGABYTE)
    detail = f"{memory[1]:.2f} GB against {memory[0]:.2f} GB"
    return [Result("Memory after 200 visits, against after 20", detail, memory[1] / memory[0], at_most=1.2)]


def run() -> Iterator[Result]:
    return measure(_comings_and_goings)
