"""Eigenvalues and eigenfunctions."""

import numpy as np
import pytest

from tricomi_core import InputError, Method, Problem, SolveError, export, load_case, solve, sweep
from tricomi_core.results.sampling import Probe

COARSE = Method(p=4, h=0.25)
# Its eigenvalues are squared zeros of Bessel functions. The others are from another code, converged.
SEPARABLE = {"x_left": 0, "roof": "(1.5 sqrt(1 - x^2))^(2/3)", "weight": "y"}


@pytest.mark.parametrize(
    ("fields", "mode", "true", "digit"),
    [
        *((SEPARABLE, n, true, 1e-4) for n, true in enumerate((20.1907286, 48.8312, 59.6795, 87.5312), 1)),
        ({}, 1, 12.9976, 1e-4),
        ({}, 2, 23.64, 1e-2),
        ({"preset": "normal-curve"}, 1, 2.50033, 1e-5),
        ({"preset": "normal-curve"}, 2, 6.84844 + 2.46643j, 1e-5),
        ({"preset": "half-disk"}, 1, 5.22119, 1e-5),
        ({"preset": "half-disk"}, 2, 15.2311 + 7.7135j, 1e-4),
    ],
)
def test_an_eigenvalue_is_true(fields, mode, true, digit):
    """`digit` is the last that the true value is known to."""
    measured = solve(Problem(mode=mode, **fields)).measured
    for name, expected in (("eigenvalue", true.real), ("eigenvalue_imag", true.imag)):
        value, error = measured[name]
        assert abs(value - expected) <= min(error + digit / 2, 2e-4 * abs(true))


@pytest.mark.parametrize(("preset", "mode"), [("paper", 1), ("half-disk", 2)])
def test_an_eigenfunction_has_the_norm_1_and_solves_its_equation(space, preset, mode):
    solution = solve(Problem(preset=preset, mode=mode), Method(space=space, p=5, h=0.2, gamma4=0.1))
    assert solution.measure("integral(u^2)").value == pytest.approx(1, rel=1e-6)
    assert solution.estimate.l2_relative < 2e-3  # so the reference has its sign and its phase
    probe = Probe(solution.polynomial.mesh, np.array([0.1, 0.2]), np.array([0.2, -0.3]))
    assert (
        np.abs(probe.sample(solution, "residual")).max()
        < 0.02 * np.abs(probe.sample(solution, "source")).max()
    )


def test_a_term_in_u_shifts_the_eigenvalue_and_the_weight_scales_it():
    plain, changed = (
        solve(Problem(mode=1, **more), COARSE) for more in ({}, {"terms": "13u", "weight": "2"})
    )
    assert changed.measure("2 eigenvalue + 13").value == pytest.approx(
        plain.measured["eigenvalue"].value, rel=1e-4
    )


def test_one_that_is_not_confirmed_is_never_shown():
    with pytest.raises(SolveError, match="eigenvalue 4 is not confirmed"):
        solve(Problem(mode=5))
    with pytest.warns(UserWarning, match="proves nothing for eigenvalues"):
        table = sweep(Problem(), COARSE, mode=[1, 6], gamma1=[10, 100])
    assert table["eigenvalue"].tolist() == pytest.approx(
        [12.998, 12.998, np.nan, np.nan], abs=0.05, nan_ok=True
    )
    assert table["eigenvalue"][0] != table["eigenvalue"][1]
    assert "not confirmed" in table["status"][2]


def test_it_is_saved_in_every_form(tmp_path):
    solution = solve(Problem(mode=1, robin="2", terms="u_y", weight="1 + x^2"), COARSE)
    for kind in ("toml", "html", "svg", "vtu"):
        export(solution, tmp_path / f"u.{kind}")
    assert load_case(tmp_path / "u.toml") == solution.case
    assert solution.measured["eigenvalue"].text in (tmp_path / "u.html").read_text(encoding="utf-8")
    matrix, load, unknowns = solution.system()
    assert matrix @ unknowns == pytest.approx(load, abs=1e-8 * np.abs(load).max())


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"mode": 0}, "out of range"),
        ({"mode": 1, "source": "x"}, "give either it or source"),
        ({"mode": 1, "flux0": "1"}, "give either it or flux0"),
        ({"mode": 1, "weight": "0"}, "zero on the whole domain"),
    ],
)
def test_a_bad_eigenproblem_is_refused_with_the_cause(fields, cause):
    with pytest.raises(InputError, match=cause):
        solve(Problem(**fields), COARSE)
