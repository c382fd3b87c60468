"""The array types that the package passes around, and the products between its two layouts.

For k functions at once, values at points are (k, cells, points) and coefficients are (cells, size, k).
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]


def applied(table: Floats, coefficients: Floats) -> Floats:
    """The values of functions with these coefficients, from a table (cells, points, size)."""
    values = np.empty((coefficients.shape[2], *table.shape[:2]))
    np.matmul(coefficients.mT, table.mT, out=values.transpose(1, 0, 2))
    return values


def moments(table: Floats, values: Floats) -> Floats:
    """The transpose of `applied`: the sums of some values against each column of the table."""
    return table.mT @ values.transpose(1, 2, 0)
