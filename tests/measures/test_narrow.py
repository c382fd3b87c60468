"""Windows, lines and peaks that are far narrower than the points of any rule."""

import math

import pytest
from scipy.integrate import quad

from tricomi_core import Method, Problem, solve

LOWEST = -(1.05 ** (2 / 3))  # of the line x = 0.3, whose top under the default tent is 0.35
ON_THE_LINE = quad(lambda y: 1.3 + y**2, LOWEST, 0.35)[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("along0((0.3 < x < 0.305) n_y)", 0.005),
        ("along_axis(((x - 0.3)^2 < 1e-14) u)/2e-7", 1.3),
        ("along1((|y + 0.5| < 1e-6) n_x)/2e-6", -1),
        ("along_axis(exp(-1e12 (x - 0.3)^2) u) * 1e6/sqrt(pi)", 1.3),
        ("integral((abs(x - 0.3) < 1e-6) u)/2e-6", ON_THE_LINE),
        ("integral(max(0, 1 - |x - 0.3|/1e-5) u)/1e-5", ON_THE_LINE),
        ("integral(exp(-1e8 (x - 0.3)^2) u) * 1e4/sqrt(pi)", ON_THE_LINE),
        ("integral(|y| < 1e-6)/4e-6", 1 - 5e-7),
        ("integral((x - 0.11)^2 + (y + 0.4)^2 < 1e-10)/1e-10", math.pi),
        ("integral((|x - 0.11| < 1e-5)(|y - 0.2| < 1e-5) u)/4e-10", 1.15),
        ("integral(exp(-1e10 ((x - 0.11)^2 + (y - 0.2)^2)) u) * 1e10/pi", 1.15),
        ("integral((|u - 1.2| < 1e-5)(0 < y < 0.1))/2e-5", 0.1),
        ("maximum((y == 0) u)", 2),
        ("maximum((x == 0.3) u)", 1.3 + LOWEST**2),
        ("maximum((y == 0) u/(2 + x^2))", (1 + math.sqrt(3)) / 4),
        ("maximum((u == 1.25) y)", 0.5),
        ("maximum((|x - 0.11| < 1e-5)(|y - 0.2| < 1e-5) u)", 1.11001 + 0.20001**2),
        ("minimum(-exp(-1e10 ((x - 0.11)^2 + (y - 0.2)^2)) u)", -1.15),
    ],
)
def test_what_is_narrow_is_found(text, expected):
    value, error = solve(Problem(exact="1 + x + y^2"), Method(p=3, h=0.3)).measure(text)
    assert value == pytest.approx(expected, rel=1e-6)
    assert error < 1e-3 * abs(expected)


@pytest.mark.parametrize(
    ("text", "true", "known_to"),
    [
        ("along0((0.3<x<0.305)(y u_x n_x + u_y n_y))", 0.00623, 5e-6),
        ("maximum((y==0) u)", 0.9323, 5e-5),
        ("integral((abs(x-0.3)<1e-4) u)/2e-4", 1.096, 5e-4),
    ],
)
def test_so_it_is_on_a_problem_that_is_given_by_its_data(text, true, known_to):
    value, error = solve(Problem(d=0.8, dirichlet0="cos(pi x/2) exp(x)")).measure(text)
    assert abs(value - true) < known_to
    assert 0 < error < known_to
