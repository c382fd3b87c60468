"""A norm over two varied fields."""

from typing import Any

import holoviews as hv
import pandas as pd

from dashboards.notebook.backends import styled
from tricomi_core.cases.fields import number_field
from tricomi_core.exports import charts
from tricomi_core.exports.style import NO_VALUE, palette


def error_map(cells: pd.DataFrame, x: str, y: str, norm: str, limits: tuple[float, float], title: str) -> Any:
    """A `QuadMesh` on a logarithmic colour scale. A cell that is not sound is grey."""
    grid = charts.map_grid(cells.assign(**{norm: cells[norm].where(cells["status"] == "ok")}), x, y, norm)
    across, up = grid.columns.to_numpy(float), grid.index.to_numpy(float)
    label = charts.norm_label(norm, cells)
    # With edges, as HoloViews would infer them on a linear scale.
    mesh = hv.QuadMesh(
        (charts.cell_edges(x, across), charts.cell_edges(y, up), grid.to_numpy(float)),
        [hv.Dimension(name, label=number_field(name).label) for name in (x, y)],
        [hv.Dimension(norm, label=label)],
    )
    return styled(
        mesh,
        {"width": 420, "height": 340, "tools": ["hover"]},
        {},
        title=title,
        logx=charts.is_logarithmic(x, across),
        logy=charts.is_logarithmic(y, up),
        logz=True,
        cmap=palette("study"),
        clim=limits,
        clipping_colors={"NaN": NO_VALUE},
        colorbar=True,
        clabel=label,
    )
