"""The points at which measures are taken, marked in a picture of the domain."""

from collections.abc import Mapping
from typing import Any

from bokeh.models import Scatter, Text

from dashboards.plots.base import Rows
from tricomi_core.meshes.outlines import Point
from tricomi_core.results.solution import Solution

_INK = "#10151c"  # on white in either theme, as the marks lie on the picture's own colours
_LIFT = 15  # pixels, which clear a handle's ring


class PointMarks:
    """A dot and a label for each point."""

    def __init__(self, plot: Any, name: str) -> None:
        self._rows = Rows("x", "y", "text", "anchor", "lift")
        self._rows.source.name = f"{name} marks"
        self._shown: list[tuple[Any, ...]] = []
        self._bare_plot = plot  # until the first mark: the opening problem has none, and a page costs less

    def _add_glyphs(self, plot: Any) -> None:
        dot = Scatter(x="x", y="y", size=9, fill_color="white", line_color=_INK, line_width=2)
        box = {
            "background_fill_color": "white",
            "background_fill_alpha": 0.85,
            "border_radius": 4,
            "padding": (4, 1),
        }
        label = Text(
            x="x",
            y="y",
            text="text",
            anchor={"field": "anchor"},
            y_offset={"field": "lift"},
            text_color=_INK,
            **box,
        )
        for glyph in (dot, label):
            plot.add_glyph(self._rows.source, glyph)

    @staticmethod
    def _label(solution: Solution, name: str, with_value: bool) -> str:
        found = solution.measured.get(name) if with_value else None
        return f"{name} = {found.text}" if found else name

    def show(self, solution: Solution, points: Mapping[Point, list[str]], with_values: bool) -> None:
        frame = solution.polynomial.mesh.domain.frame
        rows: list[tuple[float, float, str, str, int]] = []
        for (x, y), names in points.items():
            # Near a side the label leans inwards, or the frame would cut it off.
            across = (x - frame.centre) / frame.half_width
            side = "left" if across < -0.3 else "right" if across > 0.3 else "center"
            # Beside an earlier label, it goes beneath its point.
            is_crowded = any(abs(y - row[1]) < 0.15 * frame.height and row[4] < 0 for row in rows)
            text = "\n".join(self._label(solution, name, with_values) for name in names)
            rows.append(
                (x, y, text, f"top_{side}", _LIFT) if is_crowded else (x, y, text, f"bottom_{side}", -_LIFT)
            )
        if rows != self._shown:
            self._shown = rows
            self._rows.show(rows)
        if rows and self._bare_plot:
            self._add_glyphs(self._bare_plot)
            self._bare_plot = None
