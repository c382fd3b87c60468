"""HoloViews' two backends: Bokeh for the screen, and Matplotlib for files that need no browser."""

import os
import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import holoviews as hv
import panel as pn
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


def can_be_live() -> bool:
    """Whether a figure can call back into Python. In VS Code and Colab that takes jupyter_bokeh."""
    in_editor = "google.colab" in sys.modules or {"VSCODE_CWD", "VSCODE_PID"} & os.environ.keys()
    # A script in VS Code's terminal has those variables too.
    in_kernel = hasattr(getattr(sys.modules.get("IPython"), "get_ipython", bool)(), "kernel")
    return not (in_editor and in_kernel) or find_spec("jupyter_bokeh") is not None


def avoid_missing_widgets() -> None:
    """Undo HoloViews' choice of ipywidgets in VS Code, which it makes even where they cannot work."""
    if pn.config.comms == "vscode" and not can_be_live():
        pn.config.comms = "default"  # type: ignore[misc]


def prepare_notebook() -> None:
    """In a notebook that has not loaded HoloViews' scripts, load them, in a way that needs no network."""
    if getattr(hv.extension, "_loaded", True) is False and hv.extension.__name__ == "notebook_extension":
        hv.extension("bokeh", inline=True, logo=False)
        if pn.config.comms == "colab":
            # There each output loads the scripts again. From the internet, that would race with these.
            pn.config.inline = True  # type: ignore[misc]
    avoid_missing_widgets()
