"""Eigenfunctions: Lu + λ · weight · u = 0 with zero data.

The solver maps a function v to the u_h of the source −weight · v. That map has the eigenvalues 1/λ, and
Arnoldi's method finds its largest with a few dozen triangular solves. An eigenfunction is then the u_h of its
own source, so that all that follows a solve treats it like any other.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from tricomi_core.algebra.factorisation import Solve
from tricomi_core.arrays import Floats
from tricomi_core.dg.assembly import Tabulation, table_of
from tricomi_core.dg.monomials import Mode
from tricomi_core.dg.parameters import Parameters
from tricomi_core.dg.spaces import taken_from_terms
from tricomi_core.dg.system import System
from tricomi_core.equation import LowerOrder
from tricomi_core.failures import InputError, SolveError
from tricomi_core.formulas import Formula
from tricomi_core.formulas.tree import Negation

_TOLERANCE = 1e-10
_MOST_RESTARTS = 30
_CONFIRMED = 0.02  # of an eigenvalue: the most by which a finer solve may differ


def _leading(apply: Callable[[Floats], Floats], start: Floats, count: int) -> tuple[list[complex], Any]:
    """The first so many λ, with no negative imaginary part, and the eigenvector of the last."""
    operator, wanted = cast(Any, LinearOperator)((start.size,) * 2, matvec=apply, dtype=float), count
    while True:
        try:
            values, vectors = eigs(operator, wanted, v0=start.ravel(), tol=_TOLERANCE, maxiter=_MOST_RESTARTS)
        except ArpackError as error:
            raise SolveError.of(
                "its eigenvalue does not stand apart from the others", "choose a lower mode", "mode"
            ) from error
        found: dict[complex, Any] = {}
        for at in np.argsort(-np.abs(values)):
            is_upper = values[at].imag <= 0  # a conjugate pair counts as one
            value = complex(1 / values[at])
            found.setdefault(
                complex(value.real, abs(value.imag)), vectors[:, at] if is_upper else vectors[:, at].conj()
            )
        if len(found) >= count:
            return [*found][:count], [*found.values()][count - 1]
        wanted += count - len(found)


class Eigenproblem:
    """The sources −weight · v in one space."""

    def __init__(self, system: System, tabulation: Tabulation, space: str, weight: Formula) -> None:
        terms = LowerOrder((((0, 0), Formula(Negation(weight.tree))),))
        self._system, self._tabulation = system, tabulation
        self.sources, self.taken = table_of(terms, tabulation), taken_from_terms(space, terms, tabulation)
        if not self.sources.any():
            raise InputError("weight: it is zero on the whole domain; give one such as 1.")

    def mode(self, number: int, parameters: Parameters, factorised: Callable[[Floats], Solve]) -> Mode:
        """An eigenfunction, whose real part has the L² norm 1. `factorised` takes a typical load."""
        system, tabulation = self._system, self._tabulation
        load_of = system.source_map(tabulation, parameters, self.sources)
        # The product with a smooth function that has no symmetry fixes the sign, on any mesh.
        x, y = np.moveaxis(tabulation.volume.points, -1, 0)
        probe = tabulation.monomials.mT @ (tabulation.root * (2 + np.sin(1.3 * x + 0.7 * y)))[..., None]
        start = np.zeros(probe.shape)
        start[:, 0] = 1

        def load_and_lift(v: Floats) -> tuple[Floats, Floats]:
            lift = system.embedding.P @ self.taken(v)
            return load_of(v, lift), lift

        solve = factorised(load_and_lift(start)[0])

        def apply(v: Floats) -> Floats:
            load, lift = load_and_lift(v.reshape(start.shape))
            return np.asarray(system.coefficients(solve(load)) + lift).ravel()

        eigenvalues, vector = _leading(apply, start, number)
        u = vector.reshape(start.shape) / (vector @ probe.ravel())
        u /= np.linalg.norm(tabulation.monomials @ u.real) * tabulation.mesh.domain.frame.area**0.5
        unit = np.linalg.norm(tabulation.root) / np.linalg.norm(self.sources[..., 0])
        return Mode(tuple(eigenvalues), (eigenvalues[-1] * u).real[..., 0], float(unit))


def require_confirmed(own: Mode, finer: list[Mode], is_graded: bool) -> None:
    """Refuse a mode unless finer solves have its eigenvalue and all before it, or its number may be wrong."""
    for number, (value, *others) in enumerate(
        zip(own.eigenvalues, *(each.eigenvalues for each in finer), strict=True), 1
    ):
        if any(abs(other - value) > _CONFIRMED * max(abs(value), own.unit) for other in others):
            lower = f"choose a mode below {number}, or " if number > 1 else ""
            raise SolveError.of(
                f"eigenvalue {number} is not confirmed by a finer solve, and may be one of the mesh alone",
                f"{lower}try a higher p or a lower h" + ", on graded triangles" * (not is_graded),
                "mode",
            )
