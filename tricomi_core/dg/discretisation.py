"""Everything about a case that its penalties and its multiplier do not change, built once and cached."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Method, Problem
from tricomi_core.cases.case import is_graded
from tricomi_core.cases.problem import domain
from tricomi_core.dg.assembly import Assembly, assemble
from tricomi_core.dg.data import Loads, sample
from tricomi_core.dg.monomials import exponents
from tricomi_core.dg.spaces import embedding_of
from tricomi_core.dg.system import System
from tricomi_core.dg.weights import Weights
from tricomi_core.dg.workspace import memory, mesh_of
from tricomi_core.results.estimate import Reference, reference_of
from tricomi_core.results.meter import Meter


@dataclass(frozen=True)
class Discretisation:
    system: System
    meter: Meter

    def rounding(self, coefficients: Floats, weights: Sequence[Weights]) -> Floats:
        """The residuals (ndof, k) that rounding would leave, for functions (elements, monomials, k).

        Each counts as at least as steep as u: one that rounding has flattened would hide the cause.
        """
        mesh, places = self.system.mesh, exponents(self.system.p)
        sizes = np.abs(coefficients)
        linear = [places[1, 0], places[0, 1]]
        slope = self.meter.sizes["h1"] / np.sqrt(2 * mesh.domain.area)
        sizes[:, linear] = np.maximum(sizes[:, linear], slope * mesh.scales[..., None])
        return self.system.rounding(sizes, weights)

    def measure(
        self, unknowns: Floats, weights: Sequence[Weights], against_data: bool = True
    ) -> dict[str, Floats]:
        """Each norm of the error of vectors (ndof, k); without the data, of corrections themselves."""
        return self.meter.measure(self.system.coefficients(unknowns, against_data), weights, against_data)


def _data(problem: Problem, assembly: Assembly, reference: Reference | None) -> tuple[Loads, Meter]:
    samples = sample(problem, assembly)
    return samples.loads(assembly), Meter(problem, assembly, samples, reference)


def _discretise(problem: Problem, space: str, p: int, h: float, graded: bool) -> Discretisation:
    shape, remember = domain(problem), memory().remember
    reference = reference_of(problem, p, h) if problem.exact is None else None
    mesh = mesh_of(shape, p, h, graded)
    assembly = remember(("assembly", shape.definition, p, h, graded), lambda: assemble(mesh, p))
    loads, meter = remember(("data", problem, p, h, graded), lambda: _data(problem, assembly, reference))
    embedding = embedding_of(space, problem, mesh, p, loads).orthonormalised(meter.norms.value.matrix)
    return Discretisation(System(assembly, loads, embedding), meter)


def discretisation_key(problem: Problem, method: Method) -> tuple[Problem, str, int, float, bool]:
    return problem, method.space, method.p, method.h, is_graded(problem, method)


def discretise(problem: Problem, method: Method) -> Discretisation:
    """Call this, and use its result, inside `exclusively`."""
    key = discretisation_key(problem, method)
    return memory().remember(key, lambda: _discretise(*key))
