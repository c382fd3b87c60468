"""The parts of every norm of u − u_h, each a sum of squares on an element or a facet."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tricomi_core.algebra.misfits import Misfit, Target, Term, compressed, projected, squares_of
from tricomi_core.arrays import Floats, Integers, applied
from tricomi_core.dg.assembly import Assembly, Tables
from tricomi_core.dg.data import Samples
from tricomi_core.dg.monomials import differentiated
from tricomi_core.meshes.triangulation import Triangulation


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
    """k functions and their gradients at the quadrature points (k, elements, q), times √weight."""

    value: Floats
    across: Floats
    up: Floats

    def squares(self, tables: Tables) -> Squares:
        """The squared norms of these functions themselves, with no residual and no jumps."""
        frame, graded = tables.mesh.domain.frame, tables.mesh.graded
        value, across, up = (np.vecdot(part, part).T for part in self)
        energy = np.vecdot(np.abs(tables.K) * self.across, self.across).T if graded else across
        gradient = frame.stretch * across + up / frame.stretch
        return Squares(frame.area * value, gradient, energy + up, graded, 0 * value, {})


def _gradient_weights(tables: Tables) -> Mapping[str, Floats | float]:
    """What multiplies v_x beside v_y, in each norm of the gradient that differs from the others."""
    stretch = tables.mesh.domain.frame.stretch
    if tables.mesh.graded:
        return {"gradient": stretch, "energy": np.sqrt(np.abs(tables.K))}
    return {"gradient": stretch} | ({"energy": 1.0} if stretch != 1 else {})


def _jump_terms(assembly: Assembly, size: int) -> list[tuple[list[Term], dict[str, slice]]]:
    """The tables of the jumps across the interior facets, each with the rows of its sums."""
    values, gradients = assembly.jumps["gamma1"], assembly.jumps["gamma2"]
    rows = values[0].matrix.shape[1]
    if rows + gradients[0].matrix.shape[1] > size:
        return [(values, {"value_jumps": slice(None)}), (gradients, {"gradient_jumps": slice(None)})]
    # One block holds both, and halves their cost.
    both = [Term(a.nodes, np.hstack([a.matrix, b.matrix])) for a, b in zip(values, gradients, strict=True)]
    return [(both, {"value_jumps": slice(rows), "gradient_jumps": slice(rows, None)})]


class Norms:
    """The tables of every norm on the space of an embedding T. They serve any data."""

    def __init__(self, assembly: Assembly, T: Floats) -> None:
        tables = assembly.tables
        mesh, basis = tables.mesh, tables.inside.terms
        own, outer = np.arange(len(mesh)), mesh.dirichlet.first
        self._misfits: dict[str, Misfit] = {}
        self._rotations: dict[str, Floats] = {}
        across, up = (basis @ differentiated(mesh, tables.p, T, axis) for axis in (0, 1))
        for name, weight in _gradient_weights(tables).items():
            self._add(name, own, np.hstack([np.asarray(weight)[..., None] * across, up]))
        del across, up
        self._add("value", own, basis @ T)
        self._add("equation", own, tables.equation.terms @ T)
        self._add("boundary_values", outer, tables.values.terms @ T[outer])
        self._add("boundary_slopes", outer, tables.slopes.terms @ T[outer])
        self._jumps = [
            (sides, Misfit((Term(nodes, matrix @ T[nodes]) for nodes, matrix in sides), sums))
            for sides, sums in _jump_terms(assembly, T.shape[2])
        ]

    def _add(self, name: str, elements: Integers, matrix: Floats) -> None:
        if matrix.shape[1] > matrix.shape[2]:
            self._rotations[name], matrix = compressed(matrix)
        self._misfits[name] = Misfit([Term(elements, matrix)], {name: slice(None)})

    def _aimed(self, name: str, values: Floats) -> Misfit:
        rotation = self._rotations.get(name)
        return self._misfits[name].aimed_at(
            Target(values) if rotation is None else projected(rotation, values)
        )

    def against(self, tables: Tables, samples: Samples, lift: Floats, u: Jet) -> "Distances":
        """The distances from u of the functions lift + T z, for k problems."""
        mesh, outer = tables.mesh, lift[tables.mesh.dirichlet.first]
        slopes = (differentiated(mesh, tables.p, lift, axis) for axis in (0, 1))
        lifted = applied(tables.inside.terms, np.dstack([lift, *slopes])).reshape(3, *u.value.shape)
        value, across, up = (np.subtract(own, part, out=part) for own, part in zip(u, lifted, strict=True))
        misfits = [
            self._aimed(name, np.dstack([weight * across, up]))
            for name, weight in _gradient_weights(tables).items()
        ]
        misfits += [
            self._aimed("value", value),
            self._aimed("equation", tables.equation.misfit(samples.source, lift)),
            self._aimed("boundary_values", tables.values.misfit(samples.values, outer)),
            self._aimed("boundary_slopes", tables.slopes.misfit(samples.slopes, outer)),
        ]
        for sides, misfit in self._jumps:
            near, far = (applied(matrix, lift[nodes]) for nodes, matrix in sides)
            misfits.append(misfit.aimed_at(Target(-near - far)))
        return Distances(mesh, misfits)


@dataclass(frozen=True)
class Distances:
    """The distance from u of the functions in one space: for one problem, or for each of k."""

    mesh: Triangulation
    misfits: list[Misfit]

    def squares(self, unknowns: Floats, against_data: bool = True) -> Squares:
        """The squared norms of u − u_h for unknowns (elements, size, k); without the data, of T z."""
        part = squares_of(self.misfits, unknowns, against_data)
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
