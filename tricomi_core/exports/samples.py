"""A solution's values as CSV, NPZ and VTU."""

import io
import tempfile
from pathlib import Path

import meshio
import numpy as np
import pandas as pd

from tricomi_core.arrays import Floats
from tricomi_core.dg.sampling import Probe, bounding_window, pixel_centres
from tricomi_core.dg.solution import Solution
from tricomi_core.formulas import read_formula
from tricomi_core.geometry.triangulation import Triangulation

_PIXELS = 200


def _grid(solution: Solution) -> dict[str, Floats]:
    mesh = solution.polynomial.mesh
    x, y = np.broadcast_arrays(*pixel_centres(bounding_window(mesh.domain), _PIXELS))
    probe = Probe(mesh, x, y)
    names = {"u": "exact", "error": "error"} if solution.estimate is None else {"estimated_error": "error"}
    return {"x": x, "y": y} | {
        name: probe.sample(solution, shown) for name, shown in {"u_h": "solution", **names}.items()
    }


def csv_bytes(solution: Solution) -> bytes:
    """The grid points that lie in the domain."""
    table = pd.DataFrame({name: values.ravel() for name, values in _grid(solution).items()})
    return table.dropna(subset="u_h").to_csv(index=False, lineterminator="\n").encode()


def npz_bytes(solution: Solution) -> bytes:
    """The whole grid, with NaN outside the domain."""
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **_grid(solution))
    return buffer.getvalue()


def _element_points(mesh: Triangulation, weights: Floats) -> Floats:
    """Barycentric points (elements, n, 2), bent so that curved sides follow the boundary."""
    points = weights @ mesh.vertices[mesh.triangles]
    for part, facets in enumerate(mesh.boundary):
        first, second = weights.T[facets.side], weights.T[(facets.side + 1) % 3]
        along = (second / np.maximum(first + second, 1e-300))[..., None]
        chord = facets.ends[:, :1] * (1 - along) + facets.ends[:, 1:] * along
        curve = chord.copy()
        if part == 0:
            curve[..., 1] = mesh.domain.roof.height(chord[..., 0])
        else:
            curve[..., 0] = (-1 if part == 1 else 1) * mesh.domain.half_width(chord[..., 1])
        np.add.at(points, facets.first, (first + second)[..., None] * (curve - chord))
    return points


def vtu_bytes(solution: Solution) -> bytes:
    """Each element is cut into p² triangles on points of its own, so the jumps survive."""
    mesh, n = solution.polynomial.mesh, solution.method.p
    places = {
        pair: place for place, pair in enumerate((i, j) for i in range(n + 1) for j in range(n + 1 - i))
    }
    upward = [[(i, j), (i + 1, j), (i, j + 1)] for i, j in places if i + j < n]
    downward = [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i, j in places if i + j < n - 1]
    local = np.array([[places[corner] for corner in triangle] for triangle in upward + downward])
    elements = np.arange(len(mesh))

    x, y = _element_points(mesh, np.array([(n - i - j, i, j) for i, j in places]) / n).reshape(-1, 2).T
    values = {"u_h": solution.polynomial.on(elements.repeat(len(places)), x, y)}
    if solution.problem.exact:
        values["u"] = np.array(read_formula(solution.problem.exact)(x, y))
        values["error"] = values["u"] - values["u_h"]
    cells = (len(places) * elements[:, None, None] + local).reshape(-1, 3)
    grid = meshio.Mesh(
        np.c_[x, y, 0 * x], [("triangle", cells)], values, {"element": [elements.repeat(len(local))]}
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "solution.vtu"
        grid.write(path)
        return path.read_bytes()
