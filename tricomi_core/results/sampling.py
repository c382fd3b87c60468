"""The quantities that can be drawn, sampled from the discontinuous solution itself."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import contourpy
import numpy as np
from numpy.typing import NDArray

from tricomi_core.arrays import Flags, Floats, Integers
from tricomi_core.cases.readers import scaled_formula
from tricomi_core.dg.data import source_series
from tricomi_core.dg.monomials import BrokenPolynomial, Runs
from tricomi_core.equation import Differentiable
from tricomi_core.geometry.domain import Domain
from tricomi_core.meshes.outlines import joined
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.results.solution import Solution, best_errors

Window = tuple[float, float, float, float]  # left, right, bottom, top
LEVELS = 255  # colours in a picture


class Probe:
    """Points that have been located in a mesh. That is the slow part, so keep one while the mesh stays.

    They are given in the user's coordinates. `x` and `y` hold those inside the domain, scaled.
    """

    def __init__(self, mesh: Triangulation, x: Floats, y: Floats, elements: Integers | None = None) -> None:
        x, y = mesh.domain.frame.scale(x, y)
        if elements is None:
            elements = mesh.locate(x.ravel(), y.ravel()).reshape(x.shape)
        self.inside = elements >= 0
        self.elements, self.x, self.y = elements[self.inside], x[self.inside], y[self.inside]
        self.runs = Runs(mesh, self.elements, self.x, self.y)
        self._elsewhere: tuple[Floats, Integers] = (mesh.vertices, self.elements.copy())
        # Room for them is taken now, so that a cache counts it.
        self._kept: dict[str, tuple[object, Floats]] = {name: (None, self.x.copy()) for name in ("u", "u_h")}

    def kept(self, name: str, key: object, compute: Callable[[], Floats]) -> Floats:
        """The values of u or u_h, computed only if their key has changed. Most quantities need both."""
        known, values = self._kept[name]
        if known != key:
            values = compute()
            self._kept[name] = (key, values)
        return values

    def elements_in(self, other: Triangulation) -> Integers:
        """The points' elements in another mesh of the domain. The last answer is kept."""
        vertices, elements = self._elsewhere
        if not np.array_equal(vertices, other.vertices):
            elements = other.elements_at(self.x, self.y)
            self._elsewhere = (other.vertices, elements)
        return elements

    def within(self, solution: Solution, quantity: str) -> Floats:
        """Values at the points that are inside the domain. Nobody may change them."""
        if is_awaited(solution, quantity):
            return np.full(self.x.shape, np.nan)
        with np.errstate(all="ignore"):
            return np.broadcast_to(QUANTITIES[quantity].evaluate(solution, self), self.x.shape)

    def sample(self, solution: Solution, quantity: str) -> Floats:
        """Values in the shape of the points, with NaN outside the domain."""
        return spread_over(self.inside, self.within(solution, quantity), np.nan)


def spread_over(inside: Flags, values: NDArray[Any], outside: float) -> NDArray[Any]:
    """An array in the shape of `inside`, with the values where that is true."""
    whole = np.full(inside.shape, outside, values.dtype)
    whole[inside] = values
    return whole


@lru_cache(32)
def bounding_window(domain: Domain, margin: float = 0) -> Window:
    """The window round a domain, in the user's coordinates. The margin is in the scaled ones."""
    # The names of the boundary's parts need room beyond a broad top, and below a squeezed picture.
    frame, is_broad = domain.frame, domain.roof.is_broad or domain.is_tall
    above, below = margin * domain.squeeze * np.array([3.5 if is_broad else 1, 7 if domain.is_tall else 1])
    return (
        frame.x(domain.roof.span[0] - margin),
        frame.x(domain.roof.span[1] + margin),
        frame.y(domain.y_c - float(below)),
        frame.y(domain.roof.top + float(above)),
    )


def overlap(first: Window, second: Window) -> Window | None:
    """The window that two have in common, if any."""
    left, bottom = max(first[0], second[0]), max(first[2], second[2])
    right, top = min(first[1], second[1]), min(first[3], second[3])
    return (left, right, bottom, top) if left < right and bottom < top else None


def pixel_centres(window: Window, pixels: int, stretch: float = 1) -> tuple[Floats, Floats]:
    """A row of x and a column of y for square pixels, with `pixels` along the longer side.

    On screen, `stretch` units of y are as long as one of x.
    """
    left, right, bottom, top = window
    size = max(right - left, (top - bottom) / stretch) / pixels
    x, y = (
        np.linspace(low, high, 2 * max(2, round((high - low) / size / unit)) + 1)[1::2]
        for low, high, unit in ((left, right, 1), (bottom, top, stretch))
    )
    return x[None, :], y[:, None]


def _discrete(solution: Solution, at: Probe) -> Floats:
    key = solution.case, solution.ndof  # each round of a search has its own
    return at.kept("u_h", key, lambda: solution.polynomial.along(at.runs))


def _reference(solution: Solution, at: Probe) -> Floats:
    finer = solution.finer

    def compute() -> Floats:
        if finer is not None:
            return finer.on(at.elements_in(finer.mesh), at.x, at.y)
        return scaled_formula(solution.problem, "exact")(at.x, at.y)

    return at.kept("u", (solution.problem, finer and (finer.mesh.key, finer.p)), compute)


def _error(solution: Solution, at: Probe) -> Floats:
    return _reference(solution, at) - _discrete(solution, at)


def _gradient(solution: Solution, at: Probe) -> Floats:
    return np.asarray(np.hypot(*(part.along(at.runs) for part in solution.polynomial.gradient())))


def _source(solution: Solution, at: Probe) -> Floats:
    u, problem = solution.polynomial, solution.problem
    f = source_series(problem, at.x, at.y, 0)[0, 0]
    if u.mode:
        times_lambda = BrokenPolynomial(u.mesh, u.p, u.mode.times_lambda).along(at.runs)
        f = -scaled_formula(problem, "weight")(at.x, at.y) * times_lambda
    return f / u.mesh.domain.frame.height**2


def _residual(solution: Solution, at: Probe) -> Floats:
    u = solution.polynomial
    at_probe = Differentiable(lambda i, j: u.derivative(i, j).along(at.runs), lambda own: own(at.x, at.y))
    return np.asarray(
        _source(solution, at) - u.mesh.domain.equation.L(at_probe) / u.mesh.domain.frame.height**2
    )


def _logarithm(values: Floats) -> Floats:
    return np.asarray(np.log10(np.maximum(np.abs(values), 1e-17)))


def _by_element(name: str) -> Callable[[Solution, Probe], Floats]:
    return lambda solution, at: _logarithm(solution.element_errors[name])[at.elements]


@dataclass(frozen=True)
class Quantity:
    """A field that can be drawn: its name, its kind of colour scale, and its values at a probe."""

    label: str
    scale: Literal["linear", "signed", "log"]  # a "log" quantity is already its log₁₀
    evaluate: Callable[[Solution, Probe], Floats]
    estimated_label: str | None = None  # where u is unknown

    def title(self, estimated: bool) -> str:
        return self.estimated_label if estimated and self.estimated_label else self.label


QUANTITIES = {
    "solution": Quantity("Solution uₕ", "linear", _discrete),
    "exact": Quantity("Exact u", "linear", _reference, "Finer solution, degree p + 2"),
    "error": Quantity("Error u − uₕ", "signed", _error, "Estimated error"),
    "log-error": Quantity(
        "log₁₀ |error|", "log", lambda s, at: _logarithm(_error(s, at)), "log₁₀ |estimated error|"
    ),
    "gradient": Quantity("Gradient |∇uₕ|", "linear", _gradient),
    "residual": Quantity("Residual f − Luₕ", "signed", _residual),
    "source": Quantity("Source f", "signed", _source),
    "element-error": Quantity(
        "log₁₀ L² error per element", "log", _by_element("l2"), "log₁₀ estimated error per element"
    ),
    "element-residual": Quantity("log₁₀ residual per element", "log", _by_element("residual")),
    "element-jump": Quantity("log₁₀ jumps per element", "log", _by_element("jump")),
}

_ERRORS = ("error", "log-error", "element-error", "residual", "element-residual", "element-jump")
_TROUBLES = {
    "singular": "⚠ singular system",
    "roundoff": "⚠ dominated by round-off",
    "unresolved": "⚠ data not resolved",
}


def is_awaited(solution: Solution, quantity: str) -> bool:
    """Whether a quantity needs the estimate, and that is still to come."""
    return solution.pending and quantity not in {"solution", "gradient", "residual", "source"}


def remark_on(solution: Solution, quantity: str) -> str:
    """What must be said of a picture, lest it be misread. Usually nothing."""
    if is_awaited(solution, quantity):
        return "estimating…"
    if solution.status in _TROUBLES:
        return _TROUBLES[solution.status]
    if quantity in _ERRORS and solution.only_rounding:
        return "only round-off" if best_errors(solution).l2 else "zero everywhere"
    return "⚠ not settled" if quantity in _ERRORS[:3] and "l2" in solution.unsettled else ""


def contour_lines(x: Floats, y: Floats, values: Floats, limits: tuple[float, float]) -> Floats:
    """Twelve level lines between the limits, as one polyline, from values at `pixel_centres`."""
    tracer = contourpy.contour_generator(x[0, ::2], y[::2, 0], values[::2, ::2], line_type="Separate")
    levels = np.linspace(*limits, 14)[1:-1]
    return joined([np.asarray(line) for level in levels for line in tracer.lines(level)])


def colour_range(values: Floats, scale: str) -> tuple[float, float]:
    """The ends of a colour scale. A signed one is centred on zero, and a log one spans five decades."""
    low, high = (float(extreme.reduce(values, None, initial=np.nan)) for extreme in (np.fmin, np.fmax))
    if not np.isfinite(high - low):
        finite = values[np.isfinite(values)]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    if scale == "signed":
        high = max(high, -low)
        low = -high
    elif scale == "log":
        low = max(low, high - 5)
    return (low, high) if high - low > 1e-12 * abs(high) else (low - 1, high + 1)


def colour_codes(inside: Flags, samples: Floats, limits: tuple[float, float]) -> NDArray[np.uint8]:
    """Each pixel's place among the `LEVELS` colours, counted from 1; and 0 where it has no value."""
    low, high = limits
    step = (high - low) / LEVELS
    places = samples - (low - step)
    with np.errstate(over="ignore"):
        places *= 1 / step
    codes = np.fmax(places.clip(1, LEVELS, out=places), 0, out=places).astype(np.uint8)  # fmax drops NaN
    return spread_over(inside, codes, 0)
