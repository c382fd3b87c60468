"""What can be dragged on the picture of a problem, and the settings that each place of it stands for."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tricomi_core.cases import Problem
from tricomi_core.cases.fields import FORMULAS, LET, MEASURE, Derived, at_point, spelled
from tricomi_core.cases.posed import constant_values, general_formula, measure_of
from tricomi_core.cases.readers import domain
from tricomi_core.formulas.points import MOST_POINTS, is_points, point_texts, points_text, read_points
from tricomi_core.formulas.tree import Number, Operation, Symbol, walk
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.roof import HIGHEST, LOWEST, SCALED_ROOFS
from tricomi_core.measures.evaluation import measured_points
from tricomi_core.studies.study import light_fields

OF_THE_ROOF = ("roof", "corner", "side")  # its height, a corner of a polygon, and a side that can get one


class Handle(NamedTuple):
    """A point of the picture, in the user's coordinates, which moves along one axis or both."""

    kind: str  # "constants", "point", "cut", or one of `OF_THE_ROOF`
    name: str  # of what it moves
    x: float
    y: float
    axes: str
    settings: Callable[[float, float], dict[str, str]]  # those of a place, as a link spells them
    live: bool = True  # whether it is quick enough to follow during a drag
    limits: tuple[float, float] | None = None  # along its one axis. Otherwise it keeps within the picture.
    # Drawn during a drag: a whole roof, with its y times the handle's; or a corner's two neighbours.
    outline: tuple[tuple[float, float], ...] = ()
    removal: dict[str, str] | None = None  # the settings without it, if it can go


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


def _polygon_handles(problem: Problem) -> Iterator[Handle]:
    """One for each corner, and one on each side to add another. A coordinate that is a formula stays."""
    shape, given = domain(problem), read_points(problem.roof, constant_values(problem))
    texts = [own for own, (_, y) in zip(point_texts(problem.roof), given, strict=True) if y() > 1e-9]
    corners = [point for point in given if point[1]() > 1e-9]  # the base's ends may have been given too
    places = [(shape.frame.x(x), shape.frame.y(y)) for x, y in shape.corners[1:]]

    def added(at: int, x: float, y: float) -> dict[str, str]:
        return {"roof": points_text([*texts[:at], map(spelled, (x, y)), *texts[at:]])}

    def moved(at: int, x: float, y: float) -> dict[str, str]:
        parts = [*zip(corners[at], texts[at], map(spelled, (x, y)), strict=True)]
        corner = [old if formula.constants else new for formula, old, new in parts]
        named = {LET + old: new for _, old, new in parts if old in problem.constants}
        return named | {"roof": points_text([*texts[:at], corner, *texts[at + 1 :]])}

    for at, ends in enumerate(pairwise(places) if len(corners) < MOST_POINTS else ()):
        x, y = np.mean(ends, axis=0).tolist()
        yield Handle("side", str(at + 1), x, y, "xy", partial(added, at), outline=ends)
    for at, (corner, own) in enumerate(zip(corners, texts, strict=True)):
        names = [text for text in own if text in problem.constants]
        axes = "".join(
            axis
            for axis, part, text in zip("xy", corner, own, strict=True)
            if text in names or not part.constants
        )
        removal = {"roof": points_text(texts[:at] + texts[at + 1 :])} if texts[1:] else None
        name, (before, place, after) = ", ".join([f"corner {at + 1}", *names]), places[at : at + 3]
        yield Handle(
            "corner", name, *place, axes, partial(moved, at), outline=(before, after), removal=removal
        )


def cut_handle(shape: Domain, direction: str, at: float, line: list[list[float]] | None) -> Handle:
    """The handle of a line cut, at the lower or the right end of its line. It keeps within the domain."""
    frame = shape.frame
    if direction == "vertical":
        y, limits = (
            0.0 if line is None else line[0][1],
            (frame.x(0.95 * shape.roof.span[0]), frame.x(0.95 * shape.roof.span[1])),
        )
        return Handle("cut", "cut_at", at, y, "x", lambda x, _: {"cut_at": spelled(x)}, limits=limits)
    x = frame.centre if line is None else line[1][0]
    limits = frame.y(0.95 * shape.y_c), frame.y(0.9 * shape.roof.top)
    return Handle("cut", "cut_at", x, at, "y", lambda _, y: {"cut_at": spelled(y)}, limits=limits)


def handles_of(problem: Problem) -> list[Handle]:
    """A problem's handles. A later one lies on top of an earlier."""
    has_height = problem.roof in SCALED_ROOFS and not isinstance(problem.d, Derived)
    return [
        *([_roof_handle(problem)] if has_height else []),
        *(_polygon_handles(problem) if is_points(problem.roof) else []),
        *_point_handles(problem),
        *(_pair_handle(problem, *pair) for pair in constant_pairs(problem)),
    ]
