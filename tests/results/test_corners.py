"""Problems given by their data alone, whose solutions are singular at the corners."""

from functools import cache

import numpy as np
import pytest

from tricomi_core import Method, Problem, check, solve, sweep
from tricomi_core.cases.readers import domain
from tricomi_core.dg.workspace import mesh_of
from tricomi_core.formulas import read_formula
from tricomi_core.resources import PRESETS
from tricomi_core.results.sampling import bounding_window, pixel_centres

TENT, HALF_DISK, NORMAL = Problem(source=1), Problem(preset="half-disk"), Problem(preset="normal-curve")
CUBE_ROOT = Problem(roof="ellipse", d=1, dirichlet=PRESETS["cube-root"]["exact"])


def cube_root(x, y):
    s = 1 - x
    rho = np.sqrt(s**2 + 4 * y**3 / 9)
    return np.cbrt(s + rho) + np.cbrt(s - rho)


@cache
def _rational_fit():
    """u = y²/2 + Re F above the axis, by least squares with poles that cluster at (±1, 0).

    Below the axis d'Alembert's formula holds, and turns u = 0 on Γ1 into u_x − u_y = −(1 + x)/2 on the axis.
    """
    gaps = np.exp(-3.5 * (np.sqrt(60) - np.sqrt(np.arange(1, 61))))
    poles = np.concatenate([end + gaps * (end - 1j) for end in (-1, 1)])
    sizes, powers = np.tile(gaps, 2), np.arange(20)
    near = np.geomspace(1e-11, 0.5, 400)
    t = np.concatenate([near, np.linspace(0, 1, 200)[1:-1], 1 - near])
    arc, axis = np.exp(1j * np.pi * t)[:, None], 2 * t[:, None] - 1

    def terms(z):
        return np.concatenate([sizes / (z - poles), z**powers], axis=-1)

    slopes = (
        np.c_[-sizes / (axis - poles) ** 2, powers * axis ** (powers - 1).clip(0)] * (1 - 1j) * (1 - axis**2)
    )
    rows = np.r_[terms(arc), slopes]
    data = np.r_[-(arc.imag**2) / 2, -(1 + axis) / 2 * (1 - axis**2)].ravel()
    real, imaginary = np.split(np.linalg.lstsq(np.c_[rows.real, -rows.imag], data)[0], 2)
    return lambda z: (terms(z[..., None]) @ (real + 1j * imaginary)).real


def half_disk(x, y):
    below = np.minimum(y, 0)
    harmonic = _rational_fit()(x + below + 1j * (y - below))
    return y**2 / 2 + harmonic + ((1 + x + below) ** 2 - (1 + x - below) ** 2) / 8


def relative_error(solution, truth):
    shape = domain(solution.problem)
    x, y = np.broadcast_arrays(*pixel_centres(bounding_window(shape), 150))
    x, y = (part[shape.contains(x, y)] for part in (x, y))
    return np.linalg.norm(solution(x, y) - truth(x, y)) / np.linalg.norm(truth(x, y))


def test_the_independent_solution_of_the_half_disk_has_the_known_value():
    assert half_disk(np.zeros(1), np.zeros(1)) == pytest.approx(-0.375, abs=1e-7)


@pytest.mark.parametrize(
    ("problem", "values", "tolerance"),
    [
        (TENT, {(0, 0): -0.286254, (0.2, -0.5): -0.478737}, 2e-5),
        (HALF_DISK, {(0, 0): -0.375}, 2e-5),
        (NORMAL, {(0, 0): -0.75571}, 2e-4),
    ],
    ids=["tent", "half disk", "normal curve"],
)
def test_the_classical_values_at_default_settings(problem, values, tolerance, space):
    solution = solve(problem, Method(space=space))
    assert (solution.corners, solution.status, solution.unsettled) == ("graded", "ok", ())
    assert {point: solution(*point) for point in values} == pytest.approx(values, abs=tolerance)


def test_the_cube_root_is_found_from_its_boundary_data(space):
    assert relative_error(solve(CUBE_ROOT, Method(space=space)), cube_root) < 3e-4


def test_the_cube_root_at_degree_8():
    """On a coarser mesh than the default, which is harder and far quicker."""
    assert relative_error(solve(CUBE_ROOT, Method(p=8, h=0.3)), cube_root) < 1e-5


def test_the_deepest_grading_stops_short_of_the_rounding_in_a_formula():
    """As a sum of two cube roots, the data have a derivative that rounds to 0/0 within 2e-5 of (−1, 0)."""
    shape, rho = domain(CUBE_ROOT), "sqrt((1-x)^2 + 4y^3/9)"
    data = read_formula(f"(1-x+{rho})^(1/3) + sign(1-x-{rho}) abs(1-x-{rho})^(1/3)")
    centres = mesh_of(shape, 10, 0.1, graded=True).triangulation.centres
    assert np.isfinite(data.taylor(*centres[centres[:, 0] < 0].T, 1)[0, 1]).all()


@pytest.mark.parametrize("corners", ["graded", "plain"])
@pytest.mark.parametrize(
    ("problem", "truth"), [(HALF_DISK, half_disk), (CUBE_ROOT, cube_root)], ids=["half disk", "cube root"]
)
def test_the_estimate_is_within_a_factor_3_of_the_true_error(problem, truth, corners, space):
    solution = solve(problem, Method(space=space, corners=corners))
    error = relative_error(solution, truth)
    assert 1 / 3 < solution.estimate.l2_relative / error < 3
    assert (error > 1e-3) == (corners == "plain")


@pytest.mark.parametrize("corners", ["graded", "plain"])
@pytest.mark.parametrize("problem", [TENT, NORMAL], ids=["tent", "normal curve"])
def test_a_coarse_estimate_against_the_solution_that_has_the_known_values(problem, corners):
    coarse = solve(problem, Method(p=3, h=0.25, corners=corners))
    assert 1 / 3 < coarse.estimate.l2_relative / relative_error(coarse, solve(problem, Method())) < 3


@pytest.mark.parametrize(
    ("problem", "truth"), [(HALF_DISK, half_disk), (CUBE_ROOT, cube_root)], ids=["half disk", "cube root"]
)
def test_the_error_falls_with_p_and_with_h(problem, truth, space):
    def error(p, h):
        return relative_error(solve(problem, Method(space=space, p=p, h=h)), truth)

    assert error(2, 0.3) > 2 * error(3, 0.3) > 4 * error(4, 0.3)
    assert error(4, 0.3) > 2 * error(4, 0.2) > 4 * error(4, 0.1)


@pytest.mark.parametrize(
    "fields",
    [
        {"d": 3},
        {"d": 0.1},
        {"roof": "|1-x^2|^0.3"},
        {"roof": "(1-x^2)(0.4+|x|/2)"},
        {"K": "y^3", "roof": "normal"},
        {"K": "1-e^(-2y)", "roof": "ellipse"},
        {"K": "sign(y)", "d": 2},
    ],
    ids=str,
)
def test_the_spaces_agree_on_other_domains(fields):
    """The standard space tests the equation with the multiplier, and a Trefftz space has it built in."""
    problem = Problem(source="1 + x", dirichlet="x y", **fields)
    standard, trefftz = (
        solve(problem, Method(space=name, h=0.2)) for name in ("standard", "embedded-trefftz")
    )
    assert relative_error(standard, trefftz) < 3e-3
    assert trefftz.estimate.l2_relative < 1e-3


@pytest.mark.parametrize("roof", ["tent", "ellipse"])
@pytest.mark.parametrize("gamma4", [0, 1])
def test_a_graded_mesh_reproduces_polynomials(roof, gamma4, space):
    problem = Problem(exact="(0.6x - 0.4y + 0.2)^5 + xy", roof=roof)
    solution = solve(problem, Method(space=space, p=5, h=0.4, gamma4=gamma4, corners="graded"))
    assert solution.errors.l2 < 1e-9
    assert solution.errors.h1 < 1e-5


def test_the_least_squares_term_does_not_bring_the_wrong_answer_back():
    assert relative_error(solve(CUBE_ROOT, Method(space="standard", gamma4=1)), cube_root) < 3e-4


@pytest.mark.parametrize(
    ("fields", "corners"),
    [
        *(({"preset": name}, "plain") for name in ("paper", "airy", "gellerstedt", "lavrentiev-bitsadze")),
        *(({"exact": text}, "plain") for text in ("sqrt(x + 2)", "|x + 2|", "1/(2 + x^2)", "2^x")),
        *(({"exact": text}, "graded") for text in ("(1-x)^2.5", "|x|^3", "|y|", "asin(x)", "(1+x) ln(1+x)")),
        ({"preset": "cube-root"}, "graded"),
        ({"dirichlet": "x"}, "graded"),
    ],
    ids=str,
)
def test_auto_is_plain_only_for_a_smooth_exact_solution(fields, corners):
    assert check(Problem(**fields), Method(p=2, h=0.5))["corners"] == corners


def test_plain_keeps_its_released_figures():
    assert solve(TENT, Method(corners="plain"))(0, 0) == pytest.approx(-0.285379, abs=1e-6)


def test_the_weighted_energy_norm_is_what_it_is_called():
    """With |K| = 1 its volume part is the H¹ seminorm."""
    errors = solve(Problem(K="sign(y)", exact="sin(2x + y)"), Method(p=2, h=0.3, corners="graded")).errors
    assert errors.energy**2 - errors.jump**2 == pytest.approx(errors.h1**2 - errors.l2**2)


def test_an_estimate_that_has_not_settled_is_not_given():
    problem, method = Problem(dirichlet="sign(sin(50x))"), Method(p=3, h=0.3)
    solution = solve(problem, method)
    assert "l2" in solution.unsettled
    assert (solution.estimate.l2, solution.estimate.l2_relative) == (None, None)
    assert solution.estimate.jump == solution.errors.jump > 0
    assert "has not settled" in solution.warnings[0]
    with pytest.warns(UserWarning, match="more than 12 jumps"):
        table = sweep(problem, method, workers=1, gamma1=[10, 11, 12])
    assert list(table["status"]) == ["unsettled"] * 3
    assert table["l2"].isna().all()


def test_a_sweep_can_vary_the_corners():
    table = sweep(Problem(preset="cube-root"), Method(h=0.3), workers=1, corners=["plain", "graded"])
    assert list(table["weighted"]) == [False, True]
    assert table["l2"][0] > 20 * table["l2"][1]
