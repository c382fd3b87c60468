"""The root finder that all searches along a line share: SciPy's, for many brackets at once."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize.elementwise import find_root

from tricomi_core.arrays import Floats, Integers

_find_root: Any = find_root  # its stubs allow no array among `args`


class Roots(NamedTuple):
    """A root in each of some brackets, and the ends of the narrow bracket that is left round it."""

    at: Floats  # NaN where the function has one sign at both ends
    below: Floats  # the end at which the function is lower
    above: Floats


def roots_between(
    function: Callable[[Integers, Floats], Floats], low: Floats, high: Floats, tolerance: float
) -> Roots:
    """Where a function changes sign in each of some brackets (n,). It may jump there.

    `function` takes the numbers of the brackets that are still searched, and a point in each.
    """
    with np.errstate(all="ignore"):
        found = _find_root(
            lambda at, which: function(which.astype(np.intp), at),
            (low, high),
            args=(np.arange(len(low)),),
            tolerances={"xatol": tolerance, "xrtol": np.finfo(float).eps},
        )
    is_rising = found.f_bracket[0] <= found.f_bracket[1]
    return Roots(found.x, np.where(is_rising, *found.bracket), np.where(~is_rising, *found.bracket))
