"""A solution's values as CSV, NPZ and VTU."""

import io
import tempfile
from pathlib import Path

import meshio
import numpy as np
import pandas as pd

from tricomi_core.arrays import Floats
from tricomi_core.cases.readers import scaled_formula
from tricomi_core.formulas import gas
from tricomi_core.measures.physical import why_no_flow
from tricomi_core.meshes.subdivision import subdivide
from tricomi_core.results.sampling import Probe, bounding_window, pixel_centres
from tricomi_core.results.solution import Solution
from tricomi_core.studies.table import csv_bytes

_PIXELS = 200


def _of_gas(X: Floats, Y: Floats, y: Floats) -> dict[str, Floats]:
    """A gas flow's place, its Mach number, and its pressure over that at rest."""
    state = gas.state(y)
    return {"X": X, "Y": Y, "mach": state["mach"], "pressure": state["pressure"]}


def _grid(solution: Solution) -> dict[str, Floats]:
    mesh = solution.polynomial.mesh
    x, y = np.broadcast_arrays(
        *pixel_centres(bounding_window(mesh.domain), _PIXELS, mesh.domain.shown_stretch)
    )
    probe = Probe(mesh, x, y)
    names = {"u": "exact", "error": "error"} if solution.estimate is None else {"estimated_error": "error"}
    fields = {name: probe.sample(solution, shown) for name, shown in {"u_h": "solution", **names}.items()}
    fields |= dict(zip(("u_x", "u_y"), solution.gradient(x, y), strict=True))
    if not why_no_flow(solution.problem):
        fields |= _of_gas(*solution.physical(x, y), np.where(probe.inside, y, np.nan))
    return {"x": x, "y": y, **fields}


def grid_csv_bytes(solution: Solution) -> bytes:
    """A CSV file of the grid's points that lie in the domain."""
    table = pd.DataFrame({name: values.ravel() for name, values in _grid(solution).items()})
    return csv_bytes(table.dropna(subset="u_h"))


def npz_bytes(solution: Solution) -> bytes:
    """An NPZ file of the whole grid, with NaN outside the domain."""
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **_grid(solution))
    return buffer.getvalue()


def vtu_bytes(solution: Solution) -> bytes:
    """A VTU file in which each element is p² triangles on points of its own, so the jumps survive."""
    parts = subdivide(solution.polynomial.mesh, solution.p)
    x, y = parts.x, parts.y
    values = {"u_h": solution.polynomial.on(parts.elements, x, y)}
    if solution.problem.exact:
        values["u"] = np.array(scaled_formula(solution.problem, "exact")(x, y))
        values["error"] = values["u"] - values["u_h"]
    # Three components, or ParaView would not take it as a vector.
    slopes = (part.on(parts.elements, x, y) for part in solution.polynomial.gradient())
    values["gradient"] = np.column_stack([*slopes, 0 * x])
    points = solution.polynomial.mesh.domain.frame.outside(np.c_[x, y])
    if not why_no_flow(solution.problem):
        X, Y = (part.on(parts.elements, x, y) for part in solution.positions)
        values |= _of_gas(X, Y, points[:, 1])
        values["to_physical"] = np.c_[np.c_[X, Y] - points, 0 * x]  # for ParaView's Warp By Vector
    elements = parts.elements[parts.triangles[:, 0]]
    owners = {"element": [elements], "cell": [solution.cells[elements]]}
    grid = meshio.Mesh(
        np.c_[points, 0 * x],
        [("triangle", parts.triangles)],
        values,
        owners,
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "solution.vtu"
        grid.write(path)
        return path.read_bytes()
