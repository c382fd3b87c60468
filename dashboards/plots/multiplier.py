"""The multiplier as a field on the domain, and the map of admissible constants."""

from collections.abc import Callable

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, CustomJSHover, HoverTool, LinearColorMapper, Range1d

from dashboards.plots.base import CLEAR, framed, new_figure
from dashboards.plots.domain import Lines, Overlays, Viewport
from tricomi_core.arrays import Floats
from tricomi_core.cases.fields import NUMBERS
from tricomi_core.exports.style import BLUE, FAILURE
from tricomi_core.geometry.domain import Domain
from tricomi_core.meshes.outlines import joined
from tricomi_core.results.sampling import bounding_window, pixel_centres
from tricomi_core.theory.conditions import Admissibility, Multiplier
from tricomi_core.theory.regions import failing_boundary, fails_a2, margins_over

REGION_KEYS = {
    "admissible": "#10a37fe6",
    "breaks A2": "#6a7fdb66",
    "breaks A3": "#e0820a66",
    "breaks A4": "#d16ba566",
    "breaks several": "#8391a222",
}
_ARROWS_ACROSS = 13
_CELLS = 160


def _arrows(domain: Domain, found: Admissibility) -> Floats:
    frame = domain.frame
    grid = pixel_centres(bounding_window(domain), _ARROWS_ACROSS, frame.stretch)
    x, y = (part.ravel() for part in frame.scale(*grid))
    centres = (x + 1j * y)[domain.contains(x, y)]
    m, heights = found.multiplier, centres.imag.clip(0) if found.vanishing else centres.imag
    vectors = m.b0 + m.b1 * centres.real + 1j * (m.c0 + m.c1 * heights)
    vectors *= (
        0.4
        * max(2, domain.roof.top - domain.y_c)
        / _ARROWS_ACROSS
        / max(np.abs(vectors).max(initial=0), 1e-300)
    )
    outline = np.array([-1, 1, 0.4 + 0.3j, 1, 0.4 - 0.3j])
    arrows = centres[:, None] + vectors[:, None] * outline
    return frame.outside(joined([np.c_[arrow.real, arrow.imag] for arrow in arrows]))


class MultiplierPlot:
    """The arrows of m = (b, c) over the domain, with red where a condition fails."""

    def __init__(self) -> None:
        self.viewport = Viewport()
        plot = self.viewport.figure()
        self.bands = ColumnDataSource({"y": [], "left": [], "right": []}, name="A2 failures")
        plot.harea("left", "right", "y", source=self.bands, color=FAILURE, alpha=0.25)
        self.overlays, self.arrows, self.failures = Overlays(plot), Lines(), Lines()
        self.arrows.draw(plot, color=BLUE, line_width=2)
        self.failures.draw(plot, color=FAILURE, line_width=7)
        self.panel = framed(plot, "multiplier")

    def show(self, domain: Domain, found: Admissibility) -> None:
        self.viewport.show(domain)
        self.overlays.show(domain, ("boundary", "axis"))
        self.arrows.show(_arrows(domain, found))
        self.failures.show(
            joined(
                [
                    domain.frame.outside(line)
                    for name, line in failing_boundary(domain, found.multiplier).items()
                    if name in found.broken
                ]
            )
        )

        # A2 depends on y alone, so it fails in horizontal bands.
        y = np.union1d(np.linspace(domain.y_c, domain.roof.top, 300), [0])
        x = np.linspace(*domain.roof.span, 401)
        under_roof = domain.roof.covers(x, y[:, None].clip(0), 1e-9)
        ends = [
            np.where(y > 0, x[::step][under_roof[:, ::step].argmax(axis=1)], -step * domain.half_width(y))
            for step in (1, -1)
        ]
        failing = fails_a2(domain, found, y) & under_roof.any(axis=1)
        failing |= np.append(failing[1:], False) & (y <= 0)  # so that a failure on one line shows
        self.bands.data = {
            "y": domain.frame.y(y),
            "left": domain.frame.x(np.where(failing, ends[0], 0)),
            "right": domain.frame.x(np.where(failing, ends[1], 0)),
        }


def region_codes(
    domain: Domain, multiplier: Multiplier, names: tuple[str, str]
) -> tuple[Floats, list[float]]:
    """Places in `REGION_KEYS` on a grid about the origin, and how far it reaches along each axis."""
    units = {"b0": domain.frame.half_width, "c0": domain.frame.height}
    reach = [max(4 * units.get(name, 1), 1.25 * abs(getattr(multiplier, name))) for name in names]
    centres = np.linspace(-1, 1, 2 * _CELLS + 1)[1::2]
    margins = margins_over(
        domain, multiplier, {name: far * centres for name, far in zip(names, reach, strict=True)}
    )
    broken = np.array([margins["A2"] <= 0, margins["A3"] < 0, margins["A4"] < 0])
    count = broken.sum(axis=0)
    return np.select([count == 0, count == 1], [0, 1 + broken.argmax(axis=0)], 4).astype(np.uint8), reach


class RegionPlot:
    """The figure of `region_codes`. A click calls `on_pick` with the two constants."""

    def __init__(self, on_pick: Callable[[float, float], object]) -> None:
        self.plot = plot = new_figure(x_range=Range1d(-4, 4), y_range=Range1d(-4, 4))
        self.source = ColumnDataSource({"image": [], "x": [], "y": [], "dw": [], "dh": []})
        mapper = LinearColorMapper(palette=list(REGION_KEYS.values()), low=-0.5, high=4.5, nan_color=CLEAR)
        image = plot.image("image", "x", "y", "dw", "dh", source=self.source, color_mapper=mapper)
        self.current = Lines()
        plot.scatter(
            source=self.current.source, size=14, fill_color="white", line_color="black", line_width=2
        )
        verdict = CustomJSHover(args={"keys": list(REGION_KEYS)}, code="return keys[value]")
        tips = [("at", "$x, $y"), ("multiplier", "@image{custom}")]
        plot.add_tools(HoverTool(renderers=[image], tooltips=tips, formatters={"@image": verdict}))
        plot.on_event(Tap, lambda event: on_pick(float(f"{event.x:.3g}"), float(f"{event.y:.3g}")))
        self.panel = framed(plot, "region")

    def show(self, codes: Floats, reach: list[float], multiplier: Multiplier, names: tuple[str, str]) -> None:
        across, up = reach
        self.source.data = {"image": [codes], "x": [-across], "y": [-up], "dw": [2 * across], "dh": [2 * up]}
        self.plot.x_range.update(start=-across, end=across)
        self.plot.y_range.update(start=-up, end=up)
        self.plot.xaxis.axis_label, self.plot.yaxis.axis_label = (NUMBERS[name].label for name in names)
        self.current.show(np.array([[getattr(multiplier, name) for name in names]]))
