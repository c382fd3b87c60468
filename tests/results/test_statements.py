"""Problems as the field writes them: on any base, piece by piece, and with named constants."""

import json

import numpy as np
import pytest

from tricomi_core import InputError, Method, Problem, check, load_case, save_case, solve, sweep
from tricomi_core.cases import Case
from tricomi_core.dg import discretisation, spaces, workspace
from tricomi_core.results.sampling import Probe

SMALL = Method(p=3, h=0.3)
BASES = [(0, 1), (5, 5.01), (-300, 100)]


def units(left, right):
    """The centre, the half width, and the height that keeps K = y as it is."""
    return (left + right) / 2, (right - left) / 2, ((right - left) / 2) ** (2 / 3)


@pytest.mark.parametrize(("left", "right"), BASES)
def test_an_exact_solution_keeps_its_rate_and_its_errors_are_the_users(left, right, convergence):
    centre, width, height = units(left, right)
    problem = Problem(
        exact=f"sin(2(x-({centre}))/{width} + y/{height})", x_left=left, x_right=right, d=height / 2
    )
    rate, error = convergence(problem, "l2", [1 / 4, 1 / 8], p=4)
    usual = solve(Problem(exact="sin(2x + y)"), Method(h=1 / 8)).errors.l2
    assert rate > 3
    assert error == pytest.approx(np.sqrt(width * height) * usual, rel=0.5)


def test_the_norms_are_integrals_in_the_users_coordinates():
    errors = solve(
        Problem(K="sign(y)(4 + 0y)", exact="x^3", x_left=0, x_right=4, d=1), Method(p=2, h=0.5)
    ).errors
    # A rhombus with the diagonals 4 and 2, of height 2 − |x − 2|.
    value, slope = (2 * (4**n - 2 * 2**n) / (2 * n * (n - 1)) for n in (8, 6))
    assert errors.l2 / errors.l2_relative == pytest.approx(np.sqrt(value))
    assert errors.h1 / errors.h1_relative == pytest.approx(np.sqrt(value + 9 * slope))
    assert errors.h1 > errors.l2


@pytest.mark.parametrize(("left", "right"), BASES[:2])
def test_a_shifted_and_scaled_problem_gives_the_classical_value(left, right):
    centre, width, height = units(left, right)
    problem = Problem(source=f"1/{height}^2", x_left=left, x_right=right, d=height / 2)
    solution = solve(problem, Method(h=0.2))
    assert solution([centre, centre + 0.2 * width], [0, -0.5 * height]) == pytest.approx(
        [-0.286254, -0.478737], abs=5e-5
    )
    assert check(problem, SMALL)["y_c"] == pytest.approx(-((1.5 * width) ** (2 / 3)))


def test_fields_and_the_multiplier_are_the_users():
    problem = Problem(exact="x^2 + 3y^2", roof="x(1-x)", x_left=0, x_right=1)
    solution = solve(problem, SMALL)
    probe = Probe(solution.polynomial.mesh, np.array([0.4]), np.array([0.2]))
    fields = [probe.sample(solution, name)[0] for name in ("solution", "gradient", "source", "residual")]
    assert fields == pytest.approx([0.28, np.hypot(0.8, 1.2), 6.4, 0], abs=1e-8)
    b0, b1, c0, c1 = solution.multiplier
    again = check(problem, Method(p=3, h=0.3, b0=b0, b1=b1, c0=c0, c1=c1))
    assert again["delta"] == pytest.approx(check(problem, SMALL)["delta"])
    # A3 at the right end of the base and at the lowest point.
    y_c = again["y_c"]
    assert max(b0 + b1, b0 + b1 / 2 + (c0 + c1 * y_c) * np.sqrt(-y_c)) < 0


@pytest.mark.parametrize("corners", ["plain", "graded"])
def test_a_piece_takes_its_own_formula_and_no_other(corners):
    method, points = Method(p=2, h=0.4, corners=corners), ([0, 0.3], [0.2, -0.8])
    whole = solve(Problem(dirichlet="1 - x^2"), method)(*points)
    pieces = Problem(
        dirichlet="1/x", dirichlet0="1 - x^2 + (y<0)/(y+1)^0", dirichlet1="1 - x^2 + 7(y>0) + 0/(x - 0.5)"
    )
    assert solve(pieces, method)(*points) == pytest.approx(whole, abs=1e-10)
    assert solve(pieces, method).warnings == ()
    assert solve(Problem(dirichlet="1 - x^2", dirichlet1="y"), method)(*points) != pytest.approx(
        whole, abs=0.1
    )


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"dirichlet0": "1", "dirichlet1": "x"}, "disagree at the corner (-1, 0): 1 on Γ0 and -1 on Γ1"),
        ({"dirichlet": "sign(y)", "x_left": 0}, "disagree at the corner (0, 0)"),
        ({"dirichlet": "sin(9x) + (x > 0.3)/100"}, "jump on Γ0 at (0.3, 0.35)"),
        ({"dirichlet1": "y (y < -1)"}, "jump on Γ1 at (-0.3333, -1)"),
        ({"dirichlet2": "x - 1", "source": "0"}, "disagree at the corner (0, -1.31)"),
        ({"dirichlet0": "sqrt(1+x) + |x|", "dirichlet1": "1 + |y|^0.3"}, None),
    ],
)
def test_data_that_jump_are_warned_of(fields, warning):
    warnings = check(Problem(**fields), Method(h=0.5, corners="plain"))["warnings"]
    assert warning in " ".join(warnings) if warning else warnings == []


def test_data_on_gamma2_converge_only_if_they_are_consistent(convergence):
    right, wrong = (Problem(exact="sin(2x + y)", dirichlet2=f"sin(2x + y) + {a} x (1-x)") for a in (0, 1))
    assert convergence(right, "residual", [1 / 4, 1 / 8], p=3)[0] > 1.5
    assert convergence(wrong, "residual", [1 / 4, 1 / 8], p=3)[0] < 0.1
    assert "generally ill posed" in solve(right, SMALL).warnings[0]


def test_a_constant_in_the_data_neither_meshes_nor_assembles(monkeypatch):
    expected = solve(Problem(exact="cos(3x) Ai(3^(2/3) y)"), SMALL).errors.l2
    for module, name in (
        (workspace, "generate_mesh"),
        (discretisation, "assemble"),
        (spaces, "embedded_trefftz"),
    ):
        monkeypatch.setattr(module, name, None)
    assert solve(Problem(preset="airy", let={"k": 3}), SMALL).errors.l2 == pytest.approx(expected)


def test_a_constant_is_an_axis_in_k_or_in_a_preset():
    for problem, typed in (
        (Problem(K="k y", let={"k": 1}), lambda k: Problem(K=f"{k} y")),
        (Problem(preset="airy"), lambda k: Problem(exact=f"cos({k}x) Ai({k}^(2/3) y)")),
    ):
        table = sweep(problem, SMALL, let={"k": [2, 8]}, workers=1)
        assert list(table["l2"]) == pytest.approx([solve(typed(k), SMALL).errors.l2 for k in table["let.k"]])
    with pytest.raises(InputError, match="no formula uses"):
        sweep(Problem(let={"k": 1}), SMALL, **{"let.k": [1, 2]})


def test_presets_are_what_they_were_until_a_constant_moves():
    assert (
        Problem(preset="airy")
        == Problem(exact="cos(8x) Ai(4y)")
        == Problem(exact=Problem(preset="airy").exact)
    )
    moved = Case.of({"preset": "source"}).changed({"let.x0": 0.1})
    assert moved.differences() == {"preset": "source", "let.x0": 0.1}
    assert moved.changed({"let.x0": -0.2}).problem == Problem(preset="source")


def test_the_new_fields_in_flags_and_files(tricomi, tmp_path):
    problem = Problem(dirichlet0="α x(1-x)", dirichlet2="0", x_left=0, let={"α": 2}, d=0.3)
    save_case(tmp_path / "case.toml", problem, Method(p=2, h=0.5))
    assert load_case(tmp_path / "case.toml")[0] == problem
    flags = ["--let", "α=4", "--x-right", "2/2", "--x_left", 0, "--at", "0.5,0.1", "--json"]
    [value] = json.loads(tricomi("solve", tmp_path / "case.toml", *flags)[1])["values"]
    assert value == pytest.approx(2 * solve(problem, Method(p=2, h=0.5))(0.5, 0.1))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"K": "x"}, "to solve u_xx + x u_yy = f, swap x and y in every formula, and give K = y."),
        (
            {"K": "-x"},
            "to solve u_xx − x u_yy = f, replace x by −y and y by x in every formula, and give K = y.",
        ),
        ({"K": "-y"}, "to solve u_yy − y u_xx = f, replace y by −y in every formula, and give K = y."),
        ({"x_left": 1}, "put its right end clearly to the right"),
        ({"x_left": 0, "d": 4}, "give a value from 0.0315 to 3.15"),
        ({"x_left": 0, "roof": "0.5 - x^2"}, "it is -0.5 at x = 1; make it vanish there"),
        ({"x_left": 0, "exact": "1/(x - 0.75)"}, "not finite at (0.75"),
        ({"K": "chaplygin(y)", "x_left": -3, "x_right": 3}, "not finite just below y = -0.251"),
        ({"let": {"e": 1}}, "already has a meaning"),
        ({"let": {"a b": 1}}, "not a name"),
        ({"let": "k=0,5"}, "NAME=VALUE"),
    ],
)
def test_a_mistake_is_named_in_the_users_terms(fields, cause):
    with pytest.raises(InputError) as caught:
        Problem(**fields)
    assert cause in str(caught.value)


@pytest.mark.parametrize(("exact", "verdict"), [("3x^2 - y^3", "is 0"), ("3x^2 + y^3", "is not 0")])
def test_the_command_says_whether_f_vanishes(tricomi, exact, verdict):
    output = tricomi("solve", "--exact", exact, "--h", 0.5, "--p", 2)[1]
    assert f"K(y) u_xx + u_yy = f, with K = y, u = {exact}\nThe f that follows from u {verdict}" in output


@pytest.mark.parametrize("K", ["min(y, 2y)", "cbrt(y)^3 + y(y>0)", "y besseli(0, y)", "y(1 + Bi(y)^2)"])
def test_the_new_functions_serve_as_k(K):
    assert solve(Problem(K=K, exact="x^2 y + y^3"), Method(space="standard", p=3, h=0.5)).errors.l2 < 1e-9
