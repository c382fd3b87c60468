"""Ringleb's flow, against its closed form."""

import json

import numpy as np
import pytest
from scipy.integrate import quad

from tricomi_core import InputError, Method, Problem, solve
from tricomi_core.formulas import gas
from tricomi_core.results.flow import flow_of, flow_probe

FROM_DATA = Problem(preset="ringleb", dirichlet="sin(x)/speed(y)")
ANGLES = np.array([1.45, np.pi / 2, np.pi / 2, 1.3, 1.8, 1.1, 2.04])
SPEEDS = np.array([0.78, 0.69, 1.45, 1.0, 1.1, 0.915, 0.915])


def sigma(q):
    return quad(lambda q: (1 - q**2 / 5) ** 2.5 / q, q, np.sqrt(5 / 6), epsabs=1e-13)[0]


def position(angle, q):
    a = np.sqrt(1 - q**2 / 5)
    return (
        np.exp(2j * angle) / (2 * a**5 * q**2) + (1 / a + 1 / (3 * a**3) + 1 / (5 * a**5) - np.arctanh(a)) / 2
    )


def test_the_flow_from_its_boundary_data_alone(space):
    solution, heights = solve(FROM_DATA, Method(space=space)), [sigma(q) for q in SPEEDS]
    np.testing.assert_allclose(solution(ANGLES, heights), np.sin(ANGLES) / SPEEDS, atol=1e-5, rtol=0)
    X, Y = solution.physical(ANGLES, heights)
    expected = position(ANGLES, SPEEDS) - position(np.pi / 2, np.sqrt(5 / 6))
    assert np.abs(X + 1j * Y - expected).max() < 1e-4
    # Two nodes of SU2's Ringleb test mesh.
    fast, slow = (complex(*solution.physical(np.pi / 2, sigma(q))) for q in (1.5, 0.7))
    assert abs(fast - slow) == pytest.approx(1.4456357713, abs=1e-4)
    assert not flow_of(solution, "mach", flow_probe(solution)).folds


def test_chaplygins_k_does_not_limit_the_accuracy(space):
    """A cubic lies in each space only if the forms have the very K that its source was made with."""
    cubic = Problem(preset="ringleb", exact="x^3 + x^2 y + y^3")
    assert solve(cubic, Method(space=space, p=3, h=0.25)).errors.l2_relative < 1e-11


def test_the_limit_line_is_where_m_cos_x_is_1():
    solution = solve(Problem(preset="ringleb", x_left=0.4, x_right=1.4), Method(h=0.2))
    line = flow_of(solution, "mach", flow_probe(solution)).hodograph.lines["limit"]
    x, y = line[~np.isnan(line[:, 0])].T
    assert len(x) > 10
    np.testing.assert_allclose(gas.state(y)["mach"] * np.cos(x), 1, atol=5e-3)


@pytest.mark.parametrize(
    ("fields", "cause"), [({}, "not a gas flow"), ({"preset": "ringleb", "exact": "y^2"}, "With a source")]
)
def test_where_there_is_no_physical_plane(fields, cause):
    with pytest.raises(InputError, match=cause):
        solve(Problem(**fields), Method(p=2, h=0.5)).physical(1.5, 0)


def test_the_command_gives_a_place_for_each_point(tricomi):
    points = ["--at", "pi/2,0", "--at", "1.45,0.09", "--at", "0,0"]
    origin, place, outside = json.loads(
        tricomi("solve", "--preset", "ringleb", "--h", 0.3, "--json", *points)[1]
    )["physical"]
    expected = position(1.45, gas.state(np.array(0.09))["speed"]) - position(np.pi / 2, np.sqrt(5 / 6))
    assert (complex(*origin), complex(*place), outside) == (
        pytest.approx(0, abs=1e-9),
        pytest.approx(expected, abs=1e-3),
        None,
    )
