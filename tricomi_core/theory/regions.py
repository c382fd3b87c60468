"""Where in the domain a multiplier fails, and for which constants it is admissible."""

import numpy as np

from tricomi_core.arrays import Flags, Floats
from tricomi_core.cases.fields import MULTIPLIER
from tricomi_core.geometry.domain import Domain
from tricomi_core.theory.conditions import (
    ROUND_OFF,
    Admissibility,
    Multiplier,
    characteristic_rows,
    condition_families,
    roof_rows,
    scaled_inside,
    volume_rows,
)


def fails_a2(domain: Domain, found: Admissibility, y: Floats) -> Flags:
    """The heights at which A2 fails, or A2w for a multiplier that vanishes."""
    m = found.multiplier
    least = np.minimum(volume_rows(domain, y) @ m, m.b1 - m.c1)
    return np.asarray((least < -ROUND_OFF) & (y > 0) if found.vanishing else least <= ROUND_OFF)


def failing_boundary(domain: Domain, multiplier: Multiplier) -> dict[str, Floats]:
    """Points along Γ2 for A3 and along Γ0 for A4, with NaN wherever the condition holds."""
    roof, _, right = domain.outlines(400)
    s = domain.roof.outline(400)
    inside_a_piece = s - 1e-12 * np.sign(s + 1e-9)
    margins = {
        "A3": (right, characteristic_rows(domain, right)),
        "A4": (roof, roof_rows(domain, inside_a_piece)),
    }
    return {
        name: np.where((rows @ multiplier < -ROUND_OFF)[:, None], points, np.nan)
        for name, (points, rows) in margins.items()
    }


def margins_over(domain: Domain, multiplier: Multiplier, axes: dict[str, Floats]) -> dict[str, Floats]:
    """Each condition's margin on a grid (second axis, first axis) of two constants, as the user has them."""
    grids = dict(zip(axes, np.meshgrid(*axes.values()), strict=True))
    given = Multiplier(*(grids.get(name, getattr(multiplier, name)) for name in MULTIPLIER))
    constants = np.stack(np.broadcast_arrays(*scaled_inside(domain, given)), -1)
    t = np.linspace(0, 1, 61)
    return {
        name: np.min([(constants @ rows(t).T).min(axis=-1) for rows in families], axis=0)
        for name, families in condition_families(domain).items()
    }
