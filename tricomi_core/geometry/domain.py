"""The domain Ω: a roof Γ0 above the axis, and the characteristics Γ1 (left) and Γ2 (right) below."""

from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Flags, Floats, Integers
from tricomi_core.equation import Equation, LowerOrder
from tricomi_core.failures import InputError, NotFiniteError
from tricomi_core.formulas import Formula, Values, read_formula
from tricomi_core.formulas.points import is_points, read_points
from tricomi_core.formulas.terms import coefficients_of, read_terms
from tricomi_core.formulas.zeros import Patch, kinks, singular_point
from tricomi_core.geometry.boundary import BoundaryCurve, CharacteristicCurve, Piece, RoofCurve
from tricomi_core.geometry.characteristics import Characteristics
from tricomi_core.geometry.frame import Frame, frame_of
from tricomi_core.geometry.graphs import FormulaRoof, NormalCurve
from tricomi_core.geometry.polygon import Polygon
from tricomi_core.geometry.reach import Rise, bad_k
from tricomi_core.geometry.roof import HIGHEST, SCALED_ROOFS, Roof
from tricomi_core.roots import roots_between

_LARGEST_K = 1e10
_SIXTH_DIGIT = 5e-6  # of a number: the most by which rounding to six digits changes it
_STEPS = ((0, -1), (0, 1), (-1, 0), (1, 0), (-1, -1), (1, -1), (-1, 1), (1, 1))
_LADDERS = (np.geomspace(1e-3, 1e-7, 5), np.geomspace(1e-20, 1e-80, 4))


class Shape(NamedTuple):
    """All that decides a domain, its operator and its mesh, as the user gave it."""

    K: str
    roof: str
    d: float
    base: tuple[float, float] = (-1.0, 1.0)
    constants: Values = ()  # only those that these use
    dirichlet: tuple[Piece, ...] = (Piece.ROOF, Piece.LEFT)  # those on which u is given
    terms: str | None = None
    flux_on: str | None = None  # where a flux takes the place of u on the roof
    robin: str | None = None


def _roof_of(shape: Shape, K: Formula, frame: Frame) -> Roof:
    """The roof that the user gave, in the scaled coordinates, which K is in already."""
    text, constants = shape.roof, shape.constants
    if text == "normal":
        return NormalCurve(K, frame)
    if text in SCALED_ROOFS:
        return FormulaRoof(read_formula(f"{shape.d / frame.height!r}({SCALED_ROOFS[text]})", "x"), K, frame)
    if is_points(text):
        corners = np.array([(x(), y()) for x, y in read_points(text, constants)])
        return Polygon(np.column_stack(frame.scale(*corners.T)), K, frame)
    return FormulaRoof(frame.inside(read_formula(text, "x", constants), 1 / frame.height), K, frame)


def _terms_of(shape: Shape, frame: Frame) -> LowerOrder | None:
    """The terms of lower order in the scaled equation, which is the user's times the height squared."""
    given = coefficients_of(read_terms(shape.terms or "0", shape.constants)).items()
    scaled = tuple(
        ((i, j), frame.inside(each, frame.height ** (2 - j) / frame.half_width**i)) for (i, j), each in given
    )
    return LowerOrder(scaled) if scaled else None


class Domain:
    """A shape, validated and scaled to the base [−1, 1]. `domain_of` shares one for each shape.

    Its K, its roof and all its points are in the scaled coordinates, and `frame` leads back to the user's.
    """

    def __init__(self, shape: Shape) -> None:
        self.definition = shape
        self.frame = frame = frame_of(shape.K, shape.base, shape.constants)
        self.K = frame.coefficient(read_formula(shape.K, "y", shape.constants))
        self.equation = Equation(self.K, _terms_of(shape, frame))
        self._require_bounded()
        self.roof = _roof_of(shape, self.K, frame)
        self._require_sign(self.roof.top)
        self.characteristics = Characteristics(self.K, frame.height)
        self.y_c = self.characteristics.y_c
        self._require_sign(self.y_c)
        self.boundary: dict[Piece, BoundaryCurve] = {
            Piece.ROOF: RoofCurve(self.roof),
            Piece.LEFT: CharacteristicCurve(self.characteristics, -1),
            Piece.RIGHT: CharacteristicCurve(self.characteristics, 1),
        }

    def _require_bounded(self) -> None:
        """Refuse a K that is unbounded at the axis.

        Towards the axis a bounded K changes less with each decade of y. Each ladder of heights misses
        something: a late rise, or one that rounding hides.
        """
        for side, ladder in product((1, -1), _LADDERS):
            sizes = np.abs(self.K(y=side * ladder))
            rises = np.diff(np.minimum(sizes, 1e300))
            steady = rises[0] > 1e-6 * sizes[0] and (rises[1:] >= 0.99 * rises[:-1]).all()
            if steady or (np.isinf(sizes[-1]) and np.isfinite(self.K(y=side * 0.01))):
                raise InputError(
                    "K: it is unbounded near y = 0, which makes another kind of equation (Keldysh's); "
                    "give a K that stays bounded there, such as y or sign(y)."
                )

    def _require_sign(self, end: float) -> None:
        """Refuse a K that lacks the sign of y between the axis and `end`.

        On the axis it may be undefined, as y/|y| is.
        """

        def heights(s: Floats, t: Floats) -> tuple[Floats, Floats]:
            return 0 * t, end * (1e-6 + s * (1 - 1e-6))

        point = singular_point(self.K, heights)
        if point and abs(point[1] / end) < 2e-6:  # a divisor that vanishes on the axis, where K is bounded
            point = singular_point(self.K, heights, excused=[(0, 0)])
        if point:
            cause = f"it is not finite at y = {self.frame.y(point[1]):.3g}"
            raise NotFiniteError.of(cause, "give one that is finite on the domain", "K")
        y = end * np.linspace(0, 1, 1001)[1:]
        if np.abs(self.K(y=y)).max() > _LARGEST_K:
            raise InputError(f"K: it exceeds {_LARGEST_K:g} on the domain; scale it down or lower the roof.")
        wrong = y[self.K(y=y) * np.sign(end) <= 0]
        if wrong.size:
            raise bad_k(is_finite=True, place=f"at y = {self.frame.y(wrong[0]):.3g}")

    def steepness(self, side: int) -> float:
        """The roof's angle at the left (−1) or the right (1) end, in right angles. Above 1 it overhangs."""
        x, rise = self.roof.points(np.array(self.roof.breaks[-1 if side > 0 else 0] - side * 1e-12)).tolist()
        return float(np.arctan2(max(rise, float(self.characteristics.reach(-rise))), 1 - side * x)) / (
            np.pi / 2
        )

    def half_width(self, y: Floats) -> Floats:
        return 1 - self.characteristics.reach(y)

    def contains(self, x: Floats, y: Floats) -> Flags:
        """Whether points lie in the closed domain, up to round-off."""
        slack = 1e-9
        between = (np.abs(x) <= self.half_width(y) + slack) & (y >= self.y_c - slack)
        return np.where(y > 0, self.roof.covers(x, y, slack), between)

    def admitted(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Points (n,), of which those that miss the boundary only in their sixth digit are moved onto it."""
        points, frame = np.column_stack([x, y]), self.frame
        digits = np.abs(frame.outside(points)) / [frame.half_width, frame.height]
        reach, lost = _SIXTH_DIGIT * digits.clip(1, 20), np.flatnonzero(~self.contains(x, y))
        for step in _STEPS if lost.size else ():
            inner = points[lost] + reach[lost] * step
            if (is_found := self.contains(*inner.T)).any():
                points[lost[is_found]] = self._last_inside(inner[is_found], points[lost[is_found]])
                lost = lost[~is_found]
        return points[:, 0], points[:, 1]

    def _last_inside(self, inner: Floats, outer: Floats) -> Floats:
        """Where the way from each of some points (n, 2) inside to one outside leaves the domain."""

        def on_the_way(which: Integers | slice, share: Floats) -> Floats:
            return inner[which] + share[:, None] * (outer - inner)[which]

        def side(which: Integers, share: Floats) -> Floats:
            return np.where(self.contains(*on_the_way(which, share).T), -1.0, 1.0)

        return on_the_way(
            slice(None), roots_between(side, np.zeros(len(inner)), np.ones(len(inner)), 2e-5).below
        )

    def outlines(self, count: int = 200) -> list[Floats]:
        """Points (n, 2) along Γ0, Γ1 and Γ2, each from the axis onwards."""
        return [curve.outline(count) for curve in self.boundary.values()]

    def below(self, s: Floats, t: Floats) -> tuple[Floats, Floats]:
        """The hyperbolic region, as the image of the unit square: s runs down, and t across."""
        return self.half_width(self.y_c * s) * (2 * t - 1), self.y_c * s

    @cached_property
    def patches(self) -> list[Patch]:
        """All of it, as images of the unit square."""
        return [*self.roof.patches, self.below]

    @cached_property
    def rise(self) -> Rise:
        """∫ √K dy above the axis: with x, the coordinate in which the equation is Laplace's."""
        return Rise(self.K, self.roof.top)

    @property
    def is_tall(self) -> bool:
        """Whether so much of it lies far from the axis that its elements should grow there."""
        return round(self.roof.top, 9) > (2 if self.roof.has_walls else HIGHEST)

    @property
    def squeeze(self) -> float:
        """How much a picture of the whole shortens it, lest a tall one be a sliver."""
        drawn = self.frame.stretch / self.frame.shown_stretch * (self.roof.top - self.y_c)
        return max(1, drawn / 2.5) if self.is_tall else 1

    @property
    def shown_stretch(self) -> float:
        """The units of y that a picture of the whole draws as long as one of x."""
        return self.frame.shown_stretch * self.squeeze

    @cached_property
    def corners(self) -> list[tuple[float, float]]:
        """The lowest point, and then the ends and the corners of Γ0."""
        return [(0.0, self.y_c), *map(tuple, self.roof.points(np.array(self.roof.breaks)).tolist())]

    @cached_property
    def area(self) -> float:
        roof, _, right = self.outlines(1000)
        return float(np.trapezoid(roof[:, 1], roof[:, 0]) - 2 * np.trapezoid(right[:, 0], right[:, 1]))

    @cached_property
    def perimeter(self) -> float:
        return float(sum(np.hypot(*np.diff(part, axis=0).T).sum() for part in self.outlines()))

    @cached_property
    def broken_hypothesis(self) -> str | None:
        """How K falls short of the paper's K ∈ C¹ with K′ > 0, if it does."""
        for point in (0.0, *kinks(self.K, self.y_c, self.roof.top)):
            sides = self.K.taylor(0, [point - 1e-11, point + 1e-11], 1)
            # A root's step shrinks with the gap, and a jump's does not.
            if np.ptp(sides[0, 0]) > max(1e-3, 0.9 * np.ptp(self.K(y=[point - 1e-7, point + 1e-7]))):
                return f"K jumps at y = {self.frame.y(point):.3g}"
            if np.ptp(sides[0, 1]) > 1e-4 or sides[0, 1].max() > 1e5:
                return f"K is not differentiable at y = {self.frame.y(point):.3g}"
        y = np.append(1e-300, np.linspace(self.y_c, self.roof.top, 4001))
        slope = self.K.taylor(0, y, 1)[0, 1]
        if np.isnan(slope).any() or slope[0] > 1e8:
            return f"K is not differentiable at y = {self.frame.y(round(y[np.isnan(slope).argmax()], 3)):.4g}"
        if slope.min() < 1e-12:
            return f"K′ is not positive at y = {self.frame.y(round(y[slope.argmin()], 3)):.4g}"
        return None

    def __reduce__(self) -> tuple[object, tuple[Shape]]:
        # The shape crosses between processes, not the tables that follow from them.
        return domain_of, (self.definition,)


@lru_cache(maxsize=32)
def domain_of(shape: Shape) -> Domain:
    return Domain(shape)
