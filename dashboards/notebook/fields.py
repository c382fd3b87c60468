"""A solution's field as an image that follows the zoom."""

from typing import Any

import holoviews as hv

from dashboards.notebook.backends import can_be_live, styled
from dashboards.server.frames import scene_in_view, steady_limits
from tricomi_core.cases.fields import one_of
from tricomi_core.exports.style import palette
from tricomi_core.results.sampling import QUANTITIES
from tricomi_core.results.solution import Solution
from tricomi_core.runtime.memory import MEGABYTE, MemoryCache

Span = tuple[float, float] | None
_PROBES = MemoryCache(64 * MEGABYTE)


def field_image(solution: Solution, field: str) -> Any:
    """A `DynamicMap` of one `Image`, so that each of an image's options applies to it."""
    field = one_of("field", field, QUANTITIES)
    quantity, domain = QUANTITIES[field], solution.polynomial.mesh.domain
    label, stretch = quantity.title(solution.estimate is not None), domain.shown_stretch

    def image(x_range: Span = None, y_range: Span = None) -> Any:
        zoom = (min(x_range), max(x_range), min(y_range), max(y_range)) if x_range and y_range else None
        scene = scene_in_view(_PROBES, solution, field, zoom)
        x0, x1, y0, y1 = scene.window
        values = hv.Dimension(field.replace("-", "_"), label=label)
        return styled(
            hv.Image(scene.values[::-1].copy(), vdims=[values], bounds=(x0, y0, x1, y1)),
            {"tools": ["hover"]},
            {},
            title=", ".join(filter(None, [label, scene.remark])),
            cmap=palette(quantity.scale),
            clim=steady_limits(scene),
            colorbar=True,
            clabel="",
            data_aspect=1 / stretch,
        )

    # Matplotlib does not zoom, and hv.save could write no file of a DynamicMap with it.
    if hv.Store.current_backend == "matplotlib" or not can_be_live():
        return image()
    return hv.DynamicMap(image, streams=[hv.streams.RangeXY()])
