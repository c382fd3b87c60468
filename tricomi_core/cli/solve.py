"""`tricomi solve`."""

import math
from argparse import Namespace
from typing import Any

import tricomi_core
from tricomi_core.cases.fields import at_point
from tricomi_core.cases.statement import equation_text, is_gas_flow, source_vanishes
from tricomi_core.cli.arguments import case_from, points_from, require_solutions_files
from tricomi_core.cli.printing import figure, print_json, tell
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB
from tricomi_core.failures import InputError
from tricomi_core.measures.physical import why_no_flow
from tricomi_core.plain_text import as_printed
from tricomi_core.results.errors import NORM_LABELS
from tricomi_core.results.search import Budget
from tricomi_core.results.solution import (
    Round,
    Solution,
    best_errors,
    discretisation_text,
    label_of,
    summary,
    why_missing,
)
from tricomi_core.results.solving import solve_within


def _print_errors(solution: Solution) -> None:
    errors = vars(best_errors(solution))
    print(equation_text(solution.problem))
    if solution.problem.exact:
        solves = "0, so u solves the homogeneous equation" if source_vanishes(solution.problem) else "not 0"
        print(f"The f that follows from u is {solves}.")
    print(discretisation_text(solution))
    if solution.estimate:
        print("No exact solution is known: these are estimates, from a finer solve with graded corners.")
    if solution.only_rounding:
        print("The solution is exact: these errors are zero, or only round-off.")
    labels = {name: as_printed(label_of(solution, name)) for name in NORM_LABELS}
    width = max(map(len, labels.values())) + 2
    for name, label in labels.items():
        relative = errors.get(f"{name}_relative")
        print(
            f"  {label:<{width}}{figure(errors[name], missing=why_missing(solution, name))}"
            + ("" if relative is None else f"   relative {relative:.3e}")
        )


def _kind(solution: Solution) -> str:
    return "estimated error" if solution.estimate else "error"


def _print_measures(solution: Solution) -> None:
    if solution.measured:
        print(f"Measures, each with its {_kind(solution)}:")
    for name, measured in solution.measured.items():
        print(f"  {name} = {solution.problem.measure[name]} = {measured}")


def _at(solution: Solution, x: float, y: float, flow: bool) -> str:
    """u_h at a point, and a gas flow's place, to the digits that their errors support."""
    parts = []
    for label, function in {"": "u", **({"X = ": "place_x", "Y = ": "place_y"} if flow else {})}.items():
        try:
            parts.append(f"{label}{solution.measure(at_point(function, x, y))}")
        except InputError:  # the exact solution has no value there
            parts.append(f"{label}undefined")
    return ", ".join(parts)


def _report(done: Round) -> None:
    error = "not known yet" if done.error is None else f"{done.error:.1e}"
    tell(
        [f"p = {done.p}, {done.ndof:,} unknowns, {done.seconds:.1f} s: relative L² error {error}"],
        "refining: ",
    )


def run(arguments: Namespace) -> None:
    case, points = case_from(arguments), points_from(arguments)
    require_solutions_files(arguments)
    solution = solve_within(case, Budget(arguments.memory_gb or DEFAULT_MEMORY_GB), _report)
    values: list[Any] = [None if math.isnan(value := solution(x, y)) else value for x, y in points]
    for path in arguments.out:
        tricomi_core.export(solution, path, caption=not arguments.no_caption)
    tell(solution.warnings)
    flow: dict[str, Any] = {}
    if is_gas_flow(case.problem):
        obstacle = why_no_flow(case.problem)
        tell([obstacle] if obstacle and points else [])
        places = (
            None if obstacle or u is None else solution.physical(*at)
            for at, u in zip(points, values, strict=True)
        )
        flow["physical"] = list(places)
    if arguments.json:
        print_json(summary(solution) | {"values": values} | flow)
        return
    _print_errors(solution)
    _print_measures(solution)
    for (x, y), value, place in zip(
        points, values, flow.get("physical") or [None] * len(points), strict=True
    ):
        remark = f", at (X, Y) = ({place[0]:.8g}, {place[1]:.8g})" if place else ""
        print(
            f"  u_h({x:g}, {y:g}) = {figure(value, '.12g')}"
            + (" (outside the domain)" if value is None else remark)
        )
        if value is not None:
            print(f"    with its {_kind(solution)}: {_at(solution, x, y, flow=bool(place))}")
