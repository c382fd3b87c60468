"""Roofs that walls close, tall ones, and sizes that follow from constants."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tricomi_core import InputError, Method, Problem, check, export, load_case, save_case, solve, sweep
from tricomi_core.cases import Case
from tricomi_core.cases.readers import data_seams, domain
from tricomi_core.dg.footprint import element_count
from tricomi_core.formulas import read_formula
from tricomi_core.resources import PRESETS

SMALL = Method(p=3, h=0.3)
WALLED = [{"roof": "1"}, {"roof": "(1 + x)/2", "K": "y + y^3"}, {"roof": "0.7 - x^2/3", "K": "1 - e^(-2y)"}]
TALL = [{"roof": "12", "K": "min(y, 0.1)"}, {"d": 9, "K": "tanh(y)/(1 + y^2 (y > 0))"}]


@pytest.mark.parametrize("corners", ["plain", "graded"])
@pytest.mark.parametrize("fields", [*WALLED, TALL[0]], ids=str)
def test_exact_solutions_keep_their_rates(fields, corners, space, convergence):
    problem = Problem(exact="sin(2x + y/2)", **fields)
    rate, error = convergence(
        problem, "energy" if corners == "graded" else "h1", [1 / 4, 1 / 8], space=space, corners=corners
    )
    assert rate > 2.6
    assert error < 0.05


@pytest.mark.parametrize("corners", ["plain", "graded"])
@pytest.mark.parametrize(
    "fields", [*WALLED, *TALL, {"roof": "0.4", "K": "sign(y)", "x_left": 3, "x_right": 4}], ids=str
)
def test_polynomials_are_reproduced(fields, corners):
    solution = solve(
        Problem(exact="x^2 y + y^3/9 - x", **fields), Method(space="standard", p=3, h=0.4, corners=corners)
    )
    assert solution.errors.l2_relative < 1e-9


def test_a_rectangle_from_its_data_alone(space):
    """The solution that is like a cube root at the foot of the right wall."""
    text = PRESETS["cube-root"]["exact"]
    solution = solve(Problem(roof="1", dirichlet=text), Method(space=space))
    x, y = np.random.default_rng(0).uniform(-1.3, 1, (2, 4000))
    x, y = (part[np.isfinite(solution(x, y))] for part in (x, y))
    true = read_formula(text)(x, y)
    assert np.linalg.norm(solution(x, y) - true) < 1e-5 * np.linalg.norm(true)


def test_a_wall_is_part_of_the_roof(tmp_path):
    problem = Problem(roof="1", dirichlet0="x (y > 0.6) + y")
    solution = solve(problem, Method(h=0.2))
    assert [(seam.x, seam.y) for seam in data_seams(problem)] == [
        (-1, pytest.approx(0.6)),
        (1, pytest.approx(0.6)),
    ]
    assert solution([-1, 1, 1, 0], [0.2, 0.8, 1, 1]) == pytest.approx([0.2, 1.8, 2, 1], abs=0.01)
    assert np.isnan(solution(1.001, 0.5))
    assert solution.measure("along0(1)").value == pytest.approx(4)
    assert solution.measure("along0(x n_x)").value == pytest.approx(2)
    assert solution.measure("integral((y > 0))").value == pytest.approx(2)
    for kind in ("png", "vtu", "csv", "html"):
        export(solution, tmp_path / f"wall.{kind}")
    assert pd.read_csv(tmp_path / "wall.csv")[["x", "y"]].sum(axis=1).max() > 1.98


def test_the_conditions_see_the_walls():
    problem = Problem(roof="1", source=1)
    assert check(problem, Method(h=0.5, b0=-2))["conditions"]["A4"]["margin"] == pytest.approx(-1.5)
    report = check(problem, Method(h=0.5))
    assert (report["vanishing"], report["conditions"]["A4"]["holds"], report["warnings"]) == (True, True, [])


@pytest.mark.parametrize("fields", TALL, ids=str)
def test_a_tall_roof_has_few_elements_and_a_true_estimate(fields):
    problem = Problem(source="e^(-y)", dirichlet="x", **fields)
    coarse, fine = solve(problem, Method(h=0.2)), solve(problem, Method(p=6, h=0.2))
    assert 1 / 2 < element_count(domain(problem), 4, 0.2, True) / coarse.elements < 2
    assert coarse.elements < 700
    value, error = coarse.measure("integral(u)")
    assert abs(value - fine.measure("integral(u)").value) < 3 * error < 1e-2 * abs(value)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"roof": "6"}, "its height is 6; scale it to between 0.05 and 5"),
        ({"roof": "30", "K": "min(y, 0.1)"}, "its height is 30"),
        ({"roof": "x + 0.5"}, "it is -0.5 at x = -1; make it vanish there, or give a wall"),
        ({"roof": "0.9999 - x^2"}, "a wall of at least 1e-06"),
        ({"roof": "1", "dirichlet0": "1/(y - 0.3)"}, "not finite at"),
        ({"x_left": "-a"}, "'a' is not a known name"),
        ({"x_left": "-a x", "let": {"a": 1}}, "is not a number"),
        ({"d": "1/a", "let": {"a": 0}}, "not a finite number"),
    ],
)
def test_a_mistake_is_named(fields, cause):
    with pytest.raises(InputError, match=cause):
        Problem(**fields)


def test_sizes_follow_their_constants_everywhere(tmp_path, tricomi):
    problem = Problem(x_left="-w", x_right="w/2", d="w/4", source=1, let={"w": 2})
    assert (problem.x_left, problem.x_right, problem.d, problem.constants) == (-2, 1, 0.5, {"w": 2})
    assert problem == Problem(x_left=-2, x_right=1, d=0.5, source=1)
    save_case(tmp_path / "case.toml", problem, SMALL)
    moved = Problem(x_left=-1, x_right=0.5, d=0.25, source=1)
    for kept in (load_case(tmp_path / "case.toml")[0], pickle.loads(pickle.dumps(problem))):  # noqa: S301
        assert Case(kept, SMALL).changed({"let.w": 1}).problem == moved == replace(kept, let={"w": 1})
    assert sweep(problem, SMALL, let={"w": [1]})["l2"][0] == pytest.approx(solve(moved, SMALL).estimate.l2)
    assert "base [-1, 0.5]" in tricomi("solve", tmp_path / "case.toml", "--let", "w=1")[1]
