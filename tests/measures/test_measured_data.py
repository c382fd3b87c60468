"""Tables with a sigma, smoothed tables, and tables of x, y and a value."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import make_smoothing_spline

from tricomi_core import InputError, Method, Problem, export, load_case, save_case, solve, sweep
from tricomi_core.cases.posed import formula
from tricomi_core.formulas import read_formula

COARSE, SIGMA = Method(p=3, h=0.2), 0.005
MEASURES = {"centre": "u(0, 0)", "flux": "along_axis((|x| < 0.5) u_y)", "square": "integral(u^2)"}


def noisy(seed, rows=41, call="w(x)", **fields):
    x = np.linspace(-1, 1, rows)
    values = 1 - x**2 + SIGMA * np.random.default_rng(seed).standard_normal(rows)
    table = {"x": x, "value": values, "sigma": np.full(rows, SIGMA)}
    return Problem(tables={"w": table}, **{"dirichlet0": call, "measure": MEASURES} | fields)


@pytest.mark.parametrize(
    ("rows", "call"), [(41, "w(x)"), pytest.param(101, "smooth(w, x)", marks=pytest.mark.release)]
)
def test_a_noisy_tables_measures_lie_within_their_errors_as_often_as_they_should(rows, call):
    true = solve(Problem(dirichlet0="1 - x^2", measure=MEASURES)).measured
    found = [each for seed in range(20) for each in solve(noisy(seed, rows, call), COARSE).measured.items()]
    assert np.mean([abs(each.value - true[name].value) <= each.error for name, each in found]) >= 0.95
    deviations = [(each.value - true[name].value) / (each.data_error / 2.5) for name, each in found]
    assert 0.7 < np.sqrt(np.mean(np.square(deviations))) < 1.4


def test_the_datas_part_is_exact_for_one_row_and_is_told_everywhere(tmp_path, tricomi):
    (tmp_path / "w.csv").write_text(
        "x;σ;g\n-2;0;1\n2;0,2;1\n", encoding="utf-8"
    )  # u = 1, and then 1 + 0.05 (x + 2)
    problem = Problem(tables={"w": tmp_path / "w.csv"}, dirichlet="w(x)", measure={"m": "u(0, 0)"})
    solution = solve(problem, COARSE)
    assert solution.measured["m"].data_error == pytest.approx(2.5 * 0.1)
    assert solution.measure("u(0, 0) - w(0)").data_error < 1e-8
    assert sweep(problem, COARSE, gamma1=[10, 20])["m_error_from_the_data"].tolist() == pytest.approx(
        [0.25] * 2
    )
    save_case(tmp_path / "case.toml", problem, COARSE)
    assert load_case(tmp_path / "case.toml")[0] == problem
    assert "of it from the data)" in tricomi("solve", tmp_path / "case.toml")[1]


def test_noise_that_the_errors_leave_out_is_told():
    table = noisy(0).tables["w"]
    for values, is_told in (
        (table.values, True),
        (np.sin(9 * table.points), False),
        (np.abs(table.points), False),
    ):
        warnings = solve(Problem(tables={"w": (table.points, values)}, source="w(x)"), COARSE).warnings
        assert any("scatter by about" in each for each in warnings) == is_told
    shaping = noisy(0, roof="0.5 + 0.1 smooth(w, x)", dirichlet0="0", source="1")
    assert any("sigma is left out" in each for each in solve(shaping, COARSE).warnings)


def test_smooth_is_scipys_smoothing_spline_and_a_moved_table_keeps_its_stiffness():
    problem, x = noisy(1, call="smooth(w, x)"), np.linspace(-1, 1, 77)
    table = problem.tables["w"]
    expected = make_smoothing_spline(table.points, table.values)(x)
    np.testing.assert_allclose(formula(problem, "dirichlet0")(x), expected, atol=1e-7)
    moved = [
        read_formula("smooth(w, x)", "x", (("w", table.moved(share * np.eye(41)[7])),))(x)
        for share in (0, 50, 100)
    ]
    np.testing.assert_allclose([moved[0], 2 * moved[1] - moved[2]], [expected] * 2, atol=1e-7)


GRID = np.stack(np.meshgrid(np.linspace(-1, 1, 9), np.linspace(-1.5, 0.5, 7)), axis=-1).reshape(-1, 2)
SCATTERED = np.random.default_rng(0).uniform([-1, -1.3], [1, 0.5], (400, 2))


@pytest.mark.parametrize("points", [GRID, SCATTERED], ids=["grid", "scattered"])
def test_a_table_of_x_and_y_is_a_source(points, space, tmp_path):
    x, y = points.T
    pd.DataFrame({"f": 1 + x * y, "Y": y, "X": x}).to_csv(tmp_path / "f.csv")
    problem = Problem(tables={"w": tmp_path / "f.csv"}, source="w(x, y)")
    # The true value is by rational least squares.
    assert solve(problem, Method(space=space)).measure("u(0, 0)").value == pytest.approx(-0.313133, abs=3e-5)
    save_case(tmp_path / "case.toml", problem)
    assert load_case(tmp_path / "case.toml")[0] == problem


def test_a_surface_has_the_derivatives_of_its_composition():
    x, y = GRID.T
    problem = Problem(tables={"w": {"x": x, "y": y, "f": x**3 * y**2}}, exact="w(sin(y)/2, x y/9)")
    found, true = (
        each.taylor(0.3, -0.4, 4)
        for each in (formula(problem, "exact"), read_formula("(sin(y)/2)^3 (x y/9)^2"))
    )
    np.testing.assert_allclose([*found.values()], [*true.values()], atol=1e-12)


@pytest.mark.parametrize(
    ("rows", "fields", "cause"),
    [
        (
            "x,y,f;0,0,1;1,0,1;0,1,1;1,1,1",
            {"source": "w(x, y)"},
            r"4 rows over \[0, 1\] × \[0, 1\], and is not extra",
        ),
        ("x,y,f;0,0,1;1,1,1;2,2,1", {"source": "w(x, y)"}, "lie on one line"),
        ("x,y,f;0,0,1;0,0,2;0,1,1;1,1,1", {"source": "w(x, y)"}, r"two values at \(0, 0\)"),
        ("x,y,f;0,0,1;1,0,1;0,1,1", {"source": "w(x)"}, r"write w\(x, y\), or .* #1,3"),
        ("x,y,f;0,0,1;1,0,1;0,1,1", {"roof": "w(x, 0)"}, "choose two columns"),
        ("x,g,sigma;0,0,1;1,0,-1", {"source": "w(x)"}, "row 3 sigma is negative"),
        ("x,g,sigma;0,0,1;1,0,nan", {"source": "w(x)"}, "row 3 the sigma is missing"),
        ("-1,0;0,1;1,0", {"source": "smooth(w, x)"}, "needs 5 rows"),
    ],
)
def test_a_table_that_cannot_serve_is_refused_with_the_cause(rows, fields, cause):
    with pytest.raises(InputError, match=cause):
        Problem(tables={"w": rows}, **fields)


def test_a_saved_script_keeps_sigma_and_a_table_of_x_and_y(tmp_path):
    x, y = np.mgrid[-2:2:3j, -2:2:3j].reshape(2, -1)
    tables = {"w": {"x": x, "y": y, "f": x * y}, "g": {"x": [-1, 1], "value": [0, 1], "sigma": [0.1, 0.2]}}
    problem = Problem(source="w(x, y)", dirichlet="g(x)", tables=tables)
    export(solve(problem, Method(p=2, h=0.5)), tmp_path / "again.py")
    assert runpy.run_path(str(tmp_path / "again.py"))["problem"] == problem
