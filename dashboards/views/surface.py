"""A field as a surface that can be turned."""

import base64
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import param
from numpy.typing import DTypeLike, NDArray
from panel.io.resources import CDN_DIST, DIST_DIR, LOCAL_DIST

from dashboards.plots.readings import value_text
from dashboards.state.model import State
from dashboards.views.base import View
from dashboards.widgets.basic import Component, flow
from dashboards.widgets.output import Output
from dashboards.widgets.text import text_pane
from tricomi_core.exports.style import palette
from tricomi_core.markup.tags import note, tag
from tricomi_core.meshes.subdivision import subdivide
from tricomi_core.resources import asset
from tricomi_core.results.sampling import QUANTITIES, Probe, colour_range, is_awaited
from tricomi_core.results.solution import Solution

_TRIANGLES = 20_000
_HINT = note("Drag to turn it, or focus it and use the arrow keys.")


class Surface(Component):
    """A surface drawn by the copy of Plotly in Panel.

    It is fetched on first use. Panel's own pane would load its 5 MB with every page.
    """

    library = param.String()
    grid = param.Dict(doc="The points' x and y, and the triangles. They stay while the mesh does.")
    heights = param.Dict()

    _esm = asset("js/surface.js")

    def __init__(self, on_point: Callable[[float, float], object], **options: Any) -> None:
        super().__init__(**options)
        self._on_point = on_point

    def _handle_msg(self, data: Any) -> None:
        match data:
            case [int(x) | float(x), int(y) | float(y)] if math.isfinite(x + y):
                self._on_point(x, y)


def _library() -> str:
    script = next(DIST_DIR.glob("bundled/plotlyplot/plotly-*.js")).relative_to(DIST_DIR).as_posix()
    return (LOCAL_DIST if pn.state.curdoc and pn.state.curdoc.session_context else CDN_DIST) + script


def _packed(values: NDArray[Any], kind: DTypeLike) -> dict[str, str]:
    typed = values.astype(kind)
    return {"dtype": typed.dtype.str[1:], "bdata": base64.b64encode(typed.tobytes()).decode()}


def surface_of(solution: Solution, name: str) -> dict[str, dict[str, Any]]:
    """The grid and the heights. Each element is its own patch, so jumps show as gaps."""
    mesh, quantity = solution.polynomial.mesh, QUANTITIES[name]
    parts = subdivide(mesh, min(12, max(1, math.isqrt(_TRIANGLES // len(mesh)))))
    frame = mesh.domain.frame
    x, y = frame.x(parts.x), frame.y(parts.y)
    z = Probe(mesh, x, y, parts.elements).sample(solution, name)
    low, high = colour_range(z, quantity.scale)
    depth = min(mesh.domain.roof.top - mesh.domain.y_c, 4 if mesh.domain.is_tall else math.inf)
    corners = {
        corner: _packed(values, "<u4") for corner, values in zip("ijk", parts.triangles.T, strict=True)
    }
    return {
        "grid": {"x": _packed(x, "<f4"), "y": _packed(y, "<f4"), **corners},
        "heights": {
            "z": _packed(np.nan_to_num(z).clip(-1e37, 1e37), "<f4"),
            "limits": [low, high],
            "colours": [[k / 15, colour] for k, colour in enumerate(palette(quantity.scale, 16))],
            "decimals": [3 - math.floor(math.log10(unit)) for unit in (frame.half_width, frame.height)],
            "title": quantity.title(solution.estimate is not None),
            "aspect": {"x": 2.6 / max(2, depth), "y": 1.3 * depth / max(2, depth), "z": 0.7},
        },
    }


class SurfaceView(View):
    """The 3D view."""

    channels = ("surface",)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.surface = Surface(self._read, library=_library(), sizing_mode="stretch_both")
        self.hint = text_pane(_HINT, css_classes=["grow", "hint"])
        bar = flow(self.option("surface"), self.hint, kind="toolbar bar")
        figure = flow(self.surface, kind="figure")
        self.panel, self.output = (
            flow(bar, figure, kind="card staged alone"),
            Output(state, figure, self.hint),
        )

    def _read(self, x: float, y: float) -> None:
        if solution := self.state.current:
            value = value_text(solution, self.options.surface, x, y)
            self.hint.object = note(f"At {x:.10g}, {y:.10g}: ".replace("-", "−"), tag("b", value))

    def refresh(self) -> None:
        solution, name = self.state.solution, self.options.surface
        if solution and not is_awaited(solution, name) and self.changed("surface", solution, name):
            self.hint.object = _HINT
            self.visit.draw("surface", partial(surface_of, solution, name), partial(self._draw, solution))

    def _draw(self, solution: Solution, shape: dict[str, dict[str, Any]]) -> None:
        self.surface.param.update(**shape)
        self.output.shows(solution.case.key)
