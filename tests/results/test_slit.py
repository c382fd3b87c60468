"""Frankl's choked slit, against an integral equation on the sonic line."""

import meshio
import numpy as np
import pandas as pd
import pytest

from tricomi_core import InputError, Method, Problem, check, export, solve
from tricomi_core.exports.flow_figure import flow_figure
from tricomi_core.results.flow import flow_of, flow_probe

# By the walls' half-angle: Cd, sonic_x, ψ(−α/2, 0), and the pressure below which the flow is choked.
TRUE = {
    90: (0.8492611, 0.4230643, 0.887422, 0.03891),
    45: (0.9187798, 0.4048417, 0.850863, 0.15830),
    30: (0.9466779, 0.3802903, 0.833721, 0.23363),
    15: (0.9756994, 0.3283067, 0.811518, 0.33798),
}
# Towards the ends of the angle's range: Cd and sonic_x.
EXTREME = {1: (0.9992115, 0.1489743), 8: (0.9886446, 0.2791480), 150: (0.7897918, 0.402218)}


def slit(angle):
    return Problem(preset="slit", let={"angle": angle})


@pytest.mark.parametrize("angle", TRUE)
def test_the_table_at_default_settings(angle, space):
    solution, (cd, sonic_x, psi, _) = solve(slit(angle), Method(space=space)), TRUE[angle]
    found = solution.measured
    assert abs(found["Cd"].value - cd) < min(5e-5, found["Cd"].error)
    assert abs(found["sonic_x"].value - sonic_x) < min(5e-4, found["sonic_x"].error)
    assert solution(-np.radians(angle) / 2, 0) == pytest.approx(psi, abs=5e-5)
    assert (solution.status, solution.warnings) == ("ok", ())


def test_it_needs_at_most_twice_the_normal_curves_elements():
    assert solve(slit(90)).elements <= 2 * solve(Problem(preset="normal-curve")).elements


@pytest.mark.parametrize("angle", EXTREME)
def test_its_errors_hold_at_extreme_angles(angle):
    for (value, error), true in zip(solve(slit(angle)).measured.values(), EXTREME[angle], strict=True):
        assert abs(value - true) < error < 0.03 * true


@pytest.mark.parametrize("angle", [0, -5, 151, 180, 181])
def test_the_angle_has_its_own_range(angle):
    with pytest.raises(InputError, match=r"^let.angle: .* is out of range; give a value from 0.0001 to 150"):
        slit(angle)
    assert Problem(preset="slit", let={"angle": 200}, x_left=-1, roof=1).x_left == -1


def test_its_measures_are_there_at_a_tiny_angle_and_under_another_roof_say_why_not():
    assert 0 < solve(slit(0.001), Method(p=3, h=0.3)).measured["sonic_x"].value < EXTREME[1][1]
    warnings = solve(Problem(preset="slit", roof="0.5"), Method(p=2, h=0.5)).warnings
    assert "measure.Cd: (0, 0.9) lies outside the domain" in " ".join(warnings)


def test_a_stored_slit_gets_the_present_lid():
    assert Problem(preset="slit", let={"angle": 1}, roof="pi angle/90") == slit(1)


def test_a_gas_flow_that_nearly_reaches_the_vacuum_is_meshed():
    assert check(Problem(K="chaplygin(y)", x_left=0, x_right=2.8, d=0.3), Method(h=0.3))["y_c"] < -0.251


@pytest.mark.release
@pytest.mark.parametrize("angle", [90, 15])
def test_a_tolerance_gives_another_digit(angle):
    solution = solve(slit(angle), Method(tol=1e-6))
    assert (solution.status, solution.measured["Cd"].value) == ("ok", pytest.approx(TRUE[angle][0], abs=5e-6))


@pytest.mark.parametrize("angle", TRUE)
def test_a_coarse_solve_shows_no_limit_line_either(angle):
    solution = solve(slit(angle), Method(p=3, h=0.3))
    assert not flow_of(solution, "mach", flow_probe(solution)).folds


@pytest.mark.parametrize("angle", TRUE)
def test_its_picture_has_both_halves_a_fan_and_no_limit_line(angle):
    solution = solve(slit(angle))
    flow = flow_of(solution, "pressure", flow_probe(solution))
    lines = {name: line[~np.isnan(line[:, 0])] for name, line in flow.physical.lines.items()}
    radius = 1 / (0.578704 * TRUE[angle][0])
    assert lines.keys() == {"streamlines", "arrows", "sonic", "fan", "limiting", "wall", "axis", "outline"}
    assert flow.limits[0] == pytest.approx(TRUE[angle][3], abs=1e-4)
    assert [*lines["sonic"].min(axis=0)[1:], *lines["sonic"].max(axis=0)] == pytest.approx(
        [-radius, TRUE[angle][1] * radius, radius], abs=0.03
    )
    X, Y = lines["wall"][np.hypot(*lines["wall"].T) < 2 * radius].T
    assert X * np.sin(np.radians(angle)) + (abs(Y) - radius) * np.cos(np.radians(angle)) == pytest.approx(
        0, abs=0.02
    )
    tails, tips = lines["arrows"][::3], lines["arrows"][1::3]
    assert (
        np.hypot(*(tips - [0.5, 0]).T) < np.hypot(*((tails + lines["arrows"][2::3]) / 2 - [0.5, 0]).T)
    ).mean() > 0.8
    assert flow_figure(solution, flow).axes[1].get_xlabel() == "X, from the lip"


def test_a_true_fold_still_shows_beside_a_lip():
    problem = Problem(preset="slit", let={"angle": 45}, dirichlet0="-4x/pi + 40 y e^(-9y)")
    solution = solve(problem, Method(p=3, h=0.2))
    assert "fan" in (lines := flow_of(solution, "mach", flow_probe(solution)).physical.lines)
    assert "limit" in lines


def test_its_files_hold_the_gas_and_its_place(tmp_path):
    solution = solve(slit(45), Method(p=3, h=0.3))
    for kind in ("csv", "npz", "vtu"):
        export(solution, tmp_path / f"slit.{kind}")
    rows, grid = pd.read_csv(tmp_path / "slit.csv"), meshio.read(tmp_path / "slit.vtu")
    assert np.c_[solution.physical(rows["x"], rows["y"])] == pytest.approx(rows[["X", "Y"]].to_numpy())
    assert ((rows["mach"] > 1) == (rows["y"] < 0)).all()
    assert rows["pressure"].to_numpy() == pytest.approx((1 + rows["mach"].to_numpy() ** 2 / 5) ** -3.5)
    assert np.isfinite(np.load(tmp_path / "slit.npz")["mach"]).sum() == len(rows)
    warped = grid.points + grid.point_data["to_physical"]
    assert warped[:, :2] == pytest.approx(np.c_[grid.point_data["X"], grid.point_data["Y"]])
