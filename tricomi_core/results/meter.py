"""What a discrete function's error is measured against: u, or the reference that stands in for it."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.cases.readers import scaled_formula
from tricomi_core.dg.assembly import Assembly
from tricomi_core.dg.data import checked, series_at
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.dg.weights import Weights
from tricomi_core.results.errors import Errors, all_norms, regional_norms
from tricomi_core.results.estimate import Reference
from tricomi_core.results.norms import Jet

_DOUBT_SHARE = 0.5  # of an estimate: with a reference that is off by more, it may be off by a factor 2
_ROUNDING_SHARE = 0.1  # beyond this share of a tiny L² error, that error measures the arithmetic alone
MACHINE_ACCURACY = 1e-9  # of u: an error this small is rounding, and needs no more digits


def _exact_jet(problem: Problem, assembly: Assembly) -> Jet:
    points = assembly.volume.points
    u = series_at(partial(scaled_formula(problem, "exact").taylor, order=1), points, assembly.mesh.centres)
    return Jet(*(checked(problem, "exact", "it", u[powers], points) for powers in ((0, 0), (1, 0), (0, 1))))


def _jets(assembly: Assembly, *functions: BrokenPolynomial) -> list[Jet]:
    """Functions on another mesh, at this one's quadrature points."""
    x, y = assembly.volume.points.transpose(2, 0, 1)
    elements = functions[0].mesh.elements_at(x.ravel(), y.ravel()).reshape(x.shape)
    return [
        Jet(*(part.on(elements, x, y) for part in (u, u.differentiated(0), u.differentiated(1))))
        for u in functions
    ]


class Meter:
    """u on one mesh, with its sizes and how far it can be trusted. It serves every space and all weights."""

    def __init__(self, problem: Problem, assembly: Assembly, reference: Reference | None) -> None:
        self.elliptic = assembly.mesh.elliptic
        self.finer = reference.solution if reference else None
        if reference:
            self.u, doubt = _jets(assembly, reference.solution, reference.doubt)
            self._doubt = doubt.squares(assembly)
        else:
            self.u = _exact_jet(problem, assembly)
        sizes = regional_norms(self.u.squares(assembly), self.elliptic)
        area = assembly.mesh.domain.area
        scaled = (assembly.volume.weights * sum(part**2 for part in self.u)).sum()
        self.slope = float(np.sqrt(scaled / (2 * area)))  # a typical one of u, in the scaled coordinates
        self.sizes = {name: float(size[0]) for name, size in sizes.items()}  # of u, for relative errors

    def is_only_rounding(self, l2: float, noise: Callable[[], float] = lambda: 0.0) -> bool:
        """Whether an L² error measures nothing but the arithmetic, or the reference's own uncertainty.

        `noise` measures the solve's rounding in that norm, where it may matter. By default it is zero.
        """
        if not l2 <= MACHINE_ACCURACY * self.sizes["h1"]:
            return False
        if (
            self.finer is not None
            and regional_norms(self._doubt, self.elliptic)["l2"][0] >= _DOUBT_SHARE * l2
        ):
            return True
        return noise() >= _ROUNDING_SHARE * l2

    def errors(
        self, norms: dict[str, Floats], index: int, weights: Weights
    ) -> tuple[Errors, tuple[str, ...]]:
        """The figures of one measured function, and the names of those left out as not settled."""
        figures = {name: float(values[index]) for name, values in norms.items()}
        unsettled: tuple[str, ...] = ()
        if self.finer is not None:
            doubts = all_norms(self._doubt, self.elliptic, [weights])
            floor = MACHINE_ACCURACY * self.sizes["h1"]
            unsettled = tuple(
                name for name in figures if doubts[name][0] > max(_DOUBT_SHARE * figures[name], floor)
            )
        figures |= {f"{name}_relative": figures[name] / size for name, size in self.sizes.items() if size > 0}
        kept = {
            name: value
            for name, value in figures.items()
            if math.isfinite(value) and name.removesuffix("_relative") not in unsettled
        }
        return Errors(**kept), unsettled
