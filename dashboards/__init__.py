"""The Panel dashboard. Only `show` is public."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from panel.viewable import Viewable

    from tricomi_core import Method, Problem

__all__ = ["show"]


def show(
    view: str = "solution", problem: "Problem | None" = None, method: "Method | None" = None
) -> "Viewable":
    """One view with its controls, for a Jupyter notebook. Call `panel.extension()` first."""
    from dashboards.notebook import notebook_view

    return notebook_view(view, problem, method)
