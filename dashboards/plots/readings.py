"""Values under the pointer. A picture holds only colours, so the browser asks the server for them."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from bokeh.core import properties
from bokeh.model import DataModel
from bokeh.models import CustomJS, CustomJSHover, HoverTool

from tricomi_core.cases.fields import at_point
from tricomi_core.digits import significant, with_error
from tricomi_core.failures import InputError
from tricomi_core.resources import asset
from tricomi_core.results.sampling import Probe, remark_on
from tricomi_core.results.solution import Solution

# Bokeh writes a tooltip again after a painting, but not if the frame has moved since the pointer did.
_WRITE_AGAIN = (
    "const view = Bokeh.index.find_one(tool); if (view?._current_sxy) view._inspect(...view._current_sxy)"
)


class Feed(DataModel):  # type: ignore[misc]
    """What passes between a figure and the server."""

    frame = properties.Dict(properties.String, properties.Any)
    question = properties.List(properties.Float)  # the coordinates, and the frame's number
    answer = properties.List(properties.Any)  # the question, and the value in words

    def next_frame(self, **content: object) -> None:
        self.frame = {**content, "number": self.frame.get("number", 0) + 1}


def answering_feed(name: str, words: Callable[..., str]) -> Feed:
    """A feed that answers a question on its present frame with `words` of the coordinates."""
    feed = Feed(name=f"{name} feed")

    def answer(attr: str, old: Any, new: Any) -> None:
        if len(new) == 3 and new[2] == feed.frame.get("number") and all(map(math.isfinite, new)):
            feed.answer = [*new, words(*new[:2])]

    feed.on_change("question", answer)
    return feed


def add_hover(plot: Any, feed: Feed, labels: tuple[str, str], ranges: Sequence[Any], **options: Any) -> None:
    """A tooltip of the pointer's coordinates along `ranges`, and of the feed's answer for them."""
    words = CustomJSHover(args={"feed": feed, "ranges": list(ranges)}, code=asset("js/hover.js"))
    tips = list(zip(labels, ("$x{point}", "$x{value}"), strict=True))
    plot.add_tools(tool := HoverTool(tooltips=tips, formatters={"$x": words}, visible=False, **options))
    feed.js_on_change("answer", CustomJS(args={"tool": tool}, code=_WRITE_AGAIN))


def measure_text(solution: Solution, text: str) -> str:
    """A measure with its error, in words."""
    if solution.pending:
        return "estimating…"
    try:
        return solution.measure(text).text
    except InputError:
        return "undefined"


def value_text(solution: Solution, quantity: str, x: float, y: float) -> str:
    """A field at a point, to the digits that mean something."""
    probe = Probe(solution.polynomial.mesh, np.array([x]), np.array([y]))
    if not probe.inside[0]:
        return "outside the domain"
    if remark := remark_on(solution, quantity):
        return remark
    if quantity == "solution":
        return measure_text(solution, at_point("u", x, y))
    if quantity == "gradient":
        return measure_text(solution, f"hypot({at_point('u_x', x, y)}, {at_point('u_y', x, y)})")
    value = float(probe.sample(solution, quantity)[0])
    if not math.isfinite(value):
        return "undefined"
    if quantity == "exact" and solution.reference:
        # The finer solution is stated to be no better than u_h.
        return with_error(value, solution.measure(at_point("u", x, y)).error)
    return significant(value, 6 if quantity in {"exact", "source"} else 2)
