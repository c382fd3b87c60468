"""What a discrete function's error is measured against: u, or the reference that stands in for it."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.cases.readers import scaled_formula
from tricomi_core.dg.assembly import Tables
from tricomi_core.dg.data import checked, series_at
from tricomi_core.dg.parameters import Weights
from tricomi_core.dg.workspace import memory
from tricomi_core.measures.gauge import DOUBT_SHARE, Reference
from tricomi_core.results.errors import Accuracy, Errors, all_norms, is_estimated, regional_norms
from tricomi_core.results.estimate import References, Transfer
from tricomi_core.results.norms import Jet
from tricomi_core.results.resolution import missed_peaks

_ROUNDING_SHARE = 0.1  # beyond this share of a tiny L² error, that error measures the arithmetic alone
_SHARP = 1e-4  # of u, for the doubt of a reference
MACHINE_ACCURACY = 1e-9  # of u: an error this small is rounding, and needs no more digits


def _exact_jet(problem: Problem, tables: Tables) -> list[Floats]:
    points = tables.volume.points
    u = series_at(partial(scaled_formula(problem, "exact").taylor, order=1), points, tables.mesh.centres)
    parts = (checked(problem, "exact", "it", u[powers], points) for powers in ((0, 0), (1, 0), (0, 1)))
    return [tables.inside.root * part for part in parts]


class Meter:
    """u on one mesh for k problems, with its sizes and how far it can be trusted. It serves every space.

    Its methods judge one function among several, by its index. With one problem, all are of that one.
    """

    def __init__(self, problems: Sequence[Problem], tables: Tables, references: References | None) -> None:
        self.elliptic, self.references, self.count = tables.mesh.elliptic, references, len(problems)
        # Whether the mesh misses a peak of the data. The reference then does too, and estimates nothing.
        self.blind = [bool(references and missed_peaks(each, tables.mesh, tables.p)) for each in problems]
        if references:
            key = ("transfer", tables.mesh.key, tables.p, references.mesh.key, references.p)
            transfer = memory().remember(
                key, lambda: Transfer(tables, references.mesh, references.p), most=0.2
            )
            self.u = Jet(*transfer.jets(references.usual))
            self._doubt = Jet(*transfer.jets(references.stiffer - references.usual)).squares(tables)
            self._l2_doubts = regional_norms(self._doubt, self.elliptic)["l2"]
        else:
            self._l2_doubts = np.zeros(self.count)
            self.u = Jet(*np.stack([_exact_jet(problem, tables) for problem in problems], axis=1))
        self._sizes = regional_norms(self.u.squares(tables), self.elliptic)
        scaled = sum(np.vecdot(part, part).sum(axis=1) for part in self.u)
        # A typical one of each u, in the scaled coordinates.
        self.slopes: Floats = np.sqrt(scaled / (2 * tables.mesh.domain.area))

    def reference(self, own: int) -> Reference | None:
        """What stands in for one problem's u, if that is unknown."""
        if not self.references:
            return None
        shape = self.references.mesh.domain
        doubt = float(self._l2_doubts[own]) / math.sqrt(shape.area * shape.frame.area)
        return self.references.of(own, math.inf if self.blind[own] else doubt)

    def accuracy(self, verdict: Errors, l2: float) -> Accuracy:
        """The first problem's L² error as a share of u: as judged, or where that is not settled, `l2`."""
        size, parts = self._sizes["l2"][0], (l2 if verdict.l2 is None else verdict.l2, self._l2_doubts[0])
        return Accuracy(*(float(part / size if size else math.inf if part else 0) for part in parts))

    def problem_of(self, index: int) -> int:
        return index if self.count > 1 else 0

    def is_only_rounding(self, index: int, l2: float, noise: Callable[[], float] = lambda: 0.0) -> bool:
        """Whether an L² error measures nothing but the arithmetic, or the reference's own uncertainty.

        `noise` measures the solve's rounding in that norm, where it may matter. By default it is zero.
        """
        own = self.problem_of(index)
        if not l2 <= MACHINE_ACCURACY * self._sizes["h1"][own]:
            return False
        if self.references and self._l2_doubts[own] >= DOUBT_SHARE * l2:
            return True
        return noise() >= _ROUNDING_SHARE * l2

    def errors(
        self, norms: dict[str, Floats], index: int, weights: Weights
    ) -> tuple[Errors, tuple[str, ...]]:
        """The figures of one measured function, and the names of those left out as not settled."""
        own = self.problem_of(index)
        figures = {name: float(values[index]) for name, values in norms.items()}
        sizes = {name: float(values[own]) for name, values in self._sizes.items()}
        unsettled: tuple[str, ...] = ()
        if self.references:
            doubts = all_norms(self._doubt, self.elliptic, [weights] * self.count)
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
