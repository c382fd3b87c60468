"""The sparse direct solve, with a measure of how much of its result is round-off."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from tricomi_core.arrays import Floats
from tricomi_core.dg.system import Matrix
from tricomi_core.failures import SolveError

SINGULAR = "The linear system is singular; raise the penalties or use an admissible multiplier."


class Factorisation:
    """SuperLU in the given order, keeping to the diagonal unless a pivot there is tiny."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        try:
            # The transpose costs no copy, and SuperLU's transposed solve is the faster one.
            self._factors: Any = splu(
                matrix.T,
                "NATURAL",
                1e-6,
                relax=1,
                panel_size=8,
                options={"SymmetricMode": True, "Equil": False},
            )
        except RuntimeError as error:
            raise SolveError(SINGULAR) from error

    def solve(self, load: Floats) -> Floats:
        return np.asarray(self._factors.solve(load, "T"))

    def _bounded(self, load: Floats) -> Floats:
        solution = self.solve(load)
        if not np.abs(solution).max() < 1e130:
            raise SolveError(SINGULAR)
        return solution

    def refined(self, load: Floats) -> Floats:
        """The solution after one step of iterative refinement."""
        unknowns = self._bounded(load)
        return unknowns + self._bounded(load - self.matrix @ unknowns)

    def noise(self, load: Floats, unknowns: Floats, rounding: Floats) -> Floats:
        """What a further step would add, if the residual were uncertain by `rounding`."""
        return self._bounded(load - self.matrix @ unknowns + rounding)
