"""The user's coordinates, and the scaled ones in which every problem is solved.

With x = centre + half_width · X and y = height · Y, the equation K u_xx + u_yy = f becomes
(height / half_width)² K u_XX + u_YY = height² f, on the base −1 ≤ X ≤ 1.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Floats
from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula, Values, read_formula
from tricomi_core.formulas.tree import Node, Number, Operation, Symbol, substituted
from tricomi_core.geometry.reach import bad_k

_SHORTEST = 1e-6  # of a base, and of its distance from 0: below that its points lose too many digits
_ROOTS = np.append(0, np.geomspace(1e-8, 1e6, 700))  # of the depths at which the characteristics are followed
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def _times(factor: float, node: Node) -> Node:
    return node if factor == 1 else Operation("*", Number(factor), node)


class Frame(NamedTuple):
    """The ends of the user's base, and the height that Y = 1 stands for."""

    left: float = -1.0
    right: float = 1.0
    height: float = 1.0

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    @property
    def half_width(self) -> float:
        return (self.right - self.left) / 2

    @property
    def scaled(self) -> bool:
        return self != Frame()

    @property
    def area(self) -> float:
        """The user's area of a scaled unit square."""
        return self.half_width * self.height

    @property
    def stretch(self) -> float:
        return self.height / self.half_width

    @property
    def shown_stretch(self) -> float:
        """The units of y that are drawn as long as one of x: 1, unless the picture would be a sliver."""
        return 1 if 0.5 <= self.stretch <= 2 else self.stretch

    def x(self, scaled: Any) -> Any:
        return self.centre + self.half_width * scaled

    def y(self, scaled: Any) -> Any:
        return self.height * scaled

    def outside(self, points: Floats) -> Floats:
        """Scaled points (n, 2) in the user's coordinates."""
        return np.stack([self.x(points[:, 0]), self.y(points[:, 1])], axis=-1)

    def scale(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """The user's x and y as scaled ones, in one shape."""
        xs, ys = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        return np.asarray((xs - self.centre) / self.half_width), np.asarray(ys / self.height)

    def end(self, side: int) -> str:
        """The left or right end of the base, in words."""
        return f"({self.right if side > 0 else self.left:.4g}, 0)".replace("-", "−")

    def place(self, x: float, y: float) -> str:
        """A scaled point in words."""
        return f"({self.x(round(x, 4)) + 0.0:.4g}, {self.y(round(y, 4)) + 0.0:.4g})"

    def inside(self, formula: Formula, factor: float = 1) -> Formula:
        """A formula of the user's, times a factor, as one in the scaled coordinates."""
        symbols = {"y": _times(self.height, Symbol("y"))}
        if (self.left, self.right) != (-1, 1):
            # As a mean of the two ends, so that a root that vanishes at one of them does so exactly.
            shares = (Operation(sign, Number(1), Symbol("x")) for sign in "-+")
            symbols["x"] = Operation("+", *map(_times, (self.left / 2, self.right / 2), shares))
        return Formula(_times(factor, substituted(formula.tree, symbols))) if self.scaled else formula

    def coefficient(self, K: Formula) -> Formula:
        """The scaled equation's K."""
        return self.inside(K, self.stretch**2)


def _crossed(K: Formula, starts: Floats, stops: Floats) -> Floats:
    """∫ √(−K) dy between depths given by their roots. It is NaN where K is not negative and finite."""
    roots = starts[:, None] + (stops - starts)[:, None] * (_NODES + 1) / 2
    with np.errstate(all="ignore"):
        return np.asarray(roots * np.sqrt(-K(y=-(roots**2))) @ _WEIGHTS * (stops - starts))


def _depth(K: Formula, half_width: float) -> float:
    """How far below the axis the characteristics meet."""
    roots, remaining = _ROOTS, half_width
    for _ in range(9):  # each round narrows the step in which they meet, or in which K gives out
        reach = np.cumsum(_crossed(K, roots[:-1], roots[1:]))
        step = int((reach < remaining).argmin())
        if reach[step] < remaining:
            raise InputError(
                "K: its characteristics never meet; make |K| larger below the axis, or the base shorter."
            )
        remaining -= reach[step - 1] if step else 0
        start, stop = roots[step : step + 2]
        if remaining < 1e-11 * half_width:
            return float(start**2)
        roots = np.linspace(start, stop + (stop - start) / 50, 33)
    place = f"just below y = {-round(start**2, 6) + 0.0:.4g}, before the characteristics meet"
    raise bad_k(np.isfinite(K(y=-1.001 * stop**2)).all(), place)


@lru_cache(maxsize=64)
def frame_of(K: str, base: tuple[float, float], constants: Values) -> Frame:
    """The frame for a coefficient and a base. On a base of the default length only a gas flow is stretched.

    The height makes K = yᵐ itself again. Any other K gets the depth of the power that it is most like.
    """
    left, right = base
    if not right - left >= _SHORTEST * max(1, abs(left), abs(right)):
        raise InputError(
            f"x_left: the base runs from {left:.9g} to {right:.9g}; "
            "put its right end clearly to the right of its left end."
        )
    coefficient, half_width = read_formula(K, "y", constants), (right - left) / 2
    if half_width == 1 and not coefficient.calls("chaplygin", "speed", "mach", "density"):
        return Frame(left, right)
    depth = _depth(coefficient, half_width)
    exponent = float(np.clip(depth * np.sqrt(abs(coefficient(y=-depth))) / half_width, 1, 10))  # m/2 + 1
    return Frame(left, right, float(f"{depth / exponent ** (1 / exponent):.10g}"))
