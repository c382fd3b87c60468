"""What follows from a problem: its frame, its domain, its boundary conditions, and whether it is finite."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import NamedTuple

from tricomi_core.cases.fields import FLUX, NUMBERS, SIZES, USUAL_HEIGHT, spelled
from tricomi_core.cases.posed import Posed, formula, used_constants
from tricomi_core.failures import InputError, NotFiniteError, NotPositiveError
from tricomi_core.formulas import Formula, Values, read_formula
from tricomi_core.formulas.printing import to_text
from tricomi_core.formulas.tables import Table, as_coefficient, table_call
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.domain import Domain, Shape, domain_of
from tricomi_core.geometry.flux import has_flux, require_fair_flux
from tricomi_core.geometry.frame import Frame, frame_of
from tricomi_core.geometry.regularity import infinite_point, is_smooth
from tricomi_core.geometry.roof import HIGHEST, LOWEST, highest, is_fair_height
from tricomi_core.geometry.seams import MOST_SEAMS, Seams, seams_of
from tricomi_core.geometry.sides import with_named_sides
from tricomi_core.resources import PRESETS

_OF_THE_OPERATOR = ("K", "roof", "terms", "flux_on", "robin", "weight")


def _shaping(problem: Posed) -> Values:
    """The constants and the tables of the operator. K must vanish on the axis, and not just beside it."""
    values = dict(used_constants(problem, *_OF_THE_OPERATOR))
    of_k = formula(problem, "K").tables if values else set()
    return tuple(
        (name, as_coefficient(value) if isinstance(value, Table) and name in of_k else value)
        for name, value in values.items()
    )


@contextmanager
def naming_the_tables(problem: Posed) -> Iterator[None]:
    """Add to the refusal of a formula what in its tables is the likely cause: a dip, or their ends."""
    try:
        yield
    except (NotFiniteError, NotPositiveError) as error:
        refused, opening = formula(problem, error.field), f"{error.field}: {error.cause}"
        is_infinite = isinstance(error, NotFiniteError)
        needs_sign = not is_infinite or refused.branches() or refused.divisors()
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


def shaping_names(problem: Posed) -> set[str]:
    """The constants and the tables that the operator or the domain depends on."""
    return {name for name, _ in used_constants(problem, *_OF_THE_OPERATOR, *SIZES)}


def data_constants(problem: Posed) -> list[str]:
    """The constants that leave the operator alone, so that moving one needs no new matrix."""
    shaping = shaping_names(problem)
    return [name for name in problem.constants if name not in shaping]


def _base(problem: Posed) -> tuple[float, float]:
    return float(problem.x_left), float(problem.x_right)


def problem_frame(problem: Posed) -> Frame:
    return frame_of(problem.K, _base(problem), _shaping(problem))


def usual_height(problem: Posed) -> float:
    """The preset's d; but where that would make a spire or a sliver, one in proportion to the base."""
    d, unit = float(PRESETS[problem.preset].get("d", USUAL_HEIGHT)), problem_frame(problem).height
    low, high = NUMBERS["d"].slider or (LOWEST, HIGHEST)
    return d if low <= d / unit <= high else float(f"{USUAL_HEIGHT * unit:.3g}")


def require_height(d: float, problem: Posed) -> None:
    """Refuse a roof's height that is out of proportion to the base."""
    frame = problem_frame(problem)
    K = frame.coefficient(read_formula(problem.K, "y", _shaping(problem)))
    if not is_fair_height(d / frame.height, K):
        raise InputError(
            f"d: {spelled(d)} is out of range; "
            f"give a value from {frame.y(LOWEST):.3g} to {frame.y(highest(K)):.3g}."
        )


@lru_cache(maxsize=256)
def domain(problem: Posed) -> Domain:
    """A problem's domain, in the scaled coordinates. Problems that differ only in their data share one."""
    base, constants = _base(problem), _shaping(problem)
    flux = (problem.flux_on or "1", problem.robin or "0") if problem.has_flux else (None, None)
    pieces = (*_dirichlet_fields(problem),)
    return domain_of(
        Shape(problem.K, problem.roof, float(problem.d), base, constants, pieces, problem.terms, *flux)
    )


@lru_cache(maxsize=256)
def scaled_formula(problem: Posed, name: str) -> Formula:
    """u, f, g, a flux or a weight as the solver takes it, in the scaled coordinates."""
    shape, given = domain(problem), formula(problem, name)
    if name == "weight" and not problem.weight:
        given = read_formula("1")
    if name.startswith("dirichlet") or name in FLUX:
        given = Formula(with_named_sides(shape, given.tree))
    return shape.frame.inside(given, shape.frame.height**2 if name in {"source", "weight"} else 1)


class Dirichlet(NamedTuple):
    """The condition u = g on a piece of the boundary."""

    field: str  # the one that gives g
    g: Formula  # in the scaled coordinates
    names_a_side: bool  # whether a comparison in g picks a whole side, as y == 1 may


def _dirichlet_fields(problem: Posed) -> dict[Piece, str]:
    """The field that gives u on each piece that has one. Γ2 is free unless it has its own."""
    shared = dict.fromkeys((Piece.ROOF, Piece.LEFT), "exact" if problem.exact else "dirichlet")
    return shared | {piece: name for piece in Piece if getattr(problem, name := f"dirichlet{piece.value}")}


@lru_cache(maxsize=256)
def conditions(problem: Posed) -> dict[Piece, Dirichlet]:
    """The boundary condition on each piece that has one."""

    def condition(name: str) -> Dirichlet:
        given = formula(problem, name).tree
        names_a_side = name != "exact" and with_named_sides(domain(problem), given) != given
        return Dirichlet(name, scaled_formula(problem, name), names_a_side)

    return {piece: condition(name) for piece, name in _dirichlet_fields(problem).items()}


def boundary_fields(problem: Posed) -> dict[str, list[Piece]]:
    """The fields that give boundary data, each with its pieces."""
    pieces: dict[str, list[Piece]] = {}
    for piece, name in _dirichlet_fields(problem).items():
        pieces.setdefault(name, []).append(piece)
    return pieces


@lru_cache(maxsize=256)
def data_seams(problem: Posed) -> Seams:
    """Where the boundary data jump or have a kink."""
    shape = domain(problem)
    of_values = (seam for piece, own in conditions(problem).items() for seam in seams_of(shape, own.g, piece))
    if not problem.has_flux:
        return tuple(of_values)
    in_flux = (seams_of(shape, scaled_formula(problem, name), Piece.ROOF) for name in ("flux0", "robin"))
    # A jump of `robin` is nearly a junction. Graded as a mere kink, it leaves a hundred times the error.
    of_flux = dict.fromkeys(seam.as_junction() for own in in_flux for seam in own if seam.is_jump)
    return (
        *(seam for seam in of_values if not has_flux(shape, seam.x, seam.y)),
        *(seam for seam in of_flux if has_flux(shape, seam.x, seam.y)),
    )


def coefficients(problem: Posed) -> list[tuple[str, Formula]]:
    """Those that are given besides K, in the scaled coordinates, each with its field."""
    terms = domain(problem).equation.terms
    others = [(name, scaled_formula(problem, name)) for name in ("weight", "robin") if getattr(problem, name)]
    return [*(("terms", each) for _, each in (terms.coefficients if terms else ())), *others]


def treated_seams(problem: Posed) -> Seams:
    """The seams that a graded mesh has corners at: those of Γ0 and Γ1, unless there are too many."""
    seams = tuple(seam for seam in data_seams(problem.unmeasured) if seam.piece is not Piece.RIGHT)
    return seams if len(seams) <= MOST_SEAMS else ()


@lru_cache(maxsize=256)
def has_smooth_solution(problem: Posed) -> bool:
    """Whether u is known to be smooth on the closed domain. Data alone seldom make it so."""
    return problem.exact is not None and is_smooth(domain(problem), scaled_formula(problem, "exact"))


def pieces_of(problem: Posed, name: str) -> list[Piece]:
    """The pieces of the boundary on which a field is used; none if it is used on the whole domain."""
    return [Piece.ROOF] if name in FLUX else boundary_fields(problem).get(name, []) if name != "exact" else []


def not_finite(
    shape: Domain, name: str, point: tuple[float, float], what: str = "it", pieces: Sequence[Piece] = ()
) -> InputError:
    """The refusal of a formula at a point, which is in the scaled coordinates."""
    frame, (x, y) = shape.frame, (round(coordinate, 3) for coordinate in point)
    where = " and ".join(map(str, pieces)) if pieces else "the whole domain"
    cause = f"{what} is not finite at ({frame.x(x) + 0.0:.4g}, {frame.y(y) + 0.0:.4g})"
    return NotFiniteError.of(cause, f"give data that are finite on {where}", name)


@lru_cache(maxsize=256)
def require_finite_data(problem: Posed) -> None:
    """Refuse data or a coefficient that is not finite where it is used, and a flux where it cannot be."""
    shape = domain(problem)
    names = [*boundary_fields(problem), *filter(partial(getattr, problem), ("source", "flux0", "flux_on"))]
    for name, scaled in (*((name, scaled_formula(problem, name)) for name in names), *coefficients(problem)):
        if point := infinite_point(shape, scaled, (pieces := pieces_of(problem, name)) or None):
            raise not_finite(shape, name, point, pieces=pieces)
    require_fair_flux(shape)
