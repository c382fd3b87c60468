"""A publication figure of a solution's fields."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tricomi_core.cases.fields import SPACES
from tricomi_core.exports.style import COLOUR_MAPS
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.outlines import BOUNDARY_LABELS, LABEL_ANCHORS, label_places
from tricomi_core.results.sampling import QUANTITIES, Probe, bounding_window, colour_range, pixel_centres
from tricomi_core.results.solution import Solution

DEFAULT_FIELDS = ("solution", "error")


def method_caption(solution: Solution) -> str:
    method = solution.method
    penalties = f"γ₁ = {method.gamma1:.3g}, γ₂ = {method.gamma2:.3g}, γ₃ = {method.gamma3:.3g}"
    least_squares = f", γ₄ = {method.gamma4:.3g}" if method.gamma4 else ""
    corners = ", graded corners" if solution.corners == "graded" else ""
    return f"{SPACES[method.space]}, p = {method.p}, h = {method.h:.3g}{corners}, {penalties}{least_squares}"


def _outline(axes: Axes, domain: Domain) -> None:
    for (x, y), label, (across, up) in zip(label_places(domain), BOUNDARY_LABELS, LABEL_ANCHORS, strict=True):
        axes.text(x, y, label, ha=across, va=up)
    for part, style in zip(domain.boundary(), ("-", "-", "--"), strict=True):
        axes.plot(part[:, 0], part[:, 1], style, color="black", linewidth=1.2)
    axes.plot([-1, 1], [0, 0], ":", color="grey", linewidth=1)
    left, right, bottom, top = bounding_window(domain, 0.08)
    axes.set(xlim=(left, right), ylim=(bottom, top), xlabel="x", ylabel="y")


def solution_figure(solution: Solution, quantities: Sequence[str] = DEFAULT_FIELDS) -> Figure:
    mesh = solution.polynomial.mesh
    window = bounding_window(mesh.domain)
    probe = Probe(mesh, *pixel_centres(window, 800))
    figure = Figure((5.2 * len(quantities), 4.5), layout="constrained")
    for axes, name in zip(figure.subplots(1, len(quantities), squeeze=False)[0], quantities, strict=True):
        quantity, values = QUANTITIES[name], probe.sample(solution, name)
        low, high = colour_range(values, quantity.scale)
        image = axes.imshow(
            values, COLOUR_MAPS[quantity.scale], vmin=low, vmax=high, origin="lower", extent=window
        )
        figure.colorbar(image, shrink=0.8)
        _outline(axes, mesh.domain)
        axes.set_title(quantity.title(solution.estimate is not None))
    trouble = "" if solution.status == "ok" else f"\nNot reliable: {solution.status}"
    if "l2" in solution.unsettled:
        trouble += "\nThe error estimate has not settled"
    figure.suptitle(method_caption(solution) + trouble, color="firebrick" if trouble else "black")
    return figure
