"""Boundary data that jump or have a kink, against solutions from other methods."""

import numpy as np
import pytest

from tricomi_core import Method, Problem, check, solve, sweep
from tricomi_core.cases.readers import data_seams, domain
from tricomi_core.dg.discretisation import Operator, Setting
from tricomi_core.dg.footprint import element_count
from tricomi_core.formulas import read_formula
from tricomi_core.meshes.triangulation import doubled_areas
from tricomi_core.results.sampling import bounding_window, pixel_centres

COARSE = Method(p=3, h=0.25)


def mesh_for(problem, method):
    return Operator(Setting.of(problem, method)).mesh.triangulation


@pytest.mark.parametrize(
    ("data", "seams"),
    [
        ("(x>0.3)", [(0.3, 0)]),
        ("sin(9x) + Heaviside(x)/100", [(0, 0)]),
        ("1 - |x - 1/3|", [(1 / 3, 1)]),
        ("(|x - 0.3| < 1e-5)", [(0.29999, 0), (0.30001, 0)]),
        ("((x - 0.3)^2 < 1e-10)", [(0.29999, 0), (0.30001, 0)]),
        ("((x + 0.2)^2)^(1/3)", [(-0.2, 0.67)]),
        ("max(x, 0)^2", [(0, 2)]),
        ("(y > 0.25)", [(-0.5, 0), (0.5, 0)]),
        *((smooth, []) for smooth in ("|x|^2", "max(x, 2)", "x (x>0) + x (x<=0)", "sqrt(1 + x)", "(x > 1)")),
    ],
)
def test_seams_are_found_with_their_powers(data, seams):
    found = [(seam.x, seam.power) for seam in data_seams(Problem(dirichlet0=data))]
    assert np.array(found) == pytest.approx(np.array(seams), abs=1e-7)


@pytest.mark.parametrize(
    "fields",
    [
        {"dirichlet0": "(x > 1e-6)"},
        {"dirichlet0": "(|x - 0.3| < 1e-5)"},
        {"dirichlet0": "(x > 0.999)", "roof": "ellipse"},
        {"dirichlet": "(|y| > 0.3)", "K": "y^3", "roof": "normal"},
        {"dirichlet": "|sin(3x)|", "x_left": 0, "x_right": 5},
    ],
    ids=str,
)
def test_each_seam_is_a_vertex_of_a_sound_mesh(fields):
    problem = Problem(**fields)
    mesh = mesh_for(problem, COARSE)
    assert data_seams(problem)
    for seam in data_seams(problem):
        assert np.hypot(*(mesh.vertices - [seam.x, seam.y]).T).min() < 1e-10
    assert (doubled_areas(mesh.vertices[mesh.triangles]) / mesh.scales.prod(axis=1)).min() > 0.1
    assert 2 / 3 < element_count(mesh.domain, 3, 0.25, True, mesh.grading.seams) / len(mesh) < 1.7


@pytest.mark.parametrize("name", ["step on the ellipse", "kink on the ellipse"])
def test_a_step_or_a_kink_in_every_space(name, space, known):
    problem, error_of = known(name)
    solution = solve(problem, Method(space=space))
    assert error_of(solution) < 1e-4
    assert 1 / 3 < solution.estimate.l2_relative / error_of(solution) < 3
    assert solution.warnings == solve(Problem(roof="ellipse", d=1, source=1), COARSE).warnings


@pytest.mark.parametrize("name", ["step at the apex", "step on the tent", "pulse", "hat"])
def test_other_rough_data_at_default_settings(name, known):
    problem, error_of = known(name)
    solution = solve(problem)
    assert error_of(solution) < 1e-4
    assert 1 / 3 < solution.estimate.l2_relative / error_of(solution) < 3


def test_a_step_close_to_a_corner_is_as_good_as_one_on_it(known):
    _, error_of = known("step at the apex")
    assert error_of(solve(Problem(dirichlet0="(x > 1e-5)"))) < 1e-4


@pytest.mark.parametrize(
    ("above", "below", "most"),
    [
        ("ln(X^2+y^2)/2 + atan2(y, X)", "ln|X+y| + pi (X<y)", 0.1),
        ("(X+y) ln(X^2+y^2)/2 + (X-y) atan2(y, X)", "(X+y) ln|X+y| + pi (X-y)(X<y)", 2e-3),
    ],
    ids=["jump", "kink"],
)
def test_a_seam_on_the_characteristic_has_a_true_estimate(above, below, most):
    """For K = sign y, the real part of (1 − i) log z or of (1 − i) z log z, continued by d'Alembert."""
    above, below = (text.replace("X", "(x-0.13)") for text in (above, below))
    problem = Problem(K="sign(y)", roof="ellipse", d=1, dirichlet0=above, dirichlet1=below)
    solution, shape = solve(problem, Method(h=0.2)), domain(problem)
    x, y = np.broadcast_arrays(*pixel_centres(bounding_window(shape), 300))
    x, y = (part[shape.contains(x, y)] for part in (x, y))
    u = np.where(y > 0, read_formula(above)(x, y), read_formula(below)(x, y))
    error = np.linalg.norm(solution(x, y) - u) / np.linalg.norm(u)
    assert error < most
    assert 1 / 2 < solution.estimate.l2_relative / error < 2


def test_past_the_limit_no_seam_is_treated_and_a_warning_says_so():
    problem = Problem(dirichlet0="sign(sin(1e4 x))")
    assert mesh_for(problem, COARSE) == mesh_for(Problem(source=1), COARSE)
    assert "more than 12 jumps and kinks" in " ".join(solve(problem, COARSE).warnings)


def test_plain_corners_are_far_worse_and_are_shown_their_error(known):
    problem, error_of = known("step on the ellipse")
    solution = solve(problem, Method(corners="plain"))
    assert error_of(solution) > 100 * error_of(solve(problem))
    value, error = solution.measure("u(0, 0)")
    assert error / 3 < abs(value - 0.1164762) < error  # by rational least squares
    assert solution.estimate.l2_relative == pytest.approx(error_of(solution), rel=0.3)
    assert "graded corners treat this" in " ".join(solution.warnings)


def test_a_step_that_a_constant_moves_takes_its_corner_along():
    problem = Problem(dirichlet0="(x > a)", let={"a": 0.25}, measure={"c": "u(0, 0)"})
    assert {"x": pytest.approx(0.25), "y": pytest.approx(0.375), "power": 2} in check(problem, COARSE)[
        "weights"
    ]
    table = sweep(problem, COARSE, let={"a": [0.25, -0.1]}, workers=1)
    assert table["c"][1] == pytest.approx(solve(Problem(dirichlet0="(x > -0.1)"), COARSE)(0, 0))


SHIFTED = {"x_left": 0.1, "x_right": 3.3, "roof": "lid", "let": {"lid": 1.5, "right": 3.3}}
LID = (
    *("y == 1.5", "np.isclose(y, lid)", "y >= lid", "not y < lid", "2 Heaviside(y - lid)", "1 - (y != lid)"),
    *("y > lid - 1e-14", "|y - lid| < 3e-16", "near(y, lid, 1e-12)"),
)


@pytest.mark.parametrize(
    ("named", "plainly"), [*((text, "y > 1.4999") for text in LID), ("x == right", "x > 3.2999")]
)
def test_data_that_name_a_side_are_on_it_whatever_the_rounding(named, plainly):
    solution, nearly = (solve(Problem(dirichlet0=text, **SHIFTED), COARSE) for text in (named, plainly))
    assert solution(1.7, 0.5) == pytest.approx(nearly(1.7, 0.5), abs=1e-3)
    assert (solution(1.7, 0.5) > 0.05, solution.status) == (True, "ok")
    assert solution.measure(f"along0({named})").value == pytest.approx(1.5 if "right" in named else 3.2)


def test_a_curved_side_can_be_named_too():
    named, plain = (
        solve(Problem(roof="ellipse", d=1, dirichlet0=text), COARSE)
        for text in ("(x^2 + y^2 == 1)(1 + x)", "1 + x")
    )
    assert named(0, 0) == pytest.approx(plain(0, 0), abs=1e-5)


@pytest.mark.parametrize(("field", "place"), [("dirichlet0", "along no side"), ("source", "over no area")])
def test_an_equality_that_holds_nowhere_is_warned_of(field, place):
    [warning] = solve(Problem(**{field: "y == 1.49"}, **SHIFTED), COARSE).warnings
    assert warning.startswith(f"{field}: its == holds {place}")
    assert solve(Problem(source="sign(y) == 1"), COARSE).warnings == ()


def test_a_point_of_the_boundary_may_be_typed_to_six_digits():
    solution = solve(Problem(roof="ellipse", d=1, exact="x + y"), COARSE)
    for x, y in ((0.707107, 0.707107), (0.866026, 0.5), (0, -1.310371), (0.764298, -0.5)):
        assert solution(x, y) == solution.measure(f"u({x}, {y})").value == pytest.approx(x + y, abs=2e-6)
    assert np.isnan(solution([0.70712, 0, np.inf], [0.70712, -1.3104, 0])).all()
