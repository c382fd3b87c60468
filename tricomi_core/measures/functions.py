"""The two kinds of function that a measure is taken of: a discrete one, and the exact solution."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from tricomi_core.arrays import Floats, Integers
from tricomi_core.cases import Problem
from tricomi_core.cases.posed import formula
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.formulas.measures import JET
from tricomi_core.measures.physical import exact_place, physical_map
from tricomi_core.meshes.triangulation import Triangulation

_POWERS = dict(zip(JET, ((0, 0), (1, 0), (0, 1)), strict=True))


class Discrete:
    """A polynomial on each element. Points are scaled and in rows; derivatives are the user's."""

    def __init__(self, polynomial: BrokenPolynomial) -> None:
        self.mesh, self.p, self._polynomial = polynomial.mesh, polynomial.p, polynomial

    @cached_property
    def _gradient(self) -> list[BrokenPolynomial]:
        return self._polynomial.gradient()

    @cached_property
    def _positions(self) -> tuple[BrokenPolynomial, BrokenPolynomial]:
        return physical_map(self._polynomial)

    def jet(self, names: Collection[str], elements: Integers, x: Floats, y: Floats) -> dict[str, Floats]:
        """Those of u, u_x and u_y that are named."""
        parts = {
            name: self._gradient[JET.index(name) - 1] if name != "u" else self._polynomial for name in names
        }
        return {name: part.in_rows(elements, x, y) for name, part in parts.items()}

    def place(self, elements: Integers, x: Floats, y: Floats) -> list[float]:
        """A gas flow's X and Y at one point."""
        return [part.in_rows(elements, x, y).item() for part in self._positions]


class Exact:
    """A problem's exact solution, with the methods of `Discrete`. The mesh only divides its integrals."""

    def __init__(self, problem: Problem, mesh: Triangulation, p: int) -> None:
        self.mesh, self.p, self._u = mesh, p, formula(problem, "exact")

    def jet(self, names: Collection[str], elements: Integers, x: Floats, y: Floats) -> dict[str, Floats]:
        frame, order = self.mesh.domain.frame, int(any(name != "u" for name in names))
        series = self._u.taylor(frame.x(x), frame.y(y), order) if names else {}
        found = {name: series[_POWERS[name]] for name in names}
        if all(np.isfinite(part).all() for part in found.values()):
            return found
        # On the boundary, rounding may take a root's argument below zero, and at a corner u may be 0/0.
        centres = self.mesh.centres[elements]
        x, y = x + 1e-6 * (centres[..., 0] - x), y + 1e-6 * (centres[..., 1] - y)
        series = self._u.taylor(frame.x(x), frame.y(y), order)
        return {
            name: np.where(np.isfinite(part), part, series[_POWERS[name]]) for name, part in found.items()
        }

    def place(self, elements: Integers, x: Floats, y: Floats) -> list[float]:
        frame = self.mesh.domain.frame
        return exact_place(self._u, frame.centre, frame.x(x.item()), frame.y(y.item()))


Function = Discrete | Exact
