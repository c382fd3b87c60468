"""Lines to draw over a field. Each is one array of points (n, 2), with NaN where the pen lifts."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.flux import flux_at_end, has_flux, junctions
from tricomi_core.meshes.triangulation import Triangulation

Point = tuple[float, float]
OVERLAYS = {
    "boundary": "Boundary",
    "axis": "y = 0",
    "mesh": "Mesh",
    "characteristics": "Characteristics",
    "traced": "Trace a click",
    "contours": "Contours",
}
USUAL_OVERLAYS = ("boundary", "axis")
SONIC = "sonic"  # this name alone lies on the field, and so needs a ground of its own
LABELS = ("Γ₀", "Γ₁", "Γ₂", "elliptic", "hyperbolic", SONIC)  # how each starts


class Label(NamedTuple):
    """Text, a point, and the sides of the text that lie at the point."""

    text: str
    x: float
    y: float
    across: Any
    up: Any


def joined(lines: list[Floats]) -> Floats:
    lift = np.full((1, 2), np.nan)
    return np.concatenate([lift, *(part for line in lines for part in (line, lift))])


def mesh_lines(mesh: Triangulation) -> Floats:
    """The facets between cells, which are straight. The boundary is drawn from the domain itself."""
    ends = mesh.interior.ends[mesh.parts_cells]
    return np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2)


def _descending(domain: Domain, starts: Iterable[tuple[float, int]]) -> Floats:
    """Characteristics from points of the axis, each down to the left (−1) or the right (1) boundary."""
    right = domain.characteristics.right(np.linspace(0, 1, 300))
    reach, y = 1 - right[:, 0], right[:, 1]
    lines = []
    for start, side in starts:
        end = (1 - side * start) / 2
        across = start + side * np.append(reach[reach < end], end)
        lines.append(np.c_[across, np.append(y[reach < end], np.interp(end, reach, y))])
    return joined(lines)


def characteristic_lines(domain: Domain, count: int = 8) -> Floats:
    """Both families, from evenly spaced points of the axis to the opposite boundary."""
    starts = np.linspace(-1, 1, count + 1)[1:-1]
    return _descending(domain, ((start, side) for side in (-1, 1) for start in starts))


def traced_lines(domain: Domain, points: Iterable[Point]) -> Floats:
    """The two characteristics through each of the user's points that is in the hyperbolic part."""
    scaled = (domain.frame.scale(*point) for point in points)
    starts = (
        (float(x - side * domain.characteristics.reach(y)), side)
        for x, y in scaled
        if y <= 0 and domain.contains(x, y)
        for side in (-1, 1)
    )
    return _descending(domain, starts)


def overlay_lines(
    domain: Domain, chosen: Collection[str], mesh: Triangulation | None, marked: Iterable[Point] = ()
) -> dict[str, Floats]:
    """The lines of the chosen overlays, lowest first, in the user's coordinates.

    The boundary is "dirichlet" where u is given, and elsewhere "free".
    """
    lines = {}
    if mesh and "mesh" in chosen:
        lines["mesh"] = mesh_lines(mesh)
    if "characteristics" in chosen:
        lines["characteristics"] = characteristic_lines(domain)
    if "traced" in chosen:
        lines["traced"] = traced_lines(domain, marked)
    if "axis" in chosen:
        lines["axis"] = np.array([[-1.0, 0], [1, 0]])
    if "boundary" in chosen:
        roof, left, right = domain.outlines()
        is_closed, flux = Piece.RIGHT in domain.definition.dirichlet, has_flux(domain, *roof.T)[:, None]
        lines["dirichlet"] = np.concatenate([left[::-1], np.where(flux, np.nan, roof), *[right] * is_closed])
        if free := [right] * (not is_closed) + [np.where(flux, roof, np.nan)] * bool(flux.any()):
            lines["free"] = joined(free) if free[1:] else free[0]
    return {name: domain.frame.outside(points) for name, points in lines.items()}


def overlay_labels(domain: Domain, chosen: Collection[str]) -> list[Label]:
    """The names of the boundary's parts, of the two regions, and of the sonic line between them."""
    (x, y), (x_mid, y_mid) = domain.characteristics.right(np.array([0.94, 0.82])).tolist()
    left, right = (float(domain.roof.height(side * np.linspace(0.5, 1, 20)).max()) for side in (-1, 1))
    if domain.roof.is_broad:  # the names then stand nearer the middle
        left = right = domain.roof.top
    if domain.is_tall:  # there is no room beside the characteristics
        x, y, x_mid, y_mid = 0.05, domain.y_c, 0.05, domain.y_c - 0.16 * domain.squeeze
    on_roof = "u or flux" if junctions(domain) else "flux" if flux_at_end(domain, 1) else "u = g"
    on_right = "u = g" if Piece.RIGHT in domain.definition.dirichlet else "no data"
    *_, elliptic, hyperbolic, sonic = LABELS
    labels = {
        "boundary": [
            Label(f"Γ₀: {on_roof}", -0.3 if domain.roof.is_broad else -0.52, left + 0.02, "right", "bottom"),
            Label("Γ₁: u = g", -x - 0.03, y - 0.02, "right", "top"),
            Label(f"Γ₂: {on_right}", x + 0.03, y - 0.02, "left", "top"),
        ],
        "axis": [
            Label(elliptic, 0.3 if domain.roof.is_broad else 0.52, right + 0.02, "left", "bottom"),
            Label(hyperbolic, x_mid + 0.03, y_mid - 0.02, "left", "top"),
            Label(sonic, -0.88, -0.015 * domain.squeeze, "left", "top"),
        ],
    }
    shown = (label for name, own in labels.items() if name in chosen for label in own)
    return [label._replace(x=domain.frame.x(label.x), y=domain.frame.y(label.y)) for label in shown]
