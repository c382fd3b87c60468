"""The result of a solve, as plain arrays that cross between processes."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Floats
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.cases.equation import equation_text, source_vanishes
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.failures import InputError
from tricomi_core.results.errors import UNSETTLED, Errors, norm_label
from tricomi_core.results.physical import physical_map, why_no_flow
from tricomi_core.theory.conditions import Multiplier


@dataclass(frozen=True, eq=False)
class Solution:
    """The discrete solution u_h. Call it with points to evaluate it.

    Where no exact solution is known, `errors` holds only `jump` and `residual`, and `estimate`
    holds every norm, measured against a finer solve. Those named in `unsettled` are None, as the finer solve
    is itself too uncertain. `status` is "ok", "roundoff" or "singular". `only_rounding` says that a sound
    u_h is exact: its error is zero, or that of the arithmetic.
    """

    problem: Problem
    method: Method
    multiplier: Multiplier
    ndof: int
    errors: Errors
    estimate: Errors | None
    unsettled: tuple[str, ...]
    status: str
    only_rounding: bool
    warnings: tuple[str, ...]
    seconds: float  # to form, factorise and solve the system
    element_errors: dict[str, Floats] = field(repr=False)  # "l2", "h1", "jump" and "residual"
    polynomial: BrokenPolynomial = field(repr=False)
    finer: BrokenPolynomial | None = field(repr=False)

    @property
    def case(self) -> Case:
        """The problem and the method, as a pair."""
        return Case(self.problem, self.method)

    @property
    def elements(self) -> int:
        return len(self.polynomial.mesh)

    @property
    def corners(self) -> str:
        """What `Method.corners` came to: "plain" or "graded"."""
        return "graded" if self.polynomial.mesh.graded else "plain"

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Any:
        """u_h at a point, as a float, or at arrays of points. NaN outside the domain."""
        return _at(self.polynomial, x, y)

    @cached_property
    def positions(self) -> tuple[BrokenPolynomial, BrokenPolynomial]:
        """A gas flow's physical X and Y, as functions on the mesh."""
        if obstacle := why_no_flow(self.problem):
            raise InputError(obstacle)
        return physical_map(self.polynomial)

    def physical(self, x: ArrayLike, y: ArrayLike) -> tuple[Any, Any]:
        """For a gas flow, the place (X, Y) where the flow has the angle x and the hodograph variable y.

        The origin is the image of the middle of the base. Both are NaN outside the domain. Raises
        `InputError` unless K is chaplygin(y) and there is no source.
        """
        return _at(self.positions[0], x, y), _at(self.positions[1], x, y)


def _at(function: BrokenPolynomial, x: ArrayLike, y: ArrayLike) -> Any:
    xs, ys = function.mesh.domain.frame.scale(x, y)
    elements = function.mesh.locate(xs.ravel(), ys.ravel()).reshape(xs.shape)
    inside = elements >= 0
    values = np.full(xs.shape, np.nan)
    values[inside] = function.on(elements[inside], xs[inside], ys[inside])
    return values if values.ndim else float(values)


def best_errors(solution: Solution) -> Errors:
    """The true errors, or failing them the estimate."""
    return solution.estimate or solution.errors


def label_of(solution: Solution, norm: str) -> str:
    return norm_label(norm, solution.estimate is not None, solution.corners == "graded")


def why_missing(solution: Solution, name: str) -> str:
    """What stands in place of a figure that is None."""
    return UNSETTLED if name.removesuffix("_relative") in solution.unsettled else "undefined"


def summary(solution: Solution) -> dict[str, Any]:
    """The figures of a solution, as JSON holds them."""
    return {
        "ndof": solution.ndof,
        "elements": solution.elements,
        "status": solution.status,
        "warnings": list(solution.warnings),
        "errors": asdict(solution.errors),
        "estimate": solution.estimate and asdict(solution.estimate),
        "unsettled": list(solution.unsettled),
        "corners": solution.corners,
        "multiplier": solution.multiplier._asdict(),
        "seconds": solution.seconds,
        "equation": equation_text(solution.problem),
        "source_vanishes": source_vanishes(solution.problem),
    }
