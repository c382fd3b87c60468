"""Boundary data that jump, disagree at a corner or close the boundary, and what that does to the solution."""

from collections.abc import Callable, Iterator

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.cases.conventions import reflection
from tricomi_core.cases.readers import boundary_fields, domain, formula, scaled_formula
from tricomi_core.formulas.tree import is_constant
from tricomi_core.geometry.regularity import piece_points

_ALONG = np.linspace(0, 1, 1002)[1:-1]
_SUSPECTS = 8  # of the steps between samples, the largest so many are searched for a jump
_NEGLIGIBLE = 1e-4  # of the data's size
_GAPS = np.array([1e-7, 1e-11])  # a root falls as the gap closes, and a jump does not
# Two pieces, each with the end of its parameter at which they meet.
_CORNERS = (((0, 0), (1, 0)), ((0, 1), (2, 0)), ((1, 1), (2, 1)))
_EFFECT = "so errors fall slowly or not at all, and u_h oscillates"
Trace = Callable[[Floats], Floats]


def _trace(problem: Problem, name: str, piece: int) -> Trace:
    return lambda along: scaled_formula(problem, name)(*piece_points(domain(problem), piece, along))


def _persists(differences: Floats, size: float) -> bool:
    wide, narrow = np.abs(differences)
    return bool(narrow > max(0.9 * wide, _NEGLIGIBLE * size))


def _jump(trace: Trace, size: float) -> float | None:
    """Where along a piece its data jump, if they do."""
    steps = np.nan_to_num(np.abs(np.diff(trace(_ALONG))))
    suspects = np.abs(np.diff(steps, 2, prepend=steps[0], append=steps[-1])).argsort()[-_SUSPECTS:]
    low, width, rows = _ALONG[suspects], _ALONG[1] - _ALONG[0], np.arange(_SUSPECTS)
    for _ in range(6):
        tried = low[:, None] + width * np.linspace(0, 1, 33)
        low, width = tried[rows, np.nan_to_num(np.abs(np.diff(trace(tried)))).argmax(axis=1)], width / 32
    return next((at for at in low.tolist() if _persists(trace(at + _GAPS) - trace(at - _GAPS), size)), None)


def _place(problem: Problem, piece: int, along: float) -> str:
    frame, (x, y) = domain(problem).frame, piece_points(domain(problem), piece, np.array(along))
    return f"({frame.x(np.round(x, 4)) + 0.0:.4g}, {frame.y(np.round(y, 4)) + 0.0:.4g})"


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


def data_warnings(problem: Problem) -> Iterator[str]:
    """A sentence for each way in which a problem's boundary data spoil convergence."""
    if problem.dirichlet0 and problem.dirichlet2 and not problem.dirichlet1 and problem.dirichlet == "0":
        yield _conjugate(problem)
    if problem.dirichlet2:
        yield (
            "Data on Γ2 make the problem generally ill posed: unless they are the values that the equation "
            "itself brings there, it has no regular solution, and u_h does not converge."
        )
    names = {piece: name for name, pieces in boundary_fields(problem).items() for piece in pieces}
    switching = {
        name for name in names.values() if name != "exact" and scaled_formula(problem, name).switches()
    }
    if not switching and len(set(names.values())) == 1:
        return
    traces = {piece: _trace(problem, name, piece) for piece, name in names.items()}
    size = max(float(np.nanmax(np.abs(trace(_ALONG)))) for trace in traces.values())
    for piece, trace in traces.items():
        if names[piece] in switching and (at := _jump(trace, size)) is not None:
            spread = (
                "along the characteristic from there"
                if piece
                else "at that point, with an unbounded gradient"
            )
            place = _place(problem, piece, at)
            yield f"The data jump on Γ{piece} at {place}. u jumps too, {spread}, {_EFFECT}."
    for ends in _CORNERS:
        if all(piece in traces for piece, _ in ends):
            first, second = (traces[piece](np.abs(end - _GAPS)) for piece, end in ends)
            if _persists(first - second, size):
                (one, end), (other, _) = ends
                near, far = (round(float(values[1]) / size, 4) * size + 0.0 for values in (first, second))
                yield (
                    f"The data disagree at the corner {_place(problem, one, end)}: {near:.3g} on Γ{one} and "
                    f"{far:.3g} on Γ{other}. u jumps there and has infinite energy, {_EFFECT}."
                )
