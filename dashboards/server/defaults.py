"""A memory for the default values of Bokeh's properties.

Bokeh works a default out anew, and validates it, at each reading. A page makes many thousands of those.
"""

from typing import Any

from bokeh.core.property.descriptors import PropertyDescriptor

_WORKED_OUT = PropertyDescriptor._get_default
_IMMUTABLE = (type(None), bool, int, float, str)
_known: dict[tuple[type, str], object] = {}


def remembered_default(descriptor: Any, model: Any) -> Any:
    """A property's default, as Bokeh gives it. It is kept if immutable, constant and not a theme's."""
    if descriptor.name in model.__dict__.get("__themed_values__", ()):
        return _WORKED_OUT(descriptor, model)
    key = (type(model), descriptor.name)
    if key in _known:
        return _known[key]
    value = _WORKED_OUT(descriptor, model)
    if type(value) in _IMMUTABLE and not callable(descriptor.class_default(type(model), no_eval=True)):
        _known[key] = value
    return value


def remember_defaults() -> None:
    PropertyDescriptor._get_default = remembered_default
