"""The Panel dashboard, and its pictures for notebooks and scripts. Only `plot` and `show` are public."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame
    from panel.viewable import Viewable

    from tricomi_core import Method, Problem, Solution

__all__ = ["plot", "show"]


def plot(
    result: "Solution | DataFrame",
    field: str | None = None,
    *,
    norm: str | None = None,
    label: str | None = None,
    against: str | None = None,
) -> Any:
    """A solution's field or a sweep's errors or measures, as a HoloViews object.

    result: what `solve` or `sweep` returned.
    field: of a solution: "solution" (the default), "exact", "error", "log-error", "gradient", "residual",
        "source", "element-error", "element-residual" or "element-jump". With a table, this is the norm.
    norm: of a table: one of its errors, such as "l2" (the default) or "energy", or "split" for the L² error
        of each region. Or a measure's name, for its value with a band of error, or NAME_error.
    label: of a table's curves, for the legend. A lone curve's is by default its norm and its settings.
    against: of a table: any column to draw curves against, such as "ndof" or "total_seconds".

    A field is an image, which is sampled again on zoom while Python is running. A table becomes curves or a
    map, according to what was varied. Results compose with * and +, take `.opts`, and save with `hv.save`.
    """
    from dashboards.notebook.plot import plot_of

    return plot_of(result, field, norm, label, against)


def show(
    view: str = "solution", problem: "Problem | None" = None, method: "Method | None" = None
) -> "Viewable":
    """One view of the dashboard with its controls, for a Jupyter notebook. Call `panel.extension()` first.

    view: "solution", "spaces", "pinned", "surface", "flow", "theory", "heatmap", "h-convergence",
        "p-convergence" or "export".
    problem: the one to start from; by default the paper's.
    method: where the controls start; by default `Method()`.
    """
    from dashboards.notebook.view import notebook_view

    return notebook_view(view, problem, method)
