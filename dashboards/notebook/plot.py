"""Results as HoloViews objects, for `dashboards.plot`. Samples, colours and labels are the page's."""

from typing import Any

import pandas as pd

from dashboards.notebook.backends import prepare_notebook
from dashboards.notebook.fields import field_image
from dashboards.notebook.tables import table_chart
from tricomi_core.failures import InputError
from tricomi_core.results.solution import Solution


def plot_of(
    result: object, field: str | None, norm: str | None, label: str | None, against: str | None
) -> Any:
    """What `dashboards.plot` returns."""
    if isinstance(result, Solution) and norm is against is None:
        picture = field_image(result, field or "solution")
    elif isinstance(result, pd.DataFrame) and None in (field, norm):
        picture = table_chart(result, norm or field or "l2", label, against)
    else:
        raise InputError("plot: give a result of solve with a field, or a table from sweep with a norm.")
    prepare_notebook()
    return picture
