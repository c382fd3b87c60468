"""The domain Ω: a roof Γ0 above the axis, and the characteristics Γ1 (left) and Γ2 (right) below."""

from functools import cached_property, lru_cache

import numpy as np

from tricomi_core.arrays import Flags, Floats
from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula, read_formula
from tricomi_core.geometry.characteristics import SIGN_RULE, Characteristics
from tricomi_core.geometry.roof import Roof
from tricomi_core.geometry.zeros import Patch, crease, kinks, singular_point

_LARGEST_K = 1e10


class Domain:
    def __init__(self, K: str, roof: str, d: float) -> None:
        self.definition = (K, roof, d)
        self.K = read_formula(K, "y")
        self.roof = Roof(roof, d)
        self._require_sign(self.roof.top)
        self.characteristics = Characteristics(self.K)
        self.y_c = self.characteristics.y_c
        self._require_sign(self.y_c)

    def _require_sign(self, end: float) -> None:
        """Between the axis, where K may be undefined as y/|y| is, and `end`."""
        if point := singular_point(self.K, lambda s, t: (t, end * (1e-6 + s * (1 - 1e-6)))):
            raise InputError(
                f"K: it is not finite at y = {point[1]:.3g}; give one that is finite on the domain."
            )
        y = end * np.linspace(0, 1, 1001)[1:]
        if np.abs(self.K(y=y)).max() > _LARGEST_K:
            raise InputError(f"K: it exceeds {_LARGEST_K:g} on the domain; scale it down or lower the roof.")
        wrong = y[self.K(y=y) * np.sign(end) <= 0]
        if wrong.size:
            raise InputError(f"K: it has the wrong sign at y = {wrong[0]:.3g}; {SIGN_RULE}.")

    def half_width(self, y: Floats) -> Floats:
        return 1 - self.characteristics.reach(y)

    def contains(self, x: Floats, y: Floats) -> Flags:
        """Whether points lie in the closed domain, up to round-off."""
        slack = 1e-9
        between = (np.abs(x) <= self.half_width(y) + slack) & (y >= self.y_c - slack)
        return np.asarray(between & (y <= self.roof.height(x) + slack))

    def boundary(self, count: int = 200) -> tuple[Floats, Floats, Floats]:
        """Points (n, 2) along Γ0, Γ1 and Γ2, each from the axis onwards."""
        x = np.unique([*np.cos(np.linspace(0, np.pi, count)), *self.roof.breaks])
        right = self.characteristics.right(np.linspace(0, 1, count))
        return self.roof.points(x), right * [-1, 1], right

    @cached_property
    def area(self) -> float:
        roof, _, right = self.boundary(1000)
        return float(np.trapezoid(roof[:, 1], roof[:, 0]) - 2 * np.trapezoid(right[:, 0], right[:, 1]))

    @cached_property
    def perimeter(self) -> float:
        return float(sum(np.hypot(*np.diff(part, axis=0).T).sum() for part in self.boundary()))

    @cached_property
    def broken_hypothesis(self) -> str | None:
        """How K falls short of the paper's K ∈ C¹ with K′ > 0, if it does."""
        for point in (0.0, *kinks(self.K, self.y_c, self.roof.top)):
            sides = self.K.taylor(0, [point - 1e-11, point + 1e-11], 1)
            if np.ptp(sides[0, 0]) > 1e-3:
                return f"K jumps at y = {point:.3g}"
            if np.ptp(sides[0, 1]) > 1e-4 or sides[0, 1].max() > 1e5:
                return f"K is not differentiable at y = {point:.3g}"
        y = np.append(1e-300, np.linspace(self.y_c, self.roof.top, 4001))
        slope = self.K.taylor(0, y, 1)[0, 1]
        if np.isnan(slope).any() or slope[0] > 1e8:
            return f"K is not differentiable at y = {round(y[np.isnan(slope).argmax()], 3):g}"
        if slope.min() < 1e-12:
            return f"K′ is not positive at y = {round(y[slope.argmin()], 3):g}"
        return None

    def _patches(self, dirichlet_only: bool) -> tuple[Patch, Patch]:
        """The unit square mapped onto the two regions, or onto Γ0 and Γ1."""

        def above(s: Floats, t: Floats) -> tuple[Floats, Floats]:
            return 2 * s - 1, self.roof.height(2 * s - 1) * (1 if dirichlet_only else t)

        def below(s: Floats, t: Floats) -> tuple[Floats, Floats]:
            return self.half_width(self.y_c * s) * (-1 if dirichlet_only else 2 * t - 1), self.y_c * s

        return above, below

    def singular_point(self, formula: Formula, dirichlet_only: bool) -> tuple[float, float] | None:
        """Where a formula is not finite: on the closed domain, or on Γ0 ∪ Γ1 alone."""
        return next(
            filter(None, (singular_point(formula, patch) for patch in self._patches(dirichlet_only))), None
        )

    def crease(self, formula: Formula) -> tuple[float, float] | None:
        """Where a formula or its gradient jumps inside the domain."""
        s, t = np.meshgrid(*[np.linspace(0.01, 0.98, 24)] * 2)
        points = np.concatenate(
            [np.stack(patch(s, t), axis=-1).reshape(-1, 2) for patch in self._patches(False)]
        )
        point = crease(formula, points)
        return point if point and self.contains(*np.array([point]).T).all() else None

    def __reduce__(self) -> tuple[object, tuple[str, str, float]]:
        # Three values cross between processes, not the tables that follow from them.
        return domain_of, self.definition


@lru_cache(maxsize=32)
def domain_of(K: str, roof: str, d: float) -> Domain:
    return Domain(K, roof, d)
