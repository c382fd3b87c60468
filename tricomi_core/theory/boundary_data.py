"""Boundary data that jump, disagree at a corner or close the boundary, and what that does to the solution."""

from collections.abc import Iterator

import numpy as np

from tricomi_core.cases import Problem
from tricomi_core.cases.conventions import reflection
from tricomi_core.cases.posed import formula
from tricomi_core.cases.readers import (
    boundary_fields,
    conditions,
    data_seams,
    domain,
    scaled_formula,
    treated_seams,
)
from tricomi_core.findings import Finding, Kind, Remedy
from tricomi_core.formulas import Formula
from tricomi_core.formulas.points import is_points, points_text
from tricomi_core.formulas.tree import Operation, is_constant, is_equality, walk
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.flux import flux_at_end, junctions
from tricomi_core.geometry.regularity import interior_points
from tricomi_core.geometry.seams import MOST_SEAMS, size_on, trace

_NEGLIGIBLE = 1e-4  # of the data's size
_GAPS = np.array([1e-7, 1e-11])  # a root falls as the gap closes, and a jump does not
# Two pieces, each with the end of its parameter at which they meet.
_CORNERS = (
    ((Piece.ROOF, 0), (Piece.LEFT, 0)),
    ((Piece.ROOF, 1), (Piece.RIGHT, 0)),
    ((Piece.LEFT, 1), (Piece.RIGHT, 1)),
)


def _conjugate(problem: Problem) -> Finding:
    """The way to pose the problem with Γ1 free, which data on Γ0 and Γ2 alone must have meant."""
    formulas = {"dirichlet0": formula(problem, "dirichlet0"), "dirichlet1": formula(problem, "dirichlet2")}
    others = {name: formula(problem, name) for name in ("source", "roof")}
    formulas |= {name: each for name, each in others.items() if not is_constant(each.tree)}
    image, fields = reflection(formulas, (problem.x_left, problem.x_right))
    if is_points(problem.roof):
        corners = domain(problem).frame.outside(np.array(domain(problem).corners[-2:1:-1]) * [-1, 1])
        fields += f", roof = {points_text(corners.round(10).tolist())}"
    return Finding(Kind.LEFT_NOT_FREE, image=image, fields=fields)


def _jumps(problem: Problem, graded: bool) -> Iterator[Finding]:
    """The first jump on each piece, unless it is treated to the usual accuracy."""
    seams, treated = data_seams(problem), bool(treated_seams(problem))
    if graded and not treated and any(seam.piece is not Piece.RIGHT for seam in seams):
        yield Finding(Kind.TOO_MANY_SEAMS, most=MOST_SEAMS)
        return
    for piece, seam in {seam.piece: seam for seam in reversed(seams) if seam.is_jump}.items():
        place = domain(problem).frame.place(seam.x, seam.y)
        if piece is Piece.LEFT and graded:
            yield Finding(Kind.SPREAD_JUMP, piece=piece, place=place)
        elif piece is not Piece.ROOF:
            yield Finding(Kind.CARRIED_JUMP, piece=piece, place=place)
        elif not graded:
            yield Finding(
                Kind.JUMP_ON_ROOF, Remedy.GRADING_AT_JUMP if treated else None, piece=piece, place=place
            )


def disagreements(problem: Problem) -> Iterator[Finding]:
    """Each corner at which the data of two pieces do not meet."""
    shape, data = domain(problem), {piece: own.g for piece, own in conditions(problem).items()}
    if len({*data.values()}) == 1 and (problem.exact or not data[Piece.ROOF].switches()):
        return
    size = max(size_on(shape, own, piece) for piece, own in data.items())
    for ends in (ends for ends in _CORNERS if all(piece in data for piece, _ in ends)):
        if ends[0][0] is Piece.ROOF and flux_at_end(shape, 2 * ends[0][1] - 1):
            continue
        first, second = (trace(shape, data[piece], piece, np.abs(end - _GAPS)) for piece, end in ends)
        wide, narrow = np.abs(first - second)
        if narrow > max(0.9 * wide, _NEGLIGIBLE * size):
            (one, end), (other, _) = ends
            place = shape.frame.place(*map(float, shape.boundary[one].at(np.array(end))))
            near, far = (round(float(values[1]) / size, 4) * size + 0.0 for values in (first, second))
            yield Finding(Kind.DISAGREEMENT, place=place, near=near, far=far, one=one, other=other)


def _idle_equalities(problem: Problem) -> Iterator[Finding]:
    """Each of the data in which an == holds on a line, or at a point, and so has no effect."""
    for name in (*boundary_fields(problem), "source") if not problem.exact else ():
        differences = (
            Formula(Operation("-", node.left, node.right))
            for node, _ in walk(scaled_formula(problem, name).tree)
            if isinstance(node, Operation) and is_equality(node) and not is_constant(node)
        )
        shape = domain(problem)
        # Two steps, such as sign(y) and 1, may well be equal over an area.
        if any(np.count_nonzero(each(*interior_points(shape).T) == 0) < 100 for each in differences):
            where = "over no area" if name == "source" else "along no side of the domain"
            yield Finding(Kind.IDLE_EQUALITY, field=name, where=where)


def data_findings(problem: Problem, graded: bool) -> Iterator[Finding]:
    """Each way in which a problem's boundary data spoil convergence."""
    is_papers = not (problem.terms or problem.has_flux)
    if (
        problem.dirichlet0
        and problem.dirichlet2
        and not problem.dirichlet1
        and problem.dirichlet == "0"
        and is_papers
    ):
        yield _conjugate(problem)
    if problem.has_flux and not (junctions(domain(problem)) or flux_at_end(domain(problem), 1)):
        yield Finding(Kind.NO_FLUX)
    if problem.weight and not problem.mode:
        yield Finding(Kind.IDLE_WEIGHT)
    if problem.dirichlet2:
        yield Finding(Kind.CLOSED)
    if not problem.exact:  # whose own jumps are warned of
        yield from _jumps(problem, graded)
    yield from disagreements(problem)
    yield from _idle_equalities(problem)
