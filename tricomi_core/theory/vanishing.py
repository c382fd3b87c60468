"""Morawetz's multiplier, which vanishes at (1, 0): b = b1 (x − 1), and c = c1 y above the axis only.

Under a roof that ends steeply, ∇u is too large at (1, 0) to be tested with a multiplier that does not.
"""

from functools import lru_cache

import numpy as np

from tricomi_core.geometry.domain import Domain
from tricomi_core.theory.conditions import Admissibility, Condition, Multiplier, assess, sampled_rows


def _growth(domain: Domain) -> float:
    """The least of (Ky)′/K above the axis, which is 1 + m for K = yᵐ."""
    y = domain.roof.top * np.append(np.geomspace(1e-6, 1e-3, 30), np.linspace(1e-3, 1, 2000))
    series = domain.K.taylor(0, y, 1)
    with np.errstate(all="ignore"):
        return float(np.nanmin(1 + y * series[0, 1] / series[0, 0]))


def _least_for_a4(domain: Domain) -> float:
    """The least c1/b1 with m · n ≥ 0 on the roof."""
    rows = sampled_rows(domain)["A4"]
    inward, outward = rows[:, 0] - rows[:, 1], rows[:, 3]
    return float((inward / np.maximum(outward, 1e-300))[inward > 1e-9].max(initial=0))


@lru_cache(maxsize=32)
def vanishing_multiplier(domain: Domain, beta: float) -> Admissibility:
    """The multiplier of size β, with c1/b1 in the middle of what A2w allows or as much more as A4 needs."""
    growth = _growth(domain)
    ratio = min(1, max((1 + 1 / max(growth, 1)) / 2, _least_for_a4(domain) + 1e-3))
    upper = np.array([-1, 1, 0, ratio])
    sizes = sampled_rows(domain)["beta"]
    # Rows of c below the axis are those with a negative y.
    unit_beta = float(np.abs(sizes[sizes[:, 3] >= 0] @ upper).max())
    b1 = float(f"{beta / unit_beta:.6g}")
    c1 = float(f"{b1 * ratio:.6g}")
    above, below = (assess(domain, Multiplier(-b1, b1, 0.0, slope)) for slope in (c1, 0.0))
    weighted = round(min(c1 * growth - b1, b1 - c1) / b1, 9) * b1 + 0.0
    conditions = {
        # c is zero on the axis, and so is what A2 asks to be at least δ.
        "A2": Condition(False, min(0.0, weighted)),
        "A2w": Condition(weighted >= 0, weighted),
        "A3": below.conditions["A3"],
        "A4": above.conditions["A4"],
    }
    return Admissibility(above.multiplier, b1 * unit_beta, conditions, vanishing=True)
