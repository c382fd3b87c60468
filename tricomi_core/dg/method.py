"""The whole method, (2.11) in the paper: find u_h with A_h(u_h, v) + A_J(u_h, v) = L_h(v) for all v.

The matrix, the load L_h, the norms and the model of rounding are all made from what stands here.
`parts` says what u, v and F offer, and how graded corners change them.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.dg.monomials import derivative
from tricomi_core.dg.parameters import Parameters
from tricomi_core.dg.parts import Basis, Over, Part, Trace
from tricomi_core.dg.proxies import Proxies
from tricomi_core.meshes.triangulation import Triangulation

# A_h, (2.12), in the form that the proof of Proposition 3.10 reaches by integrating by parts:
#
#     A_h(u, v) = Σ_T ∫_T Lu Mv − Σ_{F interior} ∫_F [W∇u] {Mv},    with the load Σ_T ∫_T f Mv.
#
# w = Mv is again a polynomial of degree p. So the terms are assembled in u and w, once for all multipliers.


def multiplier(mesh: Triangulation, p: int, m: Parameters) -> Floats:
    """Mv = b v_x + c v_y, (2.4), with b = b0 + b1 x and c = c0 + c1 y, (5.4): a matrix for each element."""
    x, y = mesh.centres.T[..., None, None]
    width, height = mesh.scales.T[..., None, None]
    # The monomials are in ξ = (x − centre) / width, so b ∂x = b(centre) ∂ξ / width + b1 ξ ∂ξ.
    along_x = (m.b0 + m.b1 * x) / width * derivative(p, 0) + m.b1 * derivative(p, 0, times_coordinate=True)
    along_y = (m.c0 + m.c1 * y) / height * derivative(p, 1) + m.c1 * derivative(p, 1, times_coordinate=True)
    if m.c_above_only:
        along_y[~mesh.elliptic] = 0
    # On a graded mesh it is damped towards the corners, to stay in balance with the weighted A_J.
    damping = mesh.grading.damping(mesh.centres, m.c_above_only)[:, None, None] if mesh.grading else 1
    return np.asarray(damping * (along_x + along_y))


def element_term(u: Basis, w: Basis) -> Floats:
    """∫_T Lu w, as a matrix for each element."""
    return w.value.table.mT @ u.L.table


def flux_term(proxies: Proxies, u: Any, w: Any) -> Any:
    """−∫_F [W∇u] {w} over the interior facets, for NGSolve to assemble."""
    return (
        -proxies.equation.flux(proxies.jump(u), proxies.normal) * proxies.average(w) * proxies.interior_facets
    )


# A_J, (2.13), is a sum of terms γ ∫ weight · t(u) t(v). Each t is a trace such as v_t, or its jump.
# Where t(u) is a datum, the term adds γ ∫ weight · datum · t(v) to the load.

Integrand = tuple[Floats | float, list[Trace]]  # the weight, and the traces whose products are added up


def value_jumps(F: Part, v: Basis) -> Integrand:
    """1/h_F³ [u]·[v]"""
    return 1 / F.h**3, [v.value]


def gradient_jumps(F: Part, v: Basis) -> Integrand:
    """p²/h_F ([u_x]·[v_x] + [u_y]·[v_y])"""
    return F.p**2 / F.h, [v.x, v.y]


def tangential_slopes(F: Part, v: Basis) -> Integrand:
    """p²/h_F u_t v_t"""
    return F.p**2 / F.h, [v.t]


def fluxes(F: Part, v: Basis) -> Integrand:
    """p²/h_F (W∇u · n + robin u)(W∇v · n + robin v), which is not in the paper"""
    return F.p**2 / F.h, [v.flux]


def residuals(elements: Part, v: Basis) -> Integrand:
    """Lu Lv"""
    return 1, [v.L]


class Term(NamedTuple):
    """One of the sums that a penalty multiplies. Over the interior facets, it takes its traces' jumps."""

    penalty: str
    over: Over
    integrand: Callable[[Part, Basis], Integrand]
    datum: str | None = None  # what its trace is for the true solution, if that is not 0
    derivatives: int = 0  # their order in its traces. An interior facet needs p + 1 Gauss points, less this.


A_J = (
    Term("gamma1", Over.INTERIOR_FACETS, value_jumps),
    Term("gamma1", Over.DIRICHLET_FACETS, value_jumps, datum="g"),
    Term("gamma2", Over.INTERIOR_FACETS, gradient_jumps, derivatives=1),
    Term("gamma3", Over.DIRICHLET_FACETS, tangential_slopes, datum="g_t", derivatives=1),
    Term("gamma3", Over.FLUX_FACETS, fluxes, datum="flux", derivatives=1),
)
LEAST_SQUARES = Term("gamma4", Over.ELEMENTS, residuals, datum="f", derivatives=2)  # Remark 3.11
TERMS = (*A_J, LEAST_SQUARES)


# The norms of Section 3.1, whose integrals `results.norms` takes.
# The gradient enters the energy norm as δ ∫ v_x² + v_y². On a graded mesh, where δ may be 0, it
# enters as ∫ |K| v_x² + v_y².


def energy_weight_of_x(mesh: Triangulation, K: Floats) -> Floats | float:
    """What multiplies v_x² in the energy norm, given K at the points of the elements."""
    return np.abs(K) if mesh.graded else 1.0


def energy_factor(graded: bool, parameters: Parameters) -> float:
    """What multiplies the gradient's integral. It is NaN where δ ≤ 0 leaves the energy norm undefined."""
    if graded:
        return 1
    return parameters.delta if parameters.delta > 0 else np.nan


def squared_norms(
    of_terms: Mapping[Term, Floats], of_gradient: Floats, graded: bool, parameters: Sequence[Parameters]
) -> dict[str, Floats]:
    """The paper's three norms, squared, of k functions: from each term's integral (k,) and the gradient's."""
    present = (term for term in A_J if term in of_terms)
    jump = sum(of_terms[term] * [getattr(each, term.penalty) for each in parameters] for term in present)
    return {
        "jump": np.asarray(jump),  # (3.2)
        "energy": of_gradient * [energy_factor(graded, each) for each in parameters] + jump,  # (3.1)
        "residual": of_terms[LEAST_SQUARES] + jump,  # (3.3)
    }
