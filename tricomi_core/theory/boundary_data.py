"""Boundary data that jump, disagree at a corner or close the boundary, and what that does to the solution."""

from collections.abc import Iterator

import numpy as np

from tricomi_core.cases import Problem
from tricomi_core.cases.conventions import reflection
from tricomi_core.cases.readers import (
    boundary_fields,
    data_seams,
    domain,
    formula,
    scaled_formula,
    treated_seams,
)
from tricomi_core.formulas import Formula
from tricomi_core.formulas.tree import Operation, is_constant, is_equality, walk
from tricomi_core.geometry.regularity import interior_points, piece_points
from tricomi_core.geometry.seams import MOST_SEAMS, size_on, trace

_NEGLIGIBLE = 1e-4  # of the data's size
_GAPS = np.array([1e-7, 1e-11])  # a root falls as the gap closes, and a jump does not
# Two pieces, each with the end of its parameter at which they meet.
_CORNERS = (((0, 0), (1, 0)), ((0, 1), (2, 0)), ((1, 1), (2, 1)))
_EFFECT = "so errors fall slowly or not at all, and u_h oscillates"


def _conjugate(problem: Problem) -> str:
    """The way to pose the problem with Γ1 free, which data on Γ0 and Γ2 alone must have meant."""
    formulas = {"dirichlet0": formula(problem, "dirichlet0"), "dirichlet1": formula(problem, "dirichlet2")}
    others = {name: formula(problem, name) for name in ("source", "roof")}
    formulas |= {name: each for name, each in others.items() if not is_constant(each.tree)}
    image, fields = reflection(formulas, (problem.x_left, problem.x_right))
    return (
        f"Γ1 is not free: u = 0 is imposed there. For data on Γ0 and Γ2 alone, replace x by {image}: give "
        f"{fields}, and no data on Γ2. Your u(x, y) is then that solution at ({image}, y)."
    )


def _jumps(problem: Problem, graded: bool) -> Iterator[str]:
    """A sentence for the first jump on each piece, unless it is treated to the usual accuracy."""
    seams, treated = data_seams(problem), bool(treated_seams(problem))
    if graded and not treated and any(seam.piece < 2 for seam in seams):
        yield (
            f"The boundary data have more than {MOST_SEAMS} jumps and kinks, so the mesh is graded at none "
            "of them, and the error may be large; with fewer, each is treated."
        )
        return
    for piece, seam in {seam.piece: seam for seam in reversed(seams) if seam.is_jump}.items():
        opening = f"The data jump on Γ{piece} at {domain(problem).frame.place(seam.x, seam.y)}. u jumps too,"
        if piece == 1 and graded:
            yield f"{opening} along the characteristic from there. u_h spreads that over a few elements."
        elif piece:
            yield f"{opening} along the characteristic from there, {_EFFECT}."
        elif not graded:
            remedy = "; graded corners treat this" if treated else ""
            yield f"{opening} at that point, with an unbounded gradient, {_EFFECT}{remedy}."


def disagreements(problem: Problem) -> Iterator[str]:
    """A sentence for each corner at which the data of two pieces do not meet."""
    shape = domain(problem)
    data = {
        piece: scaled_formula(problem, name)
        for name, own in boundary_fields(problem).items()
        for piece in own
    }
    if len({*data.values()}) == 1 and (problem.exact or not data[0].switches()):
        return
    size = max(size_on(shape, own, piece) for piece, own in data.items())
    for ends in (ends for ends in _CORNERS if all(piece in data for piece, _ in ends)):
        first, second = (trace(shape, data[piece], piece, np.abs(end - _GAPS)) for piece, end in ends)
        wide, narrow = np.abs(first - second)
        if narrow > max(0.9 * wide, _NEGLIGIBLE * size):
            (one, end), (other, _) = ends
            place = shape.frame.place(*map(float, piece_points(shape, one, np.array(end))))
            near, far = (round(float(values[1]) / size, 4) * size + 0.0 for values in (first, second))
            yield (
                f"The data disagree at the corner {place}: {near:.3g} on Γ{one} and "
                f"{far:.3g} on Γ{other}. u jumps there and has infinite energy, {_EFFECT}."
            )


def _idle_equalities(problem: Problem) -> Iterator[str]:
    """A sentence for each of the data in which an == holds on a line, or at a point, and so has no effect."""
    for name in (*boundary_fields(problem), "source") if not problem.exact else ():
        differences = (
            Formula(Operation("-", node.left, node.right))
            for node, _ in walk(scaled_formula(problem, name).tree)
            if isinstance(node, Operation) and is_equality(node) and not is_constant(node)
        )
        shape = domain(problem)
        # Two steps, such as sign(y) and 1, may well be equal over an area.
        if any(np.count_nonzero(each(*interior_points(shape).T) == 0) < 100 for each in differences):
            place = "over no area" if name == "source" else "along no side of the domain"
            yield f"{name}: its == holds {place}, so it has no effect; check its numbers, or use < and >."


def data_warnings(problem: Problem, graded: bool) -> Iterator[str]:
    """A sentence for each way in which a problem's boundary data spoil convergence."""
    if problem.dirichlet0 and problem.dirichlet2 and not problem.dirichlet1 and problem.dirichlet == "0":
        yield _conjugate(problem)
    if problem.dirichlet2:
        yield (
            "Data on Γ2 make the problem generally ill posed: unless they are the values that the equation "
            "itself brings there, it has no regular solution, and u_h does not converge."
        )
    if not problem.exact:  # whose own jumps are warned of
        yield from _jumps(problem, graded)
    yield from disagreements(problem)
    yield from _idle_equalities(problem)
