"""The basis of `ngstrefftz.monomialfespace`: ξⁱηʲ with (ξ, η) = (point − centre) / scale.

It is not mapped from a reference element. Mapped bases lose their order at (±1, 0), where the
characteristics are not smooth.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
from scipy.special import comb

from tricomi_core.arrays import Floats, Integers
from tricomi_core.meshes.triangulation import Triangulation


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


def reexpansion(mesh: Triangulation, p: int, to_polygons: bool = False) -> Floats:
    """For each triangle, the matrix from its polygon's coefficients to its own, or the other way round."""
    cells = mesh.polygons or mesh
    frames = [(cells.centres[mesh.owners], cells.scales[mesh.owners]), (mesh.centres, mesh.scales)]
    (centres, scales), (new_centres, new_scales) = frames[:: -1 if to_polygons else 1]
    # The old ξ is slope · ξ + shift in the new one, so the binomial theorem gives its powers.
    slopes, shifts = (
        part.T[..., None, None] for part in (new_scales / scales, (new_centres - centres) / scales)
    )
    own = np.array([*exponents(p)]).T[:, None, :, None]
    return np.asarray((comb(own.mT, own) * slopes**own * shifts ** (own.mT - own).clip(0)).prod(axis=0))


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


def differentiated(mesh: Triangulation, p: int, coefficients: Floats, axis: int) -> Floats:
    """The coefficients (elements, basis, k) of some functions' derivatives along the scaled x or y."""
    return derivative(p, axis) @ coefficients / mesh.scales[:, axis, None, None]


class Runs:
    """Points in their elements' own coordinates ξ and η.

    A run of them in one element and at one height, as in a row of pixels, shares the sums over η.
    """

    def __init__(self, mesh: Triangulation, elements: Integers, x: Floats, y: Floats) -> None:
        is_first = np.ones(len(x), bool)
        is_first[1:] = (elements[1:] != elements[:-1]) | (y[1:] != y[:-1])
        starts = np.flatnonzero(is_first)
        self.elements, self.lengths = elements[starts], np.diff(starts, append=len(x))
        self._are_single = len(starts) == len(x)
        centres, scales = (each.T.take(self.elements, axis=1) for each in (mesh.centres, mesh.scales))
        self.xi = (x - self.spread(centres[0])) / self.spread(scales[0])
        self.eta = (y[starts] - centres[1]) / scales[1]

    def spread(self, values: Floats) -> Floats:
        """A value for each run, as one for each point."""
        return values if self._are_single else values.repeat(self.lengths)


class Mode(NamedTuple):
    """What makes a function an eigenfunction, or the real part of one: Lu = −weight · `times_lambda`."""

    eigenvalues: tuple[complex, ...]  # from the first up to its own
    times_lambda: Floats  # (elements, basis)
    unit: float  # the λ whose term is as large as the others, for a function as wide as the domain


@dataclass(frozen=True)
class BrokenPolynomial:
    """A polynomial of degree p on each element."""

    mesh: Triangulation
    p: int
    coefficients: Floats  # (elements, basis)
    mode: Mode | None = None

    def differentiated(self, axis: int) -> "BrokenPolynomial":
        """Its derivative along the scaled x (axis 0) or y (axis 1)."""
        slopes = self.coefficients @ derivative(self.p, axis).T / self.mesh.scales[:, [axis]]
        return BrokenPolynomial(self.mesh, self.p, slopes)

    def derivative(self, i: int, j: int) -> "BrokenPolynomial":
        """∂ₓⁱ∂ᵧʲ of it, in the scaled coordinates."""
        return reduce(BrokenPolynomial.differentiated, [0] * i + [1] * j, self)

    def gradient(self) -> list["BrokenPolynomial"]:
        """Its derivatives along the user's x and y."""
        frame = self.mesh.domain.frame
        return [
            replace(self, coefficients=self.differentiated(axis).coefficients / unit)
            for axis, unit in enumerate((frame.half_width, frame.height))
        ]

    def on(self, elements: Integers, x: Floats, y: Floats) -> Floats:
        """The values at scaled points (x, y) in `elements`, all of one shape."""
        return self.along(Runs(self.mesh, elements.ravel(), x.ravel(), y.ravel())).reshape(x.shape)

    def along(self, runs: Runs) -> Floats:
        """The values at the points of some runs in this mesh, by Horner's rule."""
        columns = np.ascontiguousarray(self.coefficients.T).take(runs.elements, axis=1)
        return _horner(self.p, columns.__getitem__, runs.xi, runs.eta, runs.spread)

    def in_rows(self, elements: Integers, x: Floats, y: Floats) -> Floats:
        """`on`, for points (rows, q) whose rows each lie in one of `elements` (rows, 1)."""
        centres, scales = self.mesh.centres[elements], self.mesh.scales[elements]
        xi, eta = ((part - centres[..., k]) / scales[..., k] for k, part in enumerate((x, y)))
        return _horner(self.p, self.coefficients.T[:, elements].__getitem__, xi, eta, lambda inner: inner)


def _horner(
    p: int, coefficient: Callable[[int], Floats], xi: Floats, eta: Floats, spread: Callable[[Floats], Floats]
) -> Floats:
    """Σ coefficient(place of (i, j)) ξⁱηʲ. `spread` takes a sum over η to the shape of ξ."""
    places = exponents(p)

    def inner(i: int) -> Floats:
        total = coefficient(places[i, p - i])
        for j in reversed(range(p - i)):
            total = total * eta
            total += coefficient(places[i, j])
        return spread(total)

    total = inner(p) * (xi if p else np.ones_like(xi))
    for i in reversed(range(p)):
        total += inner(i)
        if i:
            total *= xi
    return total
