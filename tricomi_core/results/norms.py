"""The parts of every norm of u − u_h, each a sum of squares on an element or a facet."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tricomi_core.algebra.misfits import Misfit, Term, squares_of
from tricomi_core.arrays import Floats
from tricomi_core.dg.assembly import Assembly
from tricomi_core.dg.discretisation import Discretisation
from tricomi_core.dg.monomials import derivative


@dataclass(frozen=True)
class Squares:
    """Squared norms (elements or facets, k). The jumps still lack their penalty.

    `value` and `gradient` are in the user's coordinates. The rest are in the scaled ones.
    """

    value: Floats
    gradient: Floats
    energy_gradient: Floats  # ∫ |∇v|², or on a graded mesh ∫ |K| v_x² + v_y²
    weighted: bool
    equation: Floats
    jumps: dict[str, Floats]  # by penalty, on the interior facets and then the Dirichlet ones


class Jet(NamedTuple):
    """A function and its gradient at the volume's quadrature points (elements, q)."""

    value: Floats
    across: Floats
    up: Floats

    def squares(self, assembly: Assembly) -> Squares:
        """The squared norms of this function itself, with no residual and no jumps."""
        rule, mesh = assembly.volume, assembly.mesh

        def integral(integrand: Floats) -> Floats:
            return np.asarray((rule.weights * integrand).sum(axis=1, keepdims=True))

        frame = mesh.domain.frame
        weight = np.abs(mesh.domain.K(y=rule.points[..., 1])) if mesh.graded else 1
        value, energy = frame.area * integral(self.value**2), integral(weight * self.across**2 + self.up**2)
        gradient = integral(frame.stretch * self.across**2 + self.up**2 / frame.stretch)
        return Squares(value, gradient, energy, mesh.graded, 0 * value, {})


class Norms:
    """The distance from u of the functions in one space."""

    def __init__(self, discretisation: Discretisation, u: Jet) -> None:
        assembly, samples, system = discretisation
        self.mesh = mesh = assembly.mesh
        T, lift = system.embedding.T, system.embedding.lift

        def misfit(terms: list[Term], data: Floats | float, **sums: slice) -> Misfit:
            """From tables of the monomials to the unknowns of u_h = lift + T z."""
            target = data - np.sum([matrix @ lift[nodes] for nodes, matrix in terms], axis=0)[..., 0]
            return Misfit((Term(nodes, matrix @ T[nodes]) for nodes, matrix in terms), target, sums)

        own, outer, whole = np.arange(len(mesh)), mesh.dirichlet.first, slice(None)
        root, basis = np.sqrt(assembly.volume.weights), samples.source.basis

        def gradient(weight: Floats, name: str) -> Misfit:
            slopes = np.hstack(
                [basis @ (derivative(system.p, k) / mesh.scales[:, k, None, None]) for k in (0, 1)]
            )
            slopes[:, : root.shape[1]] *= weight[..., None]
            return misfit(
                [Term(own, slopes)], np.hstack([weight * root * u.across, root * u.up]), **{name: whole}
            )

        self._misfits = [
            gradient(np.full_like(root, mesh.domain.frame.stretch), "gradient"),
            misfit([Term(own, basis)], root * u.value, value=whole),
            misfit([Term(own, samples.equation.basis)], samples.equation.data, equation=whole),
            misfit([Term(outer, samples.values.basis)], samples.values.data, boundary_values=whole),
            misfit([Term(outer, samples.slopes.basis)], samples.slopes.data, boundary_slopes=whole),
        ]
        if mesh.graded:
            self._misfits.append(
                gradient(np.sqrt(np.abs(mesh.domain.K(y=assembly.volume.points[..., 1]))), "energy")
            )
        elif mesh.domain.frame.stretch != 1:
            self._misfits.append(gradient(np.ones_like(root), "energy"))
        values, gradients = assembly.jumps["gamma1"], assembly.jumps["gamma2"]
        rows = values[0].matrix.shape[1]
        if rows + gradients[0].matrix.shape[1] <= system.size:  # one block holds both, and halves their cost
            both = [
                Term(a.nodes, np.hstack([a.matrix, b.matrix])) for a, b in zip(values, gradients, strict=True)
            ]
            self._misfits.append(misfit(both, 0, value_jumps=slice(rows), gradient_jumps=slice(rows, None)))
        else:
            self._misfits += [
                misfit(values, 0, value_jumps=whole),
                misfit(gradients, 0, gradient_jumps=whole),
            ]

    def squares(self, unknowns: Floats, against_data: bool = True) -> Squares:
        """The squared norms of u − u_h for unknowns (elements, size, k); without the data, of T z."""
        part = squares_of(self._misfits, unknowns, against_data)
        inner, outer = part["gradient_jumps"], part["boundary_slopes"]
        jumps = {
            "gamma1": np.concatenate([part["value_jumps"], part["boundary_values"]]),
            "gamma2": np.concatenate([inner, np.zeros_like(outer)]),
            "gamma3": np.concatenate([np.zeros_like(inner), outer]),
        }
        frame = self.mesh.domain.frame
        value, gradient = frame.area * part["value"], part["gradient"] / frame.stretch
        return Squares(
            value, gradient, part.get("energy", gradient), self.mesh.graded, part["equation"], jumps
        )

    def shared_out(self, on_facets: Floats) -> Floats:
        """Values (facets,) summed on the elements, with half to each side of an interior facet."""
        count = len(self.mesh.neighbours)
        elements = np.concatenate([self.mesh.interior.first, self.mesh.neighbours, self.mesh.dirichlet.first])
        shares = np.concatenate([on_facets[:count] / 2, on_facets[:count] / 2, on_facets[count:]])
        return np.asarray(np.bincount(elements, shares, len(self.mesh)), dtype=float)
