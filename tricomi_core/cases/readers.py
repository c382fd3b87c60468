"""What follows from a problem: its formulas, its frame and its domain, and whether its data are finite."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING

from tricomi_core.cases.fields import FORMULAS, MEASURE, NUMBERS, SIZES, USUAL_HEIGHT, as_given, spelled
from tricomi_core.cases.presets import PRESETS
from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula, Values, read_formula
from tricomi_core.formulas.measure_parser import read_measure
from tricomi_core.formulas.printing import to_text
from tricomi_core.formulas.tables import Table, as_coefficient, table_call
from tricomi_core.geometry.domain import Domain, Shape, domain_of
from tricomi_core.geometry.frame import Frame, frame_of
from tricomi_core.geometry.regularity import infinite_point, is_smooth
from tricomi_core.geometry.roof import HIGHEST, LOWEST, NAMED_ROOFS, highest, is_fair_height
from tricomi_core.geometry.seams import MOST_SEAMS, Seams, seams_of
from tricomi_core.geometry.sides import with_named_sides

if TYPE_CHECKING:
    from tricomi_core.cases.problem import Problem


def constant_values(problem: Problem) -> Values:
    return *(problem.let or {}).items(), *(problem.tables or {}).items()


def _read(problem: Problem, given: object) -> Formula:
    text = as_given(given)
    is_formula = isinstance(text, str) and text not in NAMED_ROOFS
    return read_formula(text if is_formula else "0", "xy", constant_values(problem))


def measure_of(problem: Problem, text: str) -> Formula:
    """A measure's tree, with the problem's constants and its other measures. Raises `FormulaError`."""
    return read_measure(text, constant_values(problem), problem.measure.active)


def formula(problem: Problem, name: str) -> Formula:
    """One of a problem's formulas, in the user's coordinates. One that is not set is 0."""
    return _read(problem, getattr(problem, name))


def general_formula(problem: Problem, name: str) -> Formula:
    """`formula`, with a preset's constants by name."""
    return _read(problem, problem.general(name))


def used_constants(problem: Problem, *names: str) -> Values:
    """The constants and the tables that some formulas use."""
    if not (values := dict(constant_values(problem))):
        return ()
    formulas = [formula(problem, name) for name in names]
    used = {name for each in formulas for name in (*each.constants, *each.tables)}
    return tuple((name, values[name]) for name in sorted(used))


def formulas_in_use(problem: Problem) -> dict[str, Formula]:
    """All of a problem's formulas and measures, by their fields' names."""
    given = (name for name in (*FORMULAS, *SIZES) if isinstance(as_given(getattr(problem, name)), str))
    measures = {MEASURE + name: measure_of(problem, text) for name, text in problem.measure.active.items()}
    return {name: formula(problem, name) for name in given} | measures


def unused_tables(problem: Problem) -> set[str]:
    return {*(problem.tables or {})}.difference(*(each.tables for each in formulas_in_use(problem).values()))


def _shaping(problem: Problem) -> Values:
    """The constants and the tables of K and the roof. K must vanish on the axis, and not just beside it."""
    values = dict(used_constants(problem, "K", "roof"))
    of_k = formula(problem, "K").tables if values else set()
    return tuple(
        (name, as_coefficient(value) if isinstance(value, Table) and name in of_k else value)
        for name, value in values.items()
    )


@contextmanager
def naming_the_tables(problem: Problem) -> Iterator[None]:
    """Add to the refusal of a formula what in its tables is the likely cause: a dip, or their ends."""
    try:
        yield
    except InputError as error:
        name, _, cause = str(error).partition(": ")
        if name not in FORMULAS:
            raise
        refused, opening = formula(problem, name), f"{name}: {cause.partition(';')[0]}"
        is_infinite = "not finite" in cause
        needs_sign = "not above the axis" in cause or (
            is_infinite and (refused.branches() or refused.divisors())
        )
        for lookup in refused.lookups:
            if needs_sign and lookup.table.dips:
                remedy = table_call(lookup.name, "monotone", to_text(lookup.argument))
                raise InputError(
                    f"{opening}. The spline through the table {lookup.name} dips below 0 between its rows, "
                    f"though none of them is negative; write {remedy}, which stays between them."
                ) from None
        if not (is_infinite and refused.lookups):
            raise
        ends = " and ".join({f"{each.name} has {each.table.extent}": None for each in refused.lookups})
        raise InputError(
            f"{opening}. The table {ends}, and is not extrapolated; add rows, or "
            "say what holds beyond them with where(…)."
        ) from None


def data_constants(problem: Problem) -> list[str]:
    """The constants that leave the domain and K alone, so that moving one needs no new matrix."""
    shaping = dict(used_constants(problem, "K", "roof", *SIZES))
    return [name for name in problem.constants if name not in shaping]


def _base(problem: Problem) -> tuple[float, float]:
    return float(problem.x_left), float(problem.x_right)


def problem_frame(problem: Problem) -> Frame:
    return frame_of(problem.K, _base(problem), _shaping(problem))


def usual_height(problem: Problem) -> float:
    """The preset's d; but where that would make a spire or a sliver, one in proportion to the base."""
    d, unit = float(PRESETS[problem.preset].get("d", USUAL_HEIGHT)), problem_frame(problem).height
    low, high = NUMBERS["d"].slider or (LOWEST, HIGHEST)
    return d if low <= d / unit <= high else float(f"{USUAL_HEIGHT * unit:.3g}")


def require_height(d: float, problem: Problem) -> None:
    """Refuse a roof's height that is out of proportion to the base."""
    frame = problem_frame(problem)
    K = frame.coefficient(read_formula(problem.K, "y", _shaping(problem)))
    if not is_fair_height(d / frame.height, K):
        raise InputError(
            f"d: {spelled(d)} is out of range; "
            f"give a value from {frame.y(LOWEST):.3g} to {frame.y(highest(K)):.3g}."
        )


@lru_cache(maxsize=256)
def domain(problem: Problem) -> Domain:
    """A problem's domain, in the scaled coordinates. Problems that differ only in their data share one."""
    base, constants = _base(problem), _shaping(problem)
    return domain_of(
        Shape(problem.K, problem.roof, float(problem.d), base, constants, problem.dirichlet2 is not None)
    )


@lru_cache(maxsize=256)
def scaled_formula(problem: Problem, name: str) -> Formula:
    """u, f or g as the solver takes it, in the scaled coordinates."""
    shape, given = domain(problem), formula(problem, name)
    if name.startswith("dirichlet"):
        given = Formula(with_named_sides(shape, given.tree))
    return shape.frame.inside(given, shape.frame.height**2 if name == "source" else 1)


@lru_cache(maxsize=256)
def names_a_side(problem: Problem, name: str) -> bool:
    """Whether a comparison in some boundary data picks a whole side, as y == 1 may."""
    given = formula(problem, name).tree
    return name != "exact" and with_named_sides(domain(problem), given) != given


def boundary_fields(problem: Problem) -> dict[str, list[int]]:
    """The fields that give boundary data, each with its pieces among Γ0, Γ1 and Γ2."""
    pieces: dict[str, list[int]] = {}
    for piece in range(3):
        if getattr(problem, f"dirichlet{piece}"):
            pieces[f"dirichlet{piece}"] = [piece]
        elif piece < 2:
            pieces.setdefault("exact" if problem.exact else "dirichlet", []).append(piece)
    return pieces


@lru_cache(maxsize=256)
def data_seams(problem: Problem) -> Seams:
    """Where the boundary data jump or have a kink."""
    return tuple(
        seam
        for name, pieces in boundary_fields(problem).items()
        for piece in pieces
        for seam in seams_of(domain(problem), scaled_formula(problem, name), piece)
    )


def treated_seams(problem: Problem) -> Seams:
    """The seams that a graded mesh has corners at: those of Γ0 and Γ1, unless there are too many."""
    seams = tuple(seam for seam in data_seams(problem.unmeasured) if seam.piece < 2)
    return seams if len(seams) <= MOST_SEAMS else ()


@lru_cache(maxsize=256)
def has_smooth_solution(problem: Problem) -> bool:
    """Whether u is known to be smooth on the closed domain. Data alone seldom make it so."""
    return problem.exact is not None and is_smooth(domain(problem), scaled_formula(problem, "exact"))


def pieces_of(problem: Problem, name: str) -> list[int]:
    """The pieces of the boundary on which a field is used; none if it is used on the whole domain."""
    return boundary_fields(problem).get(name, []) if name != "exact" else []


def not_finite(
    shape: Domain, name: str, point: tuple[float, float], what: str = "it", pieces: Sequence[int] = ()
) -> InputError:
    """The refusal of a formula at a point, which is in the scaled coordinates."""
    frame, (x, y) = shape.frame, (round(coordinate, 3) for coordinate in point)
    where = " and ".join(f"Γ{piece}" for piece in pieces) if pieces else "the whole domain"
    return InputError(
        f"{name}: {what} is not finite at ({frame.x(x) + 0.0:.4g}, {frame.y(y) + 0.0:.4g}); "
        f"give data that are finite on {where}."
    )


@lru_cache(maxsize=256)
def require_finite_data(problem: Problem) -> None:
    """Refuse u, f or g if it is not finite where it is used."""
    places = {**boundary_fields(problem), "exact" if problem.exact else "source": None}
    for name, pieces in places.items():
        if point := infinite_point(domain(problem), scaled_formula(problem, name), pieces):
            raise not_finite(domain(problem), name, point, pieces=pieces or ())
