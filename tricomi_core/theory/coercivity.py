"""The measured coercivity constant: the least of (A_h + A_J)(v, v) / |||v|||² over the space."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from tricomi_core.algebra.factorisation import Factorisation
from tricomi_core.cases import Method, Problem
from tricomi_core.cases.case import is_graded
from tricomi_core.dg.discretisation import Discretisation, discretise
from tricomi_core.dg.monomials import derivative
from tricomi_core.dg.system import Matrix
from tricomi_core.dg.weights import Weights, weights_of
from tricomi_core.dg.workspace import exclusively
from tricomi_core.failures import InputError, SolveError


def form_and_norm(discretisation: Discretisation, weights: Weights) -> tuple[Matrix, Matrix]:
    """The symmetric part of the form, and the Gram matrix of the energy norm."""
    system = discretisation.system
    norms, (width, height) = discretisation.meter.norms, system.mesh.scales.T[..., None, None]
    across = (norms.weighted_across or norms.across).matrix @ derivative(system.p, 0) / width
    slopes = np.concatenate([across, norms.up.matrix @ derivative(system.p, 1) / height], axis=1)
    gradients = system.restricted((1 if system.mesh.graded else weights.delta) * slopes.mT @ slopes)
    form, _ = system.combine(weights)
    norm, _ = system.combine(Weights(weights.gamma1, weights.gamma2, weights.gamma3), gradients)
    return Matrix((form + form.T) / 2), norm


def coercivity(problem: Problem, method: Method) -> float:
    """The paper proves at least 1/4 for γ2, γ3 ≥ γ*. A negative value means that the form is not coercive."""
    weights = weights_of(problem, method)
    if weights.delta <= 0 and not is_graded(problem, method):
        raise InputError(
            "Coercivity is measured in the energy norm, which needs δ > 0; choose a multiplier with A2."
        )
    with exclusively():
        form, norm = form_and_norm(discretise(problem, method), weights)
        operator: Any = LinearOperator
        inverse = operator(norm.shape, matvec=Factorisation(norm).solve, dtype=float)
        start = np.random.default_rng(0).standard_normal(norm.shape[0])
        try:
            # Shifted by 1, as ARPACK's tolerance is relative and the constant passes through 0.
            least = eigsh(
                form - norm, 1, norm, which="SA", v0=start, ncv=40, maxiter=200, tol=1e-3, Minv=inverse
            )[0]
        except ArpackNoConvergence:
            raise SolveError("The coercivity constant did not converge; use a coarser mesh.") from None
    return float(least[0]) + 1
