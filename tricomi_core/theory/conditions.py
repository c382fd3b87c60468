"""Conditions A2–A4 on an affine multiplier m = (b0 + b1 x, c0 + c1 y); A1 holds by its form.

Each condition is linear in the four constants, and takes its extreme on the boundary. So each is a
family of rows over a parameter t in [0, 1], and asks that row · (b0, b1, c0, c1) ≥ 0 for every t.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.geometry.domain import Domain

Family = Callable[[Floats], Floats]  # parameters (n,) to rows (n, 4)
STATEMENTS = {
    "A2": "−K b_x + (Kc)_y ≥ δ and b_x − c_y ≥ δ in Ω, with δ > 0",
    "A2w": "−K b_x + (Kc)_y ≥ δ |K| and b_x − c_y ≥ δ in Ω, with δ ≥ 0",
    "A3": "b + c √(−K) ≤ 0 on Γ2",
    "A4": "m · n ≥ 0 on Γ0",
}
ROUND_OFF = 1e-12


class Multiplier(NamedTuple):
    """The constants of b = b0 + b1 x and c = c0 + c1 y."""

    b0: float
    b1: float
    c0: float
    c1: float


def as_the_user_sees(domain: Domain, m: Multiplier) -> Multiplier:
    """The constants of the same operator b ∂ₓ + c ∂ᵧ in the user's coordinates."""
    frame = domain.frame
    return m._replace(b0=frame.half_width * m.b0 - frame.centre * m.b1, c0=frame.height * m.c0)


def scaled_inside(domain: Domain, m: Multiplier) -> Multiplier:
    """The inverse of `as_the_user_sees`. The constants may be arrays."""
    frame = domain.frame
    return m._replace(b0=(m.b0 + frame.centre * m.b1) / frame.half_width, c0=m.c0 / frame.height)


@dataclass(frozen=True)
class Condition:
    """The verdict on one of `STATEMENTS`."""

    holds: bool
    margin: float  # the least value of what must not be negative


@dataclass(frozen=True)
class Admissibility:
    """A multiplier with its size β, and the conditions of `STATEMENTS` that apply to it."""

    multiplier: Multiplier
    beta: float
    conditions: dict[str, Condition]
    vanishing: bool = False  # of Morawetz's kind: c is zero below the axis, and A2w stands in for A2

    @property
    def delta(self) -> float:
        return self.conditions["A2"].margin

    @property
    def broken(self) -> list[str]:
        """The conditions that it is meant to satisfy, and does not."""
        failing = [name for name, condition in self.conditions.items() if not condition.holds]
        return [name for name in failing if not (self.vanishing and name == "A2")]

    @property
    def admissible(self) -> bool:
        """Whether A2, A3 and A4 hold as the paper states them."""
        return all(condition.holds for condition in self.conditions.values())


def _rows(*columns: Floats | float) -> Floats:
    return np.stack(np.broadcast_arrays(*columns), axis=-1).astype(float)


def volume_rows(domain: Domain, y: Floats) -> Floats:
    """−K b_x + (Kc)_y, of A2 (2.6)."""
    # Just off the axis, where a K such as y/|y| has no value.
    series = domain.K.taylor(0, np.where(y == 0, 1e-100, y), 1)
    K, slope = series[0, 0], np.nan_to_num(series[0, 1]).clip(-1e100, 1e100)
    slope = np.where(y == 0, slope.clip(-1e6, 1e6), slope)  # a root of y has an infinite slope there
    return _rows(0, -K, slope, slope * y + K)


def characteristic_rows(domain: Domain, points: Floats) -> Floats:
    """−(b + c √(−K)) at points of Γ2, for A3 (2.7)."""
    x, y = points.T
    root = np.sqrt(np.abs(domain.K(y=np.minimum(y, -1e-100))))
    return -_rows(1, x, root, root * y)


def roof_rows(domain: Domain, s: Floats) -> Floats:
    """m · n at points of Γ0, given by the roof's parameter, for A4 (2.8)."""
    (nx, ny), (x, y) = domain.roof.normals(s).T, domain.roof.points(s).T
    return _rows(nx, nx * x, ny, ny * y)


def _between(start: float, stop: float, t: Floats) -> Floats:
    """Parameters just inside a smooth piece of the roof, so that a corner is met from each side."""
    return start + (stop - start) * np.clip((1 - np.cos(np.pi * t)) / 2, 1e-13, 1 - 1e-13)


def condition_families(domain: Domain) -> dict[str, list[Family]]:
    """The rows of A2, A3 and A4, as a family for each smooth piece on which they are tested."""

    def on_roof(start: float, stop: float, t: Floats) -> Floats:
        return roof_rows(domain, _between(start, stop, t))

    return {
        "A2": [
            lambda t: _rows(0 * t, 1, 0, -1),  # b_x − c_y
            lambda t: volume_rows(domain, domain.y_c * t),
            lambda t: volume_rows(domain, domain.roof.top * t),
        ],
        "A3": [lambda t: characteristic_rows(domain, domain.characteristics.right(t))],
        "A4": [partial(on_roof, *piece) for piece in pairwise(domain.roof.breaks)],
    }


def size_families(domain: Domain) -> list[Family]:
    """b and c, each times max(1, |K|), along the boundary: β is their largest modulus."""

    def weighted(curve: Callable[[Floats], Floats], mask: list[int], t: Floats) -> Floats:
        x, y = curve(t).T
        return _rows(1, x, 1, y) * mask * np.fmax(1, np.abs(domain.K(y=y)))[:, None]

    curves = (
        lambda t: domain.roof.points(domain.roof.parameter(t)),
        domain.characteristics.right,
        lambda t: domain.characteristics.right(t) * [-1, 1],
    )
    return [partial(weighted, curve, mask) for curve in curves for mask in ([1, 1, 0, 0], [0, 0, 1, 1])]


@lru_cache(maxsize=32)
def sampled_rows(domain: Domain) -> dict[str, Floats]:
    """Each condition's rows, and under "beta" those of the size, at 2001 points of each family."""
    t = np.linspace(0, 1, 2001)
    families = {**condition_families(domain), "beta": size_families(domain)}
    return {name: np.concatenate([rows(t) for rows in group]) for name, group in families.items()}


def _least(values: Floats) -> float:
    """The minimum of sampled families, with a parabola through each dip between the samples."""
    values = values.reshape(-1, 2001)
    before, middle, after = values[:, :-2], values[:, 1:-1], values[:, 2:]
    bend = before - 2 * middle + after
    dips = (middle <= before) & (middle <= after) & (bend > 0)
    # At a kink or a jump the neighbouring second differences are far smaller, and no parabola fits.
    dips &= bend < 2 * np.minimum(np.roll(bend, 1, axis=1), np.roll(bend, -1, axis=1))
    vertices = middle[dips] - (after - before)[dips] ** 2 / (8 * bend[dips])
    return float(vertices.min(initial=values.min()))


@lru_cache(maxsize=4096)
def assess(domain: Domain, multiplier: Multiplier) -> Admissibility:
    """A scaled multiplier's β, and the margin of each condition."""
    rows = sampled_rows(domain)
    beta = float(np.abs(rows["beta"] @ multiplier).max())
    conditions = {}
    for name in ("A2", "A3", "A4"):
        margin = _least(rows[name] @ multiplier)
        margin = 0.0 if abs(margin) <= ROUND_OFF * max(map(abs, multiplier)) else margin
        conditions[name] = Condition(margin > 0 if name == "A2" else margin >= 0, margin)
    return Admissibility(multiplier, beta, conditions)
