"""K and f in a measure, second derivatives, lines, extremes along curves, and their places."""

import math

import pytest

from tricomi_core import InputError, Method, Problem, solve

COARSE = Method(p=3, h=0.3)
# For f = 1 under the tent, by rational least squares with no mesh. Fits of two sizes agree to 1e-8.
TRUE = {
    "u_xx(0.3, -0.2)": 1.16681027,
    "u_xy(0.3, 0.1)": 1.07472325,
    "u_yy(-0.2, -0.5)": 0.87468328,
    "along_line(u, -0.5, 0.1, 0.5, -0.5)": -0.39998039,
    "minimum_line(u, -0.5, 0.1, 0.5, -0.5)": -0.59103323,
    "minimum_axis(u)": -0.31552330,
    "x_of(minimum_axis(u))": 0.20290863,
    "minimum2(u)": -0.66964994,
    "y_of(minimum2(u))": -0.66540360,
    "x_of(minimum(u))": 0.63814343,
}


@pytest.mark.parametrize("text", TRUE)
def test_each_kind_holds_the_true_value_of_a_problem_given_by_its_data(text):
    value, error = solve(Problem(source="1")).measure(text)
    assert abs(value - TRUE[text]) <= error < 3e-3


@pytest.mark.parametrize(
    ("text", "true"),
    [
        ("u_yx(2, 0.1)", 2 * 2),
        ("u_{xx}(2, -0.1) + K(-2) + f(2, 0.2)", -0.2 - 2 + 2 * 0.2**2),
        ("integral(K u_xx + u_yy - f(x, y)) + 1", 1),
        ("along_line(u_y n_y, 1, 0, 3, 0)", 26 / 3),
        ("along_line(1, 1, -0.3, 2, 0.2)", math.hypot(1, 0.5)),
        ("maximum_axis((x < 1.5) u_y)", 2.25),
        ("x_of(maximum(-(x - 2.2)^2 - 30 (y - x + 2.3)^2))", 2.2),
        ("y_of(maximum0(y))", 0.5),
    ],
)
def test_on_another_base_they_are_in_the_users_coordinates(text, true):
    value, error = solve(Problem(exact="x^2 y", x_left=0, x_right=4), COARSE).measure(text)
    assert abs(value - true) <= error + 1e-12 < 1e-5


def test_an_integral_is_broken_where_f_jumps():
    solution = solve(Problem(source="|x - 0.3| < 0.001"), COARSE)
    assert solution.measure("along_axis(f)").value == pytest.approx(0.002, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x_of(maximum(x^2))", "both near"),
        ("x_of(u(0, 0))", "takes an extreme"),
        ("along_line(u, -0.9, -0.1, 0, -1.4)", "outside the domain at"),
        ("along_line(u, 0, 0, 0, 0)", "the same point"),
        ("along_line(u, x, 0, 0, 0)", "two ends"),
        ("integral(K(u))", "for a product"),
        ("K", "give K a height"),
        ("u_xx(0, 0.5)", "singular corner"),
    ],
)
def test_what_has_no_meaning_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        solve(Problem(source="1"), COARSE).measure(text)


@pytest.mark.parametrize(
    "fields",
    [
        {"let": {"f": 3}, "measure": {"m": "f"}},
        {"let": {"K": 1.5, "u_xx": 2}, "measure": {"m": "K(u_xx)"}},
        {"tables": {"f": ([0, 1], [3, 3])}, "measure": {"m": "f(0.5)"}},
        {"measure": {"f": "1.5 u(0, 0)", "m": "integral(f)/integral(1)"}},
        {"measure": {"fx": "1.5 u(0, 0)", "m": "integral(fx)/integral(1)"}},
        {"let": {"smooth": 3}, "measure": {"m": "smooth(1)"}},
    ],
)
def test_stored_names_that_have_become_words_keep_their_meaning(fields):
    assert solve(Problem(exact="2", **fields), COARSE).measured["m"].value == pytest.approx(3)
