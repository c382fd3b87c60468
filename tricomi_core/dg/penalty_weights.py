"""What the jumps and the residual are multiplied by, in the penalties and in the norms alike.

On a graded mesh these are the paper's penalties in coordinates (x, σy), in which its elements are not
stretched, times a weight that falls to zero at the corners.
"""

from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.meshes.grading import Scaling
from tricomi_core.meshes.triangulation import Triangulation


class FacetWeights(NamedTuple):
    """The weights (facets,) of each jump.

    On a plain mesh they are 1/h_F³ for the value and p²/h_F for the rest.
    """

    value: Floats  # of [u]²
    across: Floats  # of [u_x]²
    up: Floats  # of [u_y]²
    along: Floats  # of u_t², on Γ0 ∪ Γ1


def _scaling(mesh: Triangulation, points: Floats) -> Scaling:
    return mesh.grading.scaling(points) if mesh.grading else Scaling(*np.ones((2, len(points))))


def facet_weights(mesh: Triangulation, p: int, ends: Floats) -> FacetWeights:
    """The weights of the facets with these ends (facets, 2, 2)."""
    dx, dy = (ends[:, 1] - ends[:, 0]).T
    weight, stretch = _scaling(mesh, ends.mean(axis=1))
    length, stretched = np.hypot(dx, dy), np.hypot(dx, stretch * dy)
    common = weight * stretch / length
    slope = p**2 * common
    return FacetWeights(common / stretched**2, slope, slope / stretch**2, slope * (length / stretched) ** 2)


def residual_weights(mesh: Triangulation) -> Floats:
    """The weights (elements,) of (Lu)². On a plain mesh they are 1."""
    weight, stretch = _scaling(mesh, mesh.centres)
    return weight / stretch**2


def multiplier_weights(mesh: Triangulation, vanishing: bool) -> Floats:
    """The weights (elements,) of the test function Mv. On a plain mesh they are 1."""
    return mesh.grading.damping(mesh.centres, vanishing) if mesh.grading else np.ones(len(mesh))
