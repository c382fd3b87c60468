import ngsolve as ng
import numpy as np
import pytest
from ngsolve import x, y

from benchmarks.plain import KeptFactorisation, PlainScript
from tricomi_core import Method, Problem, solve
from tricomi_core.dg.discretisation import Operator, Setting
from tricomi_core.dg.parameters import Parameters

GAMMAS, MULTIPLIER = (7, 0.3, 2, 0.5), (-1.8, 0.6, 1.1, 0.2)
SETTINGS = dict(
    zip(["gamma1", "gamma2", "gamma3", "gamma4", "b0", "b1", "c0", "c1"], GAMMAS + MULTIPLIER, strict=True)
)
PROBLEM, EXACT = Problem(exact="sin(2x + y) + x y^3"), ng.sin(2 * x + y) + x * y**3
POINTS = np.random.default_rng(0).uniform((-0.45, -0.7), (0.45, 0.25), (200, 2)).T


def test_the_residual_form_equals_the_papers_form():
    script = PlainScript("standard", 3, 0.3, extra_order=20)
    papers = ng.BilinearForm(script.form(*script.space.TnT(), (0, 0, 0, 0), MULTIPLIER)).Assemble()
    method = Method(space="standard", p=3, h=0.3, **SETTINGS)
    system = Operator(Setting.of(PROBLEM, method)).system
    ours = system.matrix(Parameters(0, 0, 0, 0, *MULTIPLIER))
    basis = system.coefficients(np.eye(system.ndof).reshape(-1, system.size, system.ndof)).reshape(
        system.ndof, system.ndof
    )
    expected = basis.T @ np.array(papers.mat.ToDense()) @ basis
    assert np.abs(ours.sparse().toarray() - expected).max() < 1e-8 * np.abs(expected).max()


def test_each_space_agrees_with_ngstrefftz_under_the_papers_form(space):
    """For quasi-Trefftz the script uses ngstrefftz's own `qtelliptic` space and particular solution."""
    script = PlainScript(space, 3, 0.3, EXACT, extra_order=20)
    theirs = script.solve(GAMMAS, MULTIPLIER)
    ours = solve(PROBLEM, Method(space=space, p=3, h=0.3, **SETTINGS))
    assert ours.errors.l2 > 1e-5
    assert ours(*POINTS) == pytest.approx(theirs(script.mesh(*POINTS)).ravel(), abs=1e-8)


def test_every_norm_against_ngsolves_own_integrals():
    script = PlainScript("standard", 3, 0.3, EXACT, extra_order=20)
    u_h, mesh = script.solve(GAMMAS, MULTIPLIER), script.mesh
    error, slope = EXACT - u_h, script.slope - ng.grad(u_h)
    hessian, n = u_h.Operator("hesse"), ng.specialcf.normal(2)

    def integral(function):
        return ng.Integrate(function, mesh, order=20)

    u, v = script.space.TnT()
    jumps = GAMMAS[0] / script.h_F**3 * (u - u.Other()) * (v - v.Other())
    jumps += (
        GAMMAS[1] * 9 / script.h_F * (ng.grad(u) - ng.grad(u.Other())) * (ng.grad(v) - ng.grad(v.Other()))
    )
    inner = ng.BilinearForm(jumps * ng.dx(skeleton=True)).Assemble()
    misfit = (
        GAMMAS[0] / script.h_F**3 * error**2
        + GAMMAS[2] * 9 / script.h_F * (slope * ng.CF((-n[1], n[0]))) ** 2
    )
    one = ng.L2(mesh, order=0).TestFunction()
    outer = ng.LinearForm(misfit * one * ng.ds("data", skeleton=True, bonus_intorder=20)).Assemble()
    jump = ng.InnerProduct(inner.mat * u_h.vec, u_h.vec) + sum(outer.vec)

    above = ng.IfPos(y, 1, 0)
    expected = {
        "l2": integral(error**2),
        "l2_elliptic": integral(above * error**2),
        "h1": integral(error**2 + slope * slope),
        "h1_hyperbolic": integral((1 - above) * (error**2 + slope * slope)),
        "l2_elliptic_relative": integral(above * error**2) / integral(above * EXACT**2),
        "jump": jump,
        "energy": (0.6 - 0.2) * integral(slope * slope) + jump,
        "residual": integral((script.f - y * hessian[0, 0] - hessian[1, 1]) ** 2) + jump,
    }
    solution = solve(PROBLEM, Method(space="standard", p=3, h=0.3, **SETTINGS))
    assert {name: getattr(solution.errors, name) ** 2 for name in expected} == pytest.approx(
        expected, rel=1e-3
    )
    for name in ("l2", "h1", "jump"):
        assert np.linalg.norm(solution.element_errors[name]) == pytest.approx(getattr(solution.errors, name))


def test_data_on_gamma2_change_nothing_and_data_on_gamma1_do(space):
    def values(g):
        return solve(Problem(dirichlet=g), Method(space=space, p=3, h=0.25))(*POINTS)

    assert values("x y + (x + |x|)(y - |y|)") == pytest.approx(values("x y"), abs=1e-12)
    assert np.abs(values("x y + (x - |x|)(y - |y|)") - values("x y")).max() > 0.1


def test_the_size_of_the_papers_solution_in_each_region():
    errors = solve(Problem(), Method()).errors
    assert errors.l2_elliptic / errors.l2_elliptic_relative == pytest.approx(0.09114, abs=1e-5)
    assert errors.l2_hyperbolic / errors.l2_hyperbolic_relative == pytest.approx(5.0959, abs=1e-4)


def test_new_data_on_kept_factors_agree_with_ngsolves_own():
    script = KeptFactorisation()
    for x0 in (-0.2, -0.4):
        ours = solve(Problem(preset="source", let={"x0": x0}), Method(corners="plain")).measured["centre"]
        assert ours.value == pytest.approx(script.centre(x0, -0.6), abs=ours.error)
