"""The finer solution that stands in for u where that is unknown."""

from dataclasses import dataclass, replace

from tricomi_core.algebra.factorisation import solve_system
from tricomi_core.cases import Method, Problem
from tricomi_core.dg.discretisation import Setting, discretise
from tricomi_core.dg.footprint import REFERENCE_EXTRA_DEGREES, REFERENCE_SPACE
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.dg.workspace import memory
from tricomi_core.theory.choice import weights_of

_STIFFER = 10


@dataclass(frozen=True)
class Reference:
    """A solution that stands in for u, with a measure of its own error."""

    solution: BrokenPolynomial
    doubt: BrokenPolynomial  # how much it changes with the penalties, which u itself does not


def _reference(problem: Problem, degree: int, h: float) -> Reference:
    system = discretise(Setting(problem, REFERENCE_SPACE, degree, h, graded=True)).system
    usual = weights_of(problem, Method(corners="graded"))
    stiffer = replace(usual, gamma2=_STIFFER * usual.gamma2, gamma3=_STIFFER * usual.gamma3)
    first, second = (
        system.coefficients(solve_system(*system.combine(weights)).unknowns)[..., 0]
        for weights in (usual, stiffer)
    )
    return Reference(*(BrokenPolynomial(system.mesh, degree, part) for part in (first, second - first)))


def reference_of(problem: Problem, p: int, h: float) -> Reference:
    """The reference for solves of degree p and mesh size h.

    Two degrees higher, with graded corners, in the most robust space and with the default parameters. So
    one reference serves every method, and an unstable choice or an untreated corner shows as such.
    """
    degree = p + REFERENCE_EXTRA_DEGREES
    return memory().remember(("reference", problem, degree, h), lambda: _reference(problem, degree, h))
