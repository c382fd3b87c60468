"""Printing measurements beside their targets."""

import statistics
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Result:
    name: str
    detail: str
    value: float
    unit: str = "×"
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )

    def row(self) -> str:
        bounds = {"≥": self.at_least, "≤": self.at_most}
        target = "".join(
            f"{sign} {bound:g}{self.unit}" for sign, bound in bounds.items() if bound is not None
        )
        missed = "" if self.met else " **missed**"
        return f"| {self.name} | {self.detail} | {self.value:.3g}{self.unit} | {target}{missed} |"


def timed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def medians(inputs: Iterable[T], *actions: Callable[[T], object]) -> list[float]:
    """The actions take turns, so that a slow moment of the machine falls on all of them."""
    times = [[timed(lambda: action(each)) for action in actions] for each in inputs]  # noqa: B023 - called at once
    return [statistics.median(column) for column in zip(*times, strict=True)]


def against(ours: float, baseline: float) -> str:
    if min(ours, baseline) < 10:
        return f"{1000 * ours:.0f} ms against {1000 * baseline:.0f} ms"
    return f"{ours:.0f} s against {baseline:.0f} s"
