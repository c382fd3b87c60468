"""The baseline in the browser: a slider that redraws two 400 × 360 images, and nothing else."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

X, Y = np.meshgrid(np.linspace(0, 1, 400, dtype=np.float32), np.linspace(0, 1, 360, dtype=np.float32))
sources = [ColumnDataSource({"image": [X]}, name=f"{side} image") for side in ("left", "right")]
plots = [figure(width=500, height=450) for _ in sources]
for plot, source in zip(plots, sources, strict=True):
    plot.image("image", x=0, y=0, dw=1, dh=1, source=source, palette="Viridis256")


def redraw(value: int) -> None:
    for index, source in enumerate(sources):
        source.data = {"image": [np.sin(value * X + index * Y)]}


slider = pn.widgets.IntSlider(start=1, end=100)
pn.bind(redraw, slider.param.value_throttled, watch=True)
pn.Column(slider, pn.Row(*plots)).servable()
