"""Lines to draw over a field. Each is one array of points (n, 2), with NaN where the pen lifts."""

from typing import Any

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.triangulation import Triangulation

BOUNDARY_LABELS = ("Γ₀: u = g", "Γ₁: u = g", "Γ₂: no data")
LABEL_ANCHORS: tuple[tuple[Any, Any], ...] = (("right", "bottom"), ("right", "top"), ("left", "top"))


def joined(lines: list[Floats]) -> Floats:
    lift = np.full((1, 2), np.nan)
    return np.concatenate([lift, *(part for line in lines for part in (line, lift))])


def mesh_lines(mesh: Triangulation) -> Floats:
    """The interior facets, which are straight. The boundary is drawn from the domain itself."""
    ends = mesh.interior.ends
    return np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2)


def characteristic_lines(domain: Domain, count: int = 8) -> Floats:
    """Both families, from evenly spaced points of the axis to the opposite boundary."""
    right = domain.characteristics.right(np.linspace(0, 1, 300))
    reach, y = 1 - right[:, 0], right[:, 1]
    starts = np.linspace(-1, 1, count + 1)[1:-1]
    lines = [np.c_[start - reach, y][2 * reach <= 1 + start] for start in starts]
    return joined([*lines, *(line * [-1, 1] for line in lines)])


def label_places(domain: Domain) -> Floats:
    """Points (3, 2) just outside Γ0, Γ1 and Γ2, each at the near corner of its label."""
    x, y = domain.characteristics.right(np.array([0.85]))[0]
    roof = float(domain.roof.height(np.linspace(-1, -0.5, 20)).max())
    return np.array([[-0.52, roof + 0.02], [-x - 0.03, y - 0.02], [x + 0.03, y - 0.02]])
