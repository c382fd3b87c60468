"""HoloViews' two backends: Bokeh for the screen, and Matplotlib for files that need no browser."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import holoviews as hv
from bokeh.models import HoverTool
from holoviews.core.util import dimension_sanitizer

# The first to be registered becomes the default, unless the user has chosen one.
for _backend in ("bokeh", "mpl"):
    import_module(f"holoviews.plotting.{_backend}")


READING = "as_read"  # the dimension that holds a value in words. No measure is likely to have this name.


def hover(keys: list[Any], value: Any) -> dict[str, Any]:
    """Bokeh's options for a tooltip in which the value has only its sound digits."""
    tips = [(key.label, f"@{{{dimension_sanitizer(key.name)}}}") for key in keys]
    # Not HoloViews' hover_tooltips, which rewrites any name that another one starts with.
    return {"tools": [HoverTool(tooltips=[*tips, (value.label, f"@{READING}")])]}


def styled(element: Any, bokeh: Mapping[str, Any], matplotlib: Mapping[str, Any], **both: Any) -> Any:
    """An element with options for each backend, and for both."""
    return element.opts(backend="bokeh", **both, **bokeh).opts(backend="matplotlib", **both, **matplotlib)


def prepare_notebook() -> None:
    """In a notebook that has not loaded HoloViews' scripts, load them, in a way that needs no network."""
    if getattr(hv.extension, "_loaded", True) is False and hv.extension.__name__ == "notebook_extension":
        hv.extension("bokeh", inline=True, logo=False)
