"""The two kinds of function that a measure is taken of: a discrete one, and the exact solution."""

import math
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


def order_of(names: Collection[str]) -> int:
    """The highest order of the derivatives of u among some names."""
    return max((sum(JET[name]) for name in names if name in JET), default=0)


class Discrete:
    """A polynomial on each element. Points are scaled and in rows; derivatives are the user's."""

    def __init__(self, polynomial: BrokenPolynomial) -> None:
        self.mesh, self.p, self._polynomial = polynomial.mesh, polynomial.p, polynomial
        self.mode, self._derivatives = polynomial.mode, {"u": polynomial}

    def _derivative(self, name: str) -> BrokenPolynomial:
        if name not in self._derivatives:
            lower = name[:-1].removesuffix("_")  # u_xy is the derivative of u_x, and that of u
            self._derivatives[name] = self._derivative(lower).gradient()["xy".index(name[-1])]
        return self._derivatives[name]

    @cached_property
    def _positions(self) -> tuple[BrokenPolynomial, BrokenPolynomial]:
        return physical_map(self._polynomial)

    def jet(self, names: Collection[str], elements: Integers, x: Floats, y: Floats) -> dict[str, Floats]:
        """Those of u and its derivatives that are named."""
        return {name: self._derivative(name).in_rows(elements, x, y) for name in names}

    def place(self, elements: Integers, x: Floats, y: Floats) -> list[float]:
        """A gas flow's X and Y at one point."""
        return [part.in_rows(elements, x, y).item() for part in self._positions]


class Exact:
    """A problem's exact solution, with the methods of `Discrete`. The mesh only divides its integrals."""

    def __init__(self, problem: Problem, mesh: Triangulation, p: int) -> None:
        self.mesh, self.p, self._u = mesh, p, formula(problem, "exact")

    def jet(self, names: Collection[str], elements: Integers, x: Floats, y: Floats) -> dict[str, Floats]:
        frame, order = self.mesh.domain.frame, order_of(names)

        def at(x: Floats, y: Floats) -> dict[str, Floats]:
            series = self._u.taylor(frame.x(x), frame.y(y), order) if names else {}
            return {name: math.prod(map(math.factorial, JET[name])) * series[JET[name]] for name in names}

        found = at(x, y)
        if all(np.isfinite(part).all() for part in found.values()):
            return found
        # On the boundary, rounding may take a root's argument below zero, and at a corner u may be 0/0.
        centres = self.mesh.centres[elements]
        inner = at(x + 1e-6 * (centres[..., 0] - x), y + 1e-6 * (centres[..., 1] - y))
        return {name: np.where(np.isfinite(part), part, inner[name]) for name, part in found.items()}

    def place(self, elements: Integers, x: Floats, y: Floats) -> list[float]:
        frame = self.mesh.domain.frame
        return exact_place(self._u, frame.centre, frame.x(x.item()), frame.y(y.item()))


Function = Discrete | Exact
