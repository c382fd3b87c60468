"""How the elements of a tall domain grow away from the axis.

Above it the equation is Laplace's in x and Y = ∫ √K dy. So what happens near the axis fades within a few
units of Y, however many of y that takes, and well-shaped elements are square in x and Y.
"""

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.geometry.domain import Domain

_GROWTH = 2.0  # of the width, with each unit of Y
_LARGEST = 5  # times h


def growth(domain: Domain, y: Floats) -> Floats:
    """The width and the height (n, 2) of elements at some heights, over h. Unless it is tall they are 1."""
    if not domain.is_tall:
        return np.ones((len(y), 2))
    width = np.minimum(1 + _GROWTH * domain.rise(y), _LARGEST)
    # Towards the axis, where K may vanish, they become square in x and y, as they are below it.
    slope = np.sqrt(np.nan_to_num(domain.K(y=y.clip(1e-9, domain.roof.top))))
    tallness = np.clip(1 / np.maximum(slope, 1e-9), 1 / (1 + 2 * y.clip(0)), 1 + 2 * y.clip(0))
    return np.column_stack([width, width * tallness])


def weighted_area(domain: Domain) -> float:
    """The domain's area, less what the growth of its elements saves."""
    if not domain.is_tall:
        return domain.area
    x, t = (part.ravel() for part in np.meshgrid(np.arange(-0.95, 1, 0.1), np.arange(0.01, 1, 0.02)))
    top = domain.roof.height(x)
    return domain.area - float(2 * np.mean(top * (1 - 1 / growth(domain, top * t).prod(axis=1))))
