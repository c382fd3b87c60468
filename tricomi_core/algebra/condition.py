"""The condition number of a block matrix."""

import math
from typing import Any, cast

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from tricomi_core.algebra.factorisation import Solve, solve_system
from tricomi_core.algebra.matrix import BlockMatrix
from tricomi_core.arrays import Floats


def operator_of(apply: Solve, matrix: BlockMatrix) -> Any:
    """A linear map of the vectors that a matrix acts on, as SciPy takes it."""

    def on_flat(vector: Floats) -> Floats:
        return apply(vector.reshape(-1, matrix.size, 1)).ravel()

    count, operator = matrix.pattern.count * matrix.size, cast(Any, LinearOperator)
    return operator((count, count), matvec=on_flat, dtype=float)


def condition_number(matrix: BlockMatrix) -> float:
    """The largest singular value over the least, to about three digits. May raise `SolveError`."""
    transposed, start = matrix.transposed(), np.ones((matrix.pattern.count, matrix.size, 1))
    solve, solve_transposed = (solve_system(each, start).solve for each in (matrix, transposed))

    def largest(apply: Solve) -> float:
        random = np.random.default_rng(0).standard_normal(start.size)
        return float(eigsh(operator_of(apply, matrix), 1, v0=random, tol=1e-3)[0][0])

    return math.sqrt(
        largest(lambda v: transposed @ (matrix @ v)) * largest(lambda v: solve(solve_transposed(v)))
    )
