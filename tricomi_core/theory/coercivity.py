"""The measured coercivity constant: the least of (A_h + A_J)(v, v) / |||v|||² over the space."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from tricomi_core.algebra.factorisation import solve_system
from tricomi_core.algebra.matrix import BlockMatrix
from tricomi_core.arrays import Floats
from tricomi_core.cases import Method, Problem
from tricomi_core.dg.discretisation import Operator, Setting
from tricomi_core.dg.monomials import derivative
from tricomi_core.dg.parameters import Weights
from tricomi_core.dg.workspace import exclusively
from tricomi_core.failures import InputError, SolveError
from tricomi_core.theory.choice import weights_of


def form_and_norm(setting: Setting, weights: Weights) -> tuple[BlockMatrix, BlockMatrix]:
    """The matrix of the form, and the Gram matrix of the energy norm."""
    operator = Operator(setting)
    system, tables = operator.system, operator.tables
    mesh = system.mesh
    across, up = (
        tables.inside.terms @ derivative(setting.p, k) / mesh.scales[:, k, None, None] for k in (0, 1)
    )
    if mesh.graded:
        across *= np.sqrt(np.abs(tables.K[..., None]))
    gradients = (1 if mesh.graded else weights.delta) * (across.mT @ across + up.mT @ up)
    jumps = system.matrix(Weights(weights.gamma1, weights.gamma2, weights.gamma3))
    return system.matrix(weights), jumps + BlockMatrix.of(system.pattern, system.restricted(gradients))


def coercivity(problem: Problem, method: Method) -> float:
    """The measured coercivity constant of a case.

    The paper proves at least 1/4 for γ2, γ3 ≥ γ*. A negative value means that the form is not coercive.
    """
    setting, weights = Setting.of(problem, method), weights_of(problem, method)
    if weights.delta <= 0 and not setting.graded:
        raise InputError(
            "Coercivity is measured in the energy norm, which needs δ > 0; choose a multiplier with A2."
        )
    with exclusively():
        blocks = form_and_norm(setting, weights)
        whole, norm = (matrix.sparse().tocsr() for matrix in blocks)
        form, shape = (whole + whole.T) / 2, (-1, blocks[1].size, 1)
        solve = solve_system(blocks[1], np.ones(norm.shape[0]).reshape(shape)).solve

        def inverted(vector: Floats) -> Floats:
            return solve(vector.reshape(shape)).ravel()

        operator: Any = LinearOperator
        inverse = operator(norm.shape, matvec=inverted, dtype=float)
        start = np.random.default_rng(0).standard_normal(norm.shape[0])
        try:
            # Shifted by 1, as ARPACK's tolerance is relative and the constant passes through 0.
            least = eigsh(
                form - norm, 1, norm, which="SA", v0=start, ncv=40, maxiter=200, tol=1e-3, Minv=inverse
            )[0]
        except ArpackNoConvergence:
            raise SolveError("The coercivity constant did not converge; use a coarser mesh.") from None
    return float(least[0]) + 1
