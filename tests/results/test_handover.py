import ngsolve
import numpy as np
import pytest
from scipy.sparse.linalg import spsolve

from tricomi_core import Method, Problem, solve


@pytest.mark.parametrize("more", [{}, {"tol": 1e-3}])
def test_the_system_is_the_one_that_was_solved(space, more):
    solution = solve(Problem(), Method(space=space, p=2, h=0.5, **more))
    matrix, load, unknowns = solution.system()
    assert matrix.shape == (solution.ndof, solution.ndof)
    np.testing.assert_allclose(spsolve(matrix, load), unknowns, atol=1e-7 * np.abs(unknowns).max())
    if space == "standard":  # whose basis is orthonormal, and has no lift
        assert unknowns @ unknowns == pytest.approx(solution.measure("integral(u^2)").value, rel=1e-3)


@pytest.mark.parametrize(
    "fields", [{"exact": "sin(x + y)", "x_left": 1, "x_right": 5}, {"preset": "half-disk"}]
)
def test_the_grid_function_is_u_h_in_the_users_coordinates(fields):
    solution = solve(Problem(**fields), Method(p=3, h=0.2))
    function = solution.to_ngsolve()
    mesh, (vertices, triangles) = function.space.mesh, solution.mesh
    x, y = (np.array([0.3, 0.3, 0.4]) @ vertices[triangles]).T[:, ::3].copy()
    np.testing.assert_allclose(function(mesh(x, y)).ravel(), solution(x, y), atol=1e-10)
    slopes = [ngsolve.grad(function)[axis](mesh(x, y)).ravel() for axis in (0, 1)]
    np.testing.assert_allclose(slopes, solution.gradient(x, y), rtol=1e-5, atol=1e-8)
    upper = ngsolve.Integrate(function, mesh, definedon=mesh.Materials("elliptic"))
    assert upper == pytest.approx(solution.measure("integral((y > 0) u)").value, rel=1e-4)
    length = ngsolve.Integrate(1, mesh, definedon=mesh.Boundaries("gamma2"))
    assert length == pytest.approx(solution.measure("along2(1)").value, rel=1e-3)
