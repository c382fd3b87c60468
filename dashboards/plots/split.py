"""A solution's figures, and its error split between the two regions as bars."""

import math

from markupsafe import Markup

from dashboards.widgets.markup import duration, error_figure, figure, keys, note, table, tag
from tricomi_core.exports.style import REGION_COLOURS
from tricomi_core.results.solution import Solution, best_errors, label_of


def tiles(solution: Solution) -> Markup:
    kind = "error" if solution.estimate is None else "estimate"
    energy = "Weighted energy" if solution.corners == "graded" else "Energy"
    figures = {
        f"L² {kind}": error_figure(solution, "l2"),
        f"{energy} {kind}": error_figure(solution, "energy"),
        "Unknowns": figure("ndof", solution.ndof, f"{solution.ndof:,}"),
        "Elements": figure("elements", solution.elements, f"{solution.elements:,}"),
        "Solve time": figure("seconds", solution.seconds, duration(solution.seconds)),
    }
    entries = (tag("div", tag("dt", label), tag("dd", value)) for label, value in figures.items())
    return tag("dl", *entries, kind="tiles" if solution.status == "ok" else "tiles unsound")


def _bars(errors: dict[str, float | None], norm: str) -> Markup:
    """Each region's share of the squared norm, which is what adds up."""
    if None in (errors[norm + part] for part in ("", "_elliptic", "_hyperbolic")):
        return Markup()
    total = errors[norm] or math.inf
    shares = {region: ((errors[f"{norm}_{region}"] or 0) / total) ** 2 for region in REGION_COLOURS}
    parts = (
        tag("i", style=f"width:{share:.2%};background:{REGION_COLOURS[region]}")
        for region, share in shares.items()
    )
    label = ", ".join(f"{region} {share:.1%}" for region, share in shares.items())
    return tag(
        "div",
        tag("span", {"l2": "L²", "h1": "H¹"}[norm]),
        tag("div", *parts),
        tag("small", label),
        kind="bar",
    )


def error_split(solution: Solution) -> Markup:
    errors = vars(best_errors(solution))
    header = ["", *keys({region.title(): colour for region, colour in REGION_COLOURS.items()}), "Whole"]
    rows = [
        [
            label if solution.estimate is None else f"{label} (estimate)",
            *(
                error_figure(solution, name)
                for name in (f"{norm}{part}{end}" for part in ("_elliptic", "_hyperbolic", ""))
            ),
        ]
        for label, norm, end in (
            ("L²", "l2", ""),
            ("L², relative", "l2", "_relative"),
            ("H¹", "h1", ""),
            ("H¹, relative", "h1", "_relative"),
        )
    ]
    title = (
        "Where the error lies"
        if solution.estimate is None
        else "Where the error lies: an estimate from a finer solve"
    )
    others = note(
        f"Bars: shares of the squared error. {label_of(solution, 'jump')} ",
        figure("jump", errors["jump"]),
        f", {label_of(solution, 'residual').lower()} ",
        figure("residual", errors["residual"]),
        ".",
    )
    return tag("h2", title) + _bars(errors, "l2") + _bars(errors, "h1") + table(header, rows) + others
