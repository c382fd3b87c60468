"""`Solution` and `solve` as users get them: with the display that a notebook asks a solution for."""

from tricomi_core.results.solution import Solution
from tricomi_core.results.solving import solve

__all__ = ["Solution", "solve"]


def _repr_html_(solution: Solution) -> str:
    """The picture and the errors that a notebook shows."""
    from tricomi_core.exports.report import html_summary  # Matplotlib is slow to load

    return html_summary(solution)


Solution._repr_html_ = _repr_html_  # type: ignore[attr-defined]
