"""The rounds of a search for a tolerance: the error against the unknowns."""

import numpy as np
from bokeh.models import Span

from dashboards.plots.curves import CurvePlot
from tricomi_core.digits import significant
from tricomi_core.exports.charts import Curve, log_ticks
from tricomi_core.exports.curve_labels import CurveLabel
from tricomi_core.exports.style import LINE
from tricomi_core.results.solution import Solution, label_of


class RoundsPlot(CurvePlot):
    """A point for each round whose error is known, with its degree, over a dashed line at the tolerance."""

    def __init__(self) -> None:
        super().__init__("ndof", "", log_x=True, name="rounds")
        self.goal = Span(dimension="width", line_color=LINE, line_width=2, line_dash="dashed")
        self.plot.add_layout(self.goal)

    def show_rounds(self, solution: Solution, large: bool) -> None:
        rounds, tol = [each for each in solution.rounds if each.error], solution.method.tol or 1
        x, y = np.array([(each.ndof, each.error) for each in rounds], dtype=float).reshape(-1, 2).T
        curve = Curve(
            "", None, "rounds", x, y, np.zeros(len(x), bool), 0, [significant(value, 2) for value in y]
        )
        self.show([curve], [], False, label_of(solution, "l2_relative"), large)
        left, right = (rounds or solution.rounds)[0].ndof / 1.5, solution.rounds[-1].ndof * 2
        bottom, top = y.min(initial=tol) / 3, y.max(initial=tol) * 5
        self.plot.x_range.update(start=left, end=right)
        self.plot.y_range.update(start=bottom, end=top)
        assert self.x_ticker
        assert self.y_ticker
        self.x_ticker.ticks, self.y_ticker.ticks = log_ticks(left, right), log_ticks(bottom, top)
        self.show_labels(
            [
                CurveLabel(at[0], at[1], f"p = {each.p}", curve.colour, "left", "bottom")
                for each, *at in zip(rounds, x, y, strict=True)
            ]
        )
        self.goal.location = tol
