"""The finer solution that stands in for u where that is unknown."""

from dataclasses import dataclass, replace

from tricomi_core.algebra.factorisation import Factorisation
from tricomi_core.cases import Method, Problem
from tricomi_core.cases.problem import domain
from tricomi_core.dg.assembly import assemble
from tricomi_core.dg.data import sample
from tricomi_core.dg.footprint import REFERENCE_EXTRA_DEGREES, REFERENCE_SPACE
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.dg.spaces import embedding_of
from tricomi_core.dg.system import System
from tricomi_core.dg.weights import weights_of
from tricomi_core.dg.workspace import memory, mesh_of

_STIFFER = 10


@dataclass(frozen=True)
class Reference:
    solution: BrokenPolynomial
    doubt: BrokenPolynomial  # how much it changes with the penalties, which u itself does not


def _reference(problem: Problem, degree: int, h: float) -> Reference:
    mesh = mesh_of(domain(problem), degree, h, graded=True)
    assembly = assemble(mesh, degree)
    samples = sample(problem, assembly)
    loads = samples.loads(assembly)
    embedding = embedding_of(REFERENCE_SPACE, problem, mesh, degree, loads).orthonormalised(
        samples.source.basis
    )
    del samples
    system = System(assembly, loads, embedding)
    usual = weights_of(problem, Method(corners="graded"))
    solutions = []
    for weights in (usual, replace(usual, gamma2=_STIFFER * usual.gamma2, gamma3=_STIFFER * usual.gamma3)):
        matrix, load = system.combine(weights)
        solutions.append(system.coefficients(Factorisation(matrix).refined(load))[..., 0])
    first, second = solutions
    return Reference(*(BrokenPolynomial(assembly.mesh, degree, part) for part in (first, second - first)))


def reference_of(problem: Problem, p: int, h: float) -> Reference:
    """Two degrees higher, with graded corners, in the most robust space and with the default parameters.

    So one reference serves every method, and an unstable choice or an untreated corner shows as such.
    """
    degree = p + REFERENCE_EXTRA_DEGREES
    return memory().remember(("reference", problem, degree, h), lambda: _reference(problem, degree, h))
