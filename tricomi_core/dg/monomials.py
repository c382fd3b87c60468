"""The basis of `ngstrefftz.monomialfespace`: ξⁱηʲ with (ξ, η) = (point − centre) / scale.

It is not mapped from a reference element. Mapped bases lose their order at (±1, 0), where the
characteristics are not smooth.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from tricomi_core.arrays import Floats, Integers
from tricomi_core.geometry.triangulation import Triangulation


@cache
def exponents(p: int) -> dict[tuple[int, int], int]:
    """Each pair (i, j), with its place in a vector of coefficients."""
    pairs = [(i, j) for i in range(p + 1) for j in range(p + 1 - i)]
    return {pair: place for place, pair in enumerate(pairs)}


@cache
def derivative(p: int, axis: int, times_coordinate: bool = False) -> Floats:
    """The matrix of ∂/∂ξ or ∂/∂η on coefficients, or of ξ ∂/∂ξ or η ∂/∂η."""
    places = exponents(p)
    matrix = np.zeros((len(places), len(places)))
    for (i, j), place in places.items():
        if power := (i, j)[axis]:
            lowered = places[(i - 1, j) if axis == 0 else (i, j - 1)]
            matrix[place if times_coordinate else lowered, place] = power
    return matrix


def tabulate(mesh: Triangulation, p: int, elements: Integers, points: Floats) -> Floats:
    """The basis of each of `elements` at its own points (elements, q, 2), as (elements, q, basis)."""
    local = (points - mesh.centres[elements, None]) / mesh.scales[elements, None]
    places = exponents(p)
    table = np.ones((len(places), *local.shape[:2]))
    for (i, j), place in places.items():
        if i or j:
            lower, axis = ((i, j - 1), 1) if j else ((i - 1, j), 0)
            np.multiply(table[places[lower]], local[..., axis], out=table[place])
    return np.ascontiguousarray(table.transpose(1, 2, 0))


@dataclass(frozen=True)
class BrokenPolynomial:
    """A polynomial of degree p on each element."""

    mesh: Triangulation
    p: int
    coefficients: Floats  # (elements, basis)

    def differentiated(self, axis: int) -> "BrokenPolynomial":
        slopes = self.coefficients @ derivative(self.p, axis).T / self.mesh.scales[:, [axis]]
        return BrokenPolynomial(self.mesh, self.p, slopes)

    def on(self, elements: Integers, x: Floats, y: Floats) -> Floats:
        """The polynomials of `elements` at (x, y), by Horner's rule."""
        xi, eta = (
            (along - self.mesh.centres[:, axis].take(elements)) / self.mesh.scales[:, axis].take(elements)
            for axis, along in enumerate((x, y))
        )
        columns, places = np.ascontiguousarray(self.coefficients.T), exponents(self.p)
        total = np.zeros_like(xi)
        for i in reversed(range(self.p + 1)):
            inner = np.zeros_like(xi)
            for j in reversed(range(self.p + 1 - i)):
                inner *= eta
                inner += columns[places[i, j]].take(elements)
            total *= xi
            total += inner
        return total
