"""The parts of every norm of u − u_h, for many discrete functions at once.

Each part is a sum of squares |B c − t|² on an element or facet. It is never expanded into
cᵀBᵀBc − 2tᵀBc + tᵀt, which would lose half the digits.
"""

from dataclasses import dataclass

import numpy as np

from tricomi_core.arrays import Floats, Integers
from tricomi_core.dg.assembly import Assembly
from tricomi_core.dg.data import Sampled
from tricomi_core.dg.monomials import derivative, tabulate


def _sum_of_squares(rows: Floats) -> Floats:
    return np.asarray(np.einsum("brk,brk->bk", rows, rows))


@dataclass(frozen=True)
class Misfit:
    matrix: Floats  # (blocks, rows, basis)
    target: Floats  # (blocks, rows)
    remainder: Floats | float = 0.0  # (blocks, 1): what no polynomial can fit

    def squares(self, coefficients: Floats, against_data: bool) -> Floats:
        rows = self.matrix @ coefficients
        if not against_data:
            return _sum_of_squares(rows)
        rows -= self.target[..., None]
        return _sum_of_squares(rows) + self.remainder


def compressed(basis: Floats, *targets: Floats) -> list[Misfit]:
    """The same sums of squares in as many rows as there are basis functions, by one QR."""
    size = basis.shape[2]
    triangle = np.asarray(np.linalg.qr(np.dstack([basis, *targets]), mode="r"))
    matrix = triangle[:, :size, :size].copy()
    remainders = _sum_of_squares(triangle[:, size:, size:])
    return [
        Misfit(matrix, triangle[:, :size, size + k].copy(), remainders[:, [k]]) for k in range(len(targets))
    ]


@dataclass(frozen=True)
class Squares:
    """Squared norms (elements or facets, k). The jumps still lack their penalty."""

    value: Floats
    gradient: Floats
    equation: Floats
    jumps: dict[str, Floats]  # by penalty, on the interior facets and then the Dirichlet ones


class Norms:
    def __init__(
        self,
        assembly: Assembly,
        source: tuple[Sampled, Sampled],
        boundary: tuple[Sampled, Sampled],
        reference: list[Floats],
    ) -> None:
        """`reference` is u, u_x and u_y at the volume's quadrature points."""
        mesh, p, rule = assembly.mesh, assembly.p, assembly.interior
        self.mesh, self.p = mesh, p
        root = np.sqrt(assembly.volume.weights)
        self.value, *self.slopes = compressed(source[0].basis, *(root * part for part in reference))
        (self.equation,) = compressed(source[1].basis, source[1].data)
        self.boundary = [Misfit(part.basis, part.data) for part in boundary]
        self.sides: tuple[Integers, Integers] = (mesh.interior.first, mesh.neighbours)
        self.traces = [
            np.sqrt(rule.weights)[..., None] * tabulate(mesh, p, side, rule.points) for side in self.sides
        ]
        self.h_F = mesh.interior.diameters[:, None]

    def _jump(self, coefficients: Floats) -> Floats:
        first, second = (
            trace @ coefficients[side] for trace, side in zip(self.traces, self.sides, strict=True)
        )
        first -= second
        return _sum_of_squares(first)

    def squares(self, coefficients: Floats, against_data: bool = True) -> Squares:
        """Of u − v for each v in `coefficients` (elements, basis, k); without the data, of v itself."""
        gradient = [derivative(self.p, axis) @ coefficients for axis in (0, 1)]
        for part in gradient:
            part /= self.mesh.diameters[:, None, None]
        on_boundary = coefficients[self.mesh.dirichlet.first]
        values, slopes = (misfit.squares(on_boundary, against_data) for misfit in self.boundary)
        gradient_jumps = (self._jump(gradient[0]) + self._jump(gradient[1])) * self.p**2 / self.h_F
        return Squares(
            self.value.squares(coefficients, against_data),
            self.slopes[0].squares(gradient[0], against_data)
            + self.slopes[1].squares(gradient[1], against_data),
            self.equation.squares(coefficients, against_data),
            {
                "gamma1": np.concatenate([self._jump(coefficients) / self.h_F**3, values]),
                "gamma2": np.concatenate([gradient_jumps, np.zeros_like(values)]),
                "gamma3": np.concatenate([np.zeros_like(gradient_jumps), slopes]),
            },
        )

    def shared_out(self, on_facets: Floats) -> Floats:
        """Facet values to elements: half to each side of an interior facet."""
        count = len(self.h_F)
        elements = np.concatenate([*self.sides, self.mesh.dirichlet.first])
        shares = np.concatenate([on_facets[:count] / 2, on_facets[:count] / 2, on_facets[count:]])
        return np.asarray(np.bincount(elements, shares, len(self.mesh)), dtype=float)
