"""The figures of several solutions side by side, and the change from one to another."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from markupsafe import Markup

from tricomi_core.digits import with_error
from tricomi_core.markup.tags import duration, error_figure, figure, measure_figure, scientific, tag
from tricomi_core.results.errors import NORM_LABELS
from tricomi_core.results.solution import Solution, best_errors, label_of


class FigureRow(NamedTuple):
    """One figure of several solutions: its values, or None where they do not compare, and its cells."""

    label: str
    values: list[float | None]
    cells: list[Markup]
    difference: str = ""  # of a measure, for which a ratio would say little


def _measure_rows(solutions: list[Solution]) -> Iterator[FigureRow]:
    asked = dict.fromkeys(pair for each in solutions for pair in each.problem.measure.active.items())
    for name, text in asked:
        found = [
            each.measured[name] if each.problem.measure.get(name) == text else None for each in solutions
        ]
        cells = [
            measure_figure(each, name) if own else Markup("–")
            for each, own in zip(solutions, found, strict=True)
        ]
        first, last = found[0], found[-1]
        difference = ""
        if first and last and first.error is not None and last.error is not None:
            difference = with_error(last.value - first.value, first.error + last.error)
        yield FigureRow(f"{name} = {text}", [None] * len(solutions), cells, difference)


def figure_rows(solutions: dict[str, Solution]) -> Iterator[FigureRow]:
    """Each figure of every solution. Where only some are estimates, or weighted, their cells say so."""
    every = list(solutions.values())
    yield from _measure_rows(every)
    yield FigureRow(
        "Unknowns", [s.ndof for s in every], [figure("ndof", s.ndof, f"{s.ndof:,}") for s in every]
    )
    times = [figure("seconds", s.seconds, duration(s.seconds)) for s in every]
    yield FigureRow("Linear solve", [s.seconds for s in every], times)
    for name, plain in NORM_LABELS.items():
        labels = [label_of(solution, name) for solution in every]
        values = [getattr(best_errors(solution), name) for solution in every]
        if all(solution.only_rounding for solution in every):
            values = [None] * len(every)  # a change in round-off is no change
        cells = [error_figure(solution, name) for solution in every]
        if len(set(labels)) == 1:
            yield FigureRow(labels[0], values, cells)
            continue
        remarks = [re.findall("weighted|estimate", label.lower()) for label in labels]
        cells = [
            cell + (f" ({', '.join(own)})" if own else "") for cell, own in zip(cells, remarks, strict=True)
        ]
        one_norm = len({"weighted" in own for own in remarks}) == 1
        yield FigureRow(plain, values if one_norm else [None] * len(every), cells)


def _factor(ratio: float) -> str:
    return f"{float(f'{ratio:.3g}'):,g}×" if ratio < 999_500 else f"{scientific(ratio)} times"


def change(before: float | None, after: float | None) -> Markup:
    """How many times smaller or larger a figure has become."""
    if not before or not after:
        return tag("span", "–")
    ratio = after / before
    if abs(ratio - 1) < 5e-3:
        return tag("span", "the same")
    return tag(
        "span",
        f"▼ {_factor(1 / ratio)} smaller" if ratio < 1 else f"▲ {_factor(ratio)} larger",
        kind="better" if ratio < 1 else "worse",
    )
