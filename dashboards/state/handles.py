"""What can be dragged on the picture of a problem, and the settings that each place of it stands for."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from tricomi_core.cases import Problem
from tricomi_core.cases.fields import FORMULAS, LET, MEASURE, Derived, at_point, spelled
from tricomi_core.cases.posed import general_formula, measure_of
from tricomi_core.cases.readers import domain
from tricomi_core.formulas.tree import Number, Operation, Symbol, walk
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.roof import HIGHEST, LOWEST, SCALED_ROOFS
from tricomi_core.measures.evaluation import measured_points
from tricomi_core.studies.study import light_fields


class Handle(NamedTuple):
    """A point of the picture, in the user's coordinates, which moves along one axis or both."""

    kind: str  # "constants", "point", "cut" or "roof"
    name: str  # of what it moves
    x: float
    y: float
    axes: str
    settings: Callable[[float, float], dict[str, str]]  # those of a place, as a link spells them
    live: bool = True  # whether it is quick enough to follow during a drag
    limits: tuple[float, float] | None = None  # along its one axis. Otherwise it keeps within the picture.
    outline: tuple[tuple[float, float], ...] = ()  # drawn during a drag, with its y times the handle's


def roundest(value: float, slack: float) -> float:
    """The roundest number within some distance of a value, so that 0 and 0.25 can be hit."""
    if slack > 0:
        for power in range(math.ceil(math.log10(abs(value) + slack)), -300, -1):
            for step in (10.0**power, 10.0**power / 2, 10.0**power / 4):
                if abs((near := round(value / step) * step) - value) <= slack:
                    return float(f"{near:.15g}") + 0.0
    return float(f"{value:.15g}")


def _offsets(problem: Problem) -> Iterator[tuple[str, str]]:
    """Each coordinate and constant that a formula has as x − a or a − x, with neighbours together."""
    for name in FORMULAS:
        for node, _ in walk(general_formula(problem, name).tree):
            match node:
                case Operation("-", Symbol("x" | "y" as axis), Number(_, constant)) if constant:
                    yield axis, constant
                case Operation("-", Number(_, constant), Symbol("x" | "y" as axis)) if constant:
                    yield axis, constant


def constant_pairs(problem: Problem) -> list[tuple[str, str]]:
    """The pairs of constants that are a point, as a and b are in (x − a)² + (y − b)²."""
    pairs, unpaired = [], {}
    for axis, constant in _offsets(problem) if len(problem.constants) > 1 else ():
        unpaired[axis] = constant
        if len(set(unpaired.values())) == 2:
            pairs.append((unpaired.pop("x"), unpaired.pop("y")))
    return sorted(set(pairs))


def _pair_handle(problem: Problem, across: str, up: str) -> Handle:
    def settings(x: float, y: float) -> dict[str, str]:
        return {LET + across: spelled(x), LET + up: spelled(y)}

    is_light = {LET + across, LET + up} <= {*light_fields(problem)}
    place = problem.constants[across], problem.constants[up]
    return Handle("constants", f"{across}, {up}", *place, "xy", settings, is_light)


def _point_handles(problem: Problem) -> Iterator[Handle]:
    """One for each measured point, unless constants place it."""

    def settings(functions: dict[str, str], x: float, y: float) -> dict[str, str]:
        return {MEASURE + name: at_point(function, x, y) for name, function in functions.items()}

    for point, names in measured_points(problem).items():
        formulas = {name: measure_of(problem, problem.measure[name]) for name in names}
        functions = {
            name: formula.tree.operator
            for name, formula in formulas.items()
            if isinstance(formula.tree, Operation) and not formula.constants
        }
        if functions:
            yield Handle("point", ", ".join(functions), *point, "xy", partial(settings, functions))


def _roof_handle(problem: Problem) -> Handle:
    shape = domain(problem)
    x = np.cos(np.linspace(0, np.pi, 3 if shape.roof.straight else 41))
    shares = shape.roof.height(x) / shape.roof.top
    outline = tuple(zip(shape.frame.x(x).tolist(), shares.round(4).tolist(), strict=True))
    place = shape.frame.centre, float(problem.d)
    limits = (
        shape.frame.y(2 * LOWEST),
        shape.frame.y(max(0.9 * HIGHEST, shape.roof.top)),
    )  # with room to be rounded
    return Handle("roof", "d", *place, "y", lambda _, y: {"d": spelled(y)}, True, limits, outline)


def cut_handle(shape: Domain, direction: str, at: float, line: list[list[float]] | None) -> Handle:
    """The handle of a line cut, at the lower or the right end of its line. It keeps within the domain."""
    frame = shape.frame
    if direction == "vertical":
        y, limits = 0.0 if line is None else line[0][1], (frame.x(-0.95), frame.x(0.95))
        return Handle("cut", "cut_at", at, y, "x", lambda x, _: {"cut_at": spelled(x)}, limits=limits)
    x = frame.centre if line is None else line[1][0]
    limits = frame.y(0.95 * shape.y_c), frame.y(0.9 * shape.roof.top)
    return Handle("cut", "cut_at", x, at, "y", lambda _, y: {"cut_at": spelled(y)}, limits=limits)


def handles_of(problem: Problem) -> list[Handle]:
    """A problem's handles. A later one lies on top of an earlier."""
    has_height = problem.roof in SCALED_ROOFS and not isinstance(problem.d, Derived)
    return [
        *([_roof_handle(problem)] if has_height else []),
        *_point_handles(problem),
        *(_pair_handle(problem, *pair) for pair in constant_pairs(problem)),
    ]
