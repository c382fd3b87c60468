"""A solution as a script that repeats it, and as HTML that needs no other file."""

import base64
from functools import partial

from tricomi_core.cases.case import PROBLEM_FIELDS, Case, nested
from tricomi_core.cases.command import CASE_FILE, command_line
from tricomi_core.cases.files import case_text
from tricomi_core.exports.captions import problem_caption, solution_caption
from tricomi_core.exports.field_figure import solution_figure
from tricomi_core.exports.style import figure_bytes
from tricomi_core.exports.templates import TEMPLATES
from tricomi_core.results.errors import NORM_LABELS
from tricomi_core.results.solution import Solution, best_errors, cells_text, label_of, why_missing
from tricomi_core.theory.choice import chosen_multiplier
from tricomi_core.theory.conditions import STATEMENTS
from tricomi_core.theory.coverage import coverage


def _construction(case: Case) -> str:
    values = nested(case.values())
    for name, table in values.get("tables", {}).items():
        is_pair = table.points.ndim == 1 and table.sigma is None
        values["tables"][name] = (table.points.tolist(), table.values.tolist()) if is_pair else str(table)

    def arguments(of_problem: bool) -> str:
        return "".join(
            f"    {name}={value!a},\n"
            for name, value in values.items()
            if (name in PROBLEM_FIELDS) == of_problem
        )

    return (
        "from tricomi_core import Method, Problem, solve\n\n"
        f"problem = Problem(\n{arguments(True)})\n"
        f"method = Method(\n{arguments(False)})\n"
    )


def python_snippet(case: Case, from_file: bool = False) -> str:
    """A script that repeats the solve and prints its errors. With `from_file` it reads the case file."""
    loading = f"from tricomi_core import load_case, solve\n\nproblem, method = load_case({CASE_FILE!r})\n"
    return (
        (loading if from_file else _construction(case))
        + "solution = solve(problem, method)\n"
        + f"print(solution.{'errors' if case.problem.exact else 'estimate'})\n"
        + ("print(solution.measured)\n" if case.problem.measure.active else "")
    )


def _rendered(template: str, solution: Solution, dpi: int, **more: object) -> str:
    """A template that is summary.html, or includes it."""
    figure = figure_bytes(partial(solution_figure, solution), "png", dpi)
    return TEMPLATES.get_template(template).render(
        solution=solution,
        problem=problem_caption(solution.case),
        caption=solution_caption(solution),
        cells=cells_text(solution),
        figure=base64.b64encode(figure).decode(),
        errors=vars(best_errors(solution)),
        labels={name: label_of(solution, name) for name in NORM_LABELS},
        measured={name: found.text for name, found in solution.measured.items()},
        missing=partial(why_missing, solution),
        **more,
    )


def html_summary(solution: Solution) -> str:
    """The case, the warnings, the picture and the errors, as a part of a page."""
    return _rendered("summary.html", solution, 90)


def html_report(solution: Solution) -> str:
    """A whole page: the summary, what the theory covers, and how to repeat the solve."""
    case = solution.case
    command = command_line("solve", case)
    needs_file = CASE_FILE in command  # its tables are too long to print
    return _rendered(
        "report.html",
        solution,
        200,
        coverage=coverage(*case),
        found=chosen_multiplier(*case),
        statements=STATEMENTS,
        command=command,
        file_name=CASE_FILE if needs_file else None,
        case_file=case_text(case),
        snippet=python_snippet(case, needs_file),
    )
