"""A norm or a measure over two varied fields."""

from typing import Any

import holoviews as hv
import pandas as pd

from dashboards.notebook.backends import READING, hover, styled
from tricomi_core.cases.fields import number_field
from tricomi_core.exports import charts
from tricomi_core.exports.columns import cell_texts, column_label, sound
from tricomi_core.exports.style import NO_VALUE, palette


def quad_map(cells: pd.DataFrame, x: str, y: str, norm: str, scale: charts.Scale, title: str) -> Any:
    """A `QuadMesh` on a colour scale. A cell that is not sound is grey."""
    cells = cells.assign(**{norm: cells[norm].where(sound(cells, norm))})
    grid = charts.map_grid(cells, x, y, norm)
    texts = cells.assign(**{READING: cell_texts(cells, norm)}).pivot(index=y, columns=x, values=READING)
    across, up = grid.columns.to_numpy(float), grid.index.to_numpy(float)
    label = column_label(cells, norm)
    keys = [hv.Dimension(name, label=number_field(name).label) for name in (x, y)]
    value = hv.Dimension(norm, label=label)
    edges = charts.cell_edges(x, across), charts.cell_edges(y, up)  # HoloViews would infer them linearly
    return styled(
        hv.QuadMesh((*edges, grid.to_numpy(float), texts.to_numpy(str)), keys, [value, READING]),
        {"width": 420, "height": 340, **hover(keys, value)},
        {},
        title=title,
        logx=charts.is_logarithmic(x, across),
        logy=charts.is_logarithmic(y, up),
        logz=scale.log,
        cmap=palette(scale.colours),
        clim=(scale.low, scale.high),
        clipping_colors={"NaN": NO_VALUE},
        colorbar=True,
        clabel=label,
    )
