"""Netgen meshes of the domain, split along y = 0 so that no element changes type."""

from dataclasses import dataclass
from typing import Any

import ngsolve
import numpy as np
from netgen import occ
from netgen.meshing import NgException

from tricomi_core.arrays import Floats, Integers
from tricomi_core.failures import SolveError
from tricomi_core.geometry.domain import Domain
from tricomi_core.meshes.growth import growth
from tricomi_core.meshes.triangulation import Triangulation, doubled_areas


@dataclass(frozen=True)
class Mesh:
    """A mesh, as NGSolve holds it and as plain arrays."""

    netgen: Any  # the ngsolve.Mesh; whoever integrates on it first calls `curve` with their own degree
    triangulation: Triangulation
    bent: bool = False  # whether it has been curved already, for one degree

    def curve(self, p: int) -> None:
        """Bend the boundary facets, as polynomials of degree p."""
        if not self.bent:
            self.netgen.Curve(p)

    @property
    def nbytes(self) -> int:
        return 200_000 + 2_000 * len(self.triangulation)


def _edge(controls: Floats) -> Any:
    points = [occ.Pnt(x, y, 0) for x, y in controls]
    return occ.Segment(*points) if len(points) == 2 else occ.BezierCurve(points)


def _shape(domain: Domain, h: float) -> Any:
    axis = _edge(np.array([[-1.0, 0], [1, 0]]))
    right = domain.characteristics.pieces()
    above = [axis, *(_edge(piece[::-1]) for piece in reversed(domain.roof.pieces))]
    below = [
        *(_edge(piece * [-1, 1]) for piece in right),
        *(_edge(piece).Reversed() for piece in reversed(right)),
        axis.Reversed(),
    ]
    upper, lower = occ.Face(occ.Wire(above)), occ.Face(occ.Wire(below))
    if domain.is_tall:
        lower.maxh = h
    return occ.Glue([upper, lower])


def _is_whole(cells: Triangulation, segments: Integers) -> bool:
    """Whether triangles of positive area fill both regions, whose outlines are the segments (n, 2)."""
    outlines = {frozenset(ends) for ends in segments.tolist()}
    on_axis = (cells.elliptic[cells.interior.first] != cells.elliptic[cells.neighbours]).sum()
    closed = on_axis > 0 and on_axis + sum(len(part.first) for part in cells.boundary.values()) == len(
        outlines
    )
    return bool(closed and doubled_areas(cells.vertices[cells.triangles]).all())


def generate_mesh(domain: Domain, h: float) -> Mesh:
    """Netgen's mesh of a domain, with edges of about the length h, or far longer high up in a tall one.

    Raises `SolveError`.
    """
    failure = SolveError.of(
        f"Netgen could not mesh this domain at h = {h:g}", "try another h or a gentler roof"
    )
    # Netgen refines at (±1, 0), where the characteristics' curvature is infinite but harmless. That
    # disturbs coarse meshes and their rates, so only a curved roof gets its usual care.
    # High up in a tall domain Netgen need only be coarse enough: `grown_cells` does the rest.
    largest = h * growth(domain, np.linspace(0, domain.roof.top, 20)).max()
    try:
        generated = occ.OCCGeometry(_shape(domain, h), dim=2).GenerateMesh(
            maxh=largest,
            curvaturesafety=0.5 if domain.roof.straight else 2,
            **{"grading": 0.6} if domain.is_tall else {},
        )
    except (NgException, RuntimeError) as error:
        raise failure from error
    triangles = generated.Elements2D().NumPy()["nodes"][:, :3].astype(np.intp) - 1
    triangulation = Triangulation(domain, generated.Coordinates().copy(), triangles)
    # Netgen leaves a face out or unfinished, without raising, when it gives up on it. NGSolve would crash.
    if not _is_whole(triangulation, generated.Elements1D().NumPy()["nodes"][:, :2] - 1):
        raise failure
    return Mesh(ngsolve.Mesh(generated), triangulation)
