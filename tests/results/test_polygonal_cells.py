"""Cells that are polygons."""

import meshio
import numpy as np
import pytest

from tricomi_core import InputError, Method, Problem, check, export, solve, sweep
from tricomi_core.meshes.outlines import mesh_lines
from tricomi_core.meshes.polygons import Polygons

COARSE = Method(p=3, h=0.3, cells="polygons")


@pytest.mark.parametrize("p", [2, 3, 4])
def test_the_energy_error_falls_at_the_papers_rate(space, p):
    coarse, fine = (
        solve(Problem(), Method(space=space, p=p, h=h, cells="polygons")) for h in (1 / 8, 1 / 16)
    )
    rate = 2 * np.log(coarse.errors.energy / fine.errors.energy) / np.log(fine.ndof / coarse.ndof)
    assert rate > p - 1 - 0.35


def test_each_cell_has_one_polynomial_and_lies_on_one_side_of_the_axis(space, tmp_path):
    exact = solve(
        Problem(exact="x^2 y + y^3", roof="ellipse"), Method(space=space, p=3, h=0.3, cells="polygons")
    )
    assert exact.errors.l2 < 1e-9
    solution = solve(Problem(), COARSE)
    mesh, cells, u_h = solution.polynomial.mesh, solution.cells, solution.polynomial
    assert solution.ndof == 7 * (cells.max() + 1)
    assert (
        len(cells) == len(solution.mesh.triangles) == len(solution.element_errors["l2"]) == solution.elements
    )
    assert np.ptp(mesh.elliptic[mesh.polygons.members[cells, 0]].astype(int) - mesh.elliptic) == 0
    x, y = mesh.centres.T
    np.testing.assert_allclose(u_h.on(mesh.polygons.members[cells, 0], x, y), solution(x, y), atol=1e-11)
    drawn = mesh_lines(mesh).reshape(-1, 3, 2)[:, :2, 1]
    assert (np.abs(drawn).max(axis=1) > 1e-9).sum() == solution.elements // 2  # off the axis, three in six
    export(solution, tmp_path / "u.vtu")
    data = meshio.read(tmp_path / "u.vtu").cell_data
    np.testing.assert_array_equal(data["cell"][0], cells[data["element"][0]])


def test_a_problem_given_by_its_data_has_its_true_value():
    found = solve(Problem(source="1"), Method(h=0.15, cells="polygons")).measure("u(0, 0)")
    assert abs(found.value + 0.28625439) <= found.error < 5e-3


def test_the_form_is_coercive_above_gamma_star():
    gamma = check(Problem(), COARSE)["gamma_star"]
    method = Method(p=3, h=0.3, cells="polygons", gamma23=gamma)
    assert check(Problem(), method, coercivity=True)["coercivity"] >= 0.25


def test_an_l_is_star_shaped_about_the_square_at_its_bend():
    ring = np.array([(0, 0), (3, 0), (3, 1), (1, 1), (1, 3), (0, 3)], dtype=float)
    ends = np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)
    cell = Polygons(None, ring[[[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5]]], np.zeros(4, int))
    assert cell.star_radii(np.zeros(6, int), ends) == pytest.approx([0.5])


def test_a_study_can_vary_the_cells():
    table = sweep(Problem(), Method(p=3, h=0.3), cells=["triangles", "polygons"], gamma1=[1, 10, 100])
    assert table["l2"].iloc[4] == pytest.approx(solve(Problem(), COARSE).errors.l2, rel=0.01)
    assert table["ndof"].nunique() == 2


@pytest.mark.parametrize("more", [{"corners": "graded"}, {"tol": 1e-3}])
def test_what_polygons_cannot_do_is_refused(more):
    with pytest.raises(InputError, match=r"polygons are not .*; use triangles"):
        Method(cells="polygons", **more)
