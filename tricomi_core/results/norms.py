"""The integrals that every norm of u − u_h is made of, each a sum of squares on an element or a facet."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tricomi_core.algebra.misfits import Misfit, Side, Target, compressed, projected, squares_of
from tricomi_core.arrays import Floats, Integers, applied
from tricomi_core.dg.assembly import Assembly, Tabulated, Tabulation
from tricomi_core.dg.data import Samples
from tricomi_core.dg.joining import spread
from tricomi_core.dg.method import A_J, LEAST_SQUARES, TERMS, Term, energy_weight_of_x
from tricomi_core.dg.monomials import differentiated
from tricomi_core.dg.parameters import Parameters
from tricomi_core.meshes.triangulation import Triangulation


@dataclass(frozen=True)
class Squares:
    """The integrals of k functions' squares, each (elements or facets, k).

    `value` and `gradient` are in the user's coordinates. The rest are in the scaled ones.
    """

    value: Floats
    gradient: Floats
    energy_gradient: Floats  # the gradient as the energy norm weighs it
    weighted: bool  # whether the mesh is graded
    terms: dict[Term, Floats]  # each of the method's, without its penalty


class Jet(NamedTuple):
    """k functions and their gradients at the quadrature points (k, elements, q), times √weight."""

    value: Floats
    across: Floats
    up: Floats

    def squares(self, tabulation: Tabulation) -> Squares:
        """The squares of these functions themselves, with no residual and no jumps."""
        mesh, frame = tabulation.mesh, tabulation.mesh.domain.frame
        value, across, up = (np.vecdot(part, part).T for part in self)
        energy = np.vecdot(energy_weight_of_x(mesh, tabulation.K) * self.across, self.across).T + up
        gradient = frame.stretch * across + up / frame.stretch
        return Squares(frame.area * value, gradient, energy, mesh.graded, dict.fromkeys(TERMS, 0 * value))


def _gradient_weights(tabulation: Tabulation) -> Mapping[str, Floats | float]:
    """What multiplies v_x beside v_y: in the H¹ norm, and in the energy norm if that differs."""
    mesh, stretch = tabulation.mesh, tabulation.mesh.domain.frame.stretch
    if stretch == 1 and not mesh.graded:
        return {"gradient": stretch}
    return {"gradient": stretch, "energy": np.sqrt(energy_weight_of_x(mesh, tabulation.K))}


def _in_blocks(jumps: Mapping[Term, Tabulated], size: int) -> Iterator[tuple[Tabulated, dict[Any, slice]]]:
    """The terms on the interior facets, each with its rows. They share a block where that holds them."""
    ends = np.cumsum([own.root.shape[1] for own in jumps.values()]).tolist()
    if ends[-1] > size:
        yield from ((own, {term: slice(None)}) for term, own in jumps.items())
        return
    by_side = zip(*(own.sides for own in jumps.values()), strict=True)
    sides = [Side(parts[0].nodes, np.hstack([part.matrix for part in parts])) for parts in by_side]
    root = np.hstack([own.root for own in jumps.values()])
    yield Tabulated(sides, root), dict(zip(jumps, map(slice, [0, *ends], ends), strict=False))


class Norms:
    """What takes every norm from the unknowns z of the functions E z in one space. It serves any data."""

    def __init__(self, assembly: Assembly, E: Floats) -> None:
        tabulation, elements = assembly.tabulation, np.arange(len(E))
        self._misfits: dict[Hashable, Misfit] = {}
        self._rotations: dict[Hashable, Floats] = {}
        slopes = (differentiated(tabulation.mesh, tabulation.p, E, axis) for axis in (0, 1))
        across, up = (tabulation.monomials @ slope for slope in slopes)
        for name, weight in _gradient_weights(tabulation).items():
            self._add(name, Side(elements, np.hstack([np.asarray(weight)[..., None] * across, up])))
        del across, up
        self._add("value", Side(elements, tabulation.monomials @ E))
        for term, own in tabulation.terms.items():
            [(nodes, matrix)] = own.sides
            self._add(term, Side(nodes, matrix @ E[nodes]))
        jumps = {term: own for term, own in assembly.terms.items() if term not in tabulation.terms}
        self._jumps = [
            (own, Misfit((Side(nodes, matrix @ E[nodes]) for nodes, matrix in own.sides), rows))
            for own, rows in _in_blocks(jumps, E.shape[2])
        ]
        self._owners = {term: [side.nodes for side in own.sides] for term, own in assembly.terms.items()}

    def _add(self, key: Hashable, side: Side) -> None:
        nodes, matrix = side
        if matrix.shape[1] > matrix.shape[2]:
            self._rotations[key], matrix = compressed(matrix)
        self._misfits[key] = Misfit([Side(nodes, matrix)], {key: slice(None)})

    def _aimed(self, key: Hashable, values: Floats) -> Misfit:
        rotation = self._rotations.get(key)
        return self._misfits[key].aimed_at(
            Target(values) if rotation is None else projected(rotation, values)
        )

    def against(self, tabulation: Tabulation, data: Samples, lift: Floats, u: Jet) -> "Distances":
        """The distances from u of the functions lift + E z, for k problems."""
        slopes = (differentiated(tabulation.mesh, tabulation.p, lift, axis) for axis in (0, 1))
        lifted = applied(tabulation.monomials, np.dstack([lift, *slopes])).reshape(3, *u.value.shape)
        value, across, up = (np.subtract(own, part, out=part) for own, part in zip(u, lifted, strict=True))
        misfits = [self._aimed("value", value)]
        for name, weight in _gradient_weights(tabulation).items():
            misfits.append(self._aimed(name, np.dstack([weight * across, up])))
        for term, own in tabulation.terms.items():
            misfits.append(self._aimed(term, own.misfit(getattr(data, str(term.datum)), lift)))
        misfits += [misfit.aimed_at(Target(own.misfit(None, lift))) for own, misfit in self._jumps]
        return Distances(tabulation.mesh, misfits, self._owners)


@dataclass(frozen=True)
class Distances:
    """The distance from u of the functions in one space: for one problem, or for each of k."""

    mesh: Triangulation
    misfits: list[Misfit]
    owners: dict[Term, list[Integers]]  # the elements on each side of a term's cells

    def squares(self, unknowns: Floats, against_data: bool = True) -> Squares:
        """The squares of u − u_h for unknowns (cells, size, k); without the data, those of E z."""
        part, frame = (
            squares_of(self.misfits, spread(self.mesh, unknowns), against_data),
            self.mesh.domain.frame,
        )
        value, gradient = frame.area * part["value"], part["gradient"] / frame.stretch
        terms = {term: part[term] for term in self.owners}
        return Squares(value, gradient, part.get("energy", gradient), self.mesh.graded, terms)

    def by_element(self, squares: Squares, parameters: Parameters) -> dict[str, Floats]:
        """The first function's norms on each element. An interior facet gives half to either side."""
        jump = np.zeros(len(self.mesh))
        for term in (term for term in A_J if term in self.owners):
            shares = getattr(parameters, term.penalty) * squares.terms[term][:, 0] / len(self.owners[term])
            jump += sum(np.bincount(elements, shares, len(jump)) for elements in self.owners[term])
        norms = {
            "l2": np.sqrt(squares.value[:, 0]),
            "h1": np.sqrt((squares.value + squares.gradient)[:, 0]),
            "jump": np.sqrt(jump),
            "residual": np.sqrt(squares.terms[LEAST_SQUARES][:, 0]),
        }
        for values in norms.values():
            values.flags.writeable = False  # a cached solution is shared between callers
        return norms
