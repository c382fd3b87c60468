"""The result of a solve, as plain arrays that cross between processes."""

import math
import textwrap
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tricomi_core.arrays import Floats, Integers
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.cases.fields import SPACES
from tricomi_core.cases.statement import equation_text, source_vanishes
from tricomi_core.dg.discretisation import Setting
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.digits import UNSETTLED
from tricomi_core.failures import InputError
from tricomi_core.findings import Finding
from tricomi_core.formulas import FormulaError
from tricomi_core.measures.evaluation import MeaninglessError
from tricomi_core.measures.gauge import NO_READINGS, Gauge, Measured, Readings, Reference
from tricomi_core.measures.physical import physical_map, why_no_flow
from tricomi_core.measures.scatter import Scatter
from tricomi_core.plain_text import as_printed
from tricomi_core.results.errors import (
    Accuracy,
    Errors,
    Verdict,
    error_indicators,
    norm_label,
    without_reference,
)
from tricomi_core.results.handover import LinearSystem, grid_function, linear_system
from tricomi_core.theory.conditions import Multiplier
from tricomi_core.version import __version__


class MeshArrays(NamedTuple):
    """A mesh's straight triangles, in the user's coordinates. In the solve, the boundary's are curved."""

    vertices: Floats  # (n, 2)
    triangles: Integers  # (elements, 3): rows of `vertices`


class Round(NamedTuple):
    """One round of the search for `tol`. `error` is the relative L² error or its estimate, if known."""

    p: int
    elements: int
    ndof: int
    error: float | None
    seconds: float


class Assessment(NamedTuple):
    """What the stage of the errors makes."""

    verdict: Verdict
    by_element: dict[str, Floats]
    reference: Reference | None
    accuracy: Accuracy


_NOT_ASSESSED = Assessment(Verdict(Errors()), {}, None, Accuracy())


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The discrete solution u_h, which `solve` returns. Call it with points to evaluate it.

    problem, method: what was solved, and how.
    multiplier: the constants (b0, b1, c0, c1) that were used.
    ndof: the number of unknowns.
    status: "ok", "roundoff", "singular", "unresolved" if the mesh misses a narrow peak of the data, or
        "unreached" if the method's `tol` was not reached.
    rounds: with `tol`, each round of the search, with its `p`, `elements`, `ndof`, `error` and `seconds`.
    seconds: the processor time to form, factorise and solve the system. With kept factors, what they took.
    errors, estimate, measured, warnings: the properties below.
    polynomial, setting, elapsed, of_the_solve, assessment, readings, scatter, remarks, refining: internal.
    """

    problem: Problem
    method: Method
    multiplier: Multiplier
    polynomial: BrokenPolynomial  # u_h, in the scaled coordinates
    setting: Setting
    ndof: int
    seconds: float
    elapsed: float  # all the time that it took: meshes, forms, the solve and the estimate
    status: str
    of_the_solve: tuple[Finding, ...]
    assessment: Assessment | None  # the stage of the errors, unless the pipeline has stopped before it
    readings: Readings = NO_READINGS  # the stage of the measures
    scatter: Scatter | None = None  # what gives the data's part of their errors
    remarks: tuple[Finding, ...] = ()  # on how its formulas, measures and tables were read
    rounds: tuple[Round, ...] = ()
    refining: bool = False  # a later round will replace it

    @property
    def pending(self) -> bool:
        """Whether only u_h is there, for a picture: no error and no measure. It is internal."""
        return self.assessment is None

    @property
    def _assessed(self) -> Assessment:
        return self.assessment or _NOT_ASSESSED

    @property
    def errors(self) -> Errors:
        """The norms of u − u_h. Where no exact solution is known, only `jump` and `residual`."""
        found = self._assessed.verdict.errors
        return found if self.problem.exact else without_reference(found)

    @property
    def estimate(self) -> Errors | None:
        """Where no exact solution is known, every norm measured against a finer solve."""
        return None if self.problem.exact else self._assessed.verdict.errors

    @property
    def unsettled(self) -> tuple[str, ...]:
        """The estimates that are None because the finer solve is itself too uncertain."""
        return self._assessed.verdict.unsettled

    @property
    def only_rounding(self) -> bool:
        """Whether a sound u_h is exact, so that its error is zero or that of the arithmetic."""
        return self._assessed.verdict.only_rounding

    @property
    def element_errors(self) -> dict[str, Floats]:
        """The norms "l2", "h1", "jump" and "residual" on each of `mesh.triangles`."""
        return self._assessed.by_element

    @property
    def reference(self) -> Reference | None:
        """What stands in for u, where that is unknown. It is internal."""
        return self._assessed.reference

    @property
    def accuracy(self) -> Accuracy:
        """What a search for `tol` goes by. It is internal."""
        return self._assessed.accuracy

    @property
    def measured(self) -> dict[str, Measured]:
        """Each of the problem's measures by name, with its `value` and its `error`."""
        return {**self.readings.measured}

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What its `warnings` say. It is internal."""
        return *self.of_the_solve, *self.remarks, *self.readings.faults.values()

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what is unreliable, or outside the theory."""
        return tuple(map(str, self.findings))

    @property
    def p(self) -> int:
        """The degree of u_h: the method's, or the one that `tol` has led to."""
        return self.polynomial.p

    @property
    def sound(self) -> bool:
        """Whether its figures mean what they say, even if `tol` was not reached. It is internal."""
        return self.status in {"ok", "unreached"}

    @property
    def indicators(self) -> Floats:
        """Where on the mesh the error arises, by `error_indicators`. It is internal."""
        return error_indicators(self.polynomial.mesh, self.element_errors)

    @property
    def finer(self) -> BrokenPolynomial | None:
        """The solution that stands in for u, where that is unknown. It is internal."""
        return self.reference.usual if self.reference else None

    @property
    def case(self) -> Case:
        """The problem and the method, as a pair."""
        return Case(self.problem, self.method)

    @property
    def elements(self) -> int:
        """The number of triangles."""
        return len(self.polynomial.mesh)

    @property
    def cells(self) -> Integers:
        """The cell of each triangle, counted from 0. Unless the cells are polygons, each has its own."""
        return self.polynomial.mesh.owners.copy()

    @property
    def corners(self) -> str:
        """What `Method.corners` came to: "plain" or "graded"."""
        return "graded" if self.polynomial.mesh.graded else "plain"

    @property
    def mesh(self) -> MeshArrays:
        """The mesh, as the arrays `vertices` (n, 2) and `triangles` (elements, 3)."""
        mesh = self.polynomial.mesh
        return MeshArrays(mesh.domain.frame.outside(mesh.vertices), mesh.triangles.copy())

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Any:
        """u_h at a point, as a float, or at arrays of points. It is NaN outside the domain.

        x, y: numbers, or arrays that broadcast together.
        """
        return _at(x, y, self.polynomial)[0]

    def gradient(self, x: ArrayLike, y: ArrayLike) -> tuple[Any, Any]:
        """The pair (∂u_h/∂x, ∂u_h/∂y). Both are NaN outside the domain, and jump between elements.

        x, y: numbers, or arrays that broadcast together.
        """
        across, up = _at(x, y, *self.polynomial.gradient())
        return across, up

    def measure(self, text: str) -> Measured:
        """A number computed from u_h, with its `value` and its `error`. Nothing is solved again.

        text: a measure, such as "u(0, 0)", "integral(u^2)" or "along0(u_y n_y)".

        Raises `InputError` for text that is no measure, or has no meaning here.
        """
        text = " ".join(str(text).split())
        gauge = Gauge(self.problem, self.polynomial.mesh, self.p, self.reference)
        try:
            of_data = self.scatter.error(self.problem, text) if self.scatter else 0.0
            return gauge.measure(text, self.polynomial, "l2" not in self.unsettled, of_data)
        except FormulaError as error:
            raise error.of_field("measure") from None
        except MeaninglessError as fault:
            raise InputError(f"measure: {fault}.") from None

    def system(self) -> LinearSystem:
        """The linear system that was solved: a SciPy sparse `matrix`, the `load` and the `unknowns`."""
        return linear_system(self.case, self.setting)

    def to_ngsolve(self) -> Any:
        """u_h as an NGSolve `GridFunction`, in your coordinates. Its `space.mesh` has the same triangles.

        The regions are "elliptic" and "hyperbolic", and the boundaries "gamma0", "gamma1" and "gamma2".
        """
        return grid_function(self.polynomial)

    @cached_property
    def positions(self) -> tuple[BrokenPolynomial, BrokenPolynomial]:
        """A gas flow's physical X and Y, as functions on the mesh."""
        if obstacle := why_no_flow(self.problem):
            raise InputError(obstacle)
        return physical_map(self.polynomial)

    def physical(self, x: ArrayLike, y: ArrayLike) -> tuple[Any, Any]:
        """For a gas flow, the place (X, Y) in the physical plane.

        x, y: the flow's angle and the hodograph variable, as numbers or arrays.

        The origin is the image of the middle of the base. Both are NaN outside the domain. Raises
        `InputError` unless K is chaplygin(y) and there is no source.
        """
        X, Y = _at(x, y, *self.positions)
        return X, Y

    def __getstate__(self) -> dict[str, object]:
        # The fields alone, for the reason that `Problem` gives.
        return {part.name: getattr(self, part.name) for part in fields(self)}

    def __repr__(self) -> str:
        """The equation, the method, the L² error, the measures and any warnings, in ASCII."""
        errors = best_errors(self)
        error = why_missing(self, "l2") if errors.l2 is None else f"{errors.l2:.3e}"
        if self.only_rounding:
            error += ", only round-off"
        elif errors.l2_relative is not None:
            error += f", relative {errors.l2_relative:.3e}"
        lines = [
            textwrap.shorten(f"Solution of {equation_text(self.problem)}", 100, placeholder=" …"),
            discretisation_text(self),
            f"{label_of(self, 'l2')}: {error}",
            *(f"{name} = {measured}" for name, measured in self.measured.items()),
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        return as_printed("\n  ".join(lines), "ascii")


def _at(x: ArrayLike, y: ArrayLike, *functions: BrokenPolynomial) -> list[Any]:
    """Functions on one mesh at the user's points: floats, or arrays in the points' shape."""
    mesh = functions[0].mesh
    xs, ys = mesh.domain.frame.scale(x, y)
    xs, ys = (part.reshape(xs.shape) for part in mesh.domain.admitted(xs.ravel(), ys.ravel()))
    elements = mesh.locate(xs.ravel(), ys.ravel()).reshape(xs.shape)
    inside = elements >= 0
    values = np.full((len(functions), *xs.shape), np.nan)
    values[:, inside] = [function.on(elements[inside], xs[inside], ys[inside]) for function in functions]
    return list(values if xs.ndim else values.tolist())


def refinement_text(solution: Solution) -> str:
    """What came of the search for a tolerance."""
    goal = f"tol = {solution.method.tol:g}"
    is_refined = bool(solution.rounds) and solution.ndof != solution.rounds[0].ndof
    if solution.status == "ok":
        return f"refined for {goal}" if is_refined else f"within {goal} without refining"
    return f"{'refined, but' if is_refined else 'not refined, and'} short of {goal}"


def discretisation_text(solution: Solution) -> str:
    """The space, the mesh and their size, in one line."""
    method = solution.method
    size = f"h = {method.h:g}" if method.tol is None else refinement_text(solution)
    return (
        f"{SPACES[method.space]}, p = {solution.p}, {size}, {solution.corners} corners: "
        f"{solution.ndof} unknowns on {cells_text(solution)}"
    )


def cells_text(solution: Solution, grouping: str = "") -> str:
    polygons = solution.polynomial.mesh.polygons
    return f"{len(polygons):{grouping}} polygons" if polygons else f"{solution.elements:{grouping}} elements"


def best_errors(solution: Solution) -> Errors:
    """The true errors, or failing them the estimate."""
    return solution.estimate or solution.errors


def label_of(solution: Solution, norm: str) -> str:
    """A norm's name, as it applies to this solution."""
    return norm_label(norm, solution.estimate is not None, solution.corners == "graded")


def why_missing(solution: Solution, name: str) -> str:
    """What stands in place of a figure that is None."""
    if solution.pending:
        return "…"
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
        "measured": {
            name: {"value": None if math.isnan(found.value) else found.value, "error": found.error}
            | ({"data_error": found.data_error} if solution.scatter else {})
            for name, found in solution.measured.items()
        },
        "corners": solution.corners,
        "p": solution.p,
        "rounds": [each._asdict() for each in solution.rounds],
        "multiplier": solution.multiplier._asdict(),
        "seconds": solution.seconds,
        "equation": equation_text(solution.problem),
        "source_vanishes": source_vanishes(solution.problem),
        "version": __version__,
    }
