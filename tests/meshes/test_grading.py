import numpy as np
import pytest

from tricomi_core import Problem, SolveError
from tricomi_core.cases.readers import domain
from tricomi_core.dg.assembly import assemble
from tricomi_core.dg.footprint import element_count
from tricomi_core.dg.workspace import mesh_of
from tricomi_core.meshes.generation import generate_mesh
from tricomi_core.meshes.grading import grading_of
from tricomi_core.meshes.refinement import refined
from tricomi_core.meshes.triangulation import doubled_areas

DOMAINS = [
    {},
    {"roof": "ellipse", "d": 1},
    {"roof": "normal"},
    {"K": "sign(y)", "roof": "(1-x^2)(0.4+|x|/2)"},
]


def graded(p, h, **fields):
    return mesh_of(domain(Problem(**fields)), p, h, graded=True)


@pytest.mark.parametrize("fields", DOMAINS, ids=str)
@pytest.mark.parametrize(("p", "h"), [(2, 0.5), (4, 0.1), (10, 0.25)])
def test_elements_are_well_shaped_once_scaled_and_keep_to_their_side(fields, p, h):
    mesh = graded(p, h, **fields).triangulation
    corners = mesh.vertices[mesh.triangles]
    # A sliver across its own bounding box would make the scaled monomials nearly dependent.
    assert (doubled_areas(corners) / mesh.scales.prod(axis=1)).min() > 0.2
    assert corners[mesh.elliptic, :, 1].min() == 0 == corners[~mesh.elliptic, :, 1].max()
    assert (
        len(mesh.vertices)
        - len(mesh.neighbours)
        - sum(len(part.first) for part in mesh.boundary.values())
        + len(mesh)
        == 1
    )
    assert 2 / 3 < element_count(mesh.domain, p, h, graded=True) / len(mesh) < 1.6


def test_the_depth_follows_p_and_h_and_every_corner_is_graded():
    def smallest(p, h):
        mesh = graded(p, h).triangulation
        nearest = [np.hypot(*(mesh.centres - [c.x, c.y]).T).argmin() for c in grading_of(mesh.domain).corners]
        return mesh.scales[nearest, 0]

    assert len(smallest(3, 0.2)) == 4
    assert (smallest(3, 0.2) > 1.9 * smallest(5, 0.2)).all()
    assert (smallest(3, 0.2) > 1.9 * smallest(3, 0.05)).all()


def test_the_bent_mesh_lies_on_the_boundary():
    tabulation = assemble(graded(6, 0.2, roof="ellipse", d=1), 6).tabulation
    x, y = tabulation.dirichlet.points.reshape(-1, 2).T
    assert np.hypot(x, y)[y > 0] == pytest.approx(1, abs=1e-10)
    smooth = y < -0.01  # no polynomial follows y^(3/2) on the last facet
    assert x[smooth] == pytest.approx(-1 + 2 / 3 * (-y[smooth]) ** 1.5, abs=1e-8)
    assert tabulation.volume.weights[tabulation.mesh.elliptic].sum() == pytest.approx(np.pi / 2, abs=1e-10)


def test_the_apex_of_the_default_tent_has_the_known_power():
    assert grading_of(domain(Problem())).corners[-1].power == pytest.approx(1.28, abs=0.005)


def test_a_refinement_that_cannot_succeed_ends():
    plain = generate_mesh(domain(Problem()), 0.5).triangulation

    def wanted(points):
        return np.where(points[:, 1:] < 0, 1e-4, 1.0).repeat(2, axis=1)

    with pytest.raises(SolveError, match="cannot be graded"):
        refined(plain, wanted)
