"""What a figure says of its case, so that it can be read away from the page."""

import textwrap
from collections.abc import Callable, Collection

from matplotlib.figure import Figure

from tricomi_core.cases.case import Case, is_graded
from tricomi_core.cases.fields import MULTIPLIER, NUMBERS, PENALTIES, SPACES, members
from tricomi_core.cases.problem import preset_of
from tricomi_core.cases.statement import size_text, statement
from tricomi_core.geometry.roof import NAMED_ROOFS, SCALED_ROOFS
from tricomi_core.resources import PRESETS
from tricomi_core.results.solution import Solution, refinement_text
from tricomi_core.studies.study import Study

_LETTERS_AN_INCH = 13


def problem_caption(case: Case, varied: Collection[str] = ()) -> str:
    """The problem in one line, less the fields that a study varies."""
    problem = case.problem
    roof = f"{problem.roof} roof" if problem.roof in NAMED_ROOFS else f"roof y = {problem.roof}"
    height = (
        [f"d = {size_text(problem, 'd', varied, 4)}"]
        if problem.roof in SCALED_ROOFS and "d" not in varied
        else []
    )
    parts = [*statement(problem, varied), roof, *height]
    preset = preset_of(problem)
    return (f"{PRESETS[preset]['title']}: " if preset else "") + ", ".join(parts)


def method_caption(case: Case, varied: Collection[str] = ()) -> str:
    """The method in one line, less the fields that a study varies."""
    method, left_out = case.method, {member for name in varied for member in members(name)}
    parts = {
        "space": SPACES[method.space],
        "p": f"p = {method.p}",
        "h": f"h = {method.h:.3g}",
        "tol": f"tol = {method.tol:g}" if method.tol else "",
        "corners": "graded corners" if is_graded(*case) else "",
    }
    for name in (*PENALTIES, *MULTIPLIER):
        value = getattr(method, name)
        if value is not None and (value or name != "gamma4"):
            parts[name] = f"{NUMBERS[name].label} = {value:.3g}"
    return ", ".join(text for name, text in parts.items() if text and name not in left_out)


def solution_caption(solution: Solution) -> str:
    """A solution's method in one line, with what came of any search."""
    caption = method_caption(solution.case, ["tol"])
    return f"{caption}; {refinement_text(solution)}" if solution.method.tol else caption


def measures_caption(solution: Solution) -> str:
    """Each measure with its formula, its value and its error."""
    texts = solution.problem.measure
    parts = [f"{name} = {texts[name]} = {found.text}" for name, found in solution.measured.items()]
    return "; ".join(parts) + (" (errors estimated)" if parts and solution.estimate else "")


def study_captions(study: Study) -> tuple[str, str]:
    """The problem and the method that a study's cases share."""
    varied = [axis.name for axis in study.axes if len(axis.values) > 1]
    case = study.case.changed({axis.name: axis.values[0] for axis in study.axes if axis.name not in varied})
    return problem_caption(case, varied), method_caption(case, varied)


def captioned(draw: Callable[[], Figure], *lines: str) -> Figure:
    """The figure that `draw` makes, with `add_caption`."""
    figure = draw()
    add_caption(figure, *lines)
    return figure


def add_caption(figure: Figure, *lines: str) -> None:
    """Lines of plain text under a figure, which grows to hold them."""
    width = int(_LETTERS_AN_INCH * figure.get_figwidth())
    wrapped = [part for line in lines for part in textwrap.wrap(line, width)]
    figure.set_figheight(figure.get_figheight() + 0.16 * len(wrapped))
    figure.supxlabel("\n".join(wrapped), fontsize=9, parse_math=False)
