"""What a discrete function's error is measured against: u, or the reference that stands in for it."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.cases.readers import scaled_formula
from tricomi_core.dg.assembly import Tabulation
from tricomi_core.dg.data import checked, series_at
from tricomi_core.dg.parameters import Parameters
from tricomi_core.dg.workspace import memory
from tricomi_core.measures.gauge import DOUBT_SHARE, Reference
from tricomi_core.results.errors import Accuracy, Errors, all_norms, is_estimated, regional_norms
from tricomi_core.results.estimate import Transfer
from tricomi_core.results.norms import Jet
from tricomi_core.results.resolution import missed_peaks

_ROUNDING_SHARE = 0.1  # beyond this share of a tiny L² error, that error measures the arithmetic alone
_SHARP = 1e-4  # of u, for the doubt of a reference
MACHINE_ACCURACY = 1e-9  # of u: an error this small is rounding, and needs no more digits


def _exact_jet(problem: Problem, tabulation: Tabulation) -> list[Floats]:
    points = tabulation.volume.points
    u = series_at(partial(scaled_formula(problem, "exact").taylor, order=1), points, tabulation.mesh.centres)
    parts = (checked(problem, "exact", "it", u[powers], points) for powers in ((0, 0), (1, 0), (0, 1)))
    return [tabulation.root * part for part in parts]


def _reference_jets(references: list[Reference], tabulation: Tabulation) -> tuple[Jet, Jet]:
    """The references at a solve's quadrature points, and how far stiffer penalties move them."""
    mesh, p = references[0].usual.mesh, references[0].usual.p
    key = ("transfer", tabulation.mesh.key, tabulation.p, mesh.key, p)
    transfer = memory().remember(key, lambda: Transfer(tabulation, mesh, p), most=0.2)
    usual = np.dstack([each.usual.coefficients for each in references])
    stiffer = np.dstack([each.stiffer.coefficients for each in references])
    return Jet(*transfer.jets(usual)), Jet(*transfer.jets(stiffer - usual))


class Truth:
    """u on one mesh for k problems, with its sizes and how far it can be trusted. It serves every space.

    Where u is unknown, each problem's reference stands in for it. The methods judge one function among
    several, by its index. With one problem, all are of that one.
    """

    def __init__(
        self, problems: Sequence[Problem], tabulation: Tabulation, references: list[Reference]
    ) -> None:
        mesh, self.count = tabulation.mesh, len(problems)
        self.elliptic, self.is_estimate = mesh.elliptic, bool(references)
        # Whether the mesh misses a peak of the data. The reference then does too, and estimates nothing.
        self.blind = [self.is_estimate and bool(missed_peaks(each, mesh, tabulation.p)) for each in problems]
        self.references: list[Reference | None] = [None] * self.count
        if references:
            self.u, doubts = _reference_jets(references, tabulation)
            self._doubt = doubts.squares(tabulation)
            self._l2_doubts = regional_norms(self._doubt, self.elliptic)["l2"]
            means = self._l2_doubts / math.sqrt(mesh.domain.area * mesh.domain.frame.area)
            self.references = [
                reference._replace(doubt=math.inf if is_blind else mean)
                for reference, is_blind, mean in zip(references, self.blind, means.tolist(), strict=True)
            ]
        else:
            self._l2_doubts = np.zeros(self.count)
            self.u = Jet(*np.stack([_exact_jet(problem, tabulation) for problem in problems], axis=1))
        self._sizes = regional_norms(self.u.squares(tabulation), self.elliptic)
        # Each u's typical slope in the scaled coordinates: the root mean square of its jet, over √2.
        jet_squared = sum(np.vecdot(part, part).sum(axis=1) for part in self.u)
        self.slopes: Floats = np.sqrt(jet_squared / (2 * mesh.domain.area))

    def accuracy(self, l2: float) -> Accuracy:
        """An L² error of the first problem, and its reference's doubt, as shares of u."""
        size = float(self._sizes["l2"][0])

        def share(part: float) -> float:
            return part / size if size else math.inf if part else 0.0

        return Accuracy(share(l2), share(float(self._l2_doubts[0])))

    def problem_of(self, index: int) -> int:
        return index if self.count > 1 else 0

    def is_only_rounding(self, index: int, l2: float, noise: Callable[[], float] = lambda: 0.0) -> bool:
        """Whether an L² error measures nothing but the arithmetic, or the reference's own uncertainty.

        `noise` measures the solve's rounding in that norm, where it may matter. By default it is zero.
        """
        own = self.problem_of(index)
        if not l2 <= MACHINE_ACCURACY * self._sizes["h1"][own]:
            return False
        if self.is_estimate and self._l2_doubts[own] >= DOUBT_SHARE * l2:
            return True
        return noise() >= _ROUNDING_SHARE * l2

    def errors(
        self, norms: dict[str, Floats], index: int, parameters: Parameters
    ) -> tuple[Errors, tuple[str, ...]]:
        """The figures of one measured function, and the names of those left out as not settled."""
        own = self.problem_of(index)
        figures = {name: float(values[index]) for name, values in norms.items()}
        sizes = {name: float(values[own]) for name, values in self._sizes.items()}
        unsettled: tuple[str, ...] = ()
        if self.is_estimate:
            doubts = all_norms(self._doubt, self.elliptic, [parameters] * self.count)
            floor = MACHINE_ACCURACY * sizes["h1"]
            unsettled = tuple(
                name for name in figures if doubts[name][own] > max(DOUBT_SHARE * figures[name], floor)
            )
            # So small a doubt bounds the error well enough. Otherwise refining would take digits away.
            if self._l2_doubts[own] < _SHARP * sizes["l2"]:
                figures |= {name: float(doubts[name][own]) / DOUBT_SHARE for name in unsettled}
                unsettled = ()
        if self.blind[own]:
            unsettled = tuple(filter(is_estimated, figures))
        figures |= {f"{name}_relative": figures[name] / size for name, size in sizes.items() if size > 0}
        kept = {
            name: value
            for name, value in figures.items()
            if math.isfinite(value) and name.removesuffix("_relative") not in unsettled
        }
        return Errors(**kept), unsettled
