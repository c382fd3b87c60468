"""The parts of every norm of u − u_h, for many discrete functions at once.

Each part is a sum of squares |B c − t|² on an element or facet. It is never expanded into
cᵀBᵀBc − 2tᵀBc + tᵀt, which would lose half the digits.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.dg.assembly import Assembly
from tricomi_core.dg.data import Samples
from tricomi_core.dg.monomials import derivative
from tricomi_core.dg.penalty_weights import facet_weights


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
    weighted_gradient: Floats | None  # ∫ |K| v_x² + v_y², on a graded mesh
    equation: Floats
    jumps: dict[str, Floats]  # by penalty, on the interior facets and then the Dirichlet ones


class Jet(NamedTuple):
    """A function and its gradient at the volume's quadrature points (elements, q)."""

    value: Floats
    across: Floats
    up: Floats

    def squares(self, assembly: Assembly) -> Squares:
        """Its own, with no residual and no jumps."""
        rule, mesh = assembly.volume, assembly.mesh

        def integral(integrand: Floats) -> Floats:
            return np.asarray((rule.weights * integrand).sum(axis=1, keepdims=True))

        weighted = np.abs(mesh.domain.K(y=rule.points[..., 1])) * self.across**2 + self.up**2
        value, gradient = integral(self.value**2), integral(self.across**2 + self.up**2)
        return Squares(value, gradient, integral(weighted) if mesh.graded else None, 0 * value, {})


class Norms:
    def __init__(self, assembly: Assembly, samples: Samples, u: Jet) -> None:
        mesh, p = assembly.mesh, assembly.p
        self.mesh, self.p = mesh, p
        root, basis = np.sqrt(assembly.volume.weights), samples.source.basis
        self.value, self.across, self.up = compressed(basis, *(root * part for part in u))
        self.weighted_across: Misfit | None = None
        if mesh.graded:
            root_k = np.sqrt(np.abs(mesh.domain.K(y=assembly.volume.points[..., 1])))
            (self.weighted_across,) = compressed(root_k[..., None] * basis, root_k * root * u.across)
        (self.equation,) = compressed(samples.equation.basis, samples.equation.data)
        self.boundary = [Misfit(part.basis, part.data) for part in (samples.values, samples.slopes)]
        self.traces = assembly.traces
        self.weights = facet_weights(mesh, p, mesh.interior.ends)

    def _jump(self, coefficients: Floats, weights: Floats) -> Floats:
        first, second = (terms @ coefficients[side] for side, terms in self.traces)
        first -= second
        return weights[:, None] * _sum_of_squares(first)

    def squares(self, coefficients: Floats, against_data: bool = True) -> Squares:
        """Of u − v for each v in `coefficients` (elements, basis, k); without the data, of v itself."""
        gradient = [derivative(self.p, axis) @ coefficients for axis in (0, 1)]
        for axis, part in enumerate(gradient):
            part /= self.mesh.scales[:, axis, None, None]
        on_boundary = coefficients[self.mesh.dirichlet.first]
        values, slopes = (misfit.squares(on_boundary, against_data) for misfit in self.boundary)
        gradient_jumps = self._jump(gradient[0], self.weights.across) + self._jump(
            gradient[1], self.weights.up
        )
        up = self.up.squares(gradient[1], against_data)
        return Squares(
            self.value.squares(coefficients, against_data),
            self.across.squares(gradient[0], against_data) + up,
            self.weighted_across.squares(gradient[0], against_data) + up if self.weighted_across else None,
            self.equation.squares(coefficients, against_data),
            {
                "gamma1": np.concatenate([self._jump(coefficients, self.weights.value), values]),
                "gamma2": np.concatenate([gradient_jumps, np.zeros_like(values)]),
                "gamma3": np.concatenate([np.zeros_like(gradient_jumps), slopes]),
            },
        )

    def shared_out(self, on_facets: Floats) -> Floats:
        """Facet values to elements: half to each side of an interior facet."""
        count = len(self.mesh.neighbours)
        elements = np.concatenate([self.mesh.interior.first, self.mesh.neighbours, self.mesh.dirichlet.first])
        shares = np.concatenate([on_facets[:count] / 2, on_facets[:count] / 2, on_facets[count:]])
        return np.asarray(np.bincount(elements, shares, len(self.mesh)), dtype=float)
