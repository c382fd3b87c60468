"""What a `Solution` tells and shows of itself."""

import base64
import io
import re

import numpy as np
import pytest
from PIL import Image

from tricomi_core import InputError, Method, Problem, check, load_case, save_case, solve, sweep

SMALL = Method(p=3, h=0.3)


def test_no_method_is_the_default_one(tmp_path):
    problem = Problem(exact="sin(2x + y)")
    assert solve(problem).method == Method()
    assert check(problem) == check(problem, Method())
    assert sweep(problem, h=[0.5])["l2"][0] == solve(problem, Method(h=0.5)).errors.l2
    save_case(tmp_path / "case.toml", problem)
    assert load_case(tmp_path / "case.toml") == (problem, Method())


@pytest.mark.parametrize("function", [solve, check, sweep])
def test_arguments_of_the_wrong_kind_are_named(function):
    with pytest.raises(InputError, match="problem: 'x y' is not a Problem"):
        function("x y")
    with pytest.raises(InputError, match="method: '3' is not a Method"):
        function(Problem(), 3)


def test_the_gradient_is_the_users_on_another_base():
    solution = solve(Problem(exact="x^2 y + y^3", x_left=2, x_right=6), SMALL)
    assert solution.gradient(3, -0.5) == pytest.approx((-3, 9.75))
    assert [type(part) for part in solution.gradient(3, 0)] == [float, float]
    across, up = solution.gradient([[4.0], [9.0]], [0.1, -1])
    np.testing.assert_allclose(across, [[0.8, -8], [np.nan, np.nan]])
    np.testing.assert_allclose(up, [[16.03, 19], [np.nan, np.nan]])


def test_the_gradient_of_a_problem_given_by_its_data_obeys_dalemberts_formula():
    """For the half disk, u = 0 on Γ1 and f = 1 make u_x − u_y = −(1 + x)/2 on the axis."""
    x = np.linspace(-0.7, 0.7, 8)
    across, up = solve(Problem(preset="half-disk")).gradient(x, 1e-9)
    np.testing.assert_allclose(across - up, -(1 + x) / 2, atol=1e-3)


def test_the_mesh_is_plain_arrays_in_the_users_coordinates():
    solution = solve(Problem(K="sign(y)", exact="x^4", x_left=2, x_right=6, d=1), SMALL)
    vertices, triangles = solution.mesh
    sides = vertices[triangles[:, 1:]] - vertices[triangles[:, :1]]
    assert np.abs(np.linalg.det(sides)).sum() / 2 == pytest.approx(2 + 4)
    assert (*vertices.min(axis=0), *vertices.max(axis=0)) == pytest.approx((2, -2, 6, 1))
    above = vertices[triangles, 1].mean(axis=1) > 0
    assert np.linalg.norm(solution.element_errors["l2"][above]) == pytest.approx(solution.errors.l2_elliptic)
    vertices[:], triangles[:] = 0, 0
    assert solution.mesh.triangles.any()
    assert solution.mesh.vertices.any()


def test_it_prints_as_a_short_summary():
    solution = solve(Problem(exact="sin(πx) + " * 40 + "y"), SMALL)
    equation, method, error = str(solution).splitlines()
    assert re.fullmatch(r"Solution of K.{60,120}\.\.\.", equation)
    assert f"{solution.ndof} unknowns" in method
    assert error.startswith(f"  L^2 error: {solution.errors.l2:.3e}, relative ")
    unsettled = repr(solve(Problem(dirichlet="sign(sin(50x))"), SMALL))
    assert unsettled.isascii()
    assert "(estimate): not settled\n  Warning: " in unsettled


def test_a_notebook_gets_its_picture_and_its_errors_and_no_markup():
    solution = solve(Problem(exact="x^5 (x<y)"), SMALL)
    page = solution._repr_html_()
    [picture] = re.findall('base64,([^"]+)', page)
    assert len(Image.open(io.BytesIO(base64.b64decode(picture))).getcolors(10**6)) > 300
    assert f"{solution.errors.h1_elliptic:.3e}" in page
    assert "(x&lt;y)" in page
