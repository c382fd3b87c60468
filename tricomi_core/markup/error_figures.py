"""A solution's figures, and its error split between the two regions."""

import math
from collections.abc import Collection

from markupsafe import Markup

from tricomi_core.exports.style import REGION_COLOURS
from tricomi_core.markup.tags import (
    duration,
    error_figure,
    figure,
    keys,
    measure_figure,
    note,
    scientific,
    table,
    tag,
)
from tricomi_core.results.solution import Solution, best_errors, cells_text, label_of, why_missing

TILES = {
    "l2": "L² error",
    "elliptic": "Elliptic error",
    "hyperbolic": "Hyperbolic error",
    "unknowns": "Unknowns",
    "energy": "Energy error",
    "time": "Solve time",
}


def _tile(label: str, value: Markup, *detail: object) -> Markup:
    return tag("dt", label) + tag("dd", value) + tag("dd", tag("small", *detail))


def _l2_tile(solution: Solution, label: str, name: str) -> Markup:
    relative = getattr(best_errors(solution), f"{name}_relative")
    detail: tuple[object, ...] = ()
    if solution.only_rounding:
        detail = ("only round-off" if best_errors(solution).l2 else "exactly",)
    elif solution.pending:
        detail = ("estimating",)
    elif relative is not None:
        detail = ("relative ", figure(f"{name}_relative", relative, digits=2))
    return _tile(label, error_figure(solution, name), *detail)


def _tiles(solution: Solution) -> dict[str, Markup]:
    """The content of each of `TILES`."""
    kind = "error" if solution.estimate is None else "estimate"
    energy = "Weighted energy" if solution.corners == "graded" else "Energy"
    elements = figure("elements", solution.elements, cells_text(solution, ","))
    timed = (
        "so far" if solution.pending or solution.refining else "with the estimate" * bool(solution.estimate)
    )
    return {
        "l2": _l2_tile(solution, f"L² {kind}", "l2"),
        **{
            region: _l2_tile(solution, f"{region.title()} {kind}", f"l2_{region}")
            for region in REGION_COLOURS
        },
        "unknowns": _tile("Unknowns", figure("ndof", solution.ndof, f"{solution.ndof:,}"), elements),
        "energy": _tile(f"{energy} {kind}", error_figure(solution, "energy")),
        "time": _tile("Solve time", figure("seconds", solution.elapsed, duration(solution.elapsed)), timed),
    }


def tiles(solution: Solution, named: Collection[str] = ("l2", "measures")) -> Markup:
    """The headline: the L² error, whole and by region, what fits of the rest, and the measures.

    Those that are `named` stay in sight however little room there is. A talk shows no others.
    """

    def tile(name: str, content: Markup) -> Markup:
        key = {"style": f"--key:{REGION_COLOURS[name]}"} if name in REGION_COLOURS else {}
        return tag("div", content, kind="named" if name in named else "unnamed", **key)

    parts = (tile(*each) for each in _tiles(solution).items())
    return tag("dl", *parts, kind="tiles" if solution.sound else "tiles unsound") + tag(
        "div", measures_line(solution), kind="named" if "measures" in named else "unnamed"
    )


def measures_line(solution: Solution) -> Markup:
    """Each measure with its error, side by side."""
    parts = [
        tag("span", f"{name} = ", tag("b", measure_figure(solution, name)), kind="verdict", title=text)
        for name, text in solution.problem.measure.active.items()
    ]
    return tag("p", *parts, kind="measures" if solution.sound else "measures worse") if parts else Markup()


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
    """The bars and the table that show in which region the error lies."""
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
    norms = (
        Markup("{} {}. ").format(label_of(solution, name), error_figure(solution, name))
        for name in ("energy", "jump", "residual")
    )
    size = figure("ndof", solution.ndof, f"{solution.ndof:,}")
    others = note(
        "Bars: shares of the squared error. ", *norms, size, f" unknowns on {cells_text(solution, ',')}."
    )
    return tag("h2", title) + _bars(errors, "l2") + _bars(errors, "h1") + table(header, rows) + others


def l2_text(solution: Solution) -> str:
    """A solution's L² error in words, marked if it is an estimate or only round-off."""
    l2 = best_errors(solution).l2
    if l2 is None:
        return why_missing(solution, "l2")
    remarks = {"estimate": solution.estimate, "round-off": solution.only_rounding and l2}
    said = ", ".join(remark for remark, applies in remarks.items() if applies)
    return scientific(l2) + (f" ({said})" if said else "")
