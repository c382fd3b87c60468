"""A measure of u_h with its error: against u where that is known, and otherwise against the reference."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from tricomi_core.cases import Problem
from tricomi_core.cases.fields import MEASURE
from tricomi_core.cases.readers import measure_of
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.digits import with_error
from tricomi_core.formulas.tree import Node
from tricomi_core.measures.evaluation import Evaluation, MeaninglessError
from tricomi_core.measures.functions import Discrete, Exact
from tricomi_core.meshes.triangulation import Triangulation

DOUBT_SHARE = 0.5  # of an estimate: with a reference that is off by more, it may be off by a factor 2


@dataclass(frozen=True)
class Measured:
    """A number computed from u_h. Printed, it has only the digits that its error supports.

    value: the number; NaN for a named measure that has no meaning.
    error: how far it is from that of u: exactly where u is known, and otherwise an estimate. It is None
        where the estimate has not settled.
    """

    value: float
    error: float | None

    def __iter__(self) -> Iterator[Any]:
        return iter((self.value, self.error))

    def __float__(self) -> float:
        return self.value

    @property
    def text(self) -> str:
        """It with its error, for a page or a figure."""
        return with_error(self.value, self.error)

    def __str__(self) -> str:
        return with_error(self.value, self.error, minus="-")


class Reference(NamedTuple):
    """A solution that stands in for u, and the same with larger penalties. u itself would not change."""

    usual: BrokenPolynomial
    stiffer: BrokenPolynomial


class Readings(NamedTuple):
    """A problem's measures by name, and a sentence for each that has no meaning."""

    measured: dict[str, Measured]
    faults: tuple[str, ...]


class Gauge:
    """The measures of any u_h of one problem on one mesh. What it takes from u or the reference is kept."""

    def __init__(self, problem: Problem, mesh: Triangulation, p: int, reference: Reference | None) -> None:
        self._problem = problem
        functions = [*map(Discrete, reference)] if reference else [Exact(problem, mesh, p)]
        self._truths = [Evaluation(problem, function) for function in functions]

    def _measured(self, tree: Node, of_u_h: Evaluation, settled: bool) -> Measured:
        own = of_u_h(tree)
        true, *stiffer = (truth(tree) for truth in self._truths)
        distance = abs(own.value - true.value)
        doubt = sum(abs(other.value - true.value) for other in stiffer)
        # One number's distance passes through zero by chance, so its doubt alone never unsettles it.
        if not settled and doubt > DOUBT_SHARE * distance:
            return Measured(own.value, None)
        return Measured(own.value, distance + doubt + true.slack)

    def measure(self, text: str, u_h: BrokenPolynomial, settled: bool) -> Measured:
        """Any measure. `settled` says whether the L² estimate is. Raises `InputError`."""
        tree = measure_of(self._problem, text).tree
        return self._measured(tree, Evaluation(self._problem, Discrete(u_h)), settled)

    def read(self, asking: Problem, u_h: BrokenPolynomial, settled: bool) -> Readings:
        """The named measures of a problem that is this one's but for them."""
        of_u_h, measured, faults = Evaluation(self._problem, Discrete(u_h)), {}, []
        for name, text in asking.measure.active.items():
            try:
                measured[name] = self._measured(measure_of(asking, text).tree, of_u_h, settled)
            except MeaninglessError as fault:
                measured[name] = Measured(math.nan, None)
                if name in asking.own_measures:  # nobody has asked for a preset's
                    faults.append(f"{MEASURE}{name}: {fault}.")
        return Readings(measured, tuple(faults))
