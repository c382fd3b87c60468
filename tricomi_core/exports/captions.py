"""What a figure says of its case, so that it can be read away from the page."""

from collections.abc import Collection, Sequence

from tricomi_core.cases import Problem
from tricomi_core.cases.axes import Axis
from tricomi_core.cases.case import Case, is_graded
from tricomi_core.cases.fields import MULTIPLIER, NUMBERS, PENALTIES, SPACES, members
from tricomi_core.cases.posed import measure_of
from tricomi_core.cases.problem import preset_of
from tricomi_core.cases.statement import formula_phrase, number_phrase, size_text, statement
from tricomi_core.formulas.points import is_points
from tricomi_core.formulas.printing import latex_name
from tricomi_core.geometry.roof import NAMED_ROOFS, SCALED_ROOFS
from tricomi_core.phrases import formula, joined
from tricomi_core.resources import PRESETS
from tricomi_core.results.solution import Solution, refinement_text


def problem_caption(case: Case, varied: Collection[str] = ()) -> str:
    """The problem in one line, less the fields that a study varies."""
    problem, preset = case.problem, preset_of(case.problem)
    parts = statement(problem, varied)
    if problem.roof in NAMED_ROOFS:
        parts.append(f"{problem.roof} roof")
    elif is_points(problem.roof):
        parts.append(f"roof through {problem.roof}")
    else:
        parts.append(joined(" ", ["roof", formula_phrase(problem, "roof", "y", "y")]))
    if problem.roof in SCALED_ROOFS and "d" not in varied:
        height = size_text(problem, "d", varied, 4)
        is_formula = height == problem.general("d")
        parts.append(formula_phrase(problem, "d", "d", "d") if is_formula else number_phrase("d", height))
    return joined(": ", [PRESETS[preset]["title"] if preset else "", joined(", ", parts)])


def method_caption(case: Case, varied: Collection[str] = ()) -> str:
    """The method in one line, less the fields that a study varies."""
    method, left_out = case.method, {member for name in varied for member in members(name)}
    parts = {
        "space": SPACES[method.space],
        "p": number_phrase("p", str(method.p)),
        "h": number_phrase("h", f"{method.h:.3g}"),
        "tol": number_phrase("tol", f"{method.tol:g}") if method.tol else "",
        "cells": "polygonal cells" if method.cells == "polygons" else "",
        "corners": "graded corners" if is_graded(*case) else "",
    }
    for name in (*PENALTIES, *MULTIPLIER):
        value = getattr(method, name)
        if value is not None and (value or name != "gamma4"):
            parts[name] = number_phrase(NUMBERS[name].label, f"{value:.3g}")
    return joined(", ", (text for name, text in parts.items() if name not in left_out))


def solution_caption(solution: Solution) -> str:
    """A solution's method in one line, with what came of any search."""
    caption = method_caption(solution.case, ["tol"])
    return joined("; ", [caption, refinement_text(solution) if solution.method.tol else ""])


def measure_caption(problem: Problem, name: str) -> str:
    """A measure's name with its formula."""
    text = problem.measure[name]
    return formula(f"{name} = {text}", f"{latex_name(name)} = {measure_of(problem, text).latex}")


def measures_caption(solution: Solution) -> str:
    """Each measure with its formula, its value and its error."""
    measured = solution.measured.items()
    parts = [joined(" = ", [measure_caption(solution.problem, name), found.text]) for name, found in measured]
    return joined(" ", [joined("; ", parts), "(errors estimated)" if parts and solution.estimate else ""])


def study_captions(case: Case, axes: Sequence[Axis]) -> tuple[str, str]:
    """The problem and the method that a study's cases share."""
    varied = [axis.name for axis in axes if len(axis.values) > 1]
    case = case.changed({axis.name: axis.values[0] for axis in axes if axis.name not in varied})
    return problem_caption(case, varied), method_caption(case, varied)
