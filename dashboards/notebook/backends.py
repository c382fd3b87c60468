"""HoloViews' two backends: Bokeh for the screen, and Matplotlib for files that need no browser."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import holoviews as hv

# The first to be registered becomes the default, unless the user has chosen one.
for _backend in ("bokeh", "mpl"):
    import_module(f"holoviews.plotting.{_backend}")


def styled(element: Any, bokeh: Mapping[str, Any], matplotlib: Mapping[str, Any], **both: Any) -> Any:
    """An element with options for each backend, and for both."""
    return element.opts(backend="bokeh", **both, **bokeh).opts(backend="matplotlib", **both, **matplotlib)


def prepare_notebook() -> None:
    """In a notebook that has not loaded HoloViews' scripts, load them, in a way that needs no network."""
    if getattr(hv.extension, "_loaded", True) is False and hv.extension.__name__ == "notebook_extension":
        hv.extension("bokeh", inline=True, logo=False)
