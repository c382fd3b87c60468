"""A measure's value on one function."""

import math
from collections.abc import Callable, Collection, Hashable
from functools import partial

import numpy as np

from tricomi_core.arrays import Floats, Integers
from tricomi_core.cases import Problem
from tricomi_core.cases.posed import measure_tree
from tricomi_core.cases.readers import has_smooth_solution, treated_seams
from tricomi_core.dg.data import source_series
from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula
from tricomi_core.formulas.measures import COORDINATES, JET, LINE, NORMAL, OVER, PLACES, is_functional
from tricomi_core.formulas.series import VALUE, expand
from tricomi_core.formulas.tree import (
    Call,
    Negation,
    Node,
    Number,
    Operation,
    Symbol,
    is_condition,
    is_constant,
    is_equality,
    items_of,
    replaced,
    variables_of,
    walk,
    within,
)
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.sides import with_named_sides
from tricomi_core.measures.cubature import (
    Found,
    Grid,
    Integrand,
    Samples,
    UnboundedError,
    integrate,
    sampler_of,
    total,
)
from tricomi_core.measures.cuts import Cuts, best_beside_cuts, broken_integrals, cuts_of
from tricomi_core.measures.extremes import PLACE_SLACK, Peak, maximum
from tricomi_core.measures.functions import Discrete, Exact, Function, order_of
from tricomi_core.measures.physical import why_no_flow
from tricomi_core.meshes.cells import Cells, Sites, axis_cells, boundary_cells, domain_cells, line_cells
from tricomi_core.meshes.corners import Corner
from tricomi_core.meshes.grading import grading_of
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.runtime.memory import MEGABYTE, MemoryCache

_REGIONS: dict[str, Callable[[Triangulation], Cells]] = {
    "": domain_cells,
    **{str(piece.value): partial(boundary_cells, piece=piece) for piece in Piece},
    "_axis": axis_cells,
}
_AT_CORNER = 1e-9
_MOST_GUIDES = 48
_THIN = 1e-11
_KNOWN = MemoryCache(32 * MEGABYTE)  # grids, their cuts, and the elements of points


class MeaninglessError(InputError):
    """A measure that has no value for this problem. The message lacks the measure's name."""


def _guides_of(tree: Node) -> list[Node]:
    """The parts of an integrand at whose zeros its integral is broken.

    Those with u in them are found anew for each function, so they count only where u is compared.
    """
    compared = (
        node for node, _ in walk(tree) if is_condition(node) or getattr(node, "function", "") == "sign"
    )
    compares_u = any(variables_of(node) & {*JET} for node in compared)
    guides = (part.tree for part in Formula(tree).edges())
    return [guide for guide in guides if compares_u or not variables_of(guide) & {*JET}][:_MOST_GUIDES]


def measured_points(problem: Problem) -> dict[tuple[float, float], list[str]]:
    """The points, in the user's coordinates, at which a measure is taken whole; each with those measures."""
    points: dict[tuple[float, float], list[str]] = {}
    for name, text in problem.measure.active.items():
        tree = measure_tree(problem, text)
        if isinstance(tree, Operation) and [node for node, _ in walk(tree) if is_functional(node)] == [tree]:
            point = float(Formula(tree.left)()), float(Formula(tree.right)())
            if all(map(math.isfinite, point)):
                points.setdefault(point, []).append(name)
    return points


class Evaluation:
    """Measures of one function of a problem. Each number that it takes from the function is kept."""

    def __init__(self, problem: Problem, function: Function) -> None:
        self._problem, self._function, self._mesh = problem, function, function.mesh
        self._frame = function.mesh.domain.frame
        self._found: dict[Node, Found] = {}
        self._peaks: dict[Node, Peak] = {}

    def __call__(self, tree: Node) -> Found:
        """A measure's value, with the slack of its integrals and extremes. Raises `MeaninglessError`."""
        value = self._number(tree)
        if not math.isfinite(value):
            raise MeaninglessError(
                "it is not finite; look for a division by 0, or a root of a negative number"
            )
        loose = {node for node, _ in walk(tree) if is_functional(node) and self._functional(node).slack}
        slacks = (abs(self._number(tree, moved=node) - value) for node in loose)
        return Found(value, math.fsum(slack for slack in slacks if math.isfinite(slack)))

    def _closed(self, tree: Node, moved: Node | None = None) -> Node:
        """A tree with numbers in place of its functionals. One may be `moved` by its slack."""

        def number(node: Node) -> Node | None:
            found = self._functional(node) if is_functional(node) else None
            return found and Number(found.value + found.slack * (node == moved))

        return replaced(tree, number)

    def _number(self, tree: Node, moved: Node | None = None) -> float:
        closed = self._closed(tree, moved)
        return closed.value if isinstance(closed, Number) else float(Formula(closed)())

    def _functional(self, node: Node) -> Found:
        if node not in self._found:
            match node:
                case Operation(name, x, y):
                    self._found[node] = Found(self._at_point(name, self._number(x), self._number(y)))
                case Call(name, extreme) if name in COORDINATES:
                    self._found[node] = self._coordinate(name, extreme)
                case Call():
                    self._found[node] = self._over_cells(node)
                case Symbol(name):
                    self._found[node] = Found(self._eigenvalue(name))
        return self._found[node]

    def _eigenvalue(self, name: str) -> float:
        if not (isinstance(self._function, Discrete) and self._function.mode):
            raise MeaninglessError("only an eigenfunction has an eigenvalue; set mode to 1")
        value = self._function.mode.eigenvalues[-1]
        return value.real if name == "eig_real" else value.imag

    def _coordinate(self, name: str, extreme: Node) -> Found:
        self._functional(extreme)
        with np.errstate(all="ignore"):
            (x, y), *rivals = self._peaks[extreme].places()
        if rivals:
            first, second = (self._words(round(a, 2), round(b, 2), 3) for a, b in ((x, y), rivals[0]))
            raise MeaninglessError(
                f"the extreme in {name}(…) is taken both near {first} and near {second}; "
                "choose one with a factor such as (x > 0)"
            )
        if name == "x_of":
            return Found(float(self._frame.x(x)), PLACE_SLACK * self._frame.half_width)
        return Found(float(self._frame.y(y)), PLACE_SLACK * self._frame.height)

    def _jet(self, names: Collection[str], elements: Integers, x: Floats, y: Floats) -> dict[str, Floats]:
        """Those of u, its derivatives and the f of an exact solution that are named."""
        found = self._function.jet([name for name in names if name in JET], elements, x, y)
        if "f" in names:
            found["f"] = source_series(self._problem, x, y, 0)[VALUE] / self._frame.height**2
        return found

    def _singular_corners(self, order: int) -> list[Corner]:
        """The corners at which the derivatives of an order have no limit."""
        if not order or has_smooth_solution(self._problem):
            return []
        grading = grading_of(self._mesh.domain, treated_seams(self._problem))
        return [corner for corner in grading.corners if corner.power <= order]

    def _words(self, x: float, y: float, digits: int = 6) -> str:
        return f"({self._frame.x(x) + 0.0:.{digits}g}, {self._frame.y(y) + 0.0:.{digits}g})"

    def _at_point(self, name: str, across: float, up: float) -> float:
        mesh = self._mesh

        def site() -> tuple[Integers, Floats, Floats]:
            x, y = (part[None] for part in mesh.domain.admitted(*self._frame.scale([across], [up])))
            return mesh.locate(x, y), x, y

        elements, x, y = _KNOWN.remember((mesh.key, across, up), site)
        if elements.item() < 0:
            raise MeaninglessError(f"({across:.6g}, {up:.6g}) lies outside the domain; choose a point inside")
        if name in PLACES:
            if obstacle := why_no_flow(self._problem):
                raise MeaninglessError(obstacle[0].lower() + obstacle[1:-1])
            return self._function.place(elements, x, y)[PLACES.index(name)]
        for corner in self._singular_corners(order_of([name])):
            if math.hypot(x.item() - corner.x, y.item() - corner.y) < _AT_CORNER:
                raise MeaninglessError(
                    f"{name} has no value at the singular corner {self._words(corner.x, corner.y)}; "
                    "choose a point away from it"
                )
        return float(self._jet([name], elements, x, y)[name].item())

    def _integrand(self, tree: Node) -> Integrand:
        names = variables_of(tree)

        def values(sites: Sites) -> Floats:
            others = self._jet(names, sites.elements, sites.x, sites.y)
            others |= dict(zip(NORMAL, sites.normal, strict=False))
            x, y = self._frame.x(sites.x), self._frame.y(sites.y)
            return np.broadcast_to(expand(tree, x, y, 0, **others)[VALUE], x.shape)

        return values

    def _with_thin_lines(self, tree: Node, grid: Grid) -> Node:
        """An integrand whose equalities hold on very thin strips, where a search can find them."""

        def strip(node: Node) -> Node | None:
            if not (isinstance(node, Operation) and is_equality(node)):
                return None
            difference = Operation("-", node.left, node.right)
            usual = np.nanmedian(np.abs(self._integrand(difference)(grid.sites)))
            return within(Number(_THIN * float(usual)), "==", difference)

        return replaced(tree, strip)

    def _cuts(self, grid: Grid, key: Hashable, tree: Node) -> tuple[list[Integrand], Cuts | None]:
        trees = _guides_of(tree)
        guides = [*map(self._integrand, trees)]
        if any(variables_of(each) & {*JET} for each in trees):
            return guides, cuts_of(grid, guides)
        return guides, _KNOWN.remember((key, *trees), partial(cuts_of, grid, guides)) if guides else None

    def _largest(self, grid: Grid, key: Hashable, tree: Node, bounded: bool) -> Peak:
        thickened = self._with_thin_lines(tree, grid)
        guides, cuts = self._cuts(grid, key, thickened)
        if cuts and grid.cells.dimension == 1:
            grid, cuts = Grid.of(grid.cells.pieces(*cuts.parts), self._function.p), None

        def largest(own: Node) -> Peak:
            integrand = self._integrand(own)
            more = best_beside_cuts(grid, integrand, guides, cuts) if cuts and cuts.near.size else None
            return maximum(grid, integrand, bounded, more)

        peak = largest(thickened)
        if not peak.found.value and thickened != tree and not largest(Call("abs", thickened)).found.value:
            raise MeaninglessError(
                "its == holds along no line of the domain; for the value at a point, write u(0.3, 0)"
            )
        return peak

    def _integral(self, grid: Grid, key: Hashable, tree: Node, bounded: bool) -> tuple[Found, Floats]:
        """The integral, and ∫ |F| on each cell."""
        integrand, (guides, cuts) = self._integrand(tree), self._cuts(grid, key, tree)
        whole, first, found = np.arange(len(grid.cells.elements)), Samples.at(grid.sites, integrand), []
        if cuts and cuts.parts.line.size:
            found.append((cuts.parts.line, broken_integrals(grid, integrand, guides, cuts.parts)))
            whole = np.setdiff1d(whole, cuts.parts.line)
            first = Samples(*(part[whole] for part in first))
        if whole.size:
            sample = sampler_of(grid.cells.sites, integrand)
            found.append((whole, integrate(sample, whole, grid.cells.dimension, grid.points, first)))
        sizes = np.sum(
            [np.bincount(own, part.sizes, len(grid.cells.elements)) for own, part in found], axis=0
        )
        if not sizes.any() and any(is_equality(node) and not is_constant(node) for node, _ in walk(tree)):
            raise MeaninglessError(
                "its == holds only on a line or at a point, which adds nothing to this integral; "
                "compare with < and >, as in (|x - 0.3| < 0.001)"
            )
        return total([part for _, part in found], bounded), sizes

    def _line(self, ends: Floats) -> Cells:
        """The cells of the line between two of the user's points (2, 2)."""
        domain = self._mesh.domain
        points = np.linspace(ends[0], ends[1], 257)
        x, y = domain.admitted(*self._frame.scale(*points.T))
        for across, up in points[~domain.contains(x, y)][:1]:
            raise MeaninglessError(
                f"its line is outside the domain at ({across:.4g}, {up:.4g}); keep it inside"
            )
        if math.hypot(x[-1] - x[0], y[-1] - y[0]) < _AT_CORNER:
            raise MeaninglessError("its line's ends are the same point; give two, as x, y, x, y")
        return line_cells(self._mesh, np.array([x[0], y[0]]), np.array([x[-1], y[-1]]))

    def _over_cells(self, call: Call) -> Found:
        mesh, p, name = self._mesh, self._function.p, call.function
        (kind, region), (tree, *rest) = OVER[name], items_of(self._closed(call.argument))
        ends = [*map(self._number, rest)]

        def cells() -> Cells:
            return self._line(np.reshape(ends, (2, 2))) if region == LINE else _REGIONS[region](mesh)

        grid = _KNOWN.remember(key := (mesh.key, p, region, *ends), lambda: Grid.of(cells(), p))
        corners = self._singular_corners(order_of(variables_of(tree)))
        bounded = not Formula(tree).divisors() and not (corners and isinstance(self._function, Exact))
        tree = with_named_sides(mesh.domain, Negation(tree) if kind == "minimum" else tree)
        try:
            with np.errstate(all="ignore"):
                if kind != "integral":
                    peak = self._peaks[call] = self._largest(grid, key, tree, bounded)
                    found, elements, shares = peak.found, np.array([peak.element]), np.ones(1)
                else:
                    found, sizes = self._integral(grid, key, tree, bounded)
                    elements, shares = grid.cells.elements, sizes / sizes.sum() * mesh.graded
        except UnboundedError as error:
            x, y = np.round(error.args, 3)
            raise MeaninglessError(
                f"the formula in {name}(…) is not finite, or far too rough, near "
                f"{self._words(x, y, digits=4)}; give one that is finite there"
            ) from None
        for corner in corners:
            self._require_little_from(corner, name, elements, shares)
        return found._replace(value=-found.value) if kind == "minimum" else found

    def _require_little_from(self, corner: Corner, name: str, elements: Integers, shares: Floats) -> None:
        """Refuse a number, made of these shares from some elements, that a singular corner decides."""
        vertices = self._mesh.vertices[self._mesh.triangles[elements]]
        touching = np.linalg.norm(vertices - [corner.x, corner.y], axis=-1).min(axis=1) < _AT_CORNER
        # The strongest gradient that can be integrated, that of a cube root, leaves about ∛width there.
        width = self._mesh.scales[elements[touching], 0].max(initial=0)
        if shares[touching].sum() > np.clip(3 * np.cbrt(width), 0.05, 0.9):
            side, beside = ("<", corner.x - 0.1) if corner.x > 0 else (">", corner.x + 0.1)
            raise MeaninglessError(
                f"{name}(…) is decided at the singular corner {self._words(corner.x, corner.y)}, where the "
                "derivative has no value; leave the corner out with a factor "
                f"such as (x {side} {self._frame.x(beside):.6g})"
            )
