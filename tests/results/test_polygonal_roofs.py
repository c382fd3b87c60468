"""Polygonal roofs against values that need no mesh."""

import numpy as np
import pytest

from tricomi_core import Method, Problem, export, solve

POINTS = (0, 0), (0.2, -0.5)


def without_a_mesh(corners, count=50):
    """u at `POINTS` for K = sign y and f = 1, and the misfit, by rational least squares.

    Above the axis u = Re F + y²/2, with the poles of F crowding towards each vertex from outside. Below it
    d'Alembert's formula holds, and u = 0 on Γ1 makes Re F + Im F = −(x + 1)²/4 on the axis.
    """
    ring = np.array([-1, *(complex(*corner) for corner in corners), 1])
    steps = np.roll(ring, -1) - ring
    outward = 1j * (steps / abs(steps) + np.roll(steps / abs(steps), 1))
    gaps = np.exp(-4 * (np.sqrt(count) - np.sqrt(np.linspace(0.5, count, 4 * count)))) / 2
    offsets = np.outer(outward / abs(outward) * np.minimum(abs(steps), abs(np.roll(steps, 1))), gaps[3::4])

    def terms(z):
        poles = offsets.ravel() / (z[:, None] - (ring[:, None] + offsets).ravel())
        both = np.hstack(
            [poles, ((z - ring.mean()) / abs(ring - ring.mean()).max())[:, None] ** np.arange(40)]
        )
        return np.hstack([both, 1j * both])

    sides = ring[:, None] + steps[:, None] * np.r_[gaps, 1 - gaps, np.linspace(0, 1, 2 * count)]
    roof, axis = sides[:-1].ravel(), sides[-1]
    matrix = np.vstack([terms(roof).real, terms(axis).real + terms(axis).imag])
    data = -np.r_[roof.imag**2 / 2, (axis.real + 1) ** 2 / 4]
    matrix /= (sizes := np.linalg.norm(matrix, axis=0))
    weights = np.linalg.lstsq(matrix, data, rcond=1e-14)[0]
    x, y = np.array(POINTS).T
    u = (terms(x + y + 0j) @ (weights / sizes)).real + y**2 / 2 + (x + 1) * y / 2
    return u, abs(matrix @ weights - data).max()


def assert_true_at_the_points(corners, true):
    solution = solve(Problem(K="sign(y)", source="1", roof=corners))
    for point, value in zip(POINTS, true, strict=True):
        found = solution.measure(f"u{point}")
        assert abs(found.value - value) <= min(found.error, 1e-4)


@pytest.mark.parametrize(
    ("corners", "true"),
    [
        ([(-1.4, 0.6), (0, 1), (0.8, 0.5)], (-0.38082994, -0.44946676)),
        ([(-1.3, 0.5), (-0.5, 1.1), (0.5, 1.1), (1.3, 0.5)], (-0.4546107, -0.49527643)),
    ],
)
def test_an_overhanging_roof_has_its_true_values(corners, true):
    assert_true_at_the_points(corners, true)


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.release) for seed in range(2, 16))]
)
def test_so_has_a_random_one(seed):
    random = np.random.default_rng(seed)
    count = random.integers(3, 7)
    angles = np.pi * (1 - (np.arange(count) + random.uniform(0.3, 0.7, count)) / count)
    corners = (random.uniform(0.7, 1.5, (count, 1)) * np.c_[np.cos(angles), np.sin(angles)]).round(2).tolist()
    true, misfit = without_a_mesh(corners)
    assert misfit < 2e-4
    assert_true_at_the_points(corners, true)


def test_many_close_corners_do_not_take_the_penalties_away():
    angles = np.linspace(np.pi, 0, 22)[1:-1]
    solution = solve(
        Problem(preset="half-disk", roof=np.c_[np.cos(angles), np.sin(angles)]), Method(p=3, h=0.2)
    )
    assert (solution.status, solution(0, 0)) == ("ok", pytest.approx(-0.375, abs=2e-3))


def test_measures_and_exports_reach_under_the_overhang(space, tmp_path):
    roof = "(0, a), (3, a), (3, 0.6), (2, 0.6)"
    problem = Problem(exact="x^2 y", x_left=0, x_right=2, roof=roof, let={"a": 1})
    solution = solve(problem, Method(space=space, p=3, h=0.3))
    assert solution(2.9, 0.8) == pytest.approx(2.9**2 * 0.8)
    assert np.isnan(solution(2.5, 0.3))
    assert solution.measure("integral(x > 2)").value == pytest.approx(0.4)
    assert solution.measure("along0(1)").value == pytest.approx(6)
    assert solution.measure("maximum(u)").value == pytest.approx(9)
    export(solution, tmp_path / "u.npz")
    grid = np.load(tmp_path / "u.npz")
    assert np.nanmax(grid["u_h"]) == pytest.approx(9, rel=0.03)


def test_points_beside_a_long_facet_are_not_given_to_the_tiny_ones_near_it():
    """For K = y³ the facets of Γ2 at (1, 0) are thousands of times longer than the roof's."""
    solution = solve(Problem(source="1", K="y^3"), Method(p=6, h=0.2))
    assert (solution.status, solution.estimate.l2_relative < 1e-3) == ("ok", True)
