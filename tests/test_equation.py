import ngsolve
import numpy as np
import pytest

from tricomi_core import Problem
from tricomi_core.cases.readers import domain
from tricomi_core.dg.proxies import Proxies
from tricomi_core.dg.workspace import mesh_of
from tricomi_core.equation import Differentiable, of_series
from tricomi_core.formulas import read_formula
from tricomi_core.formulas.series import LazySeries

DOMAIN = domain(Problem(K="y + y^3"))
X, Y = np.array([0.1, -0.3]), np.array([0.2, -0.4])
U, LU = read_formula("x^3 y + y^4"), read_formula("6 x y (y + y^3) + 12 y^2")


def test_a_series_gets_every_term_of_lu():
    u = U.taylor(X, Y, 5)
    found = of_series(DOMAIN.equation.L, LazySeries(lambda i, j: u[i, j]), X, Y, 3)
    for powers, term in LU.taylor(X, Y, 3).items():
        assert found.term(*powers) == pytest.approx(term)


def test_values_at_points_get_the_flux():
    slopes = {(1, 0): 3 * X**2 * Y, (0, 1): X**3 + 4 * Y**3}
    flux = DOMAIN.equation.flux(
        Differentiable(lambda i, j: slopes[i, j], lambda formula: formula(X, Y)), (0.6, 0.8)
    )
    assert flux == pytest.approx(0.6 * (Y + Y**3) * slopes[1, 0] + 0.8 * slopes[0, 1])


def test_ngsolves_functions_get_the_same_lu():
    mesh = mesh_of(DOMAIN, 4, 0.5, graded=False)
    mesh.curve(4)
    proxies = Proxies(mesh, 4)
    u = ngsolve.GridFunction(proxies.space())
    u.Set(ngsolve.x**3 * ngsolve.y + ngsolve.y**4)
    Lu = proxies.equation.L(proxies.on_element(u))
    assert Lu(mesh.netgen(X, Y)).ravel() == pytest.approx(LU(X, Y), abs=1e-6)
