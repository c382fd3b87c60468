"""The measured coercivity constant: the least of (A_h + A_J)(v, v) / |||v|||² over the space."""

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, eigsh

from tricomi_core.algebra.condition import operator_of
from tricomi_core.algebra.factorisation import solve_system
from tricomi_core.algebra.matrix import BlockMatrix
from tricomi_core.cases import Method, Problem
from tricomi_core.dg.discretisation import Operator, Setting
from tricomi_core.dg.method import energy_factor, energy_weight_of_x
from tricomi_core.dg.monomials import differentiated
from tricomi_core.dg.parameters import Parameters
from tricomi_core.dg.workspace import exclusively
from tricomi_core.failures import InputError, SolveError
from tricomi_core.theory.choice import parameters_of


def form_and_norm(setting: Setting, parameters: Parameters) -> tuple[BlockMatrix, BlockMatrix]:
    """The matrix of the form, and the Gram matrix of the energy norm."""
    operator = Operator(setting)
    system, tabulation = operator.system, operator.tabulation
    mesh, identity = system.mesh, np.eye(tabulation.monomials.shape[2])
    across, up = (tabulation.monomials @ differentiated(mesh, setting.p, identity, axis) for axis in (0, 1))
    weighted = np.asarray(energy_weight_of_x(mesh, tabulation.K))[..., None] * across
    gradients = energy_factor(mesh.graded, parameters) * (weighted.mT @ across + up.mT @ up)
    jumps = system.matrix(Parameters(parameters.gamma1, parameters.gamma2, parameters.gamma3))
    return system.matrix(parameters), jumps + BlockMatrix.of(system.pattern, system.restricted(gradients))


def coercivity(problem: Problem, method: Method, setting: Setting | None = None) -> float:
    """The measured coercivity constant of a case, on its own mesh or in another setting.

    Proposition 3.3 of the paper proves at least 1/4 for γ2, γ3 ≥ γ*. A negative value means that the form is
    not coercive.
    """
    setting, parameters = setting or Setting.of(problem, method), parameters_of(problem, method)
    if problem.terms and method.space != "standard":
        raise InputError(
            "With terms, a Trefftz space is not its own test space; measure coercivity in the standard one."
        )
    if parameters.delta <= 0 and not setting.graded:
        raise InputError(
            "Coercivity is measured in the energy norm, which needs δ > 0; choose a multiplier with A2."
        )
    with exclusively():
        blocks = form_and_norm(setting, parameters)
        whole, norm = (matrix.sparse().tocsr() for matrix in blocks)
        form = (whole + whole.T) / 2
        solve = solve_system(blocks[1], np.ones((blocks[1].pattern.count, blocks[1].size, 1))).solve
        inverse = operator_of(solve, blocks[1])
        start = np.random.default_rng(0).standard_normal(norm.shape[0])
        try:
            # Shifted by 1, as ARPACK's tolerance is relative and the constant passes through 0.
            least = eigsh(
                form - norm, 1, norm, which="SA", v0=start, ncv=40, maxiter=200, tol=1e-3, Minv=inverse
            )[0]
        except ArpackNoConvergence:
            raise SolveError("The coercivity constant did not converge; use a coarser mesh.") from None
    return float(least[0]) + 1
